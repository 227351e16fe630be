"""The settings of a renewal fit. Those that would override one another are refused here."""

import datetime
from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, field_validator, model_validator

from tsgc.models.renewal.distributions import Distribution
from tsgc.models.renewal.priors import Prior, beta_shapes, half_normal
from tsgc.options import Options, validated

Settings = TypeVar("Settings", bound=Options)


def _changed(options: Options, *names: str) -> list[str]:
    """Return the named settings (or any) that differ from their defaults."""
    fields = type(options).model_fields
    return [name for name in names or fields if getattr(options, name) != fields[name].default]


def _switch(given: Any) -> Any:
    """Let a section be switched on with its defaults, or off, by one word."""
    word = str(given).lower() if isinstance(given, str | bool) else None
    if word in ("true", "yes", "on"):
        return {}
    return None if word in ("false", "no", "off", "none") else given


class RtOptions(Options):
    """How Rt changes: ln R_t = ln R_1 + steps + a Gaussian process."""

    prior: Prior = Prior(mean=1, sd=1)
    """The prior of Rt on the first day."""
    use_rt: bool = True
    """If false, infections are back-calculated from the counts, and Rt is derived from them."""
    rw: int = Field(default=0, ge=0)
    """Days between the steps of a random walk in ln Rt; 0 for none."""
    use_breakpoints: bool = True
    """Whether Rt takes a step at each of the breakpoints, if any are given."""
    future: Literal["latest", "project", "estimate"] | int = "latest"
    """The day after which Rt stays constant: the last with data (`latest`), none (`project`), the last
    that does not rest on partial data (`estimate`), or a number of days from the last with data."""
    gp_on: Literal["R_t-1", "R0"] = "R_t-1"
    """Whether the Gaussian process is the daily change of ln Rt, or its departure from a constant."""
    pop: Prior = Prior(distribution="normal", mean=0, sd=0)
    """The susceptible population at the start, as a number or a prior; 0 for no depletion."""
    pop_period: Literal["forecast", "all"] = "forecast"
    """The days on which susceptibles are depleted."""
    pop_floor: float = Field(default=1.0, ge=0)
    """The susceptible population never falls below this."""
    growth_method: Literal["infections", "infectiousness"] = "infections"
    """The curve whose daily change in logarithm is the growth rate."""
    depletion: Literal["fraction", "epinow2"] = "fraction"
    """`fraction` scales Rt by the fraction still susceptible. `epinow2` is that package's formula, which
    acts only when nearly nobody is left."""
    step_sd: Prior = half_normal(0.1)
    """The prior of the standard deviation of the steps in ln Rt, for `rw` and breakpoints."""

    @field_validator("future", mode="before")
    @classmethod
    def _whole_days(cls, given: Any) -> Any:
        if given in ("latest", "project", "estimate"):
            return given
        try:
            return int(float(given))
        except (TypeError, ValueError, OverflowError):
            raise ValueError("use latest, project, estimate or a whole number of days") from None

    @model_validator(mode="after")
    def _refuse_conflicts(self) -> Self:
        if not self.use_rt and (unused := [name for name in _changed(self) if name != "use_rt"]):
            raise ValueError(f"with use_rt false, {' and '.join(unused)} would be ignored; drop one side")
        if self.rw and not self.use_breakpoints:
            raise ValueError("rw is made of breakpoints, which use_breakpoints switches off; drop one")
        if self.pop_period == "all" and self.pop.is_zero:
            raise ValueError("pop_period 'all' needs a population; give pop")
        if self.prior.is_zero:
            raise ValueError("prior must allow a positive Rt")
        return self


class GpOptions(Options):
    """The Gaussian process, approximated by a sum of sine waves."""

    basis_prop: float = Field(default=0.2, gt=0, le=1)
    """The number of sine waves for each day. More follow faster changes, and take longer."""
    boundary_scale: float = Field(default=1.5, gt=1)
    """How far the waves' domain extends, as a multiple of the series' length."""
    ls: Prior = Prior(mean=21, sd=7, max=60)
    """The prior of the length scale, in days."""
    alpha: Prior = half_normal(0.01)
    """The prior of the standard deviation of the process."""
    kernel: Literal["matern", "se", "ou"] = "matern"
    """Matérn, squared exponential, or Ornstein–Uhlenbeck (which is Matérn of order 0.5)."""
    matern_order: float = 1.5
    """The smoothness of the Matérn kernel: 0.5, 1.5 or 2.5."""

    @model_validator(mode="after")
    def _refuse_conflicts(self) -> Self:
        if self.matern_order not in (0.5, 1.5, 2.5):
            raise ValueError("matern_order must be 0.5, 1.5 or 2.5")
        agrees = self.kernel == "matern" or (self.kernel, self.matern_order) == ("ou", 0.5)
        if _changed(self, "matern_order") and not agrees:
            raise ValueError(f"kernel '{self.kernel}' would ignore matern_order; drop one")
        if self.ls.is_zero:
            raise ValueError("ls must allow a positive length scale")
        return self


