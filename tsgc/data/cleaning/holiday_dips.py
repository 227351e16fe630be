"""Learn how far holidays lower a series' reports, so that a dip is not mistaken for a falling trend."""

import datetime

import numpy as np

from tsgc.data.arithmetic import lagged, runs
from tsgc.data.cleaning.days_off import named_days
from tsgc.data.cleaning.draft import Draft
from tsgc.data.cleaning.holiday_effects import HolidayEffects, chance_spread, holiday_exposure
from tsgc.wording import numbers

_USUAL_DIPS = np.array([0.3, 0.25, 0.05, -0.1, 0.0])
"""The fall in the log count on each DayKind, and the further fall all through the Christmas break, until
a series has shown its own."""
_DIP_SPREADS = np.array([0.35, 0.3, 0.15, 0.1, 0.25])
"""The standard deviations of those falls from one series to another."""
_BEND = 0.25
"""The standard deviation of the real trend during holidays, about a line between the weeks around them."""
_ORDINARY_NOISE = 0.15
_DEEPEST = 1.5
"""Past dips are capped at this, in logs, so that one day without a report cannot dominate."""
_YEARS = 4
"""Only the holidays of these last years are looked at."""
_DAILY_REACH, _WEEKLY_REACH = 2.0, 1.5
"""The standard deviations by which a shortfall may exceed the usual dip and still be blamed on a holiday."""
_DAILY_CAUTION = 1.5
"""Neighbouring days fall short together, so each one's standard error is this many times its shortfall."""
_GROWTH_KEPT = 0.7
"""The share of the growth before a holiday that is expected to go on through it."""
_RECENT_DAYS, _COMING_DAYS = 14, 7
_NOTICEABLE = 0.1
"""A holiday that took this share of the last week's reports is worth a warning."""


def allow_for_holidays(draft: Draft) -> None:
    """Give less weight to counts that fall short on holidays, as far as a holiday could explain the fall.

    A count that does not fall keeps its weight, as does a fall that outlasts the holidays, so that a real
    turn is still seen.
    """
    country, frequency = draft.series.country, draft.frequency
    if country:
        named_days(country, draft.dates[-1].year)  # An unknown country is an error for any series.
    if frequency.months or draft.series.measure not in ("count", "rate"):
        return
    first = max(len(draft) - round(_YEARS * 365 / frequency.days), 0)
    counts = np.where(draft.is_awaited(), np.nan, draft.usable())[first:] / draft.grain
    exposure = holiday_exposure(draft.days[first] - int(frequency.days), len(counts), frequency, country)
    marked, logs = exposure.sum(axis=1) > 0, np.log(counts + 0.5)
    is_spike = draft.doubt[first:] > 1
    expected, interpolated = _without_holidays(logs, marked | is_spike, frequency.block)
    shortfall, noise = np.where(marked, expected - logs, np.nan), np.exp(-expected)
    seen = interpolated & ~np.isnan(shortfall)
    spell = np.cumsum(~marked)  # The same number for all the periods of one run of holidays.
    draft.holidays = effects = _learn(draft, exposure[seen], shortfall[seen], noise[seen], spell[seen])

    dip = effects.expected_dips(exposure).clip(min=0)
    uncertainty = ((exposure @ effects.covariance) * exposure).sum(axis=1)
    variance = uncertainty + chance_spread(exposure, frequency) ** 2
    reach, caution = (_DAILY_REACH, _DAILY_CAUTION) if draft.daily else (_WEEKLY_REACH, 1)
    blamed = np.nan_to_num(shortfall).clip(0, dip + reach * np.sqrt(variance))
    if country:
        draft.share[first:] = np.exp(-np.minimum(blamed, dip))
    if draft.daily:
        blamed += _made_up(np.nan_to_num(np.exp(expected)), np.nan_to_num(shortfall), marked)
    draft.doubt[first:] += caution**2 * (blamed**2 - np.nan_to_num(noise)).clip(min=0)
    for start, stop in runs(marked)[-2:]:
        # A dip has settled once a week of ordinary counts has followed it, or as many as it had.
        if len(marked) - stop < max(frequency.block, stop - start):
            draft.unsettle(first + start)
    _note(draft, float(blamed[-frequency.block :].mean()))


