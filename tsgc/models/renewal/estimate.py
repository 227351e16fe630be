"""Fit the renewal model: `estimate_rt` takes arguments, and `fit_renewal` a spec's options."""

from typing import Any

import pandas as pd

from tsgc.errors import InputError
from tsgc.models.arguments import whole_number
from tsgc.models.renewal.counts import DailyLayout, breakpoint_dates, split_frame
from tsgc.models.renewal.distributions import Distribution
from tsgc.models.renewal.options import EtsOptions, GpOptions, RenewalOptions, RtOptions
from tsgc.models.renewal.results import RtResults
from tsgc.options import validated

DEFAULT_RT = RtOptions()
DEFAULT_GP = GpOptions()


def estimate_rt(
    new: pd.Series | pd.DataFrame,
    generation_time: Any,
    delay: Any = None,
    rt: RtOptions | EtsOptions = DEFAULT_RT,
    gp: GpOptions | None = DEFAULT_GP,
    horizon: int = 7,
    seed: int = 1,
    *,
    breakpoints: Any = None,
    imported: pd.Series | None = None,
    draws: int = 2000,
    **options: Any,
) -> RtResults:
    """Estimate the reproduction number from new counts by the renewal equation.

    Args:
        new: Daily counts, or weekly totals dated by their last day; NaN where unknown. A table holds one
            column of counts, and may have the columns `date` and `breakpoint`.
        generation_time: A number of days, probabilities from lag 0, or a dict such as
            {"distribution": "gamma", "mean": 4, "sd": 2}. Lag 0 is left out, as in EpiNow2.
        delay: The time from infection to report, in the same forms.
        rt: `rt_opts(...)` or `R_estimate_ets(...)`.
        gp: `gp_opts(...)`, or None for no Gaussian process. Exponential smoothing has none.
        horizon: The days to forecast, for weekly totals too.
        seed: The same seed gives the same draws.
        breakpoints: The dates on which Rt takes a step, or a 0 or 1 for each count.
        imported: Cases infected elsewhere, which are not among `new`. They count as infectors only.
        draws: The number of posterior draws.
        options: The other keys of a spec's `rt`, such as `family`, `week_effect` and `truncation`.

    Returns:
        Draws of Rt, infections, growth and reported cases, with `summary()` and `plot()`.

    Example:
        >>> tsgc.estimate_rt(new.iloc[-60:], generation_time={"mean": 4, "sd": 2}).summary()
    """
    if isinstance(new, pd.DataFrame):
        new, column = split_frame(new)
        if column is not None and breakpoints is not None:
            raise InputError("Breakpoints are given both as a column and as an argument; drop one of them.")
        breakpoints = breakpoints if column is None else column
    if misplaced := options.keys() & {"ets", "rt_opts"}:
        raise InputError(f"estimate_rt takes the process as `rt`, not as `{misplaced.pop()}`.")
    if isinstance(rt, EtsOptions) and gp is not DEFAULT_GP and gp is not None:
        raise InputError("Exponential smoothing would override the Gaussian process; leave `gp` out.")
    dates = () if breakpoints is None else breakpoint_dates(breakpoints, getattr(new, "index", ())).date
    process: dict[str, Any] = {"ets" if isinstance(rt, EtsOptions) else "rt_opts": rt}
    given = {"delay": delay, "gp": gp, "breakpoints": tuple(dates), **process, **options}
    settings = validated(RenewalOptions, given, "estimate_rt")
    _check_breakpoints(settings, DailyLayout.of(new).dates, horizon)
    return fit_renewal(new, generation_time, settings, horizon, seed, imported=imported, draws=draws)


def fit_renewal(
    new: pd.Series,
    generation_time: Any,
    options: RenewalOptions | None = None,
    horizon: int = 7,
    seed: int = 1,
    *,
    imported: pd.Series | None = None,
    draws: int = 2000,
) -> RtResults:
    """Fit with all settings in one object. Breakpoints outside the series are allowed, for reuse."""
    from tsgc.models.renewal.model import RenewalModel
    from tsgc.models.renewal.posterior import fit

    options = options or RenewalOptions()
    generation = validated(Distribution, generation_time, "generation_time")
    counts = DailyLayout.of(new, options.accumulate)
    model = RenewalModel(counts, generation, options, whole_number(horizon, "horizon", least=0), imported)
    return fit(model, whole_number(draws, "draws"), whole_number(seed, "seed", least=0))


def _check_breakpoints(options: RenewalOptions, dates: pd.DatetimeIndex, horizon: int) -> None:
    ahead = pd.Timedelta(days=whole_number(horizon, "horizon", least=0))
    first, last = dates[0].date(), (dates[-1] + ahead).date()
    if outside := [date for date in options.breakpoints if not first <= date <= last]:
        raise InputError(f"The breakpoint on {outside[0]} lies outside the fit, {first} to {last}; drop it.")
