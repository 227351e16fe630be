"""The cleaned series: what every model, forecast and figure reads."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tsgc.data.arithmetic import is_whole
from tsgc.data.cleaning.holiday_effects import HolidayEffects
from tsgc.data.cleaning.sufficiency import last_break
from tsgc.data.notes import Note
from tsgc.data.options import Measure
from tsgc.display import Displayable
from tsgc.periods import Frequency
from tsgc.wording.numbers import plural

_ORDINARY_VARIANCE = 0.15**2
"""The variance of an ordinary log count about its trend, beyond Poisson noise."""


def _no_marks() -> pd.Series:
    return pd.Series([], pd.DatetimeIndex([]), dtype=float)


@dataclass(frozen=True, eq=False, repr=False)
class CleanSeries(Displayable):
    """Counts for every period of a regular calendar, with how far each can be trusted. `clean` makes one.

    Example:
        >>> from tsgc.data import CountSeries, clean
        >>> new = pd.Series([100, 100, 100, 0, 0, 300], pd.date_range("2021-03-03", periods=6))
        >>> clean(CountSeries.from_new(new)).to_frame()["span"].tolist()
        [1, 1, 1, 3, 3, 3]
    """

    new: pd.Series
    """Never negative, and NaN where unknown or left out. It ends before any dates that await a report."""
    cumulative: pd.Series
    """On the dates of `new`. It is never NaN and never falls."""
    published: pd.Series
    """The new counts as they were, the provisional ones too. A withheld count is its lower bound."""
    notes: tuple[Note, ...]
    frequency: Frequency
    measure: Measure = "count"
    draws: pd.DataFrame | None = None
    """From a nowcast: equally likely final values of the last dates, with a column for each draw."""
    country: str | None = None
    """Whose public holidays affect the reports."""
    reported: pd.Series = field(default_factory=_no_marks)
    """On the dates of `published`: False where the period's cases were, or will be, in a later report."""
    span: pd.Series = field(default_factory=_no_marks)
    """For each count, the number of periods that shared its report."""
    doubt: pd.Series = field(default_factory=_no_marks)
    """For each count, the variance of its logarithm beyond the usual noise: 0 for an ordinary count, and
    more for a possible backlog, a holiday dip or a count that seems incomplete."""
    share: pd.Series = field(default_factory=_no_marks)
    """For each count, the share of the usual reports that a country's holidays are thought to have left."""
    bounds: pd.DataFrame | None = None
    """For each withheld count, `lower` and `upper`. `new` holds its expected value between them."""
    holidays: HolidayEffects | None = None
    """What coming holidays may do to the reports."""
    unsettled: pd.Timestamp | None = None
    """The date from which doubtful counts are too recent for later, reliable counts to put them right."""

    def __post_init__(self) -> None:
        # Put the marks on the counts' dates, which `replace` may have changed. A new date is ordinary.
        for name, dates, ordinary in (
            ("reported", self.published.index, True),
            ("span", self.new.index, 1),
            ("doubt", self.new.index, 0.0),
            ("share", self.new.index, 1.0),
        ):
            if (marks := getattr(self, name)).index is not dates:
                marks = marks.reindex(dates, fill_value=ordinary).astype(type(ordinary))
                object.__setattr__(self, name, marks)

    @property
    def is_counts(self) -> bool:
        """Whether the values are counts of things, with Poisson noise, and not rates, levels or amounts."""
        return self.measure == "count" and is_whole(self.published.to_numpy())

    @property
    def weight(self) -> pd.Series:
        """For each count, its ordinary variance as a share of its whole variance: 1 unless it is in doubt."""
        new, week = self.new.to_numpy(), self.frequency.block
        level = np.convolve(np.nan_to_num(new), np.ones(week) / week)[: len(new)]
        ordinary = _ORDINARY_VARIANCE + self.is_counts / (level + 1)
        weights = np.where(np.isnan(new), 0, ordinary / (ordinary + self.doubt.to_numpy()))
        return pd.Series(weights, self.new.index, name="weight")

    @property
    def settled(self) -> pd.Series:
        """`new` for a model that weighs all counts alike: doubtful counts at the end are left out."""
        if self.unsettled is None:
            return self.new
        return self.new.mask((self.new.index >= self.unsettled) & (self.weight < 0.5))

    @property
    def resumed(self) -> pd.Timestamp:
        """The first date after the last long break in reporting, such as a summer; else the first of all."""
        return self.new.index[last_break(self.new.to_numpy(), self.frequency)]

    @property
    def observed(self) -> pd.Series:
        """What a forecast is scored against: the counts as published, on the dates of `published`.

        A date whose cases came in a later report counts as zero, and a withheld count as its expected value.
        """
        values = self.published.mask(self.published.isna() & ~self.reported, 0)
        if self.bounds is None:
            return values
        return values.mask(values.index.isin(self.bounds.index), self.new.reindex(values.index))

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each published date, with its counts and marks."""
        names = ("published", "new", "cumulative", "reported", "span", "weight")
        table = pd.DataFrame({name: getattr(self, name) for name in names})
        return table if self.bounds is None else table.join(self.bounds)

    def __repr__(self) -> str:
        first, last = np.datetime_as_string(self.new.index[[0, -1]].to_numpy(), "D")
        return f"<CleanSeries: {self.frequency.name}, {first} to {last}, {plural(len(self.notes), 'note')}>"
