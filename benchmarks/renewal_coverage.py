"""Do the 90% intervals of Rt cover the truth in simulated outbreaks?

Run as `python -m benchmarks.renewal_coverage [outbreaks [process ...]]`. Each process meets two kinds:
outbreaks whose Rt is drawn from its own prior, and outbreaks with a smooth wave in Rt that no process knows.
"""

import sys
from collections.abc import Callable
from itertools import count, islice

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import tsgc
from benchmarks.renewal import GENERATION, REPORTING
from tsgc.models.renewal.distributions import log_moments

DAY = np.arange(60)
DATES = pd.date_range("2024-01-01", periods=len(DAY))
BREAKS = [15, 30, 45]
FIRST_R = {"mean": 1.1, "sd": 0.2}

Generator = np.random.Generator


def matern(rng: Generator, alpha_sd: float) -> np.ndarray:
    """An exact Matérn 3/2 process, not the sum of sines that the fit uses."""
    distance = 3**0.5 * np.abs(DAY[:, None] - DAY) / min(60, rng.lognormal(*log_moments(21, 7)))
    return abs(rng.normal(0, alpha_sd)) * rng.multivariate_normal(0 * DAY, (1 + distance) * np.exp(-distance))


def steps(rng: Generator, flagged: np.ndarray) -> np.ndarray:
    return np.cumsum(flagged * rng.normal(0, abs(rng.normal(0, 0.1)), len(DAY)))


def from_log(path: Callable[[Generator], np.ndarray]) -> Callable[[Generator], np.ndarray]:
    def draw(rng: Generator) -> np.ndarray:
        log_R = path(rng)
        return rng.lognormal(*log_moments(**FIRST_R)) * np.exp(log_R - log_R[0])

    return draw


def smoothed(rng: Generator) -> np.ndarray:
    level, trend = rng.normal([1, 0], [0.8, 0.1])
    alpha, beta = rng.beta(49.5, 49.5, 2)
    x = [level]
    for innovation in rng.normal(0, abs(rng.normal(0, 0.025)) + 1e-4 * rng.pareto(0.5), len(DAY) - 1):
        trend *= 0.9
        x.append(level + trend + innovation)
        level, trend = level + trend + alpha * innovation, trend + alpha * beta * innovation
    return np.logaddexp(0, 4 * np.array(x)) / 4


def wave(rng: Generator) -> np.ndarray:
    return 1.05 * np.exp(
        rng.uniform(0.1, 0.35) * np.sin(2 * np.pi * (DAY / rng.uniform(50, 120) + rng.random()))
    )


WIDE = tsgc.gp_opts(alpha={"mean": 0, "sd": 0.3})
PROCESSES: dict[str, tuple[dict, Callable[[Generator], np.ndarray] | None]] = {
    "gp": ({"rt": tsgc.rt_opts(prior=FIRST_R)}, from_log(lambda rng: matern(rng, 0.01).cumsum())),
    "gp_on_R0": (
        {"rt": tsgc.rt_opts(prior=FIRST_R, gp_on="R0"), "gp": WIDE},
        from_log(lambda rng: matern(rng, 0.3)),
    ),
    "rw": (
        {"rt": tsgc.rt_opts(prior=FIRST_R, rw=7), "gp": None},
        from_log(lambda rng: steps(rng, DAY % 7 == 6)),
    ),
    "breakpoints": (
        {"rt": tsgc.rt_opts(prior=FIRST_R), "breakpoints": DATES[BREAKS]},
        from_log(lambda rng: matern(rng, 0.01).cumsum() + steps(rng, np.isin(DAY, BREAKS))),
    ),
    "ets": ({"rt": tsgc.R_estimate_ets()}, smoothed),
    "backcalc": ({"rt": tsgc.rt_opts(use_rt=False)}, None),
    "backcalc_wide": ({"rt": tsgc.rt_opts(use_rt=False), "gp": WIDE}, None),
}


def outbreak(R: np.ndarray, rng: Generator) -> np.ndarray:
    """Return counts with weekday effects and negative binomial noise, after steady growth at the first R."""
    lags = np.arange(len(GENERATION))
    rate = brentq(lambda r: max(R[0], 1e-9) * GENERATION @ np.exp(-r * lags) - 1, -5, 25)
    infections = list(rng.lognormal(np.log(200), 1) * np.exp(rate * (lags - len(lags))))
    for today in R:
        infections.append(today * (GENERATION[1:] @ infections[: -len(lags) : -1]))
    means = np.convolve(infections, REPORTING)[len(lags) :][DAY] * 7 * rng.dirichlet(np.full(7, 30))[DAY % 7]
    size = rng.normal(0, 0.25) ** -2
    return rng.poisson(np.minimum(means * rng.gamma(size, 1 / size, len(DAY)), 1e15))


def coverage(arguments: dict, draw_R: Callable[[Generator], np.ndarray], outbreaks: int) -> str:
    """Outbreaks are kept or dropped on their counts alone, which leaves a right posterior calibrated."""
    generators = (np.random.default_rng(seed) for seed in count())
    simulated = ((R := draw_R(rng), outbreak(R, rng)) for rng in generators)
    countable = ((R, counts) for R, counts in simulated if 300 < counts.sum() < 1e7)
    covered, warned = [], 0
    for R, counts in islice(countable, outbreaks):
        fit = tsgc.estimate_rt(pd.Series(counts, DATES), GENERATION, REPORTING, horizon=0, **arguments)
        lower, upper = fit.quantiles("R", [0.05, 0.95]).to_numpy().T
        covered.append((lower <= R) & (upper >= R))
        warned += bool(fit.warnings)
    shares = 100 * np.array(covered)
    error = shares.mean(axis=1).std() / outbreaks**0.5
    return f"{shares.mean():8.1f} ± {error:3.1f}{shares[:, -7:].mean():12.1f}{warned:8}"


def main(outbreaks: int, names: list[str]) -> None:
    print(f"{outbreaks} outbreaks each")
    print(f"{'process':16}{'true Rt':11}{'all days, %':>14}{'last 7, %':>12}{'warned':>8}")
    for name in names or PROCESSES:
        arguments, own = PROCESSES[name]
        for kind, draw_R in [("its prior", own), ("a wave", wave)]:
            if draw_R:
                print(f"{name:16}{kind:11}{coverage(arguments, draw_R, outbreaks)}", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100, sys.argv[2:])
