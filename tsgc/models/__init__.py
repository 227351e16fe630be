"""Series in, fitted results out. statsmodels and scipy load only when a model is fitted."""

from tsgc.models.gompertz.base import SSModelBase
from tsgc.models.gompertz.curves import argmax, df2ldl, forecast_peak, periods_to_peak, reinitialise_dataframe
from tsgc.models.gompertz.dynamic import SSModelDynamicGompertz, SSModelDynGompertzReinit
from tsgc.models.gompertz.leading import SSModelLeadingIndicator
from tsgc.models.gompertz.regressors import public_holidays
from tsgc.models.gompertz.results import FilterResults
from tsgc.models.gompertz.variances import Variances
from tsgc.models.gompertz.waves import Waves, find_waves

__all__ = [
    "FilterResults",
    "SSModelBase",
    "SSModelDynGompertzReinit",
    "SSModelDynamicGompertz",
    "SSModelLeadingIndicator",
    "Variances",
    "Waves",
    "argmax",
    "df2ldl",
    "find_waves",
    "forecast_peak",
    "periods_to_peak",
    "public_holidays",
    "reinitialise_dataframe",
]
