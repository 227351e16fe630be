"""Whether a report's rows give the counts as they then stood, or the changes to them."""

from typing import Literal

import numpy as np
import pandas as pd

from tsgc.data.options import option
from tsgc.data.reading.versioned import names
from tsgc.data.reading.versioned.layouts import Layout
from tsgc.data.reading.versioned.ledger import Ledger
from tsgc.errors import InputError

Meaning = Literal["snapshots", "changes"]

# Late changes dwindle to nothing, while a count in its last version is about as high as it ever was.
_KEPT_BY_CHANGES, _KEPT_BY_SNAPSHOTS = 0.6, 0.85
# Snapshots list a date in version after version, and raise its count far more often than they lower it.
_LISTED_THROUGHOUT, _RISES_FOR_EACH_FALL, _FEWEST_RISES = 0.9, 4, 10


def find_meaning(ledger: Ledger, layout: Layout) -> Meaning | None:
    """Go by the options, the counts and the column's name. None: a guessed column holds no versions."""
    options, shape = layout.options, _shape(ledger)
    if options.version:
        if shape == "changes" and (ledger.is_line_list or options.counts is None):
            raise _contradiction(layout, "version", "report_date", "each report holds only what it adds")
        return "snapshots"
    if options.report_date:
        if options.counts == "cumulative":
            return "snapshots"
        if shape == "snapshots" and options.counts != "new":
            raise _contradiction(layout, "report_date", "version", "each report repeats the counts before it")
        return "changes"
    is_version, is_report = names.says_version(layout.stamp), names.may_say_report(layout.stamp)
    if layout.is_guess:
        if ledger.is_line_list and shape != "snapshots":
            return "changes" if is_report or layout.delay_unit is not None else None
        is_named = is_version or is_report or layout.delay_unit is not None
        if not ledger.is_line_list and not pd.Index(ledger.cells[ledger.dated]).has_duplicates:
            return None
        if not is_named:
            return "snapshots" if shape == "snapshots" else None
    if is_version and not is_report:
        if shape != "changes" or ledger.is_line_list:
            return shape or "snapshots"
    elif shape or _kept_share(ledger) < _KEPT_BY_SNAPSHOTS:
        return shape or "changes"
    raise InputError(
        f"By {layout.described}, a date has several reports. If each gives the count as it then stood, give "
        f"{option('version')} as '{layout.key}'. If each gives a change to the count, give "
        f"{option('report_date')} instead. With either, give {option('counts')} as new."
    )


def _contradiction(layout: Layout, given: str, meant: str, evidence: str) -> InputError:
    insist = "" if layout.options.counts == "rows" else f" If it is right, add {option('counts')} as new."
    return InputError(
        f"By {layout.described}, {evidence}. Give {option(meant)} in place of {option(given)}.{insist}"
    )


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


def _shape(ledger: Ledger) -> Meaning | None:
    if ledger.is_line_list:
        history = _history(ledger)
        return "snapshots" if are_exports(history) else "changes" if history["rank"].any() else None
    if ledger.has_a_row_a_case:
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
