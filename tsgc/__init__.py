"""Reproducible situation reports from surveillance counts.

The public names load on first use, so that the command line starts without pandas or statsmodels.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_EXPORTS = {
    "errors": ["InputError"],
    "data": ["read_series", "gauteng", "england"],
    "models": [
        "SSModelBase",
        "SSModelDynamicGompertz",
        "SSModelDynGompertzReinit",
        "SSModelLeadingIndicator",
        "FilterResults",
        "argmax",
        "df2ldl",
        "reinitialise_dataframe",
        "forecast_peak",
        "periods_to_peak",
        "find_waves",
        "public_holidays",
    ],
    "models.renewal": ["estimate_rt", "rt_opts", "gp_opts", "R_estimate_ets"],
    "models.nowcast": ["nowcast"],
    "forecasting.regions": ["forecast_regions"],
    "analysis": ["analyse"],
    "forecasting": ["forecast", "predictive_paths", "peak_distribution", "backtest", "write_results"],
    "plots": ["plot_forecast", "plot_gy_ci", "plot_gy_components", "plot_holdout", "plot_new_cases"],
}
_HOME = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOME)


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module 'tsgc' has no attribute {name!r}")
    return getattr(import_module(f"tsgc.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
