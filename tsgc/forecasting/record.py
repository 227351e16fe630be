"""A forecaster's record in a backtest: its scores by horizon, and what a reader should be warned of."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from tsgc.data.arithmetic import ratio
from tsgc.display import Displayable
from tsgc.forecasting.scoring import LEVELS, at_level, score_quantiles
from tsgc.periods import FREQUENCIES, Frequency
from tsgc.wording.numbers import only, plural

SCORES = ["wis", "log_wis", "mae", "mape", "bias", "cover_50", "cover_95"]
COMPARED = ["wis", "log_wis", "mae"]
CHANCE = 0.025
"""Under-coverage is reported when honest intervals would do so badly less often than this."""


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Displayable):
    """Earlier forecasts beside what was then published."""

    table: pd.DataFrame
    """One row for each origin and horizon; see `scored_table`."""
    unit: str
    """What a horizon counts: "week", "month", "quarter" or "year"."""
    left_out: dict[pd.Timestamp, str] = field(default_factory=dict)
    """The origins without a scored forecast, each with the reason."""
    calls: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Each origin's verdict and peak call, beside what followed."""

    @property
    def frequency(self) -> Frequency:
        """That of the scored values."""
        return next(known for known in FREQUENCIES.values() if known.unit == self.unit)

    def __repr__(self) -> str:
        origins = self.table["origin"].nunique()
        return f"<Backtest: {origins} origins, error score {self.relative_wis:.2f} times that of no change>"

    def to_frame(self) -> pd.DataFrame:
        """Return each forecast's median and 95% interval, its outcome and its scores."""
        quantiles = {"q0.5": "median", "q0.025": "lower_95", "q0.975": "upper_95"}
        columns = ["origin", "horizon", "end", "observed", *quantiles, "wis", "baseline_wis"]
        return self.table[columns].rename(columns=quantiles)

    def summary(self) -> pd.DataFrame:
        """Return, by horizon, the number of forecasts, mean scores, and ratios to the baseline's."""
        by_horizon = self.table.groupby("horizon")
        means = by_horizon[SCORES + [f"baseline_{score}" for score in COMPARED]].mean()
        ratios = {f"relative_{score}": ratio(means[score], means[f"baseline_{score}"]) for score in COMPARED}
        return pd.concat([by_horizon.size().rename("n"), means[SCORES]], axis=1).assign(**ratios)

    @property
    def relative_wis(self) -> float:
        """The WIS over all horizons as a ratio to the baseline's (below 1 is better), or NaN."""
        return float(ratio(self.table["wis"].mean(), self.table["baseline_wis"].mean()))

    @property
    def warnings(self) -> list[str]:
        """Plain sentences, if the forecasts lost to the baseline or their intervals under-covered."""
        return [sentence for sentence in (self._lost(), self._under_covered()) if sentence]

    def _lost(self) -> str | None:
        if not round(self.relative_wis, 2) > 1:
            return None
        return (
            f"Earlier forecasts did worse than assuming that each {self.unit} repeats the last: "
            f"their error score was {self.relative_wis:.2f} times as large."
        )

    def _under_covered(self) -> str | None:
        """Test each horizon apart, since the horizons of one forecast tend to miss together."""
        from scipy.special import bdtr

        for percent in (95, 50):
            for horizon, covered in self.table.groupby("horizon")[f"cover_{percent}"]:
                hits, tries = int(covered.sum()), len(covered)
                if bdtr(hits, tries, percent / 100) < CHANCE:
                    return (
                        f"Earlier forecasts were too sure of themselves: {plural(horizon, self.unit)} ahead, "
                        f"the {percent}% interval held the reported count in {only(hits, tries)}."
                    )
        return None


def scored_table(tasks: pd.DataFrame, model: np.ndarray, baseline: np.ndarray) -> pd.DataFrame:
    """Add to the tasks (origin, horizon, start, end, observed) their quantiles and scores.

    The quantiles are the columns q0.01 to q0.99. The baseline's median and scores begin with "baseline_".
    """
    observed = tasks["observed"].to_numpy()
    quantiles = pd.DataFrame(model, columns=[f"q{level:g}" for level in LEVELS])
    yardstick = score_quantiles(baseline, observed).assign(median=at_level(baseline, 0.5))
    return pd.concat(
        [tasks, quantiles, score_quantiles(model, observed), yardstick.add_prefix("baseline_")], axis=1
    )
