"""A cumulative series made ready for logarithms: what becomes of its zeros, falls and gaps."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tsgc.data import CleanSeries
from tsgc.data.arithmetic import is_whole
from tsgc.errors import InputError
from tsgc.models.arguments import dated_numbers
from tsgc.models.gompertz.zeros import treat_zeros
from tsgc.periods import Frequency, frequency_of


@dataclass(frozen=True)
class Counts:
    """One series on a regular calendar. Every array has an entry for each date."""

    name: Any
    dates: pd.DatetimeIndex
    frequency: Frequency
    total: np.ndarray
    before: np.ndarray  # the total one period earlier
    new: np.ndarray
    usable: np.ndarray  # the new counts as the filter sees them: positive, or NaN
    closed: np.ndarray  # where reports are regularly missed, such as every weekend
    cleaned: CleanSeries | None = None  # where the counts came from, if they were cleaned

    @classmethod
    def read(cls, cumulative: Any, new: Any = None, name: str = "Y") -> "Counts":
        """Check a cumulative series. `new`, if given, replaces its differences; its NaNs are left out.

        A CleanSeries as `new` is taken as it is, except for doubtful counts at its end, which get no weight.
        """
        cleaned = new if isinstance(new, CleanSeries) else None
        new = cleaned.settled if cleaned else new
        series = dated_numbers(cumulative, name)
        dates, total = series.index, series.to_numpy()
        if np.isnan(total).all():
            raise InputError(f"{name} has no values. Check that the window lies inside the data.")
        frequency = frequency_of(dates)
        if (total < 0).any():
            raise InputError(
                f"{name} is negative on {dates[total < 0][0]:%Y-%m-%d}. It must be the cumulative count."
            )
        before = np.append(np.nan, total[:-1])
        counts = total - before if new is None else _on_dates(new, dates, name)
        if (counts < 0).sum() > max(len(dates) / 4, 2):
            raise InputError(
                f"{name} falls in {(counts < 0).sum()} of its {len(dates)} periods, so it is not a "
                f"cumulative count. If it holds new counts, pass {name}.cumsum()."
            )
        usable, closed = treat_zeros(counts, frequency, cleaned is not None)
        return cls(series.name, dates, frequency, total, before, counts, usable, closed, cleaned)

    def __getitem__(self, span: slice) -> "Counts":
        arrays = (self.total, self.before, self.new, self.usable, self.closed)
        total, before, new, usable, closed = (array[span] for array in arrays)
        return replace(
            self, dates=self.dates[span], total=total, before=before, new=new, usable=usable, closed=closed
        )

    def log_growth(self, base: float = 0.0) -> np.ndarray:
        """Return ln y_t − ln(Y_{t−1} − base), NaN where that is not defined."""
        before = self.before - base
        return np.log(self.usable) - np.log(np.where(before > 0, before, np.nan))

    @property
    def is_whole(self) -> bool:
        """Whether these are counts of things, and not amounts such as millions sold."""
        return self.cleaned.is_counts if self.cleaned else is_whole(self.total)

    def as_reported(self, log_growth: np.ndarray) -> np.ndarray:
        """Move forecast growth (log rates, time first) from the `closed` weekdays to those with reports."""
        closed = self.closed[-(self.frequency.seasonal_period or 1) :]
        shift = np.where(closed, -np.inf, -np.log1p(-closed.mean()))
        return (log_growth.T + np.resize(shift, len(log_growth))).T

    def notes(self, of: str = "") -> list[str]:
        """Say what was done about each irregularity, and warn of falls in the total."""
        unit, begun = self.frequency.unit, self.before > 0
        falls = [
            f"The total{of} fell by {-self.new[at]:,.10g} on {self.dates[at]:%Y-%m-%d}; "
            f"that {unit} is left out of the fit."
            for at in np.flatnonzero(self.new < 0)
        ]
        if falls:
            warnings.warn(" ".join(falls), stacklevel=2)
        zero, skipped = self.new == 0, np.isnan(self.usable)
        unknown = (
            self.cleaned.new.reindex(self.dates).isna().to_numpy() if self.cleaned else np.isnan(self.new)
        )
        why = "have no logarithm and are" if self.cleaned else "are taken as missed reports and"
        kinds = {
            f"Zeros{of} among large counts {why} left out": zero & skipped,
            f"Counts{of} that catch up on missed reports are left out": (self.new > 0) & skipped,
            f"Reports{of} are missed regularly, so the others are scaled to an average {unit}": self.closed,
            f"Zeros{of} are taken as real and enter the fit as a fraction of one count": zero & ~skipped,
            f"Unknown counts{of} are left out": unknown,
            f"The last doubtful counts{of} are left out": np.isnan(self.new) & ~unknown,
        }
        return falls + [
            f"{text}: {_dates_in_brief(self.dates[where & begun], unit)}."
            for text, where in kinds.items()
            if (where & begun).any()
        ]


def _on_dates(new: Any, dates: pd.DatetimeIndex, name: str) -> np.ndarray:
    series = dated_numbers(new, "new")
    absent = dates[1:][series.index.get_indexer(dates[1:]) < 0]
    if len(absent):
        raise InputError(f"new lacks {absent[0]:%Y-%m-%d}, which {name} has. Give it NaN to leave it out.")
    return series.reindex(dates).to_numpy()


def _dates_in_brief(dates: pd.DatetimeIndex, unit: str) -> str:
    """Write up to three dates in full, and more as their number and range."""
    if len(dates) <= 3:
        return ", ".join(dates.strftime("%Y-%m-%d"))
    return f"{len(dates)} {unit}s between {dates[0]:%Y-%m-%d} and {dates[-1]:%Y-%m-%d}"
