"""What all the Gompertz models share: their blocks, and the fit of one wave after another."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from numbers import Real
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from tsgc.errors import InputError, did_you_mean
from tsgc.models.arguments import as_date, whole_number
from tsgc.models.gompertz import blocks
from tsgc.models.gompertz.blocks import TARGET, Block
from tsgc.models.gompertz.counts import Counts
from tsgc.models.gompertz.output import KalmanOutput
from tsgc.models.gompertz.regressors import regressor_columns
from tsgc.models.gompertz.results import FilterResults
from tsgc.models.gompertz.segments import Segment, fit, informative, restart
from tsgc.models.gompertz.system import System
from tsgc.models.gompertz.variances import Variances, given_prior, imposed_parameters

SeasonalType = Literal["trigonometric", "none"]


class SSModelBase:
    """A dynamic Gompertz model of a cumulative series Y, with new counts y_t = Y_t − Y_{t−1}:

        ln y_t − ln Y_{t−1} = δ_t + ν_t + β′x_t + u_t + ε_t

    δ is a trend with slope γ, ν a seasonal, x the regressors and u an AR(1) term.

    Args:
        Y: The cumulative count, on evenly spaced dates. A window keeps all earlier cases in its totals.
        q: The ratio of the slope's shock variance to the irregular variance; None estimates it.
        new: New counts on Y's dates, to use in place of its differences. NaN leaves a period out.
        regressors: Dated columns, which must also cover the periods to be forecast.
        ar1: Whether to add the AR(1) term.

    Returns:
        A model, whose `estimate()` gives a `FilterResults`.

    Example:
        >>> res = tsgc.SSModelBase(totals, ar1=True).estimate()
    """

    def __init__(
        self, Y: Any, q: float | None = None, *, new: Any = None, regressors: Any = None, ar1: bool = False
    ) -> None:
        self._observe((Counts.read(Y, new),), q, regressors, ar1)

    def _observe(self, series: tuple[Counts, ...], q: float | None, regressors: Any, ar1: bool) -> None:
        """Set up the model for the target series and any leading one."""
        target = series[TARGET]
        self.Y = pd.Series(target.total, target.dates, name=target.name)
        self.q = _checked_q(q)
        self.regressors = regressor_columns(regressors)
        self.ar1 = ar1
        self.original_results: FilterResults | None = None
        self.use_presample_info = True
        self._series = series
        self._restarts: list[int] = []
        self._notes = target.notes()

    @property
    def reinit_dates(self) -> list[pd.Timestamp]:
        return [self.Y.index[at] for at in self._restarts]

    def estimate(
        self,
        sea_type: SeasonalType = "trigonometric",
        sea_period: int | None = None,
        *,
        variances: Variances | Mapping[str, float | None] | None = None,
        a1: Any = None,
        P1: Any = None,
        Q: Any = None,
        H: Any = None,
    ) -> FilterResults:
        """Fit the model by maximum likelihood.

        Args:
            sea_type: "trigonometric" or "none".
            sea_period: By default 7 for daily data, 12 for monthly, 4 for quarterly, and else no seasonal.
            variances: Parameters to impose: an earlier result's `variances`, or some of them by name.
            a1, P1: The mean and covariance of the first state, in place of a diffuse start.
            Q, H: The variances of the state shocks and of the irregular, to impose as matrices.
        """
        wanted = self._blocks(self._period(sea_type, sea_period))
        segments = self._segments()
        if not self.use_presample_info:
            segments = segments[-1:]
        if self.original_results is None:
            segment = segments[0] if a1 is not None else segments[0].trimmed()
            system = System(tuple(informative(wanted, segment)), segment.dates, segment.observed)
            system = replace(system, prior=given_prior(system, a1, P1))
            output = fit(system, self.q, imposed_parameters(system, variances, Q, H))
            results = self._results(segment, output, wanted, None)
        elif any(given is not None for given in (variances, a1, P1, Q, H)):
            raise InputError("original_results sets the variances and the start. Impose nothing beside it.")
        else:
            results = self._original(self.original_results, wanted)
        for segment in segments[1:]:
            results = self._next_wave(results, segment, wanted)
        return results

    def get_dynamic_gompertz_model(
        self,
        y: Any,
        q: float | None = None,
        sea_type: SeasonalType = "trigonometric",
        sea_period: int | None = None,
        a1: Any = None,
        P1: Any = None,
        Q: Any = None,
        H: Any = None,
    ) -> KalmanOutput:
        """Return the fitted state-space model of the cumulative series `y`, with no reinitialisation."""
        model = SSModelBase(y, q, regressors=self.regressors, ar1=self.ar1)
        return model.estimate(sea_type, sea_period, a1=a1, P1=P1, Q=Q, H=H).output

    def update(
        self,
        pars: Sequence[float],
        model: KalmanOutput,
        q: float | None = None,
        sea_type: SeasonalType = "trigonometric",
    ) -> KalmanOutput:
        """Return `model` with other variances.

        `pars` holds their logarithms: the irregular's, the slope's unless `q` sets it, and the
        seasonal's unless `sea_type` is "none".
        """
        names = ["irregular", "slope"] if q is None else ["irregular"]
        if _is_seasonal(sea_type):
            names.append("seasonal")
        if ("seasonal" in names) != ("seasonal" in model.parameters):
            raise InputError(f"sea_type '{sea_type}' is not the one that the model was built with.")
        if len(pars) != len(names):
            raise InputError(f"pars must hold {len(names)} log variances: {', '.join(names)}.")
        variances = dict(zip(names, np.exp(pars), strict=True))
        variances.setdefault("slope", (_checked_q(q) or 0) * variances["irregular"])
        changed = imposed_parameters(model.system, variances, None, None)
        return KalmanOutput(model.system, {**model.parameters, **changed})

    def _period(self, sea_type: str, sea_period: int | None) -> int | None:
        if not _is_seasonal(sea_type):
            return None
        if sea_period is None:
            return self._series[TARGET].frequency.seasonal_period
        if whole_number(sea_period, "sea_period", least=2) > len(self.Y):
            raise InputError(
                f"Too few observations: the window has {len(self.Y)}, and the seasonal period is "
                f"{sea_period}. Use a longer window, or fit no seasonal."
            )
        return sea_period

    def _core_blocks(self, period: int | None) -> list[Block]:
        return [blocks.trend((TARGET,)), *([blocks.seasonal(period)] if period else [])]

    def _blocks(self, period: int | None) -> list[Block]:
        regressions = [blocks.regression(column) for _, column in self.regressors.items()]
        return self._core_blocks(period) + ([blocks.autoregression()] if self.ar1 else []) + regressions

    def _reinitialise(self, reinit_date: Any) -> None:
        """Find the position of each date. A wave can only start from a period in which the totals rose."""
        listed = reinit_date if pd.api.types.is_list_like(reinit_date) else [reinit_date]
        dates = self.Y.index
        rising = np.all([(one.total > one.before)[: len(dates)] for one in self._series], axis=0)
        for date in sorted({as_date(date, "reinit_date") for date in listed}):
            if not dates[0] < date < dates[-1]:
                raise InputError(
                    f"reinit_date {date:%Y-%m-%d} is not inside the window. Choose a date after "
                    f"{dates[0]:%Y-%m-%d} and before {dates[-1]:%Y-%m-%d}."
                )
            possible = np.flatnonzero((rising & (dates >= date))[:-1])
            if not possible.size:
                raise InputError(
                    f"No new wave can start on {date:%Y-%m-%d}: the total does not rise again before the "
                    "window's last date. Choose an earlier reinit_date."
                )
            if dates[possible[0]] != date:
                self._notes.append(
                    f"The reinitialisation moves from {date:%Y-%m-%d} to {dates[possible[0]]:%Y-%m-%d}, "
                    "the next date with new counts."
                )
            self._restarts = sorted({*self._restarts, int(possible[0])})

    def _segments(self) -> list[Segment]:
        """Split the window after each reinitialisation date r. A later wave counts from the total Y_{r−1}."""
        segments = []
        for r, last in pairwise([-1, *self._restarts, len(self.Y) - 1]):
            bases = tuple(one.before[r] if r >= 0 else 0.0 for one in self._series)
            segments.append(Segment(self._series, r + 1, last, bases))
        return segments

    def _original(self, results: FilterResults, wanted: list[Block]) -> FilterResults:
        """Return the wave of the original results in which the first reinitialisation falls."""
        date = self.reinit_dates[0]
        while results.earlier and date < results.log_growth.index[0]:
            results = results.earlier
        if date not in results.log_growth.index:
            raise InputError(f"original_results must include the reinit_date, {date:%Y-%m-%d}.")
        fitted = {block.states for block in results.output.system.blocks}
        required = {block.states for block in wanted if block.regressor is None}
        if not required <= fitted <= {block.states for block in wanted}:
            raise InputError(
                "original_results must have the same seasonal, regressors and AR(1) as this model."
            )
        return results

    def _next_wave(self, earlier: FilterResults, segment: Segment, wanted: list[Block]) -> FilterResults:
        """Filter a wave with the variances of the one before, starting from that wave's last state."""
        date = self.Y.index[segment.first - 1]
        totals = earlier.segment.totals(earlier.Y.index.get_loc(date))
        if not (totals > 0).all():
            raise InputError(
                f"By {date:%Y-%m-%d} the total has fallen below where the wave before began. "
                "Leave out one of the reinitialisation dates, or correct the fall."
            )
        shifts = np.log(totals / segment.totals(segment.first - 1))
        # A regressor that first moves in this wave joins after the states that the prior covers.
        fresh = {block.states: block for block in wanted}
        carried = [fresh.pop(block.states) for block in earlier.output.system.blocks]
        joined = carried + informative(list(fresh.values()), segment)
        system = System(tuple(joined), segment.dates, segment.observed, restart(earlier.output, date, shifts))
        output = replace(fit(system, None, earlier.output.parameters), source=earlier.output.source)
        return self._results(segment, output, wanted, earlier)

    def _results(
        self, segment: Segment, output: KalmanOutput, wanted: list[Block], earlier: FilterResults | None
    ) -> FilterResults:
        left_out = [
            f"The regressor '{block.regressor.name}' does not change within the window, so its effect "
            "cannot be estimated and it is left out."
            for block in wanted
            if block.regressor is not None and block.states[0] not in output.system.states
        ]
        dates = [date for date in self.reinit_dates if date < segment.dates[0]]
        inherited = earlier.reinit_dates if earlier else []
        return FilterResults(segment, output, sorted({*inherited, *dates}), earlier, self._notes + left_out)


def _is_seasonal(sea_type: str) -> bool:
    if sea_type not in get_args(SeasonalType):
        hint = did_you_mean(str(sea_type), get_args(SeasonalType))
        raise InputError(f"sea_type must be 'trigonometric' or 'none', not {sea_type!r}.{hint}")
    return sea_type != "none"


def _checked_q(q: Any) -> float | None:
    if q is not None and not (isinstance(q, Real) and 0 <= float(q) < math.inf):
        raise InputError(f"q must be a number, zero or more (0.005 suits daily data), or None, not {q!r}.")
    return None if q is None else float(q)
