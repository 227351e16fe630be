"""What regions share before their runs begin, so that each run is still a function of its own inputs/."""

import json
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from tsgc.analysis.run_inputs import RunInputs
from tsgc.analysis.windows import Histories
from tsgc.data import CleanSeries
from tsgc.files import Files, json_bytes
from tsgc.forecasting.backtests import outcomes, scored_periods
from tsgc.forecasting.completed import publication_lag
from tsgc.forecasting.regions.forecaster import RegionForecaster
from tsgc.forecasting.regions.group import RegionSeries, TotalForecaster, histories_on, lesson_of
from tsgc.forecasting.regions.lesson import Lesson
from tsgc.spec import Spec

LESSONS = "shared.json"
"""What all regions had taught by today, and by each earlier date that a report forecasts from."""
PARTS = "parts.json"
"""Among a total's inputs: the input files of each of its parts, as text."""
MOST_WEEKS_APART = 8
"""No lessons are prepared for the backtest of a region whose data end further than this from the others'."""


def shared_forecaster(inputs: RunInputs) -> RegionForecaster | TotalForecaster | None:
    """Return a region's forecaster from its inputs, or None if it is forecast alone.

    It allows for a nowcast's draws itself, and at an earlier origin it uses only what was known then.
    """
    if LESSONS not in (files := inputs.files):
        return None
    lessons = {
        pd.Timestamp(cut): about and Lesson.from_dict(about)
        for cut, about in json.loads(files[LESSONS]).items()
    }
    region = region_of(inputs)
    if PARTS not in files:
        return region.forecaster(lessons)
    parts = [{name: text.encode() for name, text in part.items()} for part in json.loads(files[PARTS])]
    return TotalForecaster(region, [region_of(RunInputs.from_files(part)) for part in parts], lessons)


def region_of(inputs: RunInputs) -> RegionSeries:
    own = Histories.of(inputs.series, inputs.spec)
    return RegionSeries(inputs.region, own.series, inputs.population, own.rules, own.nowcast_options)


def lessons_file(regions: Sequence[RegionSeries], spec: Spec, origins: int) -> Files:
    """Learn from the regions as they are, and as they were at the ends of windows and at backtest origins."""
    today = histories_on(regions, None, spec.seed)
    if not today:
        return {}
    newest = max(history.published.index[-1] for history in today.values())
    lessons = {newest: lesson_of(today)}
    if lessons[newest]:
        lag = min(publication_lag(region.series) for region in today)
        for cut in _earlier_dates(spec, list(today.values()), origins):
            lessons[cut] = lesson_of(histories_on(list(today), cut + lag, spec.seed))
    about = {f"{cut:%Y-%m-%d}": lesson and lesson.to_dict() for cut, lesson in sorted(lessons.items())}
    return {LESSONS: f"{json.dumps(about, separators=(',', ':'))}\n".encode()}


def parts_file(parts: Iterable[Files]) -> Files:
    return {PARTS: json_bytes([{name: content.decode() for name, content in part.items()} for part in parts])}


def _earlier_dates(spec: Spec, histories: Sequence[CleanSeries], origins: int) -> list[pd.Timestamp]:
    """Return the ends of the spec's windows, and dates a week apart that cover every backtest's origins."""
    newest = max(histories, key=lambda history: history.published.index[-1])
    dates, frequency, week = newest.published.index, newest.frequency, newest.frequency.block
    windows = [*spec.windows, *(window for region in spec.regions.values() for window in region.windows)]
    named = {
        int(dates.searchsorted(pd.Timestamp(window.end), "right")) - 1 for window in windows if window.end
    }

    # A backtest counts back from the last settled value, which differs a little between regions.
    settled = np.array([dates.searchsorted(outcomes(history).index.max()) for history in histories])
    usual = int(np.bincount(settled).argmax())
    near = (settled[abs(settled - usual) <= MOST_WEEKS_APART * week] - usual) // week
    ends = {*named, *(usual + week * weeks for weeks in range(near.min(), near.max() + 1))}
    ahead = scored_periods(spec.forecast.horizon or frequency.usual_horizon, frequency)
    earlier = {end - ahead - back * week for end in ends for back in range(origins)}
    return [dates[at] for at in sorted(named | earlier) if 0 <= at < len(dates) - 1]
