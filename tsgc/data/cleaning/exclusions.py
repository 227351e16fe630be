"""The counts that the spec asks to leave out."""

import math

from tsgc.data.cleaning.draft import Draft
from tsgc.data.cleaning.rules import DateRange
from tsgc.errors import InputError
from tsgc.wording.numbers import plural


def drop_provisional(draft: Draft) -> None:
    """End the series before its provisional days."""
    periods, length = math.ceil(draft.rules.provisional / math.ceil(draft.frequency.days)), len(draft)
    if periods >= length:
        raise InputError(
            f"The last {plural(draft.rules.provisional, 'day')} are provisional, which leaves no data. "
            "Lower cleaning.provisional, or give a longer series."
        )
    if not periods:
        return
    end = length - periods
    size = draft.total(end, length)
    so_far = "" if size is None else f" ({draft.amount(size)} so far)"
    text = f"The {draft.noun}s for {draft.stretch(end, length)}{so_far} are provisional and were left out."
    draft.note("provisional", length - 1, size, text)
    # A batch whose report is provisional is left out as a whole.
    draft.cut(min([end, *(start for report, start in draft.batches.items() if report >= end)]))


def hide_excluded(draft: Draft) -> None:
    """Keep the excluded dates from the fit. A date names the period that holds it."""
    for entry in draft.rules.exclude:
        first, last = (entry.start, entry.end) if isinstance(entry, DateRange) else (entry, entry)
        if last <= draft.frequency.shift(draft.dates[0], -1).date():
            continue
        start, end = draft.days.searchsorted([first, last]).tolist()
        stop = min(end + 1, len(draft))
        if start < stop:
            draft.hidden[start:stop] = True
            what = f"The {draft.total_phrase(start, stop)} for {draft.stretch(start, stop)}"
            text = f"{what} was left out, as the spec asks."
            draft.note("excluded", stop - 1, draft.total(start, stop), text)
