"""Last counts that fall away, as they do when reports of the latest cases are still to come."""

import numpy as np

from tsgc.data.arithmetic import lagged, level_before, runs
from tsgc.data.cleaning.draft import Draft

REMEDY = (
    "If cases are reported late, say how late with series.report_date, series.version or a delay under "
    "nowcast, or leave the last days out with cleaning.provisional."
)
_PERIODS, _LEAST_PERIODS = 42, 15
"""The test looks at this many last periods, of which at least this many must have a count."""
_BEND = 0.3
"""The standard deviation of the real change in growth from one week (or longer period) to the next."""
_LEAST_NOISE = 0.05
_EVIDENCE = 2.5
"""The standard errors by which the last counts must fall short."""
_MOST_REPORTED = 0.5
"""The last count must seem to be less than this share of its final value."""
_FALLEN = 0.8
"""It must also be less than this share of the count of a week before."""
_DELAYS = (1.0, 2.0)
"""The ages, in days, at which the shortfall of a gradual fall has halved."""
_SUDDEN_DAYS = 3
"""A sudden drop that has lasted longer than this is taken as real."""
_SUDDEN_MARGIN = 1.5
"""A gradual fall is the usual kind, so a sudden one must have this many more standard errors of evidence."""
_CAUTION = 2.0
"""The counts fall short together, so each one's standard error is this many times its own shortfall."""
_DEEPEST = 2.0
"""The last count's shortfall, in logs, is capped at this, so that a tiny count cannot discredit the rest."""
_EXPLAINED = 0.1
"""A count with more doubt than this already has another explanation, such as a holiday."""
_DOUBTED_DAYS = 22
"""Counts of three weeks ago are taken as complete."""
_ABRUPT_STOP = 10
"""A drop to zero from this many cases a period, or more, gets a warning."""


def doubt_falling_end(draft: Draft) -> None:
    """Warn of last counts that seem incomplete, and give them too little weight to carry a decline.

    Late reports lower the newest count most and older ones ever less, whereas a real decline sets in
    gradually and then holds. So the shapes of late reporting are tested against a trend that may bend.
    """
    if draft.series.measure not in ("count", "rate") or (shortfall := _shortfall(draft)) is None:
        return
    length = len(draft)
    start = length - len(shortfall)
    if (draft.is_awaited() | (draft.doubt > 0))[start:].all():
        return  # Their report is still to come, or a holiday explains them.
    # Late reporting explains the low counts, so only the closing zeros can still be waiting for a batch.
    draft.awaited = min(draft.awaited, length - 1 - int(np.flatnonzero(draft.counts > 0)[-1]))
    draft.doubt[start:] += (_CAUTION * shortfall) ** 2
    draft.unsettle(start)
    if len(shortfall) == 1:
        text = (
            f"The last {draft.noun}, {draft.amount(draft.counts[-1])} for {draft.day(start)}, is "
            "unusually low and may be incomplete, so it gets little weight."
        )
    else:
        text = (
            f"The last {draft.noun}s fall away as incomplete ones do, so those from {draft.day(start)} on "
            "get less weight, and are not taken as a decline."
        )
    draft.note("incomplete", length - 1, draft.counts[-1], f"{text} {REMEDY}", warning=True)


