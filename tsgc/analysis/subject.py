"""What a report calls its series."""

import re
from dataclasses import dataclass
from typing import Self

from tsgc.data import CountSeries
from tsgc.spec.series import Series
from tsgc.wording.numbers import count, upper_first

_COUNTED = {
    "case": "cases",
    "death": "deaths",
    r"admiss|adm(?![a-z])": "admissions",
    "hospitali[sz]": "admissions",
    "visit": "visits",
    "consultation": "consultations",
    "sales": "sales",
    "download": "downloads",
}
_MEASURED = {"rate": "rate", "percent": "percentage", "proportion": "proportion", "level": "level"}
_SAYS_NOTHING = {"", "%", "count", "n", "number", "value", "values", *_MEASURED, *_MEASURED.values()}


@dataclass(frozen=True)
class Subject:
    """The words for a series' values."""

    noun: str
    """What a sentence is about: `cases`, `the rate of consultations`."""
    plural: bool
    measure: str
    unit: str | None
    called: str | None = None
    """The file's own name for the values, where the noun does not say what they are of."""

    @classmethod
    def of(cls, settings: Series, series: CountSeries) -> Self:
        """Take the spec's words, or else those that the file suggests."""
        measure, name = series.measure, settings.name
        unit = settings.unit or (f"per {count(series.per)}" if measure == "rate" and series.per else None)
        if measure == "count":
            usual = "counts" if series.frequency.months else "cases"
            return cls(name or _counted(series, settings.file) or usual, True, measure, unit)
        if not name:
            own_names = (
                text for text in (series.name, *series.labels) if text.casefold() not in _SAYS_NOTHING
            )
            return cls(f"the {_MEASURED[measure]}", False, measure, unit, next(own_names, None))
        if measure != "level" and _is_plural(name):
            return cls(f"the {_MEASURED[measure]} of {name}", False, measure, unit)
        return cls(name, _is_plural(name), measure, unit)

    def axis_label(self, period: str) -> str:
        """`Cases per day`, `Rate (per 100,000)`."""
        label = upper_first(self.noun.removeprefix("the "))
        if self.measure == "count":
            label += f" per {period}"
        unit = self.unit or ("%" if self.measure == "percent" else None)
        return f"{label} ({unit})" if unit else label


def _counted(series: CountSeries, file: str) -> str | None:
    """Return the first thing that the column's name, the rows' labels or the file's name mention."""
    for text in (series.name, *series.labels, file):
        places = {
            found.start(): noun
            for word, noun in _COUNTED.items()
            if (found := re.search(word, text.casefold()))
        }
        if places:
            return places[min(places)]
    return None


def _is_plural(name: str) -> bool:
    """Judge by the word before any preposition: `beds in use` is plural, and `illness in adults` is not."""
    head = re.split(r" (?:in|of|for|per|with|at|among) ", name)[0]
    return head.endswith("s") and not head.endswith(("ss", "us", "is"))
