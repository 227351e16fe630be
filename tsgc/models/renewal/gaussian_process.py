"""A Gaussian process as a weighted sum of sine waves (the Hilbert-space approximation)."""

import math

import numpy as np

from tsgc.models.renewal.options import GpOptions
from tsgc.models.renewal.parts import FAR_REACHING, Hyperparameter, Values


class GaussianProcess:
    """f_i = Σ_j s_j η_j sin(ω_j (x_i + L)) / √L at points x_i from −1 to 1, where ω_j = jπ / 2L."""

    def __init__(self, options: GpOptions, points: int, days: int) -> None:
        """`days` sets the number of waves."""
        self.options, self.points = options, points
        boundary = options.boundary_scale
        self.frequencies = np.arange(1, math.ceil(options.basis_prop * days) + 1) * np.pi / (2 * boundary)
        self.waves = np.sin(np.outer(np.linspace(-1, 1, points) + boundary, self.frequencies)) / boundary**0.5
        self.hyperparameters = {
            "gp_alpha": Hyperparameter.of(options.alpha, FAR_REACHING),
            "gp_lengthscale": Hyperparameter.of(options.ls),
        }

    def scales(self, values: Values) -> np.ndarray:
        """Return s_j, the root of the spectral density, in shape (scenarios, 1, waves)."""
        length = 2 * values["gp_lengthscale"][:, None, None] / self.points
        return values["gp_alpha"][:, None, None] * np.sqrt(length * self._spectrum(length * self.frequencies))

    def _spectrum(self, frequency: np.ndarray) -> np.ndarray:
        """Return the kernel's spectral density at unit variance and length scale."""
        if self.options.kernel == "se":
            return math.sqrt(2 * math.pi) * np.exp(-(frequency**2) / 2)
        order = 0.5 if self.options.kernel == "ou" else self.options.matern_order
        constant = 2 * math.sqrt(math.pi) * math.gamma(order + 0.5) / math.gamma(order) * (2 * order) ** order
        return constant / (2 * order + frequency**2) ** (order + 0.5)
