"""Priors, each as a map from a standard normal score to the value at the same quantile.

Inference works on the scores, so every prior looks alike to it, however bounded or heavy-tailed.
"""

from collections.abc import Callable
from numbers import Real
from typing import Any, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from tsgc.models.renewal.distributions import log_moments
from tsgc.options import Options

# Further out, a normal tail probability underflows.
LARGEST_SCORE = 37.0
SMALLEST_VALUE = 1e-12

Curve = Callable[[Any], np.ndarray]


class Prior(Options):
    """The prior of a positive quantity. A plain number fixes the quantity."""

    model_config = ConfigDict(json_schema_extra={"type": ["number", "object"]})

    distribution: Literal["lognormal", "gamma", "normal"] = "lognormal"
    """The family; `normal` is restricted to positive values, and is the default when `mean` is 0."""
    mean: float = Field(ge=0)
    """The mean, before any restriction."""
    sd: float = Field(ge=0)
    """The standard deviation, before any restriction; 0 fixes the value at `mean`."""
    max: float | None = Field(default=None, gt=0)
    """The largest value allowed."""

    @model_validator(mode="before")
    @classmethod
    def _expand_shorthand(cls, given: Any) -> Any:
        if isinstance(given, Real | str) and not isinstance(given, bool):
            given = {"mean": given, "sd": 0}
        if isinstance(given, dict) and given.get("mean") in (0, "0", "0.0"):
            return {"distribution": "normal"} | given
        return given

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if self.sd > 0 and self.mean == 0 and self.distribution != "normal":
            raise ValueError(f"a {self.distribution} prior needs a positive mean")
        if self.max is not None and self.max < self.mean:
            raise ValueError(f"max ({self.max:g}) must not be below the mean ({self.mean:g})")
        return self

    @property
    def is_zero(self) -> bool:
        return self.mean == 0 and self.sd == 0

    def at(self, score: np.ndarray) -> np.ndarray:
        """Return F⁻¹(Φ(score)), working from the nearer tail so that far scores keep their precision."""
        from scipy.special import ndtr

        if self.sd == 0:
            return np.full(np.shape(score), self.mean)
        score = np.clip(score, -LARGEST_SCORE, LARGEST_SCORE)
        cut_below, cut_above, from_below, from_above = self._tails()
        tail = ndtr(-np.abs(score)) * (1 - cut_below - cut_above)
        value = np.piecewise(
            tail, [score < 0], [lambda p: from_below(cut_below + p), lambda p: from_above(cut_above + p)]
        )
        return np.clip(value, SMALLEST_VALUE, self.max)

    def _tails(self) -> tuple[float, float, Curve, Curve]:
        """Return the mass cut off below 0 and above `max`, and the quantile functions of both tails."""
        from scipy.special import gammaincc, gammainccinv, gammaincinv, ndtr, ndtri

        mean, sd, top = self.mean, self.sd, self.max or np.inf
        if self.distribution == "gamma":
            shape, scale = (mean / sd) ** 2, sd**2 / mean
            return (
                0,
                gammaincc(shape, top / scale),
                lambda p: scale * gammaincinv(shape, p),
                lambda p: scale * gammainccinv(shape, p),
            )
        if self.distribution == "normal":
            below, above = ndtr(-mean / sd), ndtr((mean - top) / sd)
            return below, above, lambda p: mean + sd * ndtri(p), lambda p: mean - sd * ndtri(p)
        centre, spread = log_moments(mean, sd)
        return (
            0,
            ndtr((centre - np.log(top)) / spread),
            lambda p: np.exp(centre + spread * ndtri(p)),
            lambda p: np.exp(centre - spread * ndtri(p)),
        )


def half_normal(sd: float) -> Prior:
    return Prior(distribution="normal", mean=0, sd=sd)


def beta_shapes(mean: float, sd: float) -> tuple[float, float]:
    """Return mean ν and (1 − mean) ν, where ν = mean (1 − mean) / sd² − 1."""
    size = mean * (1 - mean) / sd**2 - 1
    return mean * size, (1 - mean) * size


def beta_at(mean: float, sd: float, score: np.ndarray) -> np.ndarray:
    from scipy.special import betaincinv, ndtr

    if sd == 0:
        return np.full(np.shape(score), mean)
    return betaincinv(*beta_shapes(mean, sd), ndtr(score))


def lomax_at(shape: float, scale: float, score: np.ndarray) -> np.ndarray:
    """Invert the survival function (1 + x / scale)^−shape."""
    from scipy.special import log_ndtr

    return scale * np.expm1(np.minimum(-log_ndtr(-score) / shape, 100))
