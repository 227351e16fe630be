"""The range of each value that holds withheld counts, kept through any sums."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from tsgc.data.notes import Note
from tsgc.data.reading.drafts import RegionDraft
from tsgc.data.reading.parts import Parts
from tsgc.data.reading.withheld import among_small_counts
from tsgc.data.series import DECIMALS, CountSeries
from tsgc.wording.numbers import day, plural


def with_ranges(
    make_series: Callable[[RegionDraft], CountSeries], draft: RegionDraft, is_cumulative: bool
) -> CountSeries:
    """Make the series with each withheld count at its least, and again at its most, and keep the gap."""
    if draft.slack is None:
        return make_series(draft)
    least, most = map(make_series, _least_and_most(draft, is_cumulative))
    slack = (most.values - least.values).round(DECIMALS)
    return replace(least, withheld=slack[slack > 0] if (slack > 0).any() else None)


def _least_and_most(draft: RegionDraft, is_cumulative: bool) -> list[RegionDraft]:
    """Return the draft with each withheld count at its least, and at its most. Unbounded ones are NaN."""
    assert draft.slack is not None
    own, slack, notes = draft.values, draft.slack.copy(), list(draft.notes)
    values, dates = np.array(own.values), own.dates if isinstance(own, Parts) else own.index

    def say(cells: np.ndarray, text: str, kind: str = "withheld", warning: bool = False) -> None:
        if cells.any():
            last = dates[cells.reshape(len(dates), -1).any(axis=1)][-1]
            where = f"{plural(cells.sum(), 'cell')}, the last for {day(last)}"
            notes.append(Note(kind, text.format(where), last, warning=warning))

    if is_cumulative:  # A later total takes in whatever a withheld one hid.
        values[slack > 0], slack[slack > 0] = np.nan, np.inf
    say((slack > 0) & (slack < np.inf), "Small counts are withheld, and known only within a range ({}).")
    if (limit := draft.apparent_limit) and not is_cumulative:
        small = np.isinf(slack) & among_small_counts(values, limit)
        values[small], slack[small] = 0, limit - 1
        text = f"A mark or code among small counts is taken to hide a count under {limit}, the smallest that"
        say(small, f"{text} the file gives ({{}}). If it does not, list it in series.missing.", warning=True)
    say(np.isinf(slack), "Counts that are withheld or coded as missing are unknown ({}).", "unknown")

    def holding(table: np.ndarray) -> RegionDraft:
        held = replace(own, values=table) if isinstance(own, Parts) else pd.Series(table, dates)
        return replace(draft, values=held, notes=notes, slack=slack)

    return [holding(values), holding(values + slack)]
