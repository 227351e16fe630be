"""Infections without the renewal equation: a guide curve from the counts, times a Gaussian process."""

import numpy as np
import pandas as pd

from tsgc.models.renewal.gaussian_process import GaussianProcess
from tsgc.models.renewal.infections import TRACE, infectiousness
from tsgc.models.renewal.options import BackcalcOptions, GpOptions
from tsgc.models.renewal.parts import Design, Linearised, Values, count_scenarios


def guide_curve(daily: np.ndarray, seeding: int, horizon: int, window: int) -> np.ndarray:
    """Return the counts moved back by `seeding` days and smoothed, from the first seeding day on.

    The last `window` + 1 smoothed days, and all after them, follow a line fitted to ln(1 + count).
    """
    length, ahead = seeding + len(daily) + horizon, window // 2
    padded = np.concatenate(
        [np.zeros(window), np.full(seeding, np.nan), daily, np.full(seeding + horizon + ahead, np.nan)]
    )
    smooth = pd.Series(padded).rolling(window, min_periods=1).mean().to_numpy()[-length:]
    day, known = np.arange(length), np.flatnonzero(~np.isnan(smooth))
    curve = np.interp(day, known, smooth[known])
    recent = known[-window - 1 :]
    line = np.polynomial.Polynomial.fit(recent, np.log1p(curve[recent]), deg=1)
    curve[recent[0] :] = np.expm1(line(day[recent[0] :]))
    # Rounding error must not lift a whole number to the next.
    return np.ceil(np.maximum(curve, 0).round(8))


class BackCalculation:
    """The state is f on each day, seeding days included, and I_t = guide_t exp(f_t)."""

    def __init__(
        self,
        options: BackcalcOptions,
        gp: GpOptions | None,
        guide: np.ndarray,
        generation: np.ndarray,
        seeding: int,
    ) -> None:
        self.options, self.generation, self.seeding = options, generation, seeding
        self.gp = GaussianProcess(gp, len(guide), len(guide) - seeding - 1) if gp else None
        self.hyperparameters = self.gp.hyperparameters if self.gp else {}
        level = {"reports": guide, "none": 1.0, "infections": guide[0]}[options.prior]
        self.guide = np.broadcast_to(level, guide.shape)[:, None]

    def design(self, values: Values, days: int) -> Design:
        offset = np.zeros((count_scenarios(values), self.seeding + days))
        if not self.gp:
            return Design(offset, offset[..., None])
        waves = self.gp.waves.cumsum(axis=0) if self.options.prior == "infections" else self.gp.waves
        return Design(offset, waves[: self.seeding + days] * self.gp.scales(values))

    def flat(self, days: int) -> np.ndarray:
        return np.zeros(self.seeding + days)

    def infections(self, state: np.ndarray, values: Values) -> Linearised:
        scaled = self.guide[: len(state)] * np.exp(state)
        return Linearised(
            TRACE + scaled, lambda change: scaled[..., None] * change, lambda slope: scaled * slope
        )

    def reproduction(self, state: np.ndarray, values: Values, infections: np.ndarray) -> Values:
        R = (infections / (infectiousness(infections, self.generation) + TRACE))[self.seeding :]
        if self.options.rt_window > 1:
            R = pd.DataFrame(R).rolling(self.options.rt_window, center=True, min_periods=1).mean().to_numpy()
        return {"R": R, "R_unadjusted": R}
