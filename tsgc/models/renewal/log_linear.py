"""The process of `rt_opts`: ln R_t = ln R_1 + (B_t − B_1) + (F_t − F_1), with steps B and a smooth F."""

import numpy as np

from tsgc.errors import InputError
from tsgc.models.renewal.gaussian_process import GaussianProcess
from tsgc.models.renewal.options import GpOptions, RtOptions
from tsgc.models.renewal.parts import (
    FAR_REACHING,
    Design,
    Hyperparameter,
    Linearised,
    Values,
    count_scenarios,
)

SCORE_STEP = 1e-4


def future_offset(rt: RtOptions, seeding: int) -> int:
    """Return the days from the end of the data to the start of what `future` treats as the forecast."""
    return rt.future if isinstance(rt.future, int) else -seeding if rt.future == "estimate" else 0


def last_changing_day(rt: RtOptions, days: int, horizon: int, seeding: int) -> int:
    """Return the day, counted from 1, after which Rt is held constant."""
    last = days + (horizon if rt.future == "project" else future_offset(rt, seeding))
    if last > days + horizon:
        raise InputError(
            f"future ({rt.future}) lies beyond the horizon of {horizon} days. "
            "Lower it, raise the horizon, or use 'project'."
        )
    if last < 3:
        raise InputError(
            f"future ({rt.future}) holds Rt constant over the last {days - last} days, "
            f"but the series has only {days}. Use 'latest', or a longer series."
        )
    return last


class LogLinear:
    """The state is the prior score of R_1, then ln(R_t / R_1) for each day."""

    def __init__(self, rt: RtOptions, gp: GpOptions | None, flagged: np.ndarray, last_change: int) -> None:
        """`flagged` marks the breakpoints among all days, forecast days included."""
        self.prior = rt.prior
        self.hyperparameters: dict[str, Hyperparameter] = {}
        day = np.minimum(np.arange(len(flagged)), last_change - 1)
        taken = (day + 1) // rt.rw if rt.rw else np.cumsum(flagged & rt.use_breakpoints)
        self.steps_taken = taken - taken[0]
        if self.steps_taken[-1]:
            self.hyperparameters["step_sd"] = Hyperparameter.of(rt.step_sd, FAR_REACHING)
        self.gp = None
        if gp:
            on_changes = rt.gp_on == "R_t-1"
            points, days = (last_change - 1, last_change) if on_changes else (last_change, last_change - 1)
            self.gp = GaussianProcess(gp, points, days)
            waves = np.pad(self.gp.waves.cumsum(axis=0), [(1, 0), (0, 0)]) if on_changes else self.gp.waves
            self.waves = waves[day] - waves[0]
            self.hyperparameters |= self.gp.hyperparameters
            if not on_changes:
                # The default prior allows ln Rt to stray by only 1%. A real wave is then explained either
                # as noise around a constant Rt, or by a scale many standard deviations out.
                alpha = self.hyperparameters["gp_alpha"]
                self.hyperparameters["gp_alpha"] = alpha._replace(start=(3, 3), second_mode_above=3)

    def design(self, values: Values, days: int) -> Design:
        blocks = [np.zeros((count_scenarios(values), days, 0))]
        if self.gp:
            blocks.append(self.waves[:days] * self.gp.scales(values))
        if steps := self.steps_taken[days - 1]:
            is_taken = self.steps_taken[:days, None] > np.arange(steps)
            blocks.append(is_taken * values["step_sd"][:, None, None])
        matrix = np.concatenate(blocks, axis=2)
        return Design(np.zeros(matrix.shape[:2]), matrix).prepend(np.zeros(1), np.eye(1))

    def flat(self, days: int) -> np.ndarray:
        return np.append(0, np.full(days, -np.log(self.prior.at(np.zeros(1)))))

    def log_R(self, state: np.ndarray) -> Linearised:
        below, first, above = np.log(self.prior.at(state[0] + SCORE_STEP * np.array([[-1], [0], [1]])))
        slope = (above - below) / (2 * SCORE_STEP)
        return Linearised(
            first + state[1:],
            lambda change: slope[:, None] * change[0] + change[1:],
            lambda gradient: np.vstack([slope * gradient.sum(axis=0), gradient]),
        )
