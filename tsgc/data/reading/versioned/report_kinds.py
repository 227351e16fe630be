"""Whether a report's rows give the counts as they then stood, or the changes to them."""

from typing import Literal

import numpy as np
import pandas as pd

from tsgc.data.options import option
from tsgc.data.reading.versioned import names
from tsgc.data.reading.versioned.layouts import Layout
from tsgc.data.reading.versioned.ledger import Ledger
from tsgc.errors import InputError

ReportKind = Literal["snapshots", "changes"]

# A count's last value as a share of its largest: low for changes, which dwindle, and near 1 for snapshots.
_KEPT_BY_CHANGES, _KEPT_BY_SNAPSHOTS = 0.6, 0.85
# Snapshots list a date in version after version, and raise its count far more often than they lower it.
_LISTED_THROUGHOUT, _RISES_FOR_EACH_FALL, _FEWEST_RISES = 0.9, 4, 10


def find_report_kind(ledger: Ledger, layout: Layout) -> ReportKind | None:
    """Go by the options, the counts and the column's name. None: a guessed column holds no versions."""
    options, shape = layout.options, _shape(ledger)
    if options.version or options.report_date:
        return _as_given(layout, shape, ledger.is_line_list)
    is_report = names.may_say_report(layout.stamp) or layout.delay_unit is not None
    is_version = names.says_version(layout.stamp) and not is_report
    if shape == "snapshots":
        return shape
    if layout.is_guess and not is_report and (ledger.is_line_list or not is_version):
        return None
    if ledger.is_line_list:
        return "snapshots" if is_version and shape is None else "changes"
    if layout.stamp in options.sum_over:
        return "changes"
    if is_version and shape is None:
        return "snapshots"
    if not is_version and (shape == "changes" or _kept_share(ledger) < _KEPT_BY_SNAPSHOTS):
        return "changes"
    raise InputError(
        f"By {layout.described}, a date has several reports. If each gives the count as it then stood, give "
        f"{option('version')} as '{layout.key}'. If each gives a change to the count, give "
        f"{option('report_date')} instead. With either, give {option('counts')} as new."
    )


def _as_given(layout: Layout, shape: ReportKind | None, is_line_list: bool) -> ReportKind:
    """Follow the options. Counts that plainly contradict them are refused, unless `counts` is given too."""
    options = layout.options
    given: ReportKind = "snapshots" if options.version or options.counts == "cumulative" else "changes"
    if shape in (None, given) or (options.counts and not is_line_list):
        return given
    if given == "snapshots":
        evidence, remedy = "holds only what it adds", f"{option('report_date')} in place of --version"
    else:
        evidence, remedy = "repeats the counts before it", f"{option('version')} in place of --report-date"
    insist = "" if is_line_list else f" If it is right as it is, add {option('counts')} as new."
    raise InputError(f"By {layout.described}, each report {evidence}. Give {remedy}.{insist}")


def _history(ledger: Ledger) -> pd.DataFrame:
    """Return each cell's count in each report that has it, in order."""
    known = ledger.dated & ~np.isnat(ledger.stamps.days) & ~np.isnan(next(iter(ledger.values.values())))
    known &= ledger.is_line_list | ~ledger.repeats
    ranks = pd.factorize(ledger.stamps.ranks[known], sort=True)[0]
    table = pd.DataFrame({"cell": ledger.cells[known], "rank": ranks, "count": ledger.counts[known]})
    return table.groupby(["cell", "rank"], as_index=False)["count"].sum()


def _revised(ledger: Ledger) -> pd.DataFrame:
    history = _history(ledger)
    return history[history["cell"].duplicated(keep=False)]


def _kept_share(ledger: Ledger) -> float:
    """Return the cells' last counts as a share of their largest."""
    counts = _revised(ledger).groupby("cell")["count"]
    largest = counts.max().sum()
    return float(counts.last().sum() / largest) if largest > 0 else 1.0


def _shape(ledger: Ledger) -> ReportKind | None:
    if ledger.is_line_list:
        history = _history(ledger)
        return "snapshots" if are_exports(history) else "changes" if history["rank"].any() else None
    if ledger.rows_are_cases:
        return "changes"
    revised, kept = _revised(ledger), _kept_share(ledger)
    if not revised["count"].any() or _KEPT_BY_CHANGES <= kept < _KEPT_BY_SNAPSHOTS:
        return None
    if kept < _KEPT_BY_CHANGES:
        return "changes"
    steps = revised.groupby("cell").diff().dropna()
    rises, falls = (steps["count"] > 0).sum(), (steps["count"] < 0).sum()
    is_listed = (steps["rank"] == 1).mean() >= _LISTED_THROUGHOUT and revised["count"].max() > 1
    return "snapshots" if is_listed or rises >= max(_RISES_FOR_EACH_FALL * falls, _FEWEST_RISES) else None


def are_exports(history: pd.DataFrame) -> bool:
    """Tell exports, which hold nearly all the rows of the one before, from each day's new rows.

    `history` has the `count` of rows for each `cell` in each report, which `rank` numbers from 0.
    """
    if not history["rank"].any():
        return False
    earlier = history[history["rank"] < history["rank"].max()]
    following = history.assign(rank=history["rank"] - 1)
    pairs = earlier.merge(following, "left", ["cell", "rank"]).fillna(0)
    carried = np.minimum(pairs["count_x"], pairs["count_y"]).sum() / pairs["count_x"].sum()
    return bool(carried >= _KEPT_BY_SNAPSHOTS)
