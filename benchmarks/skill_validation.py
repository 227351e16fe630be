"""Cross-validate the default forecaster's constants on the European hub's tasks, by country and by period.

Each fold chooses every constant afresh, among half, once and twice its value, by the log-scale WIS of
the tasks outside the fold, and is then forecast with those choices.
"""

from collections.abc import Callable, Hashable
from dataclasses import asdict, replace
from functools import partial

import pandas as pd

import tsgc
from benchmarks.processes import arguments
from benchmarks.skill_tasks import Task, hub_tasks, ratios, score, show
from tsgc.forecasting.tuning import Tuning

FOLDS: dict[str, Callable[[str, pd.Timestamp], Hashable]] = {
    "country": lambda place, origin: place,
    "quarter": lambda place, origin: origin.to_period("Q"),
}


def scored(tasks: list[Task], tuning: Tuning) -> pd.DataFrame:
    return score(tasks, partial(tsgc.forecast, draws=1000, tuning=tuning))


def trial_losses(tasks: list[Task]) -> pd.DataFrame:
    """Return the log-scale WIS of each task, one column for each constant and factor on it."""
    chosen = scored(tasks, Tuning()).set_index(["place", "origin"])["log_wis"]
    losses = {}
    for name, value in asdict(Tuning()).items():
        losses[name, 1.0] = chosen.to_numpy()
        for factor in (0.5, 2.0):
            losses[name, factor] = scored(tasks, replace(Tuning(), **{name: factor * value}))["log_wis"].array
    return pd.DataFrame(losses, chosen.index)


def best_tuning(losses: pd.DataFrame) -> Tuning:
    means = losses.mean()
    return Tuning(**{name: value * means[name].idxmin() for name, value in asdict(Tuning()).items()})


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--every", type=int, default=1, help="use every so many of the forecasts")
    options = parser.parse_args()
    hub = options.data / "hub"
    tasks = hub_tasks(hub)[:: options.every]
    show("With the constants as they are", ratios(scored(tasks, Tuning()), hub))
    losses = trial_losses(tasks)
    means = losses.mean().unstack()
    show("Log-scale WIS with one constant halved or doubled, as a ratio", means.div(means[1.0], axis=0))
    for kind, fold_of in FOLDS.items():
        folds = pd.Series([fold_of(*row) for row in losses.index])
        held_out = [
            scored(
                [task for task in tasks if fold_of(task.place, task.new.index[-1]) == fold],
                best_tuning(losses[(folds != fold).to_numpy()]),
            )
            for fold in folds.unique()
        ]
        show(f"Each {kind} left out in turn", ratios(pd.concat(held_out), hub))


if __name__ == "__main__":
    main()
