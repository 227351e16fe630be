"""What was still to be reported at each origin: the ladder's shares applied to the counts."""

from dataclasses import dataclass

import numpy as np

from tsgc.models.nowcast.ladder import Ladder
from tsgc.models.nowcast.levels import expected_finals
from tsgc.models.nowcast.missed import SURELY_SOME
from tsgc.models.nowcast.triangle import Triangle

DAYS_BEFORE, PERIODS_BEFORE = 28, 12
"""How many finished dates inform the prediction of the unfinished ones."""
LEAST_DISPERSION = 0.01
MISSED_ERROR = 0.1
"""The relative error that the dates since the last usable report share, as they are only predicted."""
GROWTH_WEEKS = (1, 3)
"""Growth is measured between these weeks back, as the last week is the least sure."""
GROWTH_CASES = 10


@dataclass(frozen=True, eq=False)
class Outstanding:
    """What is still expected for each age. Before the last axis there may be one for origins."""

    counts: np.ndarray
    """As reported."""
    additions: np.ndarray
    removals: np.ndarray
    variance: np.ndarray
    """Of the final count, for reasons that belong to that date alone."""
    open_share: np.ndarray
    """The additions and removals that the ladder alone expects, as a share of the final count."""
    doubt: np.ndarray
    """The final count's error that past nowcasts cannot show: from unseen delays, or a sudden change."""
    growth: np.ndarray
    """The recent growth of the counts a week (or longer period), in logs. One number an origin."""
    waited: np.ndarray
    """The periods from the origin to the present."""

    def __getitem__(self, origins: int | slice) -> "Outstanding":
        return Outstanding(*(by_origin[origins] for by_origin in vars(self).values()))

    @property
    def final(self) -> np.ndarray:
        return self.counts + self.additions - self.removals

    @property
    def pending(self) -> np.ndarray:
        """All the changes still to come, whichever their sign."""
        return self.additions + self.removals


def find_outstanding(triangle: Triangle, ladder: Ladder) -> Outstanding:
    """Return what each origin expected, by age.

    The last origin stands for the present. If reports have been missed since, its dates are older now
    than they were at its report.
    """
    week, final_age = triangle.frequency.block, triangle.final_age
    periods = np.append(triangle.reports[ladder.origins[:-1]], triangle.now)
    finished = DAYS_BEFORE if week > 1 else PERIODS_BEFORE
    ages = np.arange(final_age + triangle.now - triangle.reports[-1] + finished)
    at_report = ages - (periods - triangle.reports[ladder.origins])[:, None]
    share, removals = (
        np.take_along_axis(by_age, at_report.clip(0, final_age), axis=1) * (at_report >= 0)
        for by_age in (ladder.share, ladder.removals)
    )
    counts, exists = triangle.at(ladder.origins, periods, ages), periods[:, None] >= ages
    published = ~_unpublished(triangle, counts, share, at_report)
    share, removals = share * published, np.maximum(removals, share - 1) * published
    pending = 1 - share + 2 * removals
    dispersion = max(ladder.dispersion, 1 if triangle.whole else LEAST_DISPERSION)
    final, variance = expected_finals(counts, share, pending, exists, week, dispersion)
    # A thin report is left out of the ladder, but what it brought is no longer outstanding.
    so_far = triangle.latest[::-1][: len(ages)]
    counts[-1, : len(so_far)] = so_far
    removed = np.maximum(removals * final, np.where(share > 1, counts - final, 0))
    added = np.maximum(final - counts + removed, 0)
    doubt = np.hypot(ladder.unseen_error[:, None] * final, ladder.shift[:, None] * (added + removed))
    doubt = np.hypot(doubt, MISSED_ERROR * added * (at_report < 0))
    unfinished = np.s_[:, :final_age]
    return Outstanding(
        counts=counts[unfinished],
        additions=added[unfinished],
        removals=removed[unfinished],
        variance=variance[unfinished],
        open_share=(pending * exists)[unfinished],
        doubt=doubt[unfinished],
        growth=_growth(final, exists, week),
        waited=triangle.now - periods,
    )


def _unpublished(triangle: Triangle, counts: np.ndarray, share: np.ndarray, ages: np.ndarray) -> np.ndarray:
    """Find the last dates that a report lacks, if cases were expected and reports have ended early before."""
    has_happened = np.append(triangle.unpublished.any(axis=0), False)[ages.clip(0, triangle.final_age)]
    finished = counts[:, triangle.final_age :][:, : 4 * triangle.frequency.block].mean(axis=1, keepdims=True)
    level = np.minimum(finished, counts[:, : triangle.final_age].max(axis=1, keepdims=True))
    return has_happened & (counts.cumsum(axis=1) == 0) & (share * level >= SURELY_SOME)


def _growth(final: np.ndarray, exists: np.ndarray, week: int) -> np.ndarray:
    recent, earlier = (slice(back * week, (back + 1) * week) for back in GROWTH_WEEKS)
    ratio = (final[:, recent].sum(axis=1) + GROWTH_CASES) / (final[:, earlier].sum(axis=1) + GROWTH_CASES)
    return np.log(ratio) / np.ptp(GROWTH_WEEKS) * exists[:, earlier].all(axis=1)
