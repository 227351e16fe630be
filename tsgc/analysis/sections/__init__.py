"""A function for each topic of a report: it takes the study, and returns results, tables and figures."""

from tsgc.analysis.sections.comparison import comparison
from tsgc.analysis.sections.data import data
from tsgc.analysis.sections.growth import growth
from tsgc.analysis.sections.nowcast import nowcast
from tsgc.analysis.sections.outlook import outlook
from tsgc.analysis.sections.page_one import page_one
from tsgc.analysis.sections.previous import since_last_report
from tsgc.analysis.sections.record import record
from tsgc.analysis.sections.season import season
from tsgc.analysis.sections.windows import windows

__all__ = [
    "comparison",
    "data",
    "growth",
    "nowcast",
    "outlook",
    "page_one",
    "record",
    "season",
    "since_last_report",
    "windows",
]