def _shortfall(draft: Draft) -> np.ndarray | None:
    """Return by how much, in logs, the last counts seem to fall short, or None if they do not."""
    counts, week = draft.usable() / draft.grain, draft.frequency.block
    cycle = draft.frequency.seasonal_period or 1
    counts[(draft.spans() > 1) | (draft.is_awaited() & (counts == 0))] = np.nan
    counts, doubt = counts[-_PERIODS:], draft.doubt[-_PERIODS:]
    doubt = doubt + (doubt > _EXPLAINED)  # Enough that such a count gives next to no evidence.
    known, ages = ~np.isnan(counts), np.arange(len(counts))[::-1]
    if known.sum() < _LEAST_PERIODS or (last := np.flatnonzero(known)[-1]) < len(counts) - min(week, 2):
        return None
    if counts[last] >= _FALLEN * counts[last - cycle]:
        return None
    # The shapes that a shortfall may take: a drop in the last few periods, or one that fades with age.
    sudden = [1.0 * (ages < periods) for periods in range(1, 2 * week)]
    # A series that comes in batches is dated by report, so its earlier counts will not grow.
    by_event = draft.daily and sum(report >= len(draft) - 3 * week for report in draft.batches) < 2
    shapes = np.array(sudden + [1 / (1 + ages / delay) for delay in _DELAYS if by_event])

    covariance = (_ordinary_covariance(counts, draft) + np.diag(doubt))[np.ix_(known, known)]
    depths, evidence = _fit(shapes[:, known], np.log(counts[known] + 0.5), covariance, cycle + 2)
    best = int((evidence - _SUDDEN_MARGIN * (np.arange(len(shapes)) < len(sudden))).argmax())
    is_deep = depths[best] * shapes[best, last] > -np.log(_MOST_REPORTED)
    if evidence[best] < _EVIDENCE or not is_deep or _SUDDEN_DAYS <= best < len(sudden):
        return None
    shape = shapes[best, -_DOUBTED_DAYS:]
    shortfall = min(depths[best], _DEEPEST) * (shape - shape[0])
    return shortfall[shortfall > 0]


def _fit(
    shapes: np.ndarray, logs: np.ndarray, covariance: np.ndarray, terms: int
) -> tuple[np.ndarray, np.ndarray]:
    """Return each shape's depth by generalised least squares, and that depth in standard errors.

    The errors are enlarged where the counts are more erratic than `covariance` allows, given a fit with
    that many `terms`.
    """
    inverse, lack = np.linalg.inv(covariance), logs.mean() - logs
    precision = ((shapes @ inverse) * shapes).sum(axis=1).clip(min=1e-9)
    depths = (shapes @ inverse @ lack / precision).clip(min=0)
    explained = depths**2 * precision
    misfit = (lack @ inverse @ lack - explained.max()) / max(len(logs) - terms, 1)
    return depths, np.sqrt(explained / max(misfit, 1))


def _ordinary_covariance(counts: np.ndarray, draft: Draft) -> np.ndarray:
    """Return the covariance of complete log counts: any weekly pattern, a trend that bends, and noise."""
    week, cycle = draft.frequency.block, draft.frequency.seasonal_period or 1
    logs, times = np.log(counts + 0.5), np.arange(len(counts))
    # A change of growth combines four log counts, so its standard deviation is twice that of one.
    changes = np.abs(np.diff(logs - lagged(logs, cycle)))[: -min(week, _SUDDEN_DAYS)]
    changes = changes[~np.isnan(changes)]
    noise = max(np.quantile(changes, 0.68) / 2, _LEAST_NOISE) if changes.size else 1.0
    # The count of a week before stands in for a lower one, so that a deep fall is not excused as chance.
    poisson = 1 / (np.nan_to_num(np.fmax(counts, lagged(counts, cycle))) + 0.5)
    bends = (times[:, None] - times).clip(min=0) * max(_BEND, 0 if draft.daily else 2 * noise) / week**1.5
    # The pattern and the straight part of the trend may be anything, so they get a large variance.
    free = np.equal.outer(times % cycle, times % cycle) + np.outer(times, times) / week**2
    return 100 * free + bends @ bends.T + np.diag(np.maximum(noise**2, poisson))


def warn_of_stop(draft: Draft) -> None:
    """Warn of zeros that end a series abruptly, and have lasted too long to be a late report."""
    counts = draft.usable()
    if len(counts) <= 14 or counts[-1] != 0:
        return
    start = runs(counts == 0)[-1][0]
    if (level := level_before(counts, start)) >= _ABRUPT_STOP * draft.grain:
        text = f"{draft.noun.title()}s drop from {draft.level(level)} to zero from {draft.day(start)} on"
        remedy = "the zeros were taken as true, but reporting may have stopped"
        draft.note("stopped", len(counts) - 1, 0, f"{text}; {remedy}.", warning=True)
