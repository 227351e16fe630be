"""The facts of page one: the verdict, the key figures, and the warnings about the data."""

import math
from typing import Any

import pandas as pd

from tsgc.analysis import estimates, reproduction
from tsgc.analysis.findings import Findings
from tsgc.analysis.output import plain
from tsgc.data import CleanSeries
from tsgc.forecasting import Forecast
from tsgc.forecasting.direction import LIKELY, NOTICEABLE
from tsgc.forecasting.top_week import SIGHT, weekly_totals
from tsgc.forecasting.weeks import block_scale
from tsgc.models.intensity import LEVELS
from tsgc.wording import numbers, sentences

_RECENT_BLOCKS = 4
_MOST_WARNINGS = 3
_PINNED = (
    "The spec pins one version of the file (series.sha256). To follow a feed, put its address under "
    "series.file, and remove url and sha256."
)
_DAYS_OF_GRACE = 12
"""Data are too old once two periods and this many days have passed."""


def facts(study: Findings) -> dict[str, Any]:
    """Return what results.json holds under `headline`."""
    frequency, span, last_date = study.frequency, study.span, study.cleaned.published.index[-1]
    found: dict[str, Any] = {
        **vars(study.subject),
        "population": study.inputs.population,
        "period": frequency.unit,
        "block": frequency.block_unit,
        "growth_unit": estimates.growth_unit(frequency),
        "confidence": study.confidence,
        "date": study.date,
        "start": span.start,
        "end": span.end,
        "last_date": last_date,
        "age": (study.date - last_date).days,
        "last": _last_block(study),
        "too_few": study.models.too_few(span),
        "verdict": "too few data",
        "rule": {"probability": LIKELY, "change": NOTICEABLE},
        "season": _season(study),
    }
    if study.forecast:
        found |= _trend(study, study.forecast)
    elif study.member != "gompertz" and study.borrows and (borrowed := study.paths_despite_few_data):
        found["next"] = plain(study.blocks_ahead(borrowed))[0]
    if _too_old(study):
        found["verdict"] = "data too old"
    return plain(found)


def _too_old(study: Findings) -> bool:
    usual_age = 2 * math.ceil(study.frequency.days) + _DAYS_OF_GRACE
    age = (study.date - study.cleaned.published.index[-1]).days
    return age > (usual_age if study.spec.max_age is None else study.spec.max_age)


def _trend(study: Findings, forecast: Forecast) -> dict[str, Any]:
    """Read every figure from the one forecast, so that they cannot disagree."""
    direction, peak, frequency = study.direction, study.peak, study.frequency
    assert direction and peak
    growth = direction.through_time.iloc[-1:]
    daily = estimates.interval_of(growth, study.confidence)
    if study.spec.rt and study.spec.rt.chosen[0] == "renewal" and study.renewal:
        rt = plain(reproduction.by_renewal(study.renewal, study.confidence))[-1]
    else:
        table = reproduction.from_growth(study.inputs, study.span, forecast, growth)
        rt = None if table is None else table.iloc[-1]
    outlook, scale = peak.to_dict(), block_scale(study.span.history)
    top = {bound: total * scale for bound, total in outlook["top_week"]["count"].items()}
    return {
        "verdict": direction.verdict,
        **({"doubt": direction.doubt} if direction.doubt else {}),
        "probability_growing": direction.probability,
        "daily_growth": daily.iloc[-1],
        "growth": estimates.compounded(daily, frequency.days if frequency.months else 1).iloc[-1],
        "weekly_growth": estimates.compounded(daily, 7).iloc[-1],
        "rt": rt,
        "peak": outlook | {"top_week": outlook["top_week"] | {"count": top}},
        "next": plain(study.blocks_ahead(forecast))[0],
        "reinit": study.own_fit.current.reinit_dates if study.own_fit else [],
        "model": {
            "member": study.member,
            "extensions": study.spec.all_models[0].extensions if study.own_fit else [],
            "pooled": study.borrows,
            "total": "parts" in forecast.weights,
            "nowcast": study.nowcast is not None,
        },
    }


def _last_block(study: Findings) -> dict[str, Any]:
    """Return the last week's (or longer period's) value, as used and as published, and its change.

    The change is over the days that are known in both weeks. A month or quarter is set against the same
    one a year before, as the one before it is another season.
    """
    frequency, history = study.frequency, study.span.history
    block, scale = frequency.block, block_scale(history)
    back = 12 // frequency.months if frequency.months else block
    last, before = history.new.iloc[-block:], history.new.shift(back).iloc[-block:]
    both = last.notna() & before.notna()
    published = history.published.loc[last.index]
    value = last.sum(min_count=1) if history.measure == "count" else last.mean()
    if study.direction and last.notna().any():
        value = study.direction.last_week * scale
    return {
        "start": last.index[0],
        "date": last.index[-1],
        "count": round(value) if history.is_counts and not math.isnan(value) else value,
        "published": published.sum(min_count=1) if history.measure == "count" else published.mean(),
        "published_at_most": _at_most(history, published),
        "expected": _expected(study, last),
        "against": "year" if frequency.months else "week",
        "unknown": last.isna().sum(),
        "change": last[both].sum() / before[both].sum() - 1 if before[both].sum() > 0 else None,
    }


def _at_most(history: CleanSeries, published: pd.Series) -> float | None:
    """Return the most that these dates can add up to, if some of their counts were withheld."""
    if history.bounds is None or not published.index.isin(history.bounds.index).any():
        return None
    return history.bounds["upper"].reindex(published.index).fillna(published).sum()


def _expected(study: Findings, last: pd.Series) -> pd.Series | None:
    """Return the nowcast of the last week's final value."""
    history = study.span.history
    if history.draws is None:
        return None
    changes = history.draws.sub(history.new, axis="index").reindex(last.index).sum() * block_scale(history)
    so_far = study.direction.last_week if study.direction else last.sum()
    return estimates.interval_of(
        (so_far * block_scale(history) + changes).to_frame().T, study.confidence
    ).iloc[0]


def _season(study: Findings) -> dict[str, Any] | None:
    """Return the season's intensity now, and the chance of each level in the weeks that are in sight."""
    if not (season := study.season):
        return None
    current, chances = season.current, None
    if study.weeks:
        highest = weekly_totals(study.weeks).iloc[1 : SIGHT + 1].max() * block_scale(study.span.history)
        chances = {level: (highest >= season.thresholds[level]).mean() for level in LEVELS}
    return {
        "name": season.name,
        "began": season.began,
        "intensity": season.level_of(current.iloc[-1]),
        "highest": season.level_of(current.max()),
        "thresholds": season.thresholds,
        "chances": chances,
        "weeks_ahead": SIGHT,
    }


def data_warnings(study: Findings) -> list[str]:
    """Return what a reader of page one should know about the recent data."""
    span = study.span
    since = study.frequency.shift(span.end, -_RECENT_BLOCKS * study.frequency.block)
    notes = [
        note
        for note in (*study.series.until(span.end).notes, *span.history.notes)
        if (note.warning or note.kind == "provisional") and (note.date is None or note.date > since)
    ]
    warnings = [sentences.spelled_dates(note.text) for note in notes[-_MOST_WARNINGS:]]
    if (more := len(notes) - _MOST_WARNINGS) > 0:
        warnings.append(f"The data notes list {numbers.plural(more, 'more recent problem')} in the data.")
    if _too_old(study) and study.spec.series.sha256:
        warnings.insert(0, _PINNED)
    return warnings
