"""What files call the columns that say when a count became known."""

from collections.abc import Iterable

from tsgc.data.reading import vocabulary
from tsgc.data.reading.date_columns import holds_dates
from tsgc.data.reading.date_forms import is_date
from tsgc.data.reading.table import Table
from tsgc.data.words import Words, words

FILE_DATE = "file date"
"""The column that a folder's table gains."""

_CELLS_GLANCED_AT = 8

VERSION = Words(
    "asof version- vintage issue issued snapshot- release- -stand publi- extract- download- updat- "
    "retrieved fetched scraped"
)
REPORT = Words(
    "report- rep notif- notific- meld- -meldung received receipt entry entered digita- regist- declar- "
    "signalement eingang- publi-"
)
# A case may become known on such a day, where no column is named for its report.
_RESULT = Words("confirm- result- befund-")
BIRTH = Words("birth- dob born geburt- naissance nacimiento nasc- nascita geboorte-")
DELAY = Words("delay- lag lags verzug- retard retraso atraso dev development")
# The names of columns that count, besides those that the reader knows anywhere.
_NUMBER = Words("n num number value values freq frequency confirm- increment- change hospitali- admi- count")


def says_version(name: str) -> bool:
    """Tell a name such as `as_of` or `issue`."""
    return name == FILE_DATE or VERSION.in_name(name) or "as of" in " ".join(words(name))


def says_when_known(name: str) -> bool:
    """Tell a name that speaks of a version or of a report."""
    return says_version(name) or REPORT.in_name(name)


def may_say_report(name: str) -> bool:
    """Tell a name that speaks of a report, or of a test's result."""
    return REPORT.in_name(name) or _RESULT.in_name(name)


def says_count(name: str) -> bool:
    """Tell a name such as `n` or `cases` from one such as `weight`, which a line list may have."""
    return vocabulary.COUNT.in_name(name) or _NUMBER.make_up(name) or _NUMBER.in_name(name.partition("_")[0])


def date_columns(table: Table, names: Iterable[str]) -> list[str]:
    """Return those of the columns that hold dates."""
    return [name for name in names if _may_hold_dates(table, name) and holds_dates(table, name)]


def _may_hold_dates(table: Table, name: str) -> bool:
    """Rule most columns out by a few cells, as every file that is read is searched."""
    if vocabulary.is_time_name(name) or says_when_known(name):
        return True
    cells = table.cells[name].array
    filled = [cell for cell in cells[:: len(cells) // _CELLS_GLANCED_AT + 1].tolist() if cell]
    return not filled or any(map(is_date, filled))
