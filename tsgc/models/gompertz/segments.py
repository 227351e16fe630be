"""Fitting the stretch of a window that lies between its start or a reinitialisation, and the next."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tsgc.errors import InputError
from tsgc.models.gompertz.blocks import LEAD, LEVEL, SLOPE, TARGET, Block
from tsgc.models.gompertz.counts import Counts
from tsgc.models.gompertz.estimation import maximise
from tsgc.models.gompertz.likelihood import Likelihood
from tsgc.models.gompertz.output import KalmanOutput
from tsgc.models.gompertz.system import InitialState, Parameters, System

# Observations that must be left for the variances, after those that the diffuse start uses up.
SPARE_OBSERVATIONS = 3


@dataclass(frozen=True, eq=False)
class Segment:
    """The periods `first` to `last` of a window, with each series' total counted from its base.

    The first series is the target. A leading series is moved onto the target's dates, so it ends later.
    """

    series: tuple[Counts, ...]
    first: int
    last: int
    bases: tuple[float, ...]

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        return self.series[TARGET].dates[self.first : self.last + 1]

    @cached_property
    def observed(self) -> np.ndarray:
        """The log growth rates, as date × series."""
        pairs = zip(self.series, self.bases, strict=True)
        return np.column_stack([one.log_growth(base)[self.first : self.last + 1] for one, base in pairs])

    @property
    def lag(self) -> int:
        """The periods by which a lead runs on beyond the target."""
        return len(self.series[-1].dates) - len(self.series[TARGET].dates)

    def upcoming(self, horizon: int) -> np.ndarray:
        """Return the log growth rates of the coming periods, as far as a lead has already shown them."""
        observed = np.full((horizon, len(self.series)), np.nan)
        if self.lag:
            shown = self.series[LEAD].log_growth(self.bases[LEAD])[self.last + 1 :][: min(self.lag, horizon)]
            observed[: len(shown), LEAD] = shown
        return observed

    def totals(self, at: int) -> np.ndarray:
        """Return each series' total, counted from its base, at a position in the window."""
        return np.array([one.total[at] for one in self.series]) - self.bases

    def trimmed(self) -> "Segment":
        """Drop a long empty start, over which the diffuse variances would grow until they lose precision."""
        empty = int(np.isnan(self.observed).all(axis=1).argmin())
        return replace(self, first=self.first + empty - 1) if empty > 1 else self


def informative(blocks: list[Block], segment: Segment) -> list[Block]:
    """Leave out each regressor that never changes where the target is seen: it is part of the level."""
    seen = ~np.isnan(segment.observed[:, TARGET])
    return [
        block
        for block in blocks
        if block.regressor is None or len(np.unique(block.loadings(segment.dates)[seen])) > 1
    ]


def fit(system: System, q: float | None, imposed: Parameters) -> KalmanOutput:
    """Estimate whatever is not imposed, after checking that the data are enough for it."""
    likelihood = Likelihood(system, q, imposed)
    estimated = likelihood.concentrated or bool(likelihood.free)
    _check_enough(system, SPARE_OBSERVATIONS if estimated else 0)
    output = KalmanOutput(system, maximise(likelihood), likelihood if estimated else None)
    if likelihood.n_diffuse != system.is_diffuse.sum():
        raise InputError(_unidentified(output))
    return output


def restart(earlier: KalmanOutput, date: pd.Timestamp, shifts: np.ndarray) -> InitialState:
    """Return the prior of a new wave, from an earlier fit's prediction for the day after `date`.

    The slope restarts at 0. Each series' level moves up by its shift, ln(Y_r / Y^r_r), because growth is
    now measured against a smaller total. The seasonal is made independent of the other states.
    """
    system, at = earlier.system, earlier.system.dates.get_loc(date) + 1
    if not earlier.predicted.known[at].all():
        raise InputError(
            f"The earlier results say too little by {date:%Y-%m-%d} to start a new wave from. "
            "Choose a later reinit_date, or leave out original_results."
        )
    mean = earlier.predicted.mean[at].copy()
    mean[LEVEL] += shifts[TARGET]
    mean[SLOPE] = 0
    if len(shifts) > LEAD:
        mean[system.states.index("lead_level")] += shifts[LEAD] - shifts[TARGET]
    same_kind = np.equal.outer(system.is_seasonal, system.is_seasonal)
    return InitialState(mean, earlier.predicted.cov[at] * same_kind)


def _check_enough(system: System, spare: int) -> None:
    """Refuse a series with fewer observations than its diffuse states need, plus `spare`."""
    for equation, name in enumerate(["series", "leading series"][: system.observed.shape[1]]):
        own = [span for block, span in system.spans if block.equations[0] == equation]
        anchored = sum(anchor[1] == equation for anchor in system.anchors)
        diffuse = sum(int(system.is_diffuse[span].sum()) for span in own)
        usable = int((~np.isnan(system.observed[:, equation])).sum())
        # Seasons that are never seen need no observation, but the window must still span them all.
        if usable < diffuse + spare - anchored or len(system.dates) < diffuse + spare:
            simpler = ", or fit no seasonal" if system.is_seasonal.any() else ""
            raise InputError(
                f"Too few observations from {system.dates[0]:%Y-%m-%d} to {system.dates[-1]:%Y-%m-%d}: the "
                f"{name} has {usable} usable growth rates and this model needs {diffuse + spare}. "
                f"Use a longer window{simpler}."
            )


def _unidentified(output: KalmanOutput) -> str:
    """Say why some states are still diffuse at the end of the window."""
    known = {
        f"'{block.regressor.name}'": output.predicted.known[-1, span].all()
        for block, span in output.system.spans
        if block.regressor is not None
    }
    if not known:
        return "The observations are too sparse to tell the seasonal from the trend. Fit no seasonal."
    suspects = [name for name in known if not known[name]] or list(known)
    return (
        f"The effect of {' and '.join(suspects)} cannot be told apart from the trend, the seasonal or "
        "another regressor in this window. Leave out a regressor, or use a longer window."
    )
