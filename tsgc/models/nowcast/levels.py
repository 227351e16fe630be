"""Expected final counts, from what has been reported and from the dates before.

A count that is hardly reported yet says little about its final value. So each date's final count is first
predicted from the completed dates before it, and the report then moves that prediction as far as it deserves.
"""

import numpy as np

DAMPING = 0.5
"""The share of the last growth that a prediction carries on for a week or more. For a day, it is all."""
GROWTH_CASES = 20
"""Added to both weeks of a growth rate, so that small counts set no trend."""
LARGEST_GROWTH = 1.0
"""In logs, from one week (or longer period) to the next."""
PREDICTION_ERROR, PREDICTION_DATES = 0.2, 3
"""The relative error assumed for a prediction, and how many past dates that assumption is worth."""
SHARE_ERROR = 0.1
"""The error of a date's reported share, on the logit scale."""
WELL_KNOWN = 0.5
"""The weekday pattern and the error of a prediction are learnt from dates with this share reported."""
PATTERN_CASES = 30
"""A weekday's level is shrunk towards the average as if by this many cases."""


def expected_finals(
    counts: np.ndarray,
    share: np.ndarray,
    pending: np.ndarray,
    exists: np.ndarray,
    week: int,
    dispersion: float,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the expected final counts, and their variance for reasons that belong to each date alone.

    Args:
        counts: As reported, one row an origin and one column an age.
        share: The share of the final count that is expected to be in.
        pending: The share that is still to be added, plus that to be removed.
        exists: False for ages from before the series began.
        week: 7 for daily data, else 1.
        dispersion: The variance of a change, over that of a Poisson count.
    """
    scaled_up = counts / share.clip(0.05)
    trusted = exists & (share >= WELL_KNOWN)
    pattern = _pattern(scaled_up, trusted, week)
    error = _prediction_variance(scaled_up / pattern, trusted, week)
    noise = share.clip(max=1) * pending
    final, variance = scaled_up.copy(), dispersion * pending * scaled_up
    doubt = np.zeros(len(counts))
    for age in reversed(range(np.flatnonzero(pending[:, : -2 * week].any(axis=0)).max(initial=-1) + 1)):
        older = slice(age + 1, age + 1 + 2 * week)
        # Carry growth on only as far as it was reported, or predictions would compound one another.
        informed = (share[:, age + 1 : age + 1 + week].mean(axis=1) / WELL_KNOWN).clip(max=1)
        level = _predict(final[:, older] / pattern[:, older], exists[:, older], week, informed)
        mean = pattern[:, age] * level
        # The first date has nothing before it, and a prediction of zero must not overrule a report.
        mean = np.where(exists[:, age + 1], mean, scaled_up[:, age])
        # A Kalman update of that prediction by the count that has been reported.
        size = np.maximum(mean, counts[:, age])
        prior = size + (error + doubt + 100 * ~exists[:, age + 1]) * size**2
        reported = dispersion * noise[:, age] * size + (SHARE_ERROR * noise[:, age] * size) ** 2
        surprise = counts[:, age] - share[:, age] * mean
        gain = share[:, age] * prior / (share[:, age] ** 2 * prior + reported + 1e-12)
        final[:, age] = (mean + gain * surprise) * exists[:, age]
        variance[:, age] = prior * (1 - gain * share[:, age]).clip(0)
        # What is uncertain about this date makes the next prediction less sure.
        doubt += ((variance[:, age] - size).clip(0) / (size + 1) ** 2 - doubt / 2) / week
    return final, variance


def _predict(
    older: np.ndarray, exists: np.ndarray, week: int, informed: np.ndarray | float = 1
) -> np.ndarray:
    """Carry on the mean of the last week at a damped rate. `older` has two weeks, the latest date first."""
    last_days, days_before = exists[:, :week].sum(axis=1).clip(1), exists[:, week:].sum(axis=1)
    last, before = older[:, :week].sum(axis=1), older[:, week:].sum(axis=1)
    ratio = (last * days_before / last_days + GROWTH_CASES) / (before + GROWTH_CASES)
    growth = np.log(ratio).clip(-LARGEST_GROWTH, LARGEST_GROWTH) * 2 / (last_days + days_before)
    damping = 1 if week > 1 else DAMPING
    return (last + 0.5) / last_days * np.exp(damping * informed * growth * (last_days + 1) / 2)


def _pattern(finals: np.ndarray, trusted: np.ndarray, week: int) -> np.ndarray:
    """Return each age's weekday factor: its weekday's counts over the means of the weeks around them."""
    if week == 1:
        return np.ones_like(finals)
    ages = np.arange(finals.shape[1])
    around = (np.abs(ages[:, None] - ages) <= 3) / 7
    usable = trusted @ around > 0.999
    same_weekday = (ages[:, None] - ages) % 7 == 0
    weights = usable * 0.5 ** (ages / 28)
    seen, level = (weights * finals) @ same_weekday, (weights * (finals @ around)) @ same_weekday
    return (seen + PATTERN_CASES) / (level + PATTERN_CASES)


def _prediction_variance(finals: np.ndarray, trusted: np.ndarray, week: int) -> np.ndarray:
    """Return the relative variance of past predictions, beyond Poisson noise, at each origin."""
    windows = np.lib.stride_tricks.sliding_window_view(finals, 2 * week + 1, axis=1)
    usable = trusted[:, : windows.shape[1]] & trusted[:, 2 * week :]
    older = windows[..., 1:].reshape(-1, 2 * week)
    means = _predict(older, np.ones((1, 2 * week), bool), week).reshape(usable.shape)
    actual = windows[..., 0]
    sizes = (means + actual) / 2 + 1
    weights = usable * sizes / (sizes + 10)
    excess = ((actual - means) ** 2 - sizes) / sizes**2
    total = (weights * excess).sum(axis=1).clip(0) + PREDICTION_DATES * PREDICTION_ERROR**2
    return total / (weights.sum(axis=1) + PREDICTION_DATES)
