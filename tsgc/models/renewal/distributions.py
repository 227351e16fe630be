"""Generation times and delays: how users give them, and their daily mass functions."""

import math
from functools import reduce
from typing import Any, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, NonNegativeFloat, model_serializer, model_validator

from tsgc.errors import InputError
from tsgc.options import Options

LONGEST_LAG = 1000
# A mass function that was rounded, or cut off in its tail, misses 1 by up to this much.
SUM_TOLERANCE = 0.05
_STEEPEST_TILT = 30.0
_QUANTILES = 1000
_TABULATED_RATES = 401


def log_moments(mean: float, sd: float) -> tuple[float, float]:
    """Return the mean and sd of ln X for a log-normal X: v = ln(1 + sd²/mean²), ln(mean) − v/2, √v."""
    variance = math.log1p((sd / mean) ** 2)
    return math.log(mean) - variance / 2, math.sqrt(variance)


def mean_lag(mass: np.ndarray) -> float:
    return float(np.arange(len(mass)) @ mass)


class Distribution(Options):
    """A time in days: a number, a list of probabilities from lag 0, or a named distribution.

    A list of distributions stands for delays that follow one another.
    """

    model_config = ConfigDict(json_schema_extra={"type": ["number", "array", "object"]})

    distribution: Literal["gamma", "lognormal"] = "gamma"
    """The family."""
    mean: float = Field(ge=0, le=LONGEST_LAG)
    """The mean in days."""
    sd: float = Field(ge=0, le=LONGEST_LAG)
    """The standard deviation in days; 0 means exactly `mean` days."""
    max: float | None = Field(default=None, gt=0, le=LONGEST_LAG)
    """Lags of this many days or more are cut off. By default 99.9% of the distribution is kept."""
    pmf: tuple[NonNegativeFloat, ...] | None = None
    """The probabilities of lags 0, 1, 2, ..., when a list is given in place of the settings above."""
    parts: "tuple[Distribution, ...] | None" = None
    """The successive delays, when a list of distributions is given in place of the settings above."""

    @model_validator(mode="before")
    @classmethod
    def _expand_shorthand(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.keys() & {"pmf", "parts"}:
            if len(given) > 1:
                raise ValueError("give a mass function, or a mean and an sd, but not both")
            (given,) = given.values()
        if hasattr(given, "tolist"):
            given = given.tolist()
        if isinstance(given, list | tuple):
            return _from_list(given)
        if isinstance(given, int | float | str) and not isinstance(given, bool):
            return {"mean": given, "sd": 0}
        return given

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if self.sd > 0 and self.mean == 0:
            raise ValueError("a distribution with a positive sd needs a positive mean")
        if self.max is not None and self.max <= self.mean:
            raise ValueError(f"max ({self.max:g}) must be above the mean ({self.mean:g})")
        return self

    @model_serializer
    def _as_given(self) -> Any:
        if listed := self.pmf or self.parts:
            return list(listed)
        if self.sd == 0:
            return self.mean
        return {"distribution": self.distribution, "mean": self.mean, "sd": self.sd, "max": self.max}

    @property
    def is_point(self) -> bool:
        """Whether this was given as one number of days."""
        return self.sd == 0 and not (self.pmf or self.parts)

    def describe(self) -> str:
        """Return a phrase that completes "a generation time of ..." or "a delay of ..."."""
        days = f"{self.mean:.3g} day{'' if self.mean == 1 else 's'}"
        if self.sd == 0:
            return days
        family = {"gamma": "gamma distribution, ", "lognormal": "log-normal distribution, "}
        named = "" if self.pmf or self.parts else family[self.distribution]
        return f"{days} on average ({named}standard deviation {self.sd:.3g})"

    def mass(self) -> np.ndarray:
        """Return the probabilities of lags of 0, 1, 2, ... days."""
        if self.parts:
            return reduce(np.convolve, (part.mass() for part in self.parts))
        if self.pmf:
            return np.array(self.pmf) / sum(self.pmf)
        if self.is_point:
            return np.maximum(0, 1 - np.abs(np.arange(math.ceil(self.mean) + 1) - self.mean))
        return self._discretised()

    def generation_mass(self) -> np.ndarray:
        """Return the mass function without lag 0, since nobody infects others on their own first day."""
        if self.pmf and self.pmf[0] > 0:
            raise InputError(
                "The generation time's mass function starts at lag 0, where it must be 0. "
                "If your first value is for lag 1, put a 0 before it."
            )
        mass = self.mass()
        if self.mean < 1 or len(mass) < 2:
            raise InputError(f"The generation time must be at least 1 day, but is {self.describe()}.")
        mass[0] = 0
        return mass / mass.sum()

    def generation_mass_with_mean(self) -> np.ndarray:
        """Return `generation_mass`, tilted towards shorter lags so that the mean is as stated.

        Leaving out lag 0 raises the mean: from 1.5 to 2.0 days for an exponential distribution.
        """
        from scipy.optimize import brentq
        from scipy.special import softmax

        mass, stated = self.generation_mass(), mean_lag(self.mass())
        with np.errstate(divide="ignore"):
            logs, lags = np.log(mass), np.arange(len(mass))

        def excess(tilt: float) -> float:
            return mean_lag(softmax(logs - tilt * lags)) - stated

        if excess(0) <= 1e-9:
            return mass
        tilt = brentq(excess, 0, _STEEPEST_TILT) if excess(_STEEPEST_TILT) < 0 else _STEEPEST_TILT
        return softmax(logs - tilt * lags)

    def discount(self, growth: np.ndarray) -> np.ndarray:
        """Return the mean of exp(−r T) over this time T, for each daily growth rate r.

        For a generation time, that is 1 / Rt (the Euler–Lotka equation). Time is not rounded to days.
        """
        times, shares = self._fine_mass()
        # Tabulated, as there may be a rate for each of thousands of draws on each of many days.
        rates = np.linspace(np.nanmin(growth), np.nanmax(growth), _TABULATED_RATES)
        exponents = np.clip(-rates[:, None] * times, -500, 500)
        return np.exp(np.interp(growth, rates, np.log(np.exp(exponents) @ shares)))

    def _fine_mass(self) -> tuple[np.ndarray, np.ndarray]:
        """Return times and their probabilities: evenly spaced quantiles, for a named distribution."""
        from scipy.special import gammaincinv, ndtri

        if self.pmf or self.parts:
            mass = self.mass()
            return np.arange(len(mass)), mass
        levels = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
        if self.is_point:
            times = np.array([self.mean])
        elif self.distribution == "gamma":
            times = gammaincinv((self.mean / self.sd) ** 2, levels) * self.sd**2 / self.mean
        else:
            centre, spread = log_moments(self.mean, self.sd)
            times = np.exp(centre + spread * ndtri(levels))
        times = times[times < (self.max or np.inf)]
        return times, np.full(len(times), 1 / len(times))

    def _discretised(self) -> np.ndarray:
        """p_k ∝ F*(k + 1) − F*(k), where F*(x) integrates the CDF F over [x − 1, x].

        The first event is uniform within its day, and the second is rounded down to its day.
        """
        bins = math.ceil(self.max or LONGEST_LAG)
        censored = np.diff(self._integrated_cdf(np.arange(1.0, bins + 1)), prepend=[0, 0])
        if self.max is None:
            if censored[-1] < 0.999:
                raise InputError(f"A time of {self.describe()} has too long a tail. Give it a `max`.")
            censored = censored[: np.argmax(censored >= 0.999) + 1]
        mass = np.maximum(np.diff(censored), 0)
        return mass / mass.sum()

    def _integrated_cdf(self, x: np.ndarray) -> np.ndarray:
        """∫₀ˣ F = x F(x) − E[X; X ≤ x]."""
        from scipy.special import gammainc, ndtr

        if self.distribution == "gamma":
            shape, scaled = (self.mean / self.sd) ** 2, x * self.mean / self.sd**2
            return x * gammainc(shape, scaled) - self.mean * gammainc(shape + 1, scaled)
        centre, spread = log_moments(self.mean, self.sd)
        score = (np.log(x) - centre) / spread
        return x * ndtr(score) - self.mean * ndtr(score - spread)


def _from_list(items: list | tuple) -> dict[str, Any]:
    """Return the fields for a mass function or for successive delays, with the mean and sd they imply."""
    if any(isinstance(item, dict | list | tuple | np.ndarray | Distribution) for item in items):
        parts = [Distribution.model_validate(item) for item in items]
        sd = math.hypot(*(part.sd for part in parts))
        return {"parts": parts, "mean": sum(part.mean for part in parts), "sd": sd}
    mass = np.array(items, dtype=float)
    if not np.all(mass >= 0):
        raise ValueError("a mass function holds probabilities, none of them negative or missing")
    if abs(mass.sum() - 1) > SUM_TOLERANCE:
        raise ValueError(f"a mass function must sum to 1, but this one sums to {mass.sum():.4g}")
    shares = mass / mass.sum()
    mean = mean_lag(shares)
    return {"pmf": mass.tolist(), "mean": mean, "sd": math.sqrt((np.arange(len(mass)) - mean) ** 2 @ shares)}
