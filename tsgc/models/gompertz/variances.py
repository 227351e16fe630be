"""A model's parameters, and the forms in which a caller can impose them."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

import numpy as np

from tsgc.errors import InputError, did_you_mean
from tsgc.models.gompertz.blocks import SLOPE
from tsgc.models.gompertz.system import InitialState, System


@dataclass(frozen=True)
class Variances:
    """The variance of each shock, and the AR(1) coefficient `phi`. What a model lacks is None."""

    irregular: float
    slope: float
    seasonal: float | None = None
    lead_irregular: float | None = None
    lead_level: float | None = None
    ar1: float | None = None
    phi: float | None = None


def imposed_parameters(
    system: System, variances: Variances | Mapping[str, float | None] | None, Q: Any, H: Any
) -> dict[str, float]:
    """Return by name whatever `variances`, or `Q` and `H`, impose."""
    if variances is not None and (Q is not None or H is not None):
        raise InputError("Impose either variances, or Q and H, but not both.")
    given = asdict(variances) if isinstance(variances, Variances) else dict(variances or {})
    if Q is not None:
        given |= _shock_variances(system, _numbers(Q, "Q"))
    if H is not None:
        if _numbers(H, "H").size != 1:
            raise InputError("H must be one number, the variance of the irregular.")
        given["irregular"] = _numbers(H, "H").item()
    imposed = {name: float(value) for name, value in given.items() if value is not None}
    known = [field.name for field in fields(Variances)]
    for name, value in imposed.items():
        if name not in known:
            raise InputError(f"'{name}' is not one of {', '.join(known)}.{did_you_mean(name, known)}")
        if name == "phi" and not abs(value) < 1:
            raise InputError(f"phi must lie between −1 and 1, not {value}.")
        if name != "phi" and not 0 <= value < math.inf:
            raise InputError(f"The {name} variance must be zero or more, not {value}.")
    return imposed


def given_prior(system: System, a1: Any, P1: Any) -> InitialState | None:
    """Return the prior of all the states, or None for a diffuse start."""
    if a1 is None and P1 is None:
        return None
    if a1 is None or P1 is None:
        raise InputError("A proper prior needs both a1 and P1. Leave both out for a diffuse start.")
    mean, cov, size = _numbers(a1, "a1").ravel(), _numbers(P1, "P1"), len(system.states)
    if mean.size != size or cov.shape != (size, size):
        raise InputError(
            f"a1 must have {size} entries and P1 be {size} × {size}, "
            f"for the states {', '.join(system.states)}."
        )
    if not np.allclose(cov, cov.T) or np.linalg.eigvalsh(cov)[0] < -1e-10 * np.abs(cov).max():
        raise InputError("P1 must be a covariance matrix: symmetric and positive semi-definite.")
    return InitialState(mean, cov)


def _shock_variances(system: System, Q: np.ndarray) -> dict[str, float]:
    """Read Q as a diagonal matrix, as its diagonal, or as one variance for each kind of shock."""
    shocks = [name for block in system.blocks for name in block.shocks]
    kinds = [name for name in dict.fromkeys(shocks) if name]
    if Q.size == len(kinds):
        return dict(zip(kinds, Q.ravel(), strict=True))
    matrix = np.diag(Q) if Q.ndim == 1 else Q
    if matrix.shape == (len(shocks),) * 2:
        named = {name: matrix[at, at] for at, name in enumerate(shocks[SLOPE:], SLOPE) if name}
        if np.allclose(matrix, np.diag([named.get(name or "", 0) for name in shocks]), rtol=1e-9, atol=0):
            return named
    diagonal = ", ".join(name or "0" for name in shocks)
    raise InputError(f"Q must be the variances ({', '.join(kinds)}) or the matrix diag({diagonal}).")


def _numbers(value: Any, name: str) -> np.ndarray:
    try:
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if not np.isfinite(array).all():
        raise InputError(f"{name} must hold finite numbers.")
    return array
