"""What a date without a count means: zero, unknown, or cases carried into the next report."""

import numpy as np

from tsgc.data.cleaning.repairs import is_whole, level_before, runs
from tsgc.data.series import CountSeries

_SMALL = 10


def explain_gaps(
    counts: np.ndarray, absent: np.ndarray, series: CountSeries, rule: str
) -> list[tuple[tuple[int, int], str]]:
    """Return each gap, as (first period, next report), with its meaning under the rule.

    `absent` marks the periods without a row. A row with a blank count says 'unknown', and is never zero.
    """
    gaps = runs(absent if series.is_cumulative or rule == "zero" else np.isnan(counts))
    if rule != "auto" or series.is_cumulative:
        return [(gap, "carried" if rule == "auto" else rule) for gap in gaps]
    return list(zip(gaps, _infer(counts, absent, gaps), strict=True))


def _infer(counts: np.ndarray, absent: np.ndarray, gaps: list[tuple[int, int]]) -> list[str]:
    """Zero: the publisher hardly ever writes a zero, and a count beside the gap is small. Carried: reports
    regularly skip dates, or those after gaps are typically larger by what the gaps held."""
    omits_zeros = is_whole(counts) and (counts == 0).sum() <= len(gaps) / 5
    spaced = _among_spaced_reports(gaps)
    meanings = []
    for (start, stop), is_spaced in zip(gaps, spaced, strict=True):
        has_rows, small = not absent[start:stop].all(), _beside_small_count(counts, start, stop)
        if not start or (has_rows and small):  # Blanks among small counts are withheld ones.
            meanings.append("unknown")
        else:
            meanings.append("zero" if omits_zeros and small else "carried" if is_spaced else "")
    lone = [gap for gap, meaning in zip(gaps, meanings, strict=True) if not meaning]
    otherwise = "carried" if _catch_up(counts, lone) else "unknown"
    return [meaning or otherwise for meaning in meanings]


def _beside_small_count(counts: np.ndarray, start: int, stop: int) -> bool:
    return bool(counts[start - 1] <= _SMALL or (stop < len(counts) and counts[stop] <= _SMALL))


def _among_spaced_reports(gaps: list[tuple[int, int]]) -> np.ndarray:
    """Mark the gaps in chains of three or more, with single reports between them."""
    spaced = np.zeros(len(gaps), bool)
    for at in range(len(gaps) - 2):
        if gaps[at][1] + 1 == gaps[at + 1][0] and gaps[at + 1][1] + 1 == gaps[at + 2][0]:
            spaced[at : at + 3] = True
    return spaced


def _catch_up(counts: np.ndarray, gaps: list[tuple[int, int]]) -> bool:
    """Tell whether reports after k absent periods are nearer k + 1 times the usual count than once."""
    exponents = [
        np.log(counts[stop] / level) / np.log(stop - start + 1)
        for start, stop in gaps
        if stop < len(counts) and counts[stop] > 0 and (level := level_before(counts, start, 4)) > 0
    ]
    # One or two high counts may be chance, or a rise.
    return len(exponents) >= 3 and bool(np.median(exponents) > 0.5)
