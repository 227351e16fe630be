"""The diffuse likelihood of a system's parameters."""

import math
from collections.abc import Sequence

import numpy as np

from tsgc.models.gompertz.system import DIFFUSE_TOLERANCE, Parameters, System

# Noise-free data would have no variance at all, and the filter skips observations that have none.
SMALLEST_VARIANCE = 1e-9


class Likelihood:
    """The likelihood as a function of the `free` parameters, with variances as ratios to one scale.

    Where no variance is imposed and the start is diffuse, that scale is σ²_ε and is concentrated out.
    As in KFAS, a diffuse observation contributes −½ ln F_∞ and no ½ ln 2π.
    """

    def __init__(self, system: System, q: float | None = None, imposed: Parameters | None = None) -> None:
        names = system.parameter_names
        self.system = system
        self.imposed = {name: value for name, value in (imposed or {}).items() if name in names}
        if q and "slope" in self.imposed:
            self.imposed.setdefault("irregular", max(self.imposed["slope"] / q, SMALLEST_VARIANCE))
        self.q = None if "slope" in self.imposed else q
        self.concentrated = system.prior is None and not self.imposed.keys() - {"phi"}
        derived = {"slope": self.q is not None, "irregular": self.concentrated}
        self.free = [name for name in names if name not in self.imposed and not derived.get(name)]
        self._unit = 1.0 if self.concentrated else self.imposed.get("irregular") or self._rough_variance()

        # Which observations are diffuse does not depend on the parameters.
        run = system.filter(dict.fromkeys(names, 0.5))
        diffuse_variance = np.diagonal(run.forecast_error_diffuse_cov)
        # The filter moves each date's observations to the front of its arrays.
        present = np.arange(run.k_endog) < run.k_endog - np.asarray(run.model.nmissing)[:, None]
        diffuse = present & (diffuse_variance > DIFFUSE_TOLERANCE)
        self._ordinary = present & ~diffuse
        self.n_ordinary, self.n_diffuse = int(self._ordinary.sum()), int(diffuse.sum())
        self._constant = (
            -0.5 * (np.log(diffuse_variance[diffuse]).sum() + self.n_ordinary * math.log(2 * math.pi))
            - np.log(system.units[system.is_diffuse]).sum()
        )

    def __call__(self, values: Sequence[float] | np.ndarray) -> tuple[float, dict[str, float]]:
        """Return the log-likelihood at these values of the free parameters, and all the parameters."""
        free = _scaled(dict(zip(self.free, map(float, values), strict=True)), self._unit)
        parameters = self.complete(free)
        log_determinant, squares = self._sums(parameters)
        scale = max(squares / self.n_ordinary, SMALLEST_VARIANCE) if self.concentrated else 1.0
        misfit = log_determinant + self.n_ordinary * math.log(scale) + squares / scale
        return self._constant - 0.5 * misfit, _scaled(parameters, scale)

    def at(self, parameters: Parameters) -> float:
        """Return the log-likelihood at a full set of parameters."""
        return self._constant - 0.5 * sum(self._sums(parameters))

    def complete(self, parameters: Parameters) -> dict[str, float]:
        """Add what is imposed, and the slope's variance where q fixes it."""
        full = {"irregular": 1.0, **parameters, **self.imposed}
        full["irregular"] = max(full["irregular"], SMALLEST_VARIANCE)
        return full if self.q is None else full | {"slope": self.q * full["irregular"]}

    def values(self, parameters: Parameters) -> np.ndarray:
        """Return the values of the free parameters that give this full set."""
        ratios = _scaled(parameters, 1 / (parameters["irregular"] if self.concentrated else self._unit))
        return np.array([ratios[name] for name in self.free])

    def _sums(self, parameters: Parameters) -> tuple[float, float]:
        """Return Σ ln F_t and Σ v²_t / F_t."""
        run = self.system.filter(parameters)
        errors = np.asarray(run.forecast_error).T[self._ordinary]
        variances = np.diagonal(run.forecast_error_cov)[self._ordinary]
        if not (variances > 0).all():
            return math.inf, 0.0
        return float(np.log(variances).sum()), float((errors**2 / variances).sum())

    def _rough_variance(self) -> float:
        """Guess σ²_ε from the target's differences, as the scale of the search when none is imposed."""
        seen = self.system.observed[:, 0][~np.isnan(self.system.observed[:, 0])]
        return max(float(np.var(np.diff(seen))) / 2, SMALLEST_VARIANCE) if seen.size > 2 else 1.0


def _scaled(parameters: Parameters, scale: float) -> dict[str, float]:
    return {name: value if name == "phi" else value * scale for name, value in parameters.items()}
