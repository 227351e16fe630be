"""The size of a series' holiday dips, and the periods that they fall in."""

from dataclasses import dataclass

import numpy as np

from tsgc.data.cleaning.days_off import DayKind, in_christmas_break, kinds_of
from tsgc.periods import Frequency

_CHANCE = 0.2
"""The standard deviation of a day's fall from one holiday to another."""


@dataclass(frozen=True, eq=False)
class HolidayEffects:
    """The falls in a series' log count on each kind of holiday, as a normal distribution."""

    country: str | None
    frequency: Frequency
    dips: np.ndarray
    covariance: np.ndarray

    def expected_dips(self, exposure: np.ndarray) -> np.ndarray:
        """Return the fall in each period's log count. It is negative where late reports catch up.

        Winter waves often top at Christmas, which looks like an excess of reports in the break. That may
        cancel a dip, but a break adds no reports of its own.
        """
        without_break = exposure[:, : DayKind.ORDINARY] @ self.dips[: DayKind.ORDINARY]
        return np.maximum(exposure @ self.dips, without_break.clip(max=0))

    def factors(self, after: np.datetime64, periods: int, draws: int, rng: np.random.Generator) -> np.ndarray:
        """Draw what holidays multiply the reports by in the periods after a date: a column for each draw.

        Without a country it is not known that any day is a holiday, so the factors only widen a forecast.
        """
        exposure = holiday_exposure(after, periods, self.frequency, self.country)
        if not exposure.any():
            return np.ones((periods, draws))
        half = (draws + 1) // 2  # Each draw is mirrored by another, which keeps the median steady.
        errors = exposure @ np.linalg.cholesky(self.covariance) @ rng.standard_normal((len(self.dips), half))
        errors += chance_spread(exposure, self.frequency)[:, None] * rng.standard_normal((periods, half))
        expected = self.expected_dips(exposure) * (self.country is not None)
        return np.exp(np.hstack([errors, -errors])[:, :draws] - expected[:, None])


def holiday_exposure(
    after: np.datetime64, periods: int, frequency: Frequency, country: str | None
) -> np.ndarray:
    """Return, for the periods after a date, the share of each one's days that each kind of dip applies to."""
    days = int(frequency.days)
    kinds = kinds_of(after + 1, periods * days, country)[:, None] == np.arange(DayKind.ORDINARY)
    christmas = in_christmas_break(after + 1, periods * days, country)
    return np.column_stack([kinds, christmas]).reshape(periods, days, -1).mean(axis=1)


def chance_spread(exposure: np.ndarray, frequency: Frequency) -> np.ndarray:
    """Return the standard deviation of each period's dip about the usual one."""
    return _CHANCE * np.sqrt(exposure[:, : DayKind.ORDINARY].sum(axis=1) / frequency.days)
