"""Whether there are enough counts to speak of a trend."""

import pandas as pd

from tsgc.data.cleaning.repairs import is_whole
from tsgc.periods import DAILY, frequency_of
from tsgc.wording.numbers import count, plural

_HANDFUL = 10


def too_few(new: pd.Series) -> str | None:
    """Return a sentence that says why these cleaned counts support no trend, or None if they do."""
    frequency = frequency_of(new.index)
    needed, lately, week = (14, 14, 7) if frequency == DAILY else (8, 2, 1)
    known, unit = new.dropna(), frequency.unit
    if len(known) and not known.any():
        return "Every count is zero."
    if len(known) < needed:
        return f"There are counts for only {plural(len(known), unit)}, and a trend needs {needed}."
    if new.iloc[-2 * lately :].isna().all():
        return f"The counts for the last {plural(2 * lately, unit)} are unknown."
    recent = known.iloc[-lately:]
    if not recent.any():
        return f"The counts for the last {plural(lately, unit)} are all zero."
    if is_whole(known.to_numpy(float)) and recent.mean() * week < _HANDFUL:
        return f"The counts for the last {plural(lately, unit)} add up to only {count(recent.sum())}."
    if (positive := int((known > 0).sum())) < needed // 2:
        return f"The count is above zero for only {plural(positive, unit)}."
    return None
