"""A model of the spec, with the data of its own that it needs, ready to be fitted to any history."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from tsgc import models
from tsgc.analysis.windows import Reinit
from tsgc.data import CleanSeries, CountSeries, clean
from tsgc.errors import errors_under
from tsgc.models.gompertz.dynamic import DAILY_Q
from tsgc.periods import DAILY, Frequency
from tsgc.spec.sections import Model


def youth(frequency: Frequency) -> int:
    """Return the periods after a reinitialisation in which growth is an artefact of the restart.

    ln g falls steeply from a tiny total, and the slope overshoots: a rising wave can look like a decline.
    """
    return 21 if frequency == DAILY else 6


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted model, and the search for waves behind it if there was one."""

    results: models.FilterResults
    current: models.FilterResults
    """What describes the present: `results` or, while the last wave is young, a fit without its restart."""
    waves: models.Waves | None


@dataclass(frozen=True, eq=False)
class Recipe:
    model: Model
    lead: CountSeries | None = None
    regressors: pd.DataFrame | None = None
    lag: int = 0
    variances: models.Variances | None = None
    """Imposed, in place of estimates."""

    def fit(self, history: CleanSeries, start: pd.Timestamp, reinit: Reinit, ahead: int) -> Fit:
        """Fit the history from `start`, for forecasts of up to `ahead` periods."""
        Y, frequency = history.cumulative.loc[start:], history.frequency
        season = self._season(frequency, len(Y))
        terms: dict[str, Any] = {
            "q": self._q(frequency),
            "new": history,
            "regressors": self._regressors(Y.index.append(frequency.after(Y.index[-1], ahead))),
            "ar1": self.model.ar1,
        }
        waves = models.find_waves(Y, **season, **terms) if reinit == "auto" else None
        dates = waves.reinit_dates if waves else list(reinit)
        results = self._model(history, start, dates, terms).estimate(**season, variances=self.variances)
        mature = [date for date in dates if frequency.shift(date, youth(frequency)) <= Y.index[-1]]
        if mature == dates:
            return Fit(results, results, waves)
        return Fit(results, self.fit(history, start, tuple(mature), ahead).results, waves)

    def _model(
        self, history: CleanSeries, start: pd.Timestamp, reinit: list[pd.Timestamp], terms: dict[str, Any]
    ) -> models.SSModelBase:
        if self.lead and self.model.lead:
            lead = clean(self.lead.until(history.new.index[-1]), self.model.lead.cleaning)
            terms = terms | {"lead_new": lead.new, "reinit_date": reinit or None}
            return models.SSModelLeadingIndicator(
                history.cumulative, lead.cumulative, self.lag, start, **terms
            )
        Y, presample = history.cumulative.loc[start:], self.model.use_presample_info
        if reinit:
            return models.SSModelDynGompertzReinit(
                Y, reinit_date=reinit, use_presample_info=presample, **terms
            )
        return models.SSModelDynamicGompertz(Y, **terms)

    def seasonal_period(self, frequency: Frequency, length: int) -> int | None:
        if self.model.seasonal != "auto":
            return None if self.model.seasonal == "none" else self.model.seasonal
        period = frequency.seasonal_period
        return period if period and length >= 2 * period + 2 else None

    def _season(self, frequency: Frequency, length: int) -> dict[str, Any]:
        period = self.seasonal_period(frequency, length)
        return {"sea_type": "trigonometric" if period else "none", "sea_period": period}

    def _q(self, frequency: Frequency) -> float | None:
        if self.model.q == "auto":
            # A lead or an AR(1) term can absorb the irregular, and a fixed q would then freeze the slope.
            return DAILY_Q if frequency == DAILY and not (self.lead or self.model.ar1) else None
        return None if self.model.q == "estimate" else self.model.q

    def _regressors(self, dates: pd.DatetimeIndex) -> dict[str, pd.Series] | None:
        columns = {} if self.regressors is None else dict(self.regressors.items())
        if holidays := self.model.holidays:
            with errors_under("holidays"):
                days_off = models.public_holidays(holidays.country, dates, holidays.subdivision)
            columns[days_off.name] = days_off
        return columns or None
