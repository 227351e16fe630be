"""The result of a nowcast."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tsgc.display import Displayable
from tsgc.models.arguments import tail_probability
from tsgc.periods import Frequency


@dataclass(frozen=True, eq=False, repr=False)
class Nowcast(Displayable):
    """Equally likely final values of the dates that are still being reported."""

    paths: pd.DataFrame
    """Each date's value once `max_delay` days have passed: one row a date, one column a draw."""
    reported: pd.Series
    """The values so far, for those dates and the ones before."""
    delays: pd.Series
    """The share of a final value that is in after each delay in days, on an average weekday."""
    as_of: pd.Timestamp
    max_delay: int
    frequency: Frequency
    versions: int = 0
    """How many reports the delays were learnt from; 0 if they were given."""
    revised: float = 1.0
    """The changes that later reports have made to recent values, as a share of those values."""
    days_followed: int = 0
    """The days from the first report to the last. No longer delay can have been seen in a new outbreak."""
    unseen_error: float = 0.0
    """The relative error that comes from delays longer than any that could be seen so far."""
    notes: tuple[str, ...] = ()
    """What a reader should know about the input, such as rows that could not be used."""

    def to_frame(self, confidence: float = 0.95) -> pd.DataFrame:
        """Return each date's value so far, and the median and interval of its final value.

        Args:
            confidence: The probability that the interval holds the final value.

        Returns:
            The columns `reported`, `expected`, `lower` and `upper`, indexed by date.

        Example:
            >>> tsgc.nowcast(reports).to_frame(0.9).tail(7)  # doctest: +SKIP
        """
        tail = tail_probability(confidence)
        quantiles = np.quantile(self.paths.to_numpy(), [0.5, tail, 1 - tail], axis=1).T
        table = pd.DataFrame(quantiles, self.paths.index, ["expected", "lower", "upper"])
        table.insert(0, "reported", self.reported)
        return table

    def __repr__(self) -> str:
        return (
            f"<Nowcast as of {self.as_of:%Y-%m-%d}: {len(self.paths)} {self.frequency.name} dates, "
            f"{self.paths.shape[1]} draws, maximum delay {self.max_delay} days>"
        )
