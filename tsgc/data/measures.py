"""What a series measures: counts of events, a rate, a percentage, a proportion or a level."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tsgc.data.notes import Note
from tsgc.data.options import LIMITS, Measure, option
from tsgc.data.words import Words, spaced
from tsgc.errors import InputError

NEW = Words(
    "new newcases incident neu neue neuer nuov- nuev- nouveau- nouvelle- nov(o|a)s? nieuw- change increase"
)
EVENTS = Words(
    "cases? casos casi cas -falle -faelle fallzahl gevallen deaths? deces decessi obitos muertes fallecidos "
    "admissions? hospitali[sz]ations? infections? notifications? confirmed sales "
    "-病例- -確診- -确诊- -感染者- -확진-"
)
_COUNTED = Words("counts? anzahl- aantal-")
AVERAGE = Words("average avg mean smoothed moyenne media promedio -mittelwert- durchschnitt- gemiddeld-")

_PERCENT = Words("percent- pct -prozent- porcent- pourcent- procent-")
_PROPORTION = Words("proportion- proporcion proporcao fraction")
_SHARE = Words("share -anteil positivity positivite positividad- positivita -positiven(rate|quote)")
# 'consultationrate' and 'incidencerate' are rates; 'moderate' and 'governorate' are not.
_RATE = Words(
    "rates? -[^aeiou]rate -(ce|se|ve|li|ri)rate ratio capita -inzidenz- inciden(cia|za|tie|s) taux tasa "
    "taxa tasso -率"
)
# These also abbreviate other things, such as Texas and Peru, so they count only beside decimals.
_MAYBE_PROPORTION, _MAYBE_RATE = Words("prop frac"), Words("tx per inc incid incidence")
_STOCK = Words(
    "active activos ativos aktiv- current- occup- beds? inpatients? prevalen- attual- census ricoverati "
    "-belegt- -belegung"
)
_CONCENTRATION = Words("load viruslast copies concentra- -konzentration wastewater abwasser- wval pmmov")
# Phrases such as 'cases per day' and '95%', whose words would otherwise suggest a rate, a stock or a share.
_MISLEADING = re.compile(r"\b(per|current) ?(day|week|month|quarter|year|season)|active surveillance|\d ?%")
_PER = re.compile(
    r"(?:\b(?:per|pro|por|pour|par|je|p|x)|/) ?(?P<digits>10(?:[ ,.]?0)+)(?!\d| ?(?:k|m?l|mil)\b)"
    r"|(?P<lakh>100 ?k\b|100[ ,.]?000|100 mil\b|\binc\w*? ?100\b|10 ?[万萬])"
    r"|(?P<million>\b(?:per|pro|por|par) (?:1 ?m\b|mill?i?[oh]))"
)
_ENOUGH_VALUES = 50_000
_MEANINGS = {
    "count": "counts",
    "rate": "a rate",
    "percent": "percentages",
    "proportion": "proportions",
    "level": "a level (such as beds in use or viral load)",
}


class Meaning(NamedTuple):
    """A measure, and `because`, the evidence for it: empty for plain counts and for what the user said.

    `is_named` is true if the evidence is the file's name for the values, and not the values themselves.
    """

    measure: Measure = "count"
    because: str = ""
    is_doubtful: bool = False
    is_named: bool = False

    def notes(self, name: str) -> list[Note]:
        """Say what was inferred, as a warning if it may be wrong."""
        if not self.because:
            return []
        text = f"The values in '{name}' are taken to be {_MEANINGS[self.measure]}, as {self.because}."
        if self.is_doubtful:
            text += " Confirm or correct this with series.measure: count, rate, percent, proportion or level."
        return [Note("measure", text, warning=self.is_doubtful)]


def infer_measure(values: np.ndarray, names: Sequence[str]) -> Meaning:
    """Infer the measure from the values, and from the column's name and the labels of its rows."""
    has_decimals, largest = _mostly_decimals(values), np.nanmax(values, initial=0)
    for name in names:
        if (measure := named_measure(name, has_decimals)) is None:
            continue
        because = f"the file calls them '{name}'"
        if measure == "proportion" and largest > 1:
            measure = "percent"
        if measure == "percent" and largest > 100:
            return Meaning("rate", f"{because}, yet they pass 100", is_doubtful=True, is_named=True)
        # A positivity that stays under 1 may as well be a small percentage.
        is_doubtful = measure == "proportion" and _is_share(name) and not _PROPORTION.in_name(name)
        return Meaning(measure, because, is_doubtful, is_named=True)
    if has_decimals and largest <= 1:
        return Meaning("proportion", "they are fractions between 0 and 1", is_doubtful=True)
    if has_decimals and not any(EVENTS.in_name(name) or _COUNTED.in_name(name) for name in names):
        return Meaning("level", "they have decimals and no name says what they are", is_doubtful=True)
    if has_decimals:
        return Meaning("count", "their name suggests, though they have decimals", is_doubtful=True)
    if any(AVERAGE.in_name(name) or "incidence" in spaced(name) for name in names):
        because = "they are whole, though their name may mean a rate or an average"
        return Meaning("count", because, is_doubtful=True)
    return Meaning()


def named_measure(name: str, has_decimals: bool) -> Measure | None:
    """Return the measure that a name speaks of, if that is not a count."""
    text = _MISLEADING.sub("", spaced(name))
    if _CONCENTRATION.in_name(text):
        return "level"
    if rate_base([name]):
        return "rate"
    if "%" in text or _PERCENT.in_name(text):
        return "percent"
    if _PROPORTION.in_name(text) or _is_share(text) or (has_decimals and _MAYBE_PROPORTION.in_name(text)):
        return "proportion"
    if _RATE.in_name(text) or (has_decimals and _MAYBE_RATE.in_name(text)):
        return "rate"
    return "level" if is_stock(name) else None


def is_stock(name: str) -> bool:
    """Tell a number of people or beds at one time, which adds up over places but not over days."""
    return _STOCK.in_name(_MISLEADING.sub("", spaced(name))) and not NEW.in_name(name)


def rate_base(names: Sequence[str]) -> int | None:
    """Return the 100,000 of 'per 100k', if one of the names has such a base."""
    for found in filter(None, (_PER.search(spaced(name)) for name in names)):
        if found["digits"]:
            return int(re.sub(r"\D", "", found["digits"]))
        return 100_000 if found["lakh"] else 1_000_000
    return None


def check_range(values: np.ndarray, measure: Measure, name: str) -> None:
    """Refuse a percentage above 100, a proportion above 1, and an unknown measure."""
    if measure not in _MEANINGS:
        raise InputError(f"There is no measure '{measure}'. Give one of {', '.join(_MEANINGS)}.")
    if (largest := np.nanmax(values, initial=0)) > LIMITS.get(measure, np.inf):
        raise InputError(
            f"The values in '{name}' reach {largest:g}, but a {measure} is at most {LIMITS[measure]:g}. "
            f"Correct them, or change {option('measure')}."
        )


def _is_share(name: str) -> bool:
    return _SHARE.in_name(name) or bool(re.search(r"\b(positive|fatality) (rate|ratio)", spaced(name)))


def _mostly_decimals(values: np.ndarray) -> bool:
    """Tell whether most values have decimals. Counts may have a few, where a publisher filled a gap."""
    values = values[:: len(values) // _ENOUGH_VALUES | 1]
    return bool(2 * np.count_nonzero(np.floor(values) < values) > np.count_nonzero(np.abs(values) > 0))