class EtsOptions(Options):
    """Rt by exponential smoothing: a level and a damped trend, passed through a link."""

    R_start_prior_mu: float = 1.0
    """The prior mean of the first level, before the link."""
    R_start_prior_sigma: float = Field(default=0.8, ge=0)
    """Its standard deviation; 0 fixes the level."""
    trend_prior_mu: float = 0.0
    """The prior mean of the first trend, per day and before the link."""
    trend_prior_sigma: float = Field(default=0.1, ge=0)
    """Its standard deviation; 0 fixes the trend."""
    sd_base_prior_mu: float = Field(default=0.0, ge=0)
    """The centre of the normal prior, restricted to positive values, of the innovations' baseline sd."""
    sd_base_prior_sd: float = Field(default=0.025, ge=0)
    """Its standard deviation; 0 fixes the baseline."""
    sd_change_prior_shape: float = Field(default=0.5, gt=0)
    """The shape of the Lomax prior of the sd added at each changepoint."""
    sd_change_prior_scale: float = Field(default=1e-4, gt=0)
    """The scale of that prior."""
    sd_change_distance: int = Field(default=182, ge=0)
    """Days between changepoints. With 0, or too short a series, one sd is added on all days."""
    link: Literal["inv_softplus", "scaled_logit"] = "inv_softplus"
    """The map to Rt. Both are close to the identity near 1; `scaled_logit` stays below `R_max`."""
    R_max: float = Field(default=6.0, ge=3)
    """The upper limit of Rt under `scaled_logit`."""
    smooth_prior_mu: float = Field(default=0.5, ge=0, le=1)
    """The mean of the beta prior of the level's smoothing parameter."""
    smooth_prior_sigma: float = Field(default=0.05, ge=0)
    """Its standard deviation; 0 fixes the parameter."""
    trend_smooth_prior_mu: float = Field(default=0.5, ge=0, le=1)
    """The mean of the beta prior of the trend's smoothing parameter."""
    trend_smooth_prior_sigma: float = Field(default=0.05, ge=0)
    """Its standard deviation; 0 fixes the parameter."""
    dampen_prior_mu: float = Field(default=0.9, ge=0, le=1)
    """The mean of the beta prior of the trend's damping; 1 is no damping and 0 no trend."""
    dampen_prior_sigma: float = Field(default=0.0, ge=0)
    """Its standard deviation; 0 fixes the damping."""
    differenced: bool = False
    """Whether the daily changes are smoothed, so that the level is a slope and the trend a curvature."""
    noncentered: bool = True
    """Either value gives the same posterior, and the same draws: the sampler finds its own scaling."""
    forecast_damping: float = Field(default=0.95, ge=0, le=1)
    """The change in Rt on forecast day j is multiplied by this to the power j."""

    @model_validator(mode="after")
    def _refuse_conflicts(self) -> Self:
        for name in ("smooth", "trend_smooth", "dampen"):
            mean, sd = getattr(self, f"{name}_prior_mu"), getattr(self, f"{name}_prior_sigma")
            if sd > 0 and min(beta_shapes(mean, sd)) <= 0:
                raise ValueError(
                    f"no beta distribution has mean {mean:g} and sd {sd:g}; "
                    f"lower {name}_prior_sigma, or set it to 0 to fix the value"
                )
        if self.link != "scaled_logit" and _changed(self, "R_max"):
            raise ValueError(f"link '{self.link}' would ignore R_max; use link 'scaled_logit' or drop R_max")
        return self


