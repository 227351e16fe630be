"""The default forecaster against the ensemble of the European COVID-19 Forecast Hub."""

from functools import partial

import numpy as np
import pandas as pd

import tsgc
from benchmarks.processes import arguments
from benchmarks.skill_tasks import Task, after_cleaning, hub_tasks, ratios, score, show
from tsgc.forecasting import MEMBERS
from tsgc.forecasting.scoring import LEVELS, covers


def path_coverage(tasks: list[Task]) -> pd.DataFrame:
    """Return the coverage of single days and of running totals, against each country's last vintage."""
    final = {task.place: task.new for task in tasks}
    hits = []
    for task in tasks:
        made = tsgc.forecast(task.new, 14)
        later = final[task.place].reindex(made.paths.index)
        if later.isna().any():
            continue
        for what, quantiles, observed in [
            ("day", made.quantiles(LEVELS), later),
            ("running total", made.cumulative_quantiles(LEVELS, start=0), later.cumsum()),
        ]:
            inside = {
                f"cover_{p}": covers(quantiles.to_numpy(), observed.to_numpy(), p / 100) for p in (50, 95)
            }
            hits.append(pd.DataFrame({"what": what, "days ahead": np.arange(1, 15), **inside}))
    return pd.concat(hits).query("`days ahead` in (1, 3, 7, 14)").groupby(["what", "days ahead"]).mean()


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--more", action="store_true", help="also score cleaned counts, days and each member")
    options = parser.parse_args()
    first = options.data / "hub"
    for hub in (first, first / "other_countries"):
        scores = score(hub_tasks(hub))
        show(f"The countries in {hub.name}/", ratios(scores, hub))
        show("By country", ratios(scores, hub, "place"))
        show("By quarter", ratios(scores.assign(quarter=scores["origin"].dt.to_period("Q")), hub, "quarter"))
    if not options.more:
        return
    tasks = hub_tasks(first)
    show("Counts cleaned first, as in a report", ratios(score(tasks, after_cleaning), first))
    show("Coverage of days and running totals", path_coverage(tasks))
    for name in (name for name, member in MEMBERS.items() if not member.guide):
        show(f"{name} alone", ratios(score(tasks, partial(tsgc.forecast, member=name)), first))


if __name__ == "__main__":
    main()
