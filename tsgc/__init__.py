"""Reproducible situation reports from surveillance counts.

The public names load on first use, so that the command line starts without pandas or statsmodels.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

_EXPORTS = {
    "errors": ["InputError"],
    "data": ["read_series", "gauteng", "england"],
    "models": [
        "SSModelBase",
        "SSModelDynamicGompertz",
        "SSModelDynGompertzReinit",
        "SSModelLeadingIndicator",
        "FilterResults",
        "argmax",
        "df2ldl",
        "reinitialise_dataframe",
        "forecast_peak",
        "periods_to_peak",
        "find_waves",
        "public_holidays",
    ],
    "models.renewal": ["estimate_rt", "rt_opts", "gp_opts", "R_estimate_ets"],
    "models.nowcast": ["nowcast"],
    "forecasting.regions": ["forecast_regions"],
    "analysis": ["analyse"],
    "forecasting": ["forecast", "predictive_paths", "peak_distribution", "backtest", "write_results"],
    "plots": ["plot_forecast", "plot_gy_ci", "plot_gy_components", "plot_holdout", "plot_new_cases"],
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names}

if TYPE_CHECKING:  # What editors and type checkers see.
    from tsgc.analysis import analyse as analyse
    from tsgc.data import england as england
    from tsgc.data import gauteng as gauteng
    from tsgc.data import read_series as read_series
    from tsgc.errors import InputError as InputError
    from tsgc.forecasting import backtest as backtest
    from tsgc.forecasting import forecast as forecast
    from tsgc.forecasting import peak_distribution as peak_distribution
    from tsgc.forecasting import predictive_paths as predictive_paths
    from tsgc.forecasting import write_results as write_results
    from tsgc.forecasting.regions import forecast_regions as forecast_regions
    from tsgc.models import FilterResults as FilterResults
    from tsgc.models import SSModelBase as SSModelBase
    from tsgc.models import SSModelDynamicGompertz as SSModelDynamicGompertz
    from tsgc.models import SSModelDynGompertzReinit as SSModelDynGompertzReinit
    from tsgc.models import SSModelLeadingIndicator as SSModelLeadingIndicator
    from tsgc.models import argmax as argmax
    from tsgc.models import df2ldl as df2ldl
    from tsgc.models import find_waves as find_waves
    from tsgc.models import forecast_peak as forecast_peak
    from tsgc.models import periods_to_peak as periods_to_peak
    from tsgc.models import public_holidays as public_holidays
    from tsgc.models import reinitialise_dataframe as reinitialise_dataframe
    from tsgc.models.nowcast import nowcast as nowcast
    from tsgc.models.renewal import R_estimate_ets as R_estimate_ets
    from tsgc.models.renewal import estimate_rt as estimate_rt
    from tsgc.models.renewal import gp_opts as gp_opts
    from tsgc.models.renewal import rt_opts as rt_opts
    from tsgc.plots import plot_forecast as plot_forecast
    from tsgc.plots import plot_gy_ci as plot_gy_ci
    from tsgc.plots import plot_gy_components as plot_gy_components
    from tsgc.plots import plot_holdout as plot_holdout
    from tsgc.plots import plot_new_cases as plot_new_cases
else:
    __all__ = sorted(_HOME)

    def __getattr__(name: str) -> Any:
        if name not in _HOME:
            raise AttributeError(f"module 'tsgc' has no attribute {name!r}")
        return getattr(import_module(f"tsgc.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return [*sorted(_HOME), "__version__"]
