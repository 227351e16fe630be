"""The process of `R_estimate_ets`: Holt's damped trend in innovations form, passed through a link.

x_t = l_{t−1} + φ b_{t−1} + ε_t
l_t = l_{t−1} + φ b_{t−1} + α ε_t
b_t = φ b_{t−1} + α β ε_t,          ε_t ~ Normal(0, σ_t)
"""

from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import expit, log_expit

from tsgc.models.renewal.options import EtsOptions
from tsgc.models.renewal.parts import Design, Hyperparameter, Linearised, Values
from tsgc.models.renewal.priors import Prior, beta_at, lomax_at

SHARPNESS = 4


def responses(
    alpha: np.ndarray, beta: np.ndarray, phi: np.ndarray, days: int, differenced: bool
) -> np.ndarray:
    """Return the effect on x of l_1, b_1 and each innovation, in shape (scenarios, days, days + 1).

    k days on, the trend has added φ + ... + φᵏ times itself, and an innovation α (1 + β (φ + ... + φᵏ)).
    If `differenced`, the recursion gives the daily changes of x, and x_1 comes first among the causes.
    """
    if differenced:
        effects = np.zeros((len(alpha), days, days + 1))
        effects[:, :, 0] = 1
        effects[:, 1:, 1:] = responses(alpha, beta, phi, days - 1, False).cumsum(axis=1)
        return effects
    day = np.arange(days)
    trend = np.cumsum(phi[:, None] ** day, axis=1) - 1
    innovation = np.where(day == 0, 1, alpha[:, None] * (1 + beta[:, None] * trend))
    # The padding stands for negative lags: an innovation has no effect before its day.
    lagged = sliding_window_view(np.pad(innovation, [(0, 0), (days - 1, 0)]), days, axis=1)[:, :, -2::-1]
    return np.concatenate([np.ones_like(trend)[..., None], trend[..., None], lagged], axis=2)


def inv_softplus(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return ln R and its derivative, for R = ln(1 + e⁴ˣ) / 4."""
    rising = np.exp(np.clip(SHARPNESS * x, -700, 40))
    softplus = np.maximum(np.log1p(rising), SHARPNESS * x)
    return np.log(softplus / SHARPNESS), SHARPNESS * rising / (1 + rising) / softplus


def scaled_logit(x: np.ndarray, R_max: float) -> tuple[np.ndarray, np.ndarray]:
    """Return ln R and its derivative, for the logistic curve to `R_max` with value and slope 1 at x = 1."""
    rate = R_max / (R_max - 1)
    logit = rate * (x - 1) - np.log(R_max - 1)
    return np.log(R_max) + log_expit(logit), rate * expit(-logit)


def changepoint_weights(days: int, horizon: int, seeding: int, unseen: int, distance: int) -> np.ndarray:
    """Return each changepoint's share in each day's added sd, in shape (days + horizon, changepoints).

    Changepoints lie on day `seeding`, and every `distance` days back from `unseen` days before the end.
    The added sd is linear between them, and 0 on the first day and from the last.
    """
    last = days - unseen
    if distance == 0 or last - distance <= seeding:
        return np.ones((days + horizon, 1))
    regular = [day for day in range(last, 0, -distance) if day >= seeding + distance / 2]
    knots = sorted({1, seeding, *regular, days})
    day = np.arange(1, days + horizon + 1)
    return np.column_stack([np.interp(day, knots, unit) for unit in np.eye(len(knots))[1:-1]])


def damp_forecast(last: np.ndarray, forecast: np.ndarray, damping: float) -> np.ndarray:
    """Return R_n + Σ_{j ≤ i} ψʲ (R_{n+j} − R_{n+j−1}) for each forecast day i."""
    changes = np.diff(forecast, axis=0, prepend=last[None])
    return last + np.cumsum(damping ** np.arange(1, len(forecast) + 1)[:, None] * changes, axis=0)


class Ets:
    """The state is x on each day."""

    def __init__(self, options: EtsOptions, observed_days: int, weights: np.ndarray) -> None:
        self.options, self.observed_days, self.weights = options, observed_days, weights
        self.changepoints = [f"sd_change_{number + 1}" for number in range(weights.shape[1])]
        baseline = Prior(distribution="normal", mean=options.sd_base_prior_mu, sd=options.sd_base_prior_sd)
        added = Hyperparameter(
            partial(lomax_at, options.sd_change_prior_shape, options.sd_change_prior_scale)
        )
        self.hyperparameters = {"sd_base": Hyperparameter.of(baseline, (0.0, 1.3))}
        self.hyperparameters |= dict.fromkeys(self.changepoints, added._replace(start=(0.3, 1.2)))
        for name in ("smooth", "trend_smooth", "dampen"):
            mean, sd = getattr(options, f"{name}_prior_mu"), getattr(options, f"{name}_prior_sigma")
            self.hyperparameters[name] = Hyperparameter(partial(beta_at, mean, sd), free=sd > 0)

    def design(self, values: Values, days: int) -> Design:
        options = self.options
        effects = responses(
            values["smooth"], values["trend_smooth"], values["dampen"], days, options.differenced
        )
        added = np.column_stack([values[name] for name in self.changepoints]) @ self.weights[:days].T
        innovation_sd = values["sd_base"][:, None] + added
        scales = np.zeros((len(effects), days + 1))
        scales[:, :2] = options.R_start_prior_sigma, options.trend_prior_sigma
        # The differenced form has one more starting value, its curvature, which is 0.
        first = 3 if options.differenced else 2
        scales[:, first:] = innovation_sd[:, first - 1 :]
        offset = effects[:, :, :2] @ [options.R_start_prior_mu, options.trend_prior_mu]
        effects *= scales[:, None, :]
        return Design(offset, effects)

    def flat(self, days: int) -> np.ndarray:
        return np.ones(days)

    def log_R(self, state: np.ndarray) -> Linearised:
        """The derivatives hold for the observed days; later days are damped."""
        options, days = self.options, self.observed_days
        log_R, slope = (
            inv_softplus(state) if options.link == "inv_softplus" else scaled_logit(state, options.R_max)
        )
        if len(state) > days:
            damped = damp_forecast(np.exp(log_R[days - 1]), np.exp(log_R[days:]), options.forecast_damping)
            log_R[days:] = np.log(np.maximum(damped, np.finfo(float).tiny))
        return Linearised(log_R, lambda change: slope[..., None] * change, lambda gradient: slope * gradient)
