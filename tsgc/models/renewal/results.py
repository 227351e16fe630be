"""What a renewal fit returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from tsgc.display import Displayable
from tsgc.errors import InputError, did_you_mean

LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True, eq=False, repr=False)
class RtResults(Displayable):
    """Posterior draws of `R`, `R_unadjusted`, `infections`, `growth_rate` and `reported_cases`."""

    status: pd.Series
    """For each day: "estimate", "partial" (its infections are not all reported yet) or "forecast"."""
    parameters: pd.DataFrame
    """Quantiles of the hyperparameters and weekday effects: a row for each, and a column for each level."""
    warnings: list[str]
    """Plain sentences on anything that makes the estimate less trustworthy."""
    diagnostics: dict[str, float]
    """The figures behind the warnings."""
    generation_time: np.ndarray
    """The mass function used, from lag 0."""
    delay: np.ndarray
    """The mass function used, from lag 0."""
    _draws: dict[str, pd.DataFrame] = field(kw_only=True)

    def draws(self, name: str = "R") -> pd.DataFrame:
        """Return a row for each date and a column for each draw. A column is one path in every output."""
        if name not in self._draws:
            known = ", ".join(self._draws)
            raise InputError(
                f"There is no output '{name}'; there are {known}.{did_you_mean(name, self._draws)}"
            )
        return self._draws[name].copy(deep=False)

    def quantiles(self, name: str = "R", levels: Sequence[float] | float = LEVELS) -> pd.DataFrame:
        """Return a row for each date and a column for each level."""
        wanted = np.atleast_1d(np.asarray(levels, dtype=float))
        if not np.all((wanted >= 0) & (wanted <= 1)):
            raise InputError(f"Quantile levels lie between 0 and 1, such as 0.05 for 5%; got {levels}.")
        draws = self.draws(name)
        return pd.DataFrame(np.quantile(draws.to_numpy(), wanted, axis=1).T, draws.index, wanted)

    def summary(self) -> pd.DataFrame:
        """Return each day's median of Rt, its 90% interval, the chance that it exceeds 1, and its status."""
        table = self.quantiles("R", [0.5, 0.05, 0.95]).set_axis(["median", "lower", "upper"], axis=1)
        return table.assign(probability_above_1=(self.draws("R") > 1).mean(axis=1), status=self.status)

    def to_frame(self) -> pd.DataFrame:
        """Return the `summary`."""
        return self.summary()

    @staticmethod
    def pooled(fits: Sequence["RtResults"]) -> "RtResults":
        """Join the draws of fits to equally likely versions of the same counts."""
        draws = {
            name: pd.concat([fit.draws(name) for fit in fits], axis=1, ignore_index=True)
            for name in fits[0]._draws
        }
        warnings = list(dict.fromkeys(warning for fit in fits for warning in fit.warnings))
        return replace(fits[len(fits) // 2], warnings=warnings, _draws=draws)

    def __repr__(self) -> str:
        date, last = next(self.summary().query("status != 'forecast'").tail(1).iterrows())
        interval = f"90% interval {last['lower']:.2f} to {last['upper']:.2f}"
        latest = f"Rt {last['median']:.2f} on {date:%Y-%m-%d} ({interval})"
        return f"<RtResults: {latest}, warnings: {len(self.warnings)}>"
