"""The estimates and the residual tests of a fit, as tables and as text."""

import math

import numpy as np
import pandas as pd

from tsgc.models.gompertz.estimation import standard_errors
from tsgc.models.gompertz.output import KalmanOutput

LABELS = {
    "irregular": "Irregular variance",
    "slope": "Slope variance",
    "seasonal": "Seasonal variance",
    "q": "Signal-to-noise ratio q",
    "lead_irregular": "Irregular variance of the lead",
    "lead_level": "Level variance of the lead",
    "ar1": "AR(1) variance",
    "phi": "AR(1) coefficient",
}
FEWEST_RESIDUALS = 8
MOST_LAGS = 14


def estimates(output: KalmanOutput) -> pd.DataFrame:
    """Return the parameters and the regressors' coefficients, with standard errors."""
    parameters = output.parameters
    errors = standard_errors(output.source, parameters) if output.source else {}
    values = {**parameters, "q": parameters["slope"] / parameters["irregular"]}
    rows = {label: (values[name], errors.get(name)) for name, label in LABELS.items() if name in values}
    for block, span in output.system.spans:
        if block.regressor is not None:
            mean, sd = output.filtered.state(span.start)
            rows[f"Coefficient of {block.regressor.name}"] = mean[-1], sd[-1]
    return _table(rows, "parameter", ["estimate", "std_error"])


def residual_tests(residuals: pd.Series) -> pd.DataFrame:
    """Return the Ljung-Box, Jarque-Bera and last-third-against-first tests; NaN with too few residuals."""
    values = residuals.dropna().to_numpy()
    lags = max(min(MOST_LAGS, len(values) // 5), 1)
    outcomes = [(math.nan, math.nan)] * 3
    if len(values) >= FEWEST_RESIDUALS and values.std() > 1e-6:
        outcomes = _test_residuals(values, lags)
    names = [f"Autocorrelation (Ljung-Box, lag {lags})", "Normality (Jarque-Bera)", "Heteroscedasticity (H)"]
    return _table(dict(zip(names, outcomes, strict=True)), "test", ["statistic", "p_value"])


def _test_residuals(values: np.ndarray, lags: int) -> list[tuple[float, float]]:
    """Return each test's statistic and p-value. statsmodels has the same tests, but is slow to load them."""
    from scipy.special import chdtrc, fdtr, fdtrc

    n, scores = len(values), (values - values.mean()) / values.std()
    ljung_box = n * (n + 2) * sum((scores[k:] @ scores[:-k] / n) ** 2 / (n - k) for k in range(1, lags + 1))
    jarque_bera = n / 6 * (np.mean(scores**3) ** 2 + (np.mean(scores**4) - 3) ** 2 / 4)
    third = round(n / 3)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.sum(values[-third:] ** 2) / np.sum(values[:third] ** 2)
    return [
        (ljung_box, chdtrc(lags, ljung_box)),
        (jarque_bera, chdtrc(2, jarque_bera)),
        (ratio, 2 * min(fdtr(third, third, ratio), fdtrc(third, third, ratio))),
    ]


def latex(estimates: pd.DataFrame, caption: str = "Estimated parameters") -> str:
    """Return the estimates as a booktabs table."""
    from tsgc.markup import booktabs, latex_text

    rows = [[latex_text(name), *map(_latex_number, row)] for name, *row in estimates.itertuples()]
    return booktabs(["Parameter", "Estimate", "Standard error"], rows, latex_text(caption), "lrr")


def text(table: pd.DataFrame) -> str:
    """Return the estimates or the residual tests in plain text."""
    return table.rename_axis(None).to_string(float_format="{:.4g}".format, na_rep="-")


def _table(rows: dict[str, tuple], index: str, columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name=index), columns, dtype=float)


def _latex_number(value: float) -> str:
    if math.isnan(value):
        return "--"
    mantissa, _, exponent = f"{value:.4g}".partition("e")
    return rf"${mantissa} \times 10^{{{int(exponent)}}}$" if exponent else f"${mantissa}$"
