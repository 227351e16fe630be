"""The pattern of weekdays, months or quarters in a series, and the noise that it leaves."""

from dataclasses import dataclass

import numpy as np

USUAL_NOISE = 0.15
"""The standard deviation of a day's log count, for a series too short to show its own."""


@dataclass(frozen=True, eq=False)
class Seasons:
    """Factors by which each period's count differs from the mean of its cycle."""

    past: np.ndarray
    """For each period so far, estimated from the other cycles, so that past errors stay honest."""
    coming: np.ndarray
    """For one cycle, from the period after the last."""
    noise: float
    """The standard deviation of a log count about trend and season, beyond Poisson noise."""


def find_seasons(counts: np.ndarray, weight: np.ndarray, cycle: int, cycles: int) -> Seasons:
    """Average the log ratios to a centred moving mean over the last cycles, the newer counting more.

    `weight` says how far each count can be trusted, from 0 to 1. The pattern is shrunk towards none by
    the share of its variance that noise would explain.
    """
    size = len(counts)
    if cycle == 1 or size < cycle + 2:
        return Seasons(np.ones(size), np.ones(cycle), USUAL_NOISE)
    trend = _log_trend(counts, cycle)
    if onset := np.argmax(counts > 0):  # The step up from nothing is no season.
        weight = weight * (np.arange(size) >= onset + cycle // 2)
    table = _last_cycles(np.log(counts + 0.5) - trend, cycle, cycles)
    weights = _last_cycles(weight, cycle, cycles) * 0.5 ** (np.arange(cycles)[::-1, None] / (cycles / 2))
    total, mass = (weights * table).sum(axis=0), weights.sum(axis=0)
    pattern = total / mass.clip(1e-9)
    others = np.where(mass > weights, (total - weights * table) / (mass - weights).clip(1e-9), pattern)
    checked = weights * (mass > weights)
    if not checked.any():
        return Seasons(np.ones(size), np.ones(cycle), USUAL_NOISE)
    # From the mean absolute error, which one holiday sways less than it does the mean square.
    variance = np.pi / 2 * np.average(np.abs(table - others), weights=checked) ** 2
    # That is the variance σ² n / (n − 1) of a ratio about the mean of the others; a mean of n has σ² / n.
    n = max(np.count_nonzero(weights) / cycle, 2)
    trust = max(1 - variance * (n - 1) / n**2 / max(pattern.var(ddof=1), 1e-12), 0)
    coming = np.exp(trust * pattern)
    past = np.append(np.tile(coming, size // cycle), np.exp(trust * others))[-size:] / coming.mean()
    poisson = np.exp(-trend[-cycles * cycle :]).mean()
    return Seasons(past, coming / coming.mean(), float(np.sqrt(max(variance - poisson, 0))))


def _last_cycles(values: np.ndarray, cycle: int, cycles: int) -> np.ndarray:
    """Return a row for each of the last cycles, with zeros before the series begins."""
    return np.append(np.zeros(cycles * cycle), values)[-cycles * cycle :].reshape(cycles, cycle)


def _log_trend(counts: np.ndarray, cycle: int) -> np.ndarray:
    """Return the log mean of the cycle around each period, carried on at its own slope near the ends."""
    kernel = np.ones(cycle) if cycle % 2 else np.convolve(np.ones(cycle), [0.5, 0.5])
    inner = np.log(np.convolve(counts, kernel / cycle, "valid") + 0.5)
    return np.pad(inner, cycle // 2, "reflect", reflect_type="odd")
