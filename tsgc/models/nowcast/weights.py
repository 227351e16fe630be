"""How much each past report counts in the ladder.

Reporting drifts but tends to come back, so a blend of a short memory and a long one does better than a
medium one. Where the two disagree sharply, the delays have changed, and the short one takes over.
"""

import numpy as np

from tsgc.models.nowcast.triangle import Triangle

SHORT_MEMORY, LONG_MEMORY, LONG_MEMORY_DAYS = 3, 12, 70
"""Half-lives of a report's weight, in reports. The long one is at least so many days."""
SHORT_SHARE, SHORT_CHANGES = 0.5, 20
"""The usual weight of the short memory, which is halved if it holds only this many changes."""
SHARP_CHANGE = 0.22
"""A change of the mean delay, in logs, that gives the short memory half of the remaining weight."""
UNUSUAL, VERY_UNUSUAL = 1.6, 3
"""A report is weighted down if it revises old dates, or all dates, by this many times the usual."""
FEW_CASES, FEW_CHANGES = 10, 12
"""Added to a report's size and to its usual revision, so that chance in small counts sets no weight."""
CHANCE = 4
"""Chance alone moves the log of a mean delay, measured on n changes, by up to √(CHANCE / n)."""


def weigh_reports(
    triangle: Triangle, origins: np.ndarray, ordinary: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the weight of each step between reports at each origin, and the error that a change adds."""
    before, after = triangle.steps
    gap = np.median(triangle.gaps)
    waited = triangle.reports[origins, None] - triangle.reports[1:]
    known = waited >= 0
    long_memory = max(LONG_MEMORY * gap, LONG_MEMORY_DAYS / triangle.frequency.days)
    short, long = (known * 0.5 ** (waited.clip(0) / life) for life in (SHORT_MEMORY * gap, long_memory))
    sizes, changes = after.mean(axis=1) + 1, np.abs(after - before).sum(axis=1)
    # Reports count alike whatever their size, or a past wave would outweigh the present.
    each = ordinary / (sizes + FEW_CASES)
    last_week = known & (waited < max(triangle.frequency.block, 2 * gap))
    change = _change_of_delay(triangle, last_week * each, long * each, last_week @ changes)
    sharp = change**4 / (change**4 + SHARP_CHANGE**4)
    enough = 1 - SHORT_CHANGES / (short @ changes + SHORT_CHANGES)
    share = (SHORT_SHARE + (1 - SHORT_SHARE) * sharp) * enough
    weights = sum(
        (part / (memory * each @ sizes))[:, None] * memory * each
        for part, memory in ((share, short), (1 - share, long))
    )
    # Scale the weights to the effective number of cases, since a prior's weight is given in cases too.
    cases = np.minimum(long @ sizes, 1 / (weights**2 @ sizes))
    return weights * cases[:, None], sharp * change.clip(max=1)


def _change_of_delay(
    triangle: Triangle, recent: np.ndarray, usual: np.ndarray, changes: np.ndarray
) -> np.ndarray:
    """Return how far the mean delay under two sets of weights differs, in logs, beyond chance."""
    before, after = triangle.steps
    means, gap = [], np.median(triangle.gaps)
    for weights in (recent, usual):
        steps = ((weights @ before + 1e-9) / (weights @ after + 1e-9)).clip(1e-9, 2) ** (1 / gap)
        means.append(np.abs(1 - steps[:, ::-1].cumprod(axis=1)).sum(axis=1) + 0.5)
    return np.sqrt((np.log(means[0] / means[1]) ** 2 - CHANCE / (changes + 1)).clip(0))


def weigh_down_unusual(triangle: Triangle) -> np.ndarray:
    """Return each step's weight from 0 to 1: low for a backlog or a rewriting, which is unlikely to recur.

    Such a report shows most clearly in the older half of the ages, where little else happens.
    """
    old, every = slice(triangle.final_age // 2, None), slice(None)
    return np.minimum(_weight_by_size(triangle, old, UNUSUAL), _weight_by_size(triangle, every, VERY_UNUSUAL))


def _weight_by_size(triangle: Triangle, ages: slice, limit: float) -> np.ndarray:
    """Return 1 for each step that revises these ages by up to `limit` times the usual, and less beyond."""
    before, after = (counts[:, ages] for counts in triangle.steps)
    changed = (np.abs(after - before) * (before > 0)).sum(axis=1)
    exposed = np.minimum(before, after).sum(axis=1) * triangle.gaps
    if not exposed.any():
        return np.ones(len(changed))
    rates, weekdays = changed / exposed.clip(1), triangle.reports[1:] % triangle.frequency.block
    usual = np.full(len(rates), np.quantile(rates[exposed > 0], 0.75, method="lower"))
    for weekday in np.flatnonzero(np.bincount(weekdays) > 2):  # One weekday may bring all the late reports.
        same = weekdays == weekday
        usual[same] = usual[same].clip(np.median(rates[same]))
    allowed = limit * (usual * exposed + FEW_CHANGES)
    return (allowed / np.maximum(changed, allowed)) ** 2
