"""Predictive distributions: the default forecaster, backtests and exports."""

from tsgc.forecasting.backtests import backtest
from tsgc.forecasting.direction import Direction, read_direction
from tsgc.forecasting.distribution import Forecast
from tsgc.forecasting.export_r import write_results
from tsgc.forecasting.forecaster import forecast
from tsgc.forecasting.hubverse import hubverse_files, hubverse_table
from tsgc.forecasting.members import MEMBERS
from tsgc.forecasting.paths import predictive_paths
from tsgc.forecasting.peak import Peak, peak_distribution
from tsgc.forecasting.peak_outlook import PeakOutlook, read_peak
from tsgc.forecasting.record import Backtest

__all__ = [
    "MEMBERS",
    "Backtest",
    "Direction",
    "Forecast",
    "Peak",
    "PeakOutlook",
    "backtest",
    "forecast",
    "hubverse_files",
    "hubverse_table",
    "peak_distribution",
    "predictive_paths",
    "read_direction",
    "read_peak",
    "write_results",
]
