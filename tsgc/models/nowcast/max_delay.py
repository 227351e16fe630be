"""The delay after which a count is taken as final. It defines what a nowcast estimates."""

import numpy as np

from tsgc.errors import InputError
from tsgc.models.arguments import whole_number
from tsgc.models.nowcast.options import LONGEST_DELAY
from tsgc.models.nowcast.reports import Reports
from tsgc.models.nowcast.results import Nowcast
from tsgc.models.renewal.distributions import Distribution
from tsgc.periods import DAILY, WEEKLY
from tsgc.wording.numbers import percent, plural

USUAL_DAYS, USUAL_PERIODS = {DAILY: 42, WEEKLY: 70}, 6
LONGER_DAYS = (70, 98, 126, 154, 182)
MUCH_LATER = 0.05
"""The share of reports that may come after the maximum delay before it is lengthened, or a note says so."""
WEEKS_JUDGED = 26


def choose_max_delay(asked: int | None, delay: Distribution | Nowcast | None, reports: Reports) -> int:
    """Return the delay that was asked for, the length of a given one, or else one that suits the reports."""
    frequency = reports.frequency
    if asked is not None:
        if whole_number(asked, "max_delay") > LONGEST_DELAY:
            raise InputError(f"max_delay is in days and may be at most {LONGEST_DELAY}, not {asked}.")
        return int(asked)
    if isinstance(delay, Distribution):
        # At least one date stays open, wherever in its period the report falls.
        return max(len(delay.mass()) - 1, round(2 * frequency.days - 1))
    usual = USUAL_DAYS.get(frequency) or round(USUAL_PERIODS * frequency.days)
    choices = [usual, *(days for days in LONGER_DAYS if days > usual)]
    return next((days for days in choices if _later_share(reports, days) <= MUCH_LATER), choices[-1])


def later_reports_note(reports: Reports, max_delay: int) -> tuple[str, ...]:
    """Say so if much is reported after the maximum delay."""
    if (share := _later_share(reports, max_delay)) <= MUCH_LATER:
        return ()
    return (
        f"About {percent(share)} of what is reported comes more than {plural(max_delay, 'day')} late, and "
        "the nowcast leaves that out. A longer max_delay would include it.",
    )


def _later_share(reports: Reports, days: int) -> float:
    """Return the share of a typical recent week's reports that came after so many days.

    A median over the weeks ignores a single rewriting of the history. A first snapshot holds no delays.
    """
    weeks_ago = (reports.report_dates.max() - reports.report_dates).astype(int) // 7
    judged = (reports.report_dates > reports.report_dates.min()) & (weeks_ago < WEEKS_JUDGED)
    late = (reports.report_dates - reports.dates).astype(int) > days
    totals = np.bincount(weeks_ago[judged], reports.changes[judged], WEEKS_JUDGED)
    lates = np.bincount(weeks_ago[judged & late], reports.changes[judged & late], WEEKS_JUDGED)
    shares = (lates[totals > 0] / totals[totals > 0]).clip(0, 1)
    return float(np.quantile(shares, 0.5, method="lower")) if len(shares) > 1 else 0.0