class BackcalcOptions(Options):
    """Back-calculation (`use_rt` false): infections follow a smoothed, shifted curve of the counts."""

    prior: Literal["reports", "none", "infections"] = "reports"
    """What the Gaussian process multiplies: that curve, nothing, or the previous day's infections."""
    prior_window: int = Field(default=14, ge=1)
    """The days over which the counts are smoothed."""
    rt_window: int = Field(default=1, ge=1)
    """The odd number of days over which Rt is averaged."""

    @field_validator("rt_window")
    @classmethod
    def _centred(cls, days: int) -> int:
        if days % 2 == 0:
            raise ValueError("a centred window needs an odd number of days")
        return days


class RenewalOptions(Options):
    """The renewal-equation model of Rt, apart from the generation time."""

    delay: Distribution | None = None
    """The time from infection to report. Without it, Rt is dated by report and lags behind infections."""
    truncation: Distribution | None = None
    """The time until a count is complete, for series whose latest counts will still rise."""
    rt_opts: RtOptions = RtOptions()
    """Steps, the future and depletion, as in EpiNow2's `rt_opts`."""
    gp: Annotated[GpOptions | None, BeforeValidator(_switch)] = GpOptions()
    """The Gaussian process in ln Rt; `none` switches it off."""
    ets: Annotated[EtsOptions | None, BeforeValidator(_switch)] = None
    """Exponential smoothing, as in EpiSewer's `R_estimate_ets`, in place of `rt_opts` and `gp`."""
    backcalc: BackcalcOptions = BackcalcOptions()
    """The settings of back-calculation, used when `rt_opts.use_rt` is false."""
    breakpoints: tuple[datetime.date, ...] = ()
    """The dates of infection on which Rt takes a step."""
    family: Literal["negbin", "poisson"] = "negbin"
    """The distribution of the counts: negative binomial or Poisson."""
    dispersion: Prior = half_normal(0.25)
    """The prior of κ, where a negative binomial count of mean μ has variance μ + κ²μ²."""
    week_effect: bool = True
    """Whether daily counts depend on the day of the week."""
    fraction_reported: float = Field(default=1.0, gt=0, le=1)
    """The fraction of infections that are ever counted."""
    accumulate: bool = False
    """Whether a count includes the missing days just before it, as when Monday's covers the weekend."""

    @model_validator(mode="after")
    def _refuse_conflicts(self) -> Self:
        rt, stepped = self.rt_opts, bool(self.breakpoints)
        besides_ets = _changed(self, "rt_opts", "breakpoints", *(["gp"] if self.gp else []))
        conflicts = [
            (self.ets and besides_ets, "exponential smoothing", " and ".join(besides_ets)),
            (stepped and rt.rw, "rw", "the breakpoints"),
            (stepped and not rt.use_rt, "use_rt false", "the breakpoints"),
            (rt.use_rt and _changed(self, "backcalc"), "use_rt true", "backcalc"),
            (not self.gp and _changed(self.backcalc, "prior"), "switching gp off", "backcalc's prior"),
            (not self.gp and _changed(rt, "gp_on"), "switching gp off", "gp_on"),
            (self.family == "poisson" and _changed(self, "dispersion"), "family 'poisson'", "dispersion"),
        ]
        for found, winner, loser in conflicts:
            if found:
                raise ValueError(f"{winner} would override {loser}; drop one of them")
        return self


def _builder(options: type[Settings], name: str, example: str) -> Callable[..., Settings]:
    """Return a function that builds these options, with their help, and with errors in plain words."""

    def build(**settings: Any) -> Settings:
        return validated(options, settings, name)

    arguments = "".join(
        f"    {key}: {' '.join((field.description or '').split())}\n"
        for key, field in options.model_fields.items()
    )
    build.__doc__ = (
        f"{options.__doc__}\n\nArgs:\n{arguments}\nReturns:\n    Settings for `estimate_rt`.\n\n"
        f"Example:\n    >>> tsgc.estimate_rt(new.iloc[-30:], 4, {example})"
    )
    build.__name__ = build.__qualname__ = name
    build.__signature__ = Signature(  # type: ignore[attr-defined]
        [
            Parameter(key, Parameter.KEYWORD_ONLY, default=field.default)
            for key, field in options.model_fields.items()
        ]
    )
    return build


rt_opts = _builder(RtOptions, "rt_opts", "rt=tsgc.rt_opts(rw=7), gp=None")
gp_opts = _builder(GpOptions, "gp_opts", 'gp=tsgc.gp_opts(kernel="se")')
R_estimate_ets = _builder(EtsOptions, "R_estimate_ets", "rt=tsgc.R_estimate_ets()")
