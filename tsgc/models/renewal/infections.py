"""Infections by the renewal equation: I_t = R_t Λ_t, where Λ_t = Σ_k g_k (I_{t−k} + M_{t−k}).

M are imported infections, which infect others but were not themselves infected here.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tsgc.models.renewal.options import RtOptions
from tsgc.models.renewal.parts import Design, Hyperparameter, Linearised, Process, Values

# The prior sd of ι, the log infections that the seeding curve gives for day 1.
SEED_SD = 2.0
# Keeps ratios finite where infections have died out.
TRACE = 1e-5


def infectiousness(infections: np.ndarray, generation: np.ndarray) -> np.ndarray:
    """Return Λ on the same days as the infections."""
    total = np.zeros_like(infections)
    for lag, share in enumerate(generation[1 : len(infections)], start=1):
        total[lag:] += share * infections[:-lag]
    return total


class GrowthRate:
    """The steady growth rate r at a given R, which solves R Σ_k g_k exp(−r k) = 1."""

    def __init__(self, generation: np.ndarray) -> None:
        self.lags = np.flatnonzero(generation)
        self.log_shares = np.log(generation[self.lags])
        self.rates = np.sinh(np.linspace(-8, 8, 801)) / 100
        self.log_Rs = self._log_R(self.rates)[0]

    def _log_R(self, rate: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        terms = self.log_shares[:, None] - np.outer(self.lags, rate)
        largest = terms.max(axis=0)
        shares = np.exp(terms - largest)
        total = shares.sum(axis=0)
        return -largest - np.log(total), self.lags @ shares / total

    def __call__(self, log_R: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return r and dr / d ln R, from a table and one Newton step."""
        rate = np.interp(log_R, self.log_Rs, self.rates)
        reached, slope = self._log_R(rate)
        return rate + (log_R - reached) / slope, 1 / slope


@dataclass(frozen=True)
class Depletion:
    """From day `start`, I_t = S_t (1 − exp(−R_t Λ_t / N)), with S_t people still susceptible.

    N is the number of susceptibles among whom R_t holds: the whole population if all days are depleted,
    and otherwise S on day `start`, since the R_t fitted up to then already reflects immunity.
    EpiNow2's formula has N = S_t.
    """

    options: RtOptions
    start: int

    @property
    def floor(self) -> float:
        return max(self.options.pop_floor, 1e-12)

    @property
    def follows_susceptibles(self) -> bool:
        return self.options.depletion == "epinow2"

    @property
    def rebased(self) -> bool:
        return not self.follows_susceptibles and self.options.pop_period == "forecast"

    def susceptible(self, population: np.ndarray, infected: np.ndarray) -> np.ndarray:
        return np.maximum(self.floor, population - infected)

    def base(self, population: np.ndarray, at_start: np.ndarray, now: np.ndarray) -> np.ndarray:
        """Return N, given the susceptibles on day `start` and now."""
        return now if self.follows_susceptibles else at_start if self.rebased else population


class Slopes(NamedTuple):
    """The partial derivatives of I_t. The last two start on the first day of depletion."""

    log_R: np.ndarray
    infectiousness: np.ndarray
    infected: np.ndarray
    infected_at_start: np.ndarray


