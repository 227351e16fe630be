"""From reports to a nowcast: the ladder, the expected final counts, their past errors, and the draws."""

from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from tsgc.errors import InputError
from tsgc.models.arguments import as_date, whole_number
from tsgc.models.nowcast.ladder import Ladder, fit_ladder
from tsgc.models.nowcast.levels import expected_finals
from tsgc.models.nowcast.max_delay import choose_max_delay, later_reports_note
from tsgc.models.nowcast.prior import DelayPrior
from tsgc.models.nowcast.reports import check_reports
from tsgc.models.nowcast.results import Nowcast
from tsgc.models.nowcast.spread import Outstanding, draw_changes, learn_errors
from tsgc.models.nowcast.triangle import Triangle, build_triangle
from tsgc.models.renewal.distributions import Distribution
from tsgc.periods import DAILY, Frequency
from tsgc.wording.numbers import day, plural

DRAWS = 1000
LEAST_REPORTS = 3
"""With fewer, one correction could not be told from a habit."""
DAILY_ORIGINS, OTHER_ORIGINS = 70, 30
"""How many earlier nowcasts size the errors."""
LARGEST = {"percent": 100.0, "proportion": 1.0}
MEASURES = ("count", "rate", "level", *LARGEST)
GIVEN_CASES, GIVEN_REPORTS = 30, 2
"""Delays that are given, or pooled over regions, count as this many cases plus this many reports."""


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
        >>> made = tsgc.nowcast(reports, as_of="2021-11-04", max_delay=40)
        >>> made.paths.iloc[-7:].sum().quantile([0.025, 0.5, 0.975])  # the last week's final total
    """
    if measure is not None and measure not in MEASURES:
        raise InputError(f"measure must be one of {', '.join(MEASURES)}, not {measure!r}.")
    rng = np.random.default_rng(whole_number(seed, "seed", least=0))
    known = check_reports(reports, None if as_of is None else as_date(as_of, "as_of"), frequency)
    delay = _checked_delay(delay)
    max_delay = choose_max_delay(max_delay, delay, known)
    whole = measure in (None, "count") and bool((known.changes % 1 == 0).all())
    triangle = build_triangle(known, max_delay, whole, country)
    if not triangle.final_age:
        raise InputError(
            f"A maximum delay of {plural(max_delay, 'day')} leaves no {known.frequency.name} date open to "
            f"revision. Raise max_delay to at least {triangle.delays(np.array(1))}."
        )
    prior = None if delay is None else _given_prior(delay, triangle)
    if len(triangle.reports) >= LEAST_REPORTS:
        origins = np.arange(1, len(triangle.reports))
        origins = origins[-(DAILY_ORIGINS if known.frequency == DAILY else OTHER_ORIGINS) :]
        ladder = fit_ladder(triangle, origins, prior)
    elif prior:
        origins, share = np.array([len(triangle.reports) - 1]), prior.share[None]
        ladder = Ladder(share, share, np.zeros_like(share), unseen_error=0, dispersion=1)
    else:
        raise TooFewReports(
            f"By {day(known.as_of)} there had been {plural(len(triangle.reports), 'report')}, and delays "
            f"can be learnt only from {LEAST_REPORTS} or more, a {known.frequency.unit} or more apart. "
            "Wait for more, or give a delay distribution."
        )
    finals = _draw_finals(triangle, origins, ladder, whole_number(draws, "draws"), rng) * triangle.unit
    ages = np.arange(triangle.final_age + 1)
    learnt = len(triangle.reports) >= LEAST_REPORTS
    return Nowcast(
        paths=pd.DataFrame(finals.clip(0, LARGEST.get(measure or "")), triangle.dates[-len(finals) :]),
        reported=pd.Series((triangle.latest * triangle.unit).round(9), triangle.dates, name="reported"),
        delays=pd.Series(
            ladder.average_share[-1], pd.Index(triangle.delays(ages), name="delay"), name="share"
        ),
        as_of=pd.Timestamp(known.as_of),
        max_delay=max_delay,
        frequency=known.frequency,
        versions=len(triangle.reports) if learnt else 0,
        revised=_revised(triangle) if learnt else 1.0,
        notes=known.notes + later_reports_note(known, max_delay),
    )


def _checked_delay(delay: Any) -> Distribution | Nowcast | None:
    if delay is None or isinstance(delay, Nowcast):
        return delay
    try:
        return Distribution.model_validate(delay)
    except ValidationError as error:
        raise InputError(f"delay is not a distribution: {error.errors()[0]['msg']}.") from None


def _given_prior(delay: Distribution | Nowcast, triangle: Triangle) -> DelayPrior:
    waits = triangle.delays(np.arange(triangle.final_age + 1))
    if isinstance(delay, Nowcast):
        share = np.interp(waits, delay.delays.index, delay.delays)
    else:
        # A period is dated by its last day, so its earlier days have waited longer.
        waited = waits[:, None] + np.arange(round(triangle.frequency.days))
        in_by = delay.mass().cumsum()
        share = in_by[waited.clip(max=len(in_by) - 1)].mean(axis=1)
    if not share[-1]:
        raise InputError(f"By the given delays nothing is reported within {waits[-1]} days. Raise max_delay.")
    usual = triangle.latest[-triangle.final_age - triangle.frequency.block :].mean()
    return DelayPrior(share / share[-1], GIVEN_CASES + GIVEN_REPORTS * usual)


def _draw_finals(
    triangle: Triangle, origins: np.ndarray, ladder: Ladder, draws: int, rng: np.random.Generator
) -> np.ndarray:
    """Return the final counts of the unfinished dates: one row a date, one column a draw."""
    week, final_age = triangle.frequency.block, triangle.final_age
    ages = np.arange(final_age + (28 if week > 1 else 12))
    # The last origin speaks for the present. If reports have been missed since, its dates have aged unseen.
    periods = np.append(triangle.reports[origins[:-1]], triangle.now)
    seen_at = ages - (periods - triangle.reports[origins])[:, None]
    rows, columns = np.arange(len(origins))[:, None], seen_at.clip(0, final_age)
    share, removals = (by_age[rows, columns] * (seen_at >= 0) for by_age in (ladder.share, ladder.removals))
    counts, exists = triangle.at(origins, periods, ages), periods[:, None] >= ages
    moving = np.maximum(1 - share + removals, 0) + np.maximum(removals, share - 1)
    dispersion = max(ladder.dispersion, float(triangle.whole), 0.01)
    levels = expected_finals(counts, share, moving, exists, week, dispersion)

    final, variance, counts = (by_age[:, :final_age] for by_age in (levels.final, levels.variance, counts))
    so_far = triangle.latest[::-1][:final_age]
    counts[-1, : len(so_far)] = so_far
    removed = np.maximum(removals[:, :final_age] * final, 0)
    added = np.maximum(final - counts + removed, 0)
    removed = np.where(share[:, :final_age] > 1, np.maximum(removed, counts - final), removed)
    past = Outstanding(added[:-1], removed[:-1], variance[:-1])
    present = Outstanding(added[-1], removed[-1], variance[-1])

    waited = triangle.now - periods[:-1]
    age_now = ages[:final_age] + waited[:, None]
    today = np.append((counts + added - removed)[-1], triangle.latest[::-1][final_age:])
    today = np.append(today, 0)[age_now.clip(max=len(today))]
    errors = (today - (counts + added - removed)[:-1]) * exists[:-1, :final_age]
    unresolved = np.append(moving[-1, :final_age], 0)[age_now.clip(max=final_age)]
    resolved = past.moving * (1 - unresolved / moving[:-1, :final_age].clip(1e-9)).clip(0)
    error = learn_errors(past, errors, resolved, waited, week)[
        columns[-1, :final_age].clip(max=final_age - 1)
    ]
    error = np.hypot(error, ladder.unseen_error * final[-1] / present.moving.clip(1e-9))
    changes = draw_changes(present, error, triangle.whole, draws, rng)
    return (counts[-1, :, None] + changes)[: len(so_far)][::-1]


def _revised(triangle: Triangle) -> float:
    """Return the changes to dates after the age at which dates are first reported, over the counts."""
    before, after = triangle.steps
    first_age = before.any(axis=0).argmax()
    changed = np.abs(after - before)[:, first_age:].sum()
    return float(
        changed / max(triangle.latest[max(triangle.reports[0] - triangle.frequency.block + 1, 0) :].sum(), 1)
    )
