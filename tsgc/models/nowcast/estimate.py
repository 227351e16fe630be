"""From a table of reports to a nowcast."""

from typing import Any, get_args

import numpy as np
import pandas as pd

from tsgc.data.options import LIMITS, Measure
from tsgc.errors import InputError
from tsgc.models.arguments import as_date, whole_number
from tsgc.models.nowcast.draws import draw_finals
from tsgc.models.nowcast.hindsight import with_hindsight
from tsgc.models.nowcast.ladder import assumed_ladder, fit_ladder
from tsgc.models.nowcast.max_delay import choose_max_delay, later_reports_note
from tsgc.models.nowcast.outstanding import find_outstanding
from tsgc.models.nowcast.prior import given_prior
from tsgc.models.nowcast.reports import check_reports
from tsgc.models.nowcast.results import Nowcast
from tsgc.models.nowcast.triangle import build_triangle
from tsgc.models.renewal.distributions import Distribution
from tsgc.options import validated
from tsgc.periods import Frequency
from tsgc.wording.numbers import day, plural

DRAWS = 1000
LEAST_REPORTS = 3
"""With fewer, a one-off correction could not be told from the usual delays."""
MEASURES = get_args(Measure)


class TooFewReports(InputError):
    """There is too little history to learn the delays from."""


def nowcast(
    reports: pd.DataFrame,
    as_of: Any = None,
    max_delay: int | None = None,
    seed: int = 1,
    *,
    delay: Any = None,
    measure: str | None = None,
    country: str | None = None,
    frequency: Frequency | None = None,
    draws: int = DRAWS,
) -> Nowcast:
    """Estimate the final values of the last dates, which are still being reported.

    A chain ladder learns from recent reports what share of a count is in after each delay. The uncertainty
    is sized from the errors of the same method at earlier reports. docs/nowcast.md has the details.

    Args:
        reports: The columns `date`, `report_date` and `count`: the change that a report made to a date's
            count, which may be negative. Absent rows are zero. Dates are daily, weekly or further apart.
        as_of: Later reports are ignored. Default: the last report date.
        max_delay: Days after which a count is taken as final. Default: 42 for daily data, 70 for weekly
            data and six periods for others, or longer where much is reported later still.
        seed: The same seed gives the same paths.
        delay: What to assume until the reports show better: probabilities of delays of 0, 1, 2, ... days,
            a dict such as `{"mean": 4, "sd": 3}`, or the Nowcast of a larger area.
        measure: `count`, `rate`, `percent`, `proportion` or `level`. Default: counts if all are whole.
        country: An ISO code such as `GB-ENG`, whose holidays help to recognise thin reports.
        frequency: The spacing of the dates, if they are too few to show it.
        draws: The number of paths.

    Returns:
        A Nowcast. Its `paths` have one row for each date that is not yet final, and one column a draw.

    Example:
        >>> late = {0: 0.3, 1: 0.4, 2: 0.2, 5: 0.1}  # the share of a day's cases, by days to their report
        >>> reports = pd.DataFrame(
        ...     (date, date + pd.Timedelta(days=days), round(share * cases))
        ...     for date, cases in new.items() for days, share in late.items()
        ... ).set_axis(["date", "report_date", "count"], axis=1)
        >>> made = tsgc.nowcast(reports, as_of=new.index[-1], max_delay=7)
        >>> made.paths.iloc[-7:].sum().quantile([0.025, 0.5, 0.975])  # the last week's final total
    """
    if measure is not None and measure not in MEASURES:
        raise InputError(f"measure must be one of {', '.join(MEASURES)}, not {measure!r}.")
    rng = np.random.default_rng(whole_number(seed, "seed", least=0))
    known = check_reports(reports, None if as_of is None else as_date(as_of, "as_of"), frequency)
    if not (delay is None or isinstance(delay, Nowcast)):
        delay = validated(Distribution, delay, "delay")
    max_delay = choose_max_delay(max_delay, delay, known)
    whole = measure in (None, "count") and bool((known.changes % 1 == 0).all())
    triangle = build_triangle(known, max_delay, whole, country)
    if not triangle.final_age:
        raise InputError(
            f"A maximum delay of {plural(max_delay, 'day')} leaves no {known.frequency.name} date open to "
            f"revision. Raise max_delay to at least {triangle.delays(np.array(1))}."
        )
    prior = None if delay is None else given_prior(delay, triangle)
    learnt = len(triangle.reports) >= LEAST_REPORTS
    if learnt:
        ladder = fit_ladder(triangle, prior)
    elif prior:
        ladder = assumed_ladder(triangle, prior)
    else:
        raise TooFewReports(
            f"By {day(str(known.as_of))} there had been {plural(len(triangle.reports), 'report')}, and "
            f"delays can be learnt only from {LEAST_REPORTS} or more, a {known.frequency.unit} or more "
            "apart. Wait for more, or give a delay distribution."
        )
    stated = isinstance(delay, Distribution) and not learnt
    outstanding, error = with_hindsight(triangle, find_outstanding(triangle, ladder), stated)
    by_age = draw_finals(outstanding, error, whole, whole_number(draws, "draws"), rng)
    finals = by_age[: len(triangle.dates)][::-1] * triangle.unit
    delays = pd.Index(triangle.delays(np.arange(triangle.final_age + 1)), name="delay")
    return Nowcast(
        paths=pd.DataFrame(finals.clip(0, LIMITS.get(measure or "")), triangle.dates[-len(finals) :]),
        reported=pd.Series((triangle.latest * triangle.unit).round(9), triangle.dates, name="reported"),
        delays=pd.Series(ladder.average_share[-1], delays, name="share"),
        as_of=pd.Timestamp(known.as_of),
        max_delay=max_delay,
        frequency=known.frequency,
        versions=len(triangle.reports) if learnt else 0,
        revised=triangle.revised if learnt else 1.0,
        days_followed=int((known.as_of - known.report_dates.min()).astype(int)),
        unseen_error=float(ladder.unseen_error[-1]),
        notes=known.notes + later_reports_note(known, max_delay),
    )