class Renewal:
    """The state is ι, then the process's state. On the seeding days t ≤ 0, I_t = exp(ι + r (t − 1))."""

    def __init__(
        self,
        process: Process,
        generation: np.ndarray,
        seeding: int,
        level: float,
        depletion: Depletion | None,
        imported: np.ndarray,
    ) -> None:
        """`level` is the prior mean of ι. `imported` is the imports' share of Λ, on forecast days too."""
        self.imported, days = imported, len(imported)
        self.process, self.generation, self.seeding = process, generation, seeding
        self.level, self.depletion = level, depletion
        self.growth_rate = GrowthRate(generation)
        self.seed_days = np.arange(-seeding, 0.0)[:, None]
        weights = generation[:0:-1].copy()
        # Each day's row, the rows that infect it, and their weights.
        self.windows = [
            (row, slice(max(0, row - len(weights)), row), weights[-row:])
            for row in range(seeding, seeding + days)
        ]
        self.hyperparameters = dict(process.hyperparameters)
        if depletion:
            self.hyperparameters["pop"] = Hyperparameter.of(depletion.options.pop)

    def design(self, values: Values, days: int) -> Design:
        return self.process.design(values, days).prepend(np.array([self.level]), np.array([[SEED_SD]]))

    def flat(self, days: int) -> np.ndarray:
        return np.append(self.level, self.process.flat(days))

    def infections(self, state: np.ndarray, values: Values) -> Linearised:
        log_R = self.process.log_R(state[1:])
        rate, rate_slope = self.growth_rate(log_R.value[0])
        seeds = np.exp(state[0] + rate * self.seed_days)
        seed_slopes = seeds * self.seed_days * rate_slope
        infections, slopes = self._renew(seeds, np.exp(log_R.value), values)

        def push(change: np.ndarray) -> np.ndarray:
            of_log_R = log_R.push(change[1:])
            of_seeds = seeds[..., None] * change[0] + seed_slopes[..., None] * of_log_R[0]
            direct = np.empty((len(infections), *change.shape[1:]))
            direct[: self.seeding] = of_seeds
            np.multiply(slopes.log_R[..., None], of_log_R, out=direct[self.seeding :])
            return self._push(direct, slopes)

        def pull(gradient: np.ndarray) -> np.ndarray:
            of_seeds, of_later = np.split(self._pull(gradient, slopes), [self.seeding])
            of_log_R = slopes.log_R * of_later
            of_log_R[0] += (seed_slopes * of_seeds).sum(axis=0)
            return np.vstack([(seeds * of_seeds).sum(axis=0), log_R.pull(of_log_R)])

        return Linearised(infections, push, pull)

    def reproduction(self, state: np.ndarray, values: Values, infections: np.ndarray) -> Values:
        unadjusted = np.exp(self.process.log_R(state[1:]).value)
        if not self.depletion:
            return {"R": unadjusted, "R_unadjusted": unadjusted}
        if self.depletion.rebased:
            infected = infections[: self.seeding + self.depletion.start].sum(axis=0)
            susceptible = self.depletion.susceptible(values["pop"], infected)
            unadjusted[self.depletion.start :] *= values["pop"] / susceptible
        local = infectiousness(infections, self.generation)[self.seeding :]
        pressure = local + self.imported[: len(local), None] + TRACE
        return {"R": infections[self.seeding :] / pressure, "R_unadjusted": unadjusted}

    def _renew(self, seeds: np.ndarray, R: np.ndarray, values: Values) -> tuple[np.ndarray, Slopes]:
        infections = np.concatenate([seeds, R])
        start = min(self.depletion.start, len(R)) if self.depletion else len(R)
        for (row, earlier, weights), imported in zip(self.windows[:start], self.imported, strict=False):
            infections[row] *= weights @ infections[earlier] + imported
        slopes = Slopes(infections[self.seeding :].copy(), R.copy(), *np.zeros((2, *R[start:].shape)))
        if self.depletion and start < len(R):
            self._deplete(self.depletion, values["pop"], infections, slopes)
        return infections, slopes

    def _deplete(
        self, rule: Depletion, population: np.ndarray, infections: np.ndarray, slopes: Slopes
    ) -> None:
        """Fill in the days of depletion, whose rows of `infections` hold R_t so far."""
        infected = infections[: self.seeding + rule.start].sum(axis=0)
        at_start = rule.susceptible(population, infected)
        for since, (row, earlier, weights) in enumerate(self.windows[rule.start : len(slopes.log_R)]):
            left = rule.susceptible(population, infected)
            base = rule.base(population, at_start, left)
            pressure = weights @ infections[earlier] + self.imported[rule.start + since]
            hazard = infections[row] * pressure / base
            risk = -np.expm1(-hazard)
            infections[row] = left * risk
            infected += infections[row]

            escaped = left * (1 - risk)
            slopes.log_R[rule.start + since] = escaped * hazard
            slopes.infectiousness[rule.start + since] *= escaped / base
            by_lower_base = escaped * hazard / base
            slopes.infected[since] = (by_lower_base * rule.follows_susceptibles - risk) * (left > rule.floor)
            slopes.infected_at_start[since] = by_lower_base * rule.rebased * (at_start > rule.floor)

    def _push(self, change: np.ndarray, slopes: Slopes) -> np.ndarray:
        """Add to each day's direct change what earlier changes pass on: a banded triangular solve."""
        days = len(slopes.log_R)
        start = days - len(slopes.infected)
        flat = change.reshape(len(change), -1)
        for day, (row, earlier, weights) in enumerate(self.windows[:days]):
            if day == start:
                infected = at_start = change[:row].sum(axis=0)
            passed_on = (weights @ flat[earlier]).reshape(change.shape[1:])
            change[row] += slopes.infectiousness[day, :, None] * passed_on
            if day >= start:
                change[row] += slopes.infected[day - start, :, None] * infected
                change[row] += slopes.infected_at_start[day - start, :, None] * at_start
                infected = infected + change[row]
        return change

    def _pull(self, gradient: np.ndarray, slopes: Slopes) -> np.ndarray:
        """Solve the transposed system, from the last day back."""
        days = len(slopes.log_R)
        start = days - len(slopes.infected)
        weights = self.generation[1:]
        total = gradient.copy()
        passed_back = np.zeros((len(total) + len(weights), total.shape[1]))
        of_infected = np.zeros(total.shape[1])
        for row in reversed(range(len(total))):
            day = row - self.seeding
            total[row] += weights @ passed_back[row + 1 : row + 1 + len(weights)]
            if day >= start:
                total[row] += of_infected
                of_infected += slopes.infected[day - start] * total[row]
            if day == start:
                total[:row] += of_infected + (slopes.infected_at_start * total[row:]).sum(axis=0)
            if day >= 0:
                np.multiply(slopes.infectiousness[day], total[row], out=passed_back[row])
        return total
