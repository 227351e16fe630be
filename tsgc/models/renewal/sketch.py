"""A quick estimate of the evidence for many hyperparameter values, for series too long to climb at each.

The log means are linearised once, at a good fit, and kept only in the few directions that the counts can
tell apart from the prior. Each scenario is then a small normal problem. The sampler corrects its error.
"""

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from tsgc.models.renewal.laplace import approximate
from tsgc.models.renewal.model import RenewalModel
from tsgc.models.renewal.parts import Values, count_scenarios, select

LEAST_SIZE = 20_000
"""Numbers in the design matrix: some 300 days of the Gaussian process, or 140 of exponential smoothing."""
LEAST_SIGNAL = 0.05
"""A direction is kept if the prior moves the log means along it by this many standard errors."""
CONTRAST_SD = 10.0
"""Stands in for the flat prior that the weekday contrasts have beside their share of the likelihood."""


def suits(model: RenewalModel) -> bool:
    """Tell whether a model is large enough to gain, and its hyperparameters act only through the prior."""
    return model.size > LEAST_SIZE and model.options.rt_opts.use_rt and "pop" not in model.free


class Sketch:
    """The model near its mode at one value of the hyperparameters."""

    def __init__(self, model: RenewalModel, values: Values, start: np.ndarray) -> None:
        mode = approximate(model, values, start)
        self.model, self.state = model, mode.states[0]
        linear = model.log_means(self.state[:, None].copy(), values)
        jacobian = linear.push(np.eye(len(self.state))[:, None, :])[:, 0]
        self.log_means = linear.value
        terms = model.observation.likelihood(self.log_means, values["dispersion_kappa"])
        roots = np.sqrt(terms.curvature)
        self.spreads = np.where(model.prior_precision(mode.design.matrix.shape[2]) > 0, 1, CONTRAST_SD)
        effects = roots * jacobian @ mode.design.matrix[0] * self.spreads
        directions, signals, _ = np.linalg.svd(effects, full_matrices=False)
        directions = directions[:, signals > LEAST_SIGNAL]
        # A change of state moves the log means by `basis @ coordinates @ change`.
        self.basis, self.coordinates = directions / roots, directions.T @ (roots * jacobian)

    def log_evidence(self, values: Values) -> np.ndarray:
        scenarios = range(count_scenarios(values))
        return np.array(
            [self._log_evidence(select(values, slice(scenario, scenario + 1))) for scenario in scenarios]
        )

    def _log_evidence(self, values: Values) -> float:
        """Integrate a quadratic log-likelihood of the coordinates against their normal prior."""
        design, dispersion = self.model.design(values, self.model.days), values["dispersion_kappa"]
        terms = self.model.observation.likelihood(self.log_means, dispersion)
        height = terms.total[0] + self.model.observation.constant(dispersion)[0]
        weighted = self.basis * np.sqrt(terms.curvature)
        slope, information = self.basis.T @ terms.slope[:, 0], weighted.T @ weighted
        effects = self.coordinates @ design.matrix[0] * self.spreads
        try:
            root = np.linalg.cholesky(information)
            best = cho_solve((root, True), slope)
            effects = root.T @ effects
            gap = root.T @ (best - self.coordinates @ (design.offset[0] - self.state))
            factor = cho_factor(np.eye(len(gap)) + effects @ effects.T)
        except (LinAlgError, ValueError):  # An extreme draw can overflow.
            return -np.inf
        misfit = gap @ cho_solve(factor, gap)
        log_volume = np.log(self.spreads).sum() - np.log(np.diag(factor[0])).sum()
        return height + (slope @ best - misfit) / 2 + log_volume
