"""From counts as published to counts that a model can take. Every repair is made here, with a note."""

from tsgc.data.cleaning.absences import fill_absent
from tsgc.data.cleaning.batches import end_at_last_report, find_late_reports, spread_reports
from tsgc.data.cleaning.cleaned import CleanSeries
from tsgc.data.cleaning.corrections import mend_corrections
from tsgc.data.cleaning.draft import Draft
from tsgc.data.cleaning.dumps import treat_dumps
from tsgc.data.cleaning.exclusions import drop_provisional, hide_excluded
from tsgc.data.cleaning.holiday_dips import allow_for_holidays
from tsgc.data.cleaning.incomplete import doubt_falling_end, warn_of_stop
from tsgc.data.cleaning.rolling import unrolled
from tsgc.data.cleaning.rules import CleaningRules
from tsgc.data.cleaning.withheld import estimate_withheld
from tsgc.data.series import CountSeries

__all__ = ["CleanSeries", "clean"]

_DEFAULT_RULES = CleaningRules()


def clean(
    series: CountSeries, rules: CleaningRules = _DEFAULT_RULES, *, completed: bool = False
) -> CleanSeries:
    """Put a series on a regular calendar, repair what reporting did to it, and mark doubtful counts.

    Args:
        series: The counts as published.
        rules: What to do about absent dates, batches, corrections, dumps and provisional counts.
        completed: Whether a nowcast allows for late reports, so that low last counts need no warning.
            That is assumed of a series that has `reports`.

    Returns:
        The cleaned series, with a note of every change.

    Raises:
        InputError: If the provisional days leave no data, or the series' country is unknown.

    Example:
        >>> import pandas as pd
        >>> new = pd.Series([100, 100, 100, 0, 0, 300], pd.date_range("2021-03-03", periods=6))
        >>> print(*clean(CountSeries.from_new(new)).notes)
        One report covers 6 to 8 March 2021; its count of 300 was spread evenly over those days.
    """
    series, notes = unrolled(series)
    draft = Draft(series, rules, notes)
    estimate_withheld(draft)
    fill_absent(draft)
    drop_provisional(draft)
    hide_excluded(draft)
    mend_corrections(draft)
    find_late_reports(draft)
    spread_reports(draft)
    treat_dumps(draft)
    allow_for_holidays(draft)
    if not completed and series.reports is None:
        doubt_falling_end(draft)
    end_at_last_report(draft)
    warn_of_stop(draft)
    return draft.result()