def _without_holidays(logs: np.ndarray, skipped: np.ndarray, week: int) -> tuple[np.ndarray, np.ndarray]:
    """Return each period's expected log count, and whether it was interpolated rather than extrapolated.

    It comes from the same weekday in the weeks around, leaving out the `skipped` periods.
    """
    ordinary = np.where(skipped, np.nan, logs)
    growth = ordinary - lagged(ordinary, week)
    latest = growth[~np.isnan(growth)][-max(week, 2) :]
    rate = _GROWTH_KEPT * np.median(latest) if latest.size else 0.0
    if week == 1 and latest.size:
        last = np.flatnonzero(~np.isnan(ordinary))[-1]
        if not (logs[last:] < logs[last]).any():
            rate = min(rate, 0.0)  # Winter waves often slow down just then, which is no dip.
    expected, interpolated = np.full(len(logs), np.nan), np.zeros(len(logs), bool)
    for weekday in range(week):
        same = ordinary[weekday::week]
        weeks, known = np.arange(len(same)), np.flatnonzero(~np.isnan(same))
        if known.size:
            line = np.interp(weeks, known, same[known], left=np.nan)
            expected[weekday::week] = line + rate * (weeks - known[-1]).clip(0, 3)
            interpolated[weekday::week] = weeks < known[-1]
    return expected, interpolated


def _learn(
    draft: Draft, exposure: np.ndarray, shortfall: np.ndarray, noise: np.ndarray, spell: np.ndarray
) -> HolidayEffects:
    """Return the posterior of the dips: the usual ones are the prior, and earlier holidays the data."""
    own = noise + _ORDINARY_NOISE**2 + chance_spread(exposure, draft.frequency) ** 2
    errors = np.diag(own) + _BEND**2 * np.equal.outer(spell, spell)
    weighted = np.linalg.solve(errors, exposure).T
    covariance = np.linalg.inv(np.diag(_DIP_SPREADS**-2) + weighted @ exposure)
    dips = covariance @ (_USUAL_DIPS / _DIP_SPREADS**2 + weighted @ shortfall.clip(-_DEEPEST, _DEEPEST))
    return HolidayEffects(draft.series.country, draft.frequency, dips, covariance)


def _made_up(expected: np.ndarray, shortfall: np.ndarray, marked: np.ndarray) -> np.ndarray:
    """Return how much of each day's count, in logs, is a catch-up on the holidays just before it."""
    excess, missing = np.zeros(len(expected)), expected * -np.expm1(-shortfall)
    for start, stop in runs(marked):
        owed = (missing[start:stop].cumsum() - missing[start:stop]).clip(min=0)
        paid = np.minimum(owed, -missing[start:stop]).clip(min=0)
        excess[start:stop] = np.log1p(paid / expected[start:stop].clip(min=0.5))
    return excess


def _note(draft: Draft, last_weeks_dip: float) -> None:
    """Name the holidays of the last two weeks and of the next."""
    country, last = draft.series.country, draft.dates[len(draft) - 1].date()
    near = [last + datetime.timedelta(days) for days in range(1 - _RECENT_DAYS, _COMING_DAYS + 1)]
    names, in_break = {}, False
    for date in near:
        holidays, breaks = named_days(country, date.year)
        in_break |= date in breaks
        if name := breaks.get(date) or holidays.get(date):
            names[date] = name.removesuffix(" (observed)")
    if not names:
        return
    which, dates = numbers.listed(dict.fromkeys(names.values())), list(names)
    text = f"Reports often dip around {which} ({numbers.days(dates[0], dates[-1])}), even when cases do not. "
    if country:
        text += "The trend and the forecast allow for that, and are less certain than usual."
    else:
        text += (
            f"Low {draft.noun}s on those days get less weight, and the forecast is wider. "
            "With a country in the spec, its own holidays are allowed for."
        )
    draft.note("holiday", len(draft) - 1, None, text, warning=in_break or last_weeks_dip > _NOTICEABLE)
