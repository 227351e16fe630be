import numpy as np
from scipy import stats

from tsgc.models.gompertz.estimation import draw_parameters


class Flat:
    """The likelihood of no data at all."""

    free = ("slope", "seasonal", "ar1")

    def __call__(self, values):
        return 0.0, {"irregular": 1.0, **dict(zip(self.free, values, strict=True))}

    def values(self, parameters):
        return np.ones(3)


def test_the_prior_favours_no_variance_over_another():
    draws = draw_parameters(Flat(), {}, 40_000, np.random.default_rng(1))
    variances = np.array([list(draw.values()) for draw in draws])
    # A joint half-Cauchy on the ratios is a Dirichlet(½, ..., ½) on the shares.
    for shares in variances.T / variances.sum(axis=1):
        assert stats.kstest(shares, stats.beta(0.5, 1.5).cdf).statistic < 0.04
