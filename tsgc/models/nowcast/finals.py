"""Draws of the final counts, from what each origin expected and how wrong the past ones were."""

from dataclasses import replace

import numpy as np

from tsgc.models.nowcast.ladder import Ladder
from tsgc.models.nowcast.levels import expected_finals
from tsgc.models.nowcast.spread import Outstanding, draw_changes, learn_errors, learn_strain
from tsgc.models.nowcast.triangle import Triangle

DAYS_BEFORE, PERIODS_BEFORE = 28, 12
"""How many finished dates inform the prediction of the unfinished ones."""
LEAST_DISPERSION = 0.01
GROWTH_WEEKS = (1, 3)
"""Growth is measured between these weeks back, as the last week is the least sure."""


def draw_finals(triangle: Triangle, ladder: Ladder, draws: int, rng: np.random.Generator) -> np.ndarray:
    """Return the final counts of the unfinished dates: one row a date, one column a draw."""
    # The last origin speaks for the present. If reports have been missed since, its dates have aged unseen.
    periods = np.append(triangle.reports[ladder.origins[:-1]], triangle.now)
    unseen = triangle.now - triangle.reports[-1]
    expected = _expect(triangle, ladder, periods)
    errors, resolved = _outcomes(triangle, expected, periods)
    waited, week = triangle.now - periods[:-1], triangle.frequency.block
    factors = np.exp(learn_strain(expected, errors, resolved, waited, week))[:, None]
    errors -= (factors[:-1] - 1) * resolved * expected.additions[:-1] / expected.moving[:-1].clip(1e-9)
    expected = replace(expected, additions=expected.additions * factors)
    present = expected[-1]
    error = learn_errors(expected[:-1], errors, resolved * factors[:-1], waited, week)
    error = error[(np.arange(triangle.final_age) - unseen).clip(0)]
    error = np.hypot(error, ladder.unseen_error * present.final / present.moving.clip(1e-9))
    finals = present.counts[:, None] + draw_changes(present, error, triangle.whole, draws, rng)
    return finals[: len(triangle.dates)][::-1]


def _expect(triangle: Triangle, ladder: Ladder, periods: np.ndarray) -> Outstanding:
    """Return what was outstanding in each origin's period, by age."""
    week, final_age = triangle.frequency.block, triangle.final_age
    ages = np.arange(final_age + (DAYS_BEFORE if week > 1 else PERIODS_BEFORE))
    at_report = ages - (periods - triangle.reports[ladder.origins])[:, None]
    share, removals = (
        np.take_along_axis(by_age, at_report.clip(0, final_age), axis=1) * (at_report >= 0)
        for by_age in (ladder.share, ladder.removals)
    )
    removals = np.maximum(removals, share - 1)
    moving = 1 - share + 2 * removals
    counts, exists = triangle.at(ladder.origins, periods, ages), periods[:, None] >= ages
    dispersion = max(ladder.dispersion, 1 if triangle.whole else LEAST_DISPERSION)
    levels = expected_finals(counts, share, moving, exists, week, dispersion)
    # A thin report teaches nothing, but what it brought is no longer outstanding.
    so_far = triangle.latest[::-1][: len(ages)]
    counts[-1, : len(so_far)] = so_far
    removed = np.maximum(removals * levels.final, np.where(share > 1, counts - levels.final, 0))
    added = np.maximum(levels.final - counts + removed, 0)
    parts = (counts, added, removed, levels.variance, moving * exists)
    recent, earlier = (levels.final[:, at * week : (at + 1) * week].sum(axis=1) + 10 for at in GROWTH_WEEKS)
    growth = np.log(recent / earlier) / np.ptp(GROWTH_WEEKS) * exists[:, (GROWTH_WEEKS[1] + 1) * week - 1]
    return Outstanding(*(by_age[:, :final_age] for by_age in parts), growth)


def _outcomes(triangle: Triangle, expected: Outstanding, periods: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return today's expected finals less each past origin's, and how much of its changes are in by now."""
    final_age, past, present = triangle.final_age, expected[:-1], expected[-1]
    waited = triangle.now - periods[:-1]
    age_now = np.arange(final_age) + waited[:, None]
    today = np.concatenate([present.final, triangle.finished[::-1], [0]])
    errors = today[age_now.clip(max=len(today) - 1)] - past.final
    still_open = np.append(present.open_share, 0)[age_now.clip(max=final_age)]
    resolved = past.moving * (1 - still_open / past.open_share.clip(1e-9)).clip(0)
    return errors, resolved
