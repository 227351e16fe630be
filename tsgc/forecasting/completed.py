"""A series completed by its nowcast, and forecasts that carry the nowcast's uncertainty."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tsgc.data import CleaningRules, CleanSeries, CountSeries, clean
from tsgc.data.notes import Note
from tsgc.data.versions import known_on
from tsgc.forecasting.distribution import Forecast, Forecaster
from tsgc.models.nowcast import Nowcast, NowcastOptions, TooFewReports, nowcast
from tsgc.models.nowcast.triangle import NothingOpen
from tsgc.wording.numbers import days

LEAST_REVISED = 0.005
"""Data whose revisions come to less than this share of their values get no nowcast."""
COMPLETIONS, PATHS_EACH = 4, 500
"""How many completed series a forecast is run on, and how many paths each gives."""


def history_on(
    series: CountSeries,
    rules: CleaningRules,
    options: NowcastOptions,
    day: Any = None,
    seed: int = 1,
    end: pd.Timestamp | None = None,
) -> tuple[CleanSeries, Nowcast | None]:
    """Return the cleaned series as it was known on a day, completed by a nowcast if it needs one.

    Args:
        series: With `reports` if it has versions.
        rules: For cleaning, which comes after the nowcast.
        options: The spec's `nowcast` section.
        day: Later reports are ignored. Default: none are.
        seed: The same seed gives the same draws.
        end: Later dates are left out of the history, though their reports still teach the delays.
    """
    day = None if day is None else pd.Timestamp(day)
    known = series if day is None else known_on(series, day)
    known = known if end is None else known.until(end)
    if not options.enabled or (known.reports is None and not options.delay):
        return clean(replace(known, reports=None), rules), None
    try:
        made = nowcast_of(series, options, day, seed)
    except NothingOpen:
        return clean(known, rules, completed=True), None
    except TooFewReports as error:
        history = clean(replace(known, reports=None), rules)
        note = Note("nowcast", f"The last counts are taken as they stand. {error}", history.new.index[-1])
        return replace(history, notes=(*history.notes, note)), None
    if made.revised < LEAST_REVISED or made.paths.index[0] > known.values.index[-1]:
        return clean(known, rules, completed=True), None
    return _completed(known, rules, made), made


def publication_lag(series: CountSeries) -> pd.Timedelta:
    """Return how long after its last date a version of the series appears."""
    reports, last = series.reports, series.values.index[-1]
    issued = last if reports is None or reports.empty else reports["report_date"].max()
    return max(issued - last, pd.Timedelta(0))


def nowcast_of(series: CountSeries, options: NowcastOptions, day: Any, seed: int) -> Nowcast:
    """Nowcast a series from its reports up to a day, or from the given delays if it had none by then."""
    reports = series.reports
    if reports is None or (day is not None and options.delay and day < reports["report_date"].min()):
        reports, day = _first_version(series), None
    return nowcast(
        reports,
        day,
        options.max_delay,
        seed,
        delay=options.delay,
        measure=series.measure,
        country=series.country,
        frequency=series.frequency,
    )


def _first_version(series: CountSeries) -> pd.DataFrame:
    """Return the earliest counts that exist, as reports of the day on which they were published.

    That day, and not the one on which the series is cut, tells how long each count has had to fill in.
    """
    if series.reports is not None:
        return series.reports[series.reports["report_date"] == series.reports["report_date"].min()]
    new = series.new.dropna()
    issued = series.cut_from or series.file_end or series.values.index[-1]
    return pd.DataFrame({"date": new.index, "report_date": issued, "count": new.to_numpy()})


def _completed(series: CountSeries, rules: CleaningRules, made: Nowcast) -> CleanSeries:
    """Clean a series with its last counts replaced by their expected final values.

    The result's `published` still has the counts as they were reported, and its `draws` the nowcast's.
    """
    dates = made.paths.index
    inside = (dates >= series.values.index[0]) & (dates <= (series.file_end or series.values.index[-1]))
    dates = dates[inside]
    changes = (made.paths.to_numpy() - made.reported.to_numpy()[-len(inside) :, None])[inside]
    expected = pd.Series(_typical(changes), dates)
    history = clean(_with_changes(series, expected), rules, completed=True)
    published = history.published - expected.reindex(history.published.index, fill_value=0).to_numpy()
    # Cleaning may have moved a count, left it out, or ended the series before it.
    kept = dates <= history.new.index[-1]
    moved = history.new.reindex(dates).to_numpy() - expected.to_numpy()
    draws = pd.DataFrame((changes + moved[:, None])[kept].clip(0), dates[kept]) if kept.any() else None
    text = f"For {days(dates[0], dates[-1])}, the expected final values were used, as more may be reported."
    size = round(float(expected.sum()), 9) if series.measure == "count" else None
    own = [Note("nowcast", text, dates[-1], size), *(Note("nowcast", text, dates[-1]) for text in made.notes)]
    notes = (*history.notes, *own)
    return replace(history, published=published.round(9), draws=draws, notes=notes)


def _typical(changes: np.ndarray) -> np.ndarray:
    """Return each date's median change. Whole counts share out the median of their sum, and stay whole.

    The medians of small counts would be mostly zero, and so add up to too little.
    """
    medians = np.median(changes, axis=1)
    if (changes % 1).any():
        return medians
    means = changes.mean(axis=1)
    excess = np.abs(means - medians)
    shared = means + (np.median(changes.sum(axis=0)) - means.sum()) * excess / max(excess.sum(), 1e-9)
    return _rounded(np.clip(shared, changes.min(axis=1), changes.max(axis=1)))


def _with_changes(series: CountSeries, changes: pd.Series) -> CountSeries:
    """Add to the new counts of these dates. A date without a count gets one only if cases are expected."""
    dates = series.values.index.union(changes.index[changes > 0]).rename("date")
    values, added = series.values.reindex(dates), changes.reindex(dates, fill_value=0)
    if series.is_cumulative:
        return replace(series, values=values.ffill() + added.cumsum())
    return replace(series, values=values.mask(values.isna() & (added > 0), 0) + added)


def completions(history: CleanSeries, number: int = COMPLETIONS) -> list[CleanSeries]:
    """Return a few equally likely versions of the series that between them span its draws.

    Without draws, that is the series alone. The draws are ranked by their last week and averaged in equal
    groups: a few single draws would move a trend by their own noise. The averages are then stretched about
    the expected values, to the spread of all the draws.
    """
    if history.draws is None:
        return [history]
    draws = history.draws.to_numpy()
    last_week = np.nansum(draws[-history.frequency.block :], axis=0)
    groups = np.array_split(np.argsort(last_week, kind="stable"), min(number, len(last_week)))
    means = np.column_stack([draws[:, group].mean(axis=1) for group in groups])
    floor = 0.05 * np.nan_to_num(draws).mean() + 1e-12  # keeps the logarithms of zeros finite
    week_logs = np.log(last_week + floor)
    spread = np.std([week_logs[group].mean() for group in groups])
    stretch = week_logs.std() / spread if spread > 1e-9 else 0
    logs = np.log(means + floor)
    centre = history.new.to_numpy()[-len(draws) :, None]
    values = (centre + floor) * np.exp(stretch * (logs - logs.mean(axis=1, keepdims=True))) - floor
    values = values.clip(draws.min(axis=1, keepdims=True), draws.max(axis=1, keepdims=True))
    if history.is_counts:
        values = centre + _rounded(np.nan_to_num(values - centre))
    return [_version(history, column.clip(0)) for column in values.T]


def _rounded(amounts: np.ndarray) -> np.ndarray:
    """Round along the dates so that the sum is kept, where small amounts would each round to zero."""
    return np.diff(amounts.cumsum(axis=0).round(), axis=0, prepend=0)


def _version(history: CleanSeries, last_values: np.ndarray) -> CleanSeries:
    new = history.new.copy()
    new.iloc[-len(last_values) :] = last_values
    cumulative = history.cumulative + (new - history.new).fillna(0).cumsum()
    return replace(history, new=new, cumulative=cumulative.round(9), draws=None)


def over_draws(forecaster: Forecaster, history: CleanSeries, horizon: int, seed: int) -> Forecast:
    """Run a forecaster on several completions of a nowcast series, and pool its paths.

    Only PATHS_EACH paths of each run are kept, so a forecaster that makes no more than that saves time.
    For a series without draws, or a forecaster whose `takes_draws` is true, this is one plain run.
    """
    if history.draws is None or getattr(forecaster, "takes_draws", False):
        return forecaster(history, horizon, seed)
    runs = [forecaster(version, horizon, seed + at) for at, version in enumerate(completions(history))]
    shares = [made.reordered(np.arange(made.paths.shape[1])[:PATHS_EACH]) for made in runs]
    return replace(Forecast.pooled(shares), history=history.new)
