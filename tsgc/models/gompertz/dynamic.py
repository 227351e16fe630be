"""The dynamic Gompertz model of one series, plain and reinitialised."""

from typing import Any

from tsgc.errors import InputError
from tsgc.models.gompertz.base import SeasonalType, SSModelBase
from tsgc.models.gompertz.output import KalmanOutput
from tsgc.models.gompertz.results import FilterResults

DAILY_Q = 0.005
"""The signal-to-noise ratio that the published analyses fix for daily counts."""


class SSModelDynamicGompertz(SSModelBase):
    """The dynamic Gompertz model of Harvey and Kattuman (2020).

    The log growth rate of the running total follows a trend whose slope drifts.

    Args:
        Y: The running total, on evenly spaced dates. A window keeps all earlier cases in its totals.
        q: The variance of the slope's shocks over that of the noise. None estimates it.
        new: New counts on Y's dates, to use in place of its differences. NaN leaves a period out.
        regressors: Dated columns, which must also cover the periods to be forecast.
        ar1: Whether to add an AR(1) term.

    Returns:
        A model, whose `estimate()` gives a `FilterResults`.

    Example:
        >>> res = tsgc.SSModelDynamicGompertz(totals, q=0.005).estimate()
    """

    def get_model(
        self,
        y: Any,
        q: float | None = None,
        sea_type: SeasonalType = "trigonometric",
        sea_period: int | None = None,
    ) -> KalmanOutput:
        """Return the fitted state-space model of the cumulative series `y`."""
        return self._same_model_for(y, q).estimate(sea_type, sea_period).output

    def _same_model_for(self, y: Any, q: float | None) -> SSModelBase:
        return SSModelBase(y, q, regressors=self.regressors, ar1=self.ar1)


class SSModelDynGompertzReinit(SSModelDynamicGompertz):
    """The model for a new wave: from date r the total restarts as Y^r_t = Y_t − Y_{r−1}.

    Args:
        Y: The running total, on evenly spaced dates. A window keeps all earlier cases in its totals.
        q: The variance of the slope's shocks over that of the noise. None estimates it.
        reinit_date: The date r, or several in a row.
        original_results: A fit that includes the first r, to use instead of fitting up to that date.
        use_presample_info: Whether a wave takes its variances and its start from the fit before it.
            If not, the last wave is fitted afresh.
        new: New counts on Y's dates, to use in place of its differences. NaN leaves a period out.
        regressors: Dated columns, which must also cover the periods to be forecast.
        ar1: Whether to add an AR(1) term.

    Returns:
        A model, whose `estimate()` gives a `FilterResults` of the last wave.

    Example:
        >>> res = tsgc.SSModelDynGompertzReinit(totals, q=0.005, reinit_date="2025-04-05").estimate()
    """

    def __init__(
        self,
        Y: Any,
        q: float | None = None,
        reinit_date: Any = None,
        original_results: FilterResults | None = None,
        use_presample_info: bool = True,
        *,
        new: Any = None,
        regressors: Any = None,
        ar1: bool = False,
    ) -> None:
        super().__init__(Y, q, new=new, regressors=regressors, ar1=ar1)
        self._reinitialise(reinit_date)
        if not self.reinit_dates:
            raise InputError("reinit_date is empty. Give a date, or use SSModelDynamicGompertz.")
        if original_results is not None and not use_presample_info:
            raise InputError(
                "original_results is presample information. Drop it or use_presample_info=False."
            )
        self.original_results = original_results
        self.use_presample_info = use_presample_info

    def _same_model_for(self, y: Any, q: float | None) -> SSModelBase:
        presample = self.original_results, self.use_presample_info
        return type(self)(y, q, self.reinit_dates, *presample, regressors=self.regressors, ar1=self.ar1)
