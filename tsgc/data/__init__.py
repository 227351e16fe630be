"""From a file, as its publisher wrote it, to a clean dated series and the list of what was done to it."""

from tsgc.data.cleaning import CleanSeries, clean
from tsgc.data.cleaning.rules import CleaningRules
from tsgc.data.cleaning.sufficiency import too_few
from tsgc.data.examples import england, gauteng
from tsgc.data.notes import Note
from tsgc.data.options import ReadOptions
from tsgc.data.reading import Reading, read_columns, read_options, read_regions, read_series
from tsgc.data.series import CountSeries
from tsgc.data.sources import file_hash, is_url, locate
from tsgc.data.writing import csv_text

__all__ = [
    "CleanSeries",
    "CleaningRules",
    "CountSeries",
    "Note",
    "ReadOptions",
    "Reading",
    "clean",
    "csv_text",
    "england",
    "file_hash",
    "gauteng",
    "is_url",
    "locate",
    "read_columns",
    "read_options",
    "read_regions",
    "read_series",
    "too_few",
]
