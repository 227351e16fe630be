"""Nowcasting: the final values to expect for dates that are still being reported. See docs/nowcast.md."""

from tsgc.models.nowcast.estimate import TooFewReports, nowcast
from tsgc.models.nowcast.options import NowcastOptions
from tsgc.models.nowcast.results import Nowcast

__all__ = ["Nowcast", "NowcastOptions", "TooFewReports", "nowcast"]
