"""What agencies call things, in the languages in which surveillance files most often come.

Words are compared after `fold`. One that ends in a hyphen stands for every word that starts with it.
"""

import re
import unicodedata
from functools import lru_cache


def fold(text: str) -> str:
    """Drop the differences of case, accents and spacing between two spellings."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(text.casefold().split())


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """Split `newCasesBy_date` into its folded words."""
    spaced = fold(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name))
    return tuple(re.findall(r"[^\W\d]+", re.sub(r"week ?of ?(the )?year", "week", spaced)))


class Words:
    """A set of words to look for in a column's name. A leading hyphen stands for any beginning."""

    def __init__(self, listed: str) -> None:
        self._pattern = re.compile("|".join(word.replace("-", ".*") for word in listed.split()))

    def __contains__(self, word: str) -> bool:
        return bool(self._pattern.fullmatch(word))

    def in_name(self, name: str) -> bool:
        """Tell whether any word of the name is one of these."""
        return any(word in self for word in words(name))

    def make_up(self, name: str) -> bool:
        """Tell whether the name says one of these and nothing more, as `ISO week no.` says `week`."""
        return self.in_name(name) and all(word in self or word in _FILLERS for word in words(name))


_FILLERS = Words(
    "of the de du di del la no nr num number numero iso mmwr epi epidemiolog- calendar report- rep notif- "
    "id code codigo codice cod cd name nom group grp band cl class"
)

DAY = Words("day tag jour dia giorno dag")
WEEK = Words("week -week wk -woche kw semaine semana se settimana vecka uke uge viikko tydzien")
MONTH = Words("month -month -monat mois mes mese maand manad")
QUARTER = Words("quarter qtr quartal trimestre kwartaal")
YEAR = Words("year -year yr -jahr annee an ano anno anio jaar ar rok")
UNITS = {"year": YEAR, "quarter": QUARTER, "month": MONTH, "week": WEEK, "day": DAY}
DATE = Words(
    "date -date dates data -datum fecha dato dt time timestamp datetime period periodo periode ds onset"
)
START = Words("-start- -begin- commenc- debut inicio")
SEASON = Words("season saison temporada fiscal financial")
MMWR = Words("mmwr- epiweek epi cdc epidemiologica se")

CUMULATIVE = Words("cum cumu- cumsum cumcases kumul- kum acumul- accumul- acum running ytd")
TOTAL = Words("total- totaal tot gesamt-")
NEW = Words(
    "new newcases incident neu neue neuer nuov- nuev- nouveau- nouvelle- nov(o|a)s? nieuw- change increase"
)
PERIODIC = Words("daily weekly monthly diari- taglich- quotidien-")
STOCK = Words("active activos ativos aktiv- current- occup- beds? prevalen- attual- census")
RATE = Words(
    "rate rates per percent- pct ratio share proportion inciden(ce|cia|za) inzidenz taux tasa taxa tx "
    "average avg mean smoothed"
)
COUNT = Words("cases? casos casi cas falle faelle deaths admissions count counts anzahl- total- new cum-")
IDENTIFIER = Words(
    "id uid objectid fid code codigo codice cod fips iso zip lat latitude lon long lng longitude "
    "pop population- poblacion populacao einwohner- bevolkerung index row version age edad idade alter"
)

# Columns whose values divide a whole, and columns whose values are different things.
PART = Words(
    "region- reg regiao provin- state states estado- county counties countr- nation territor- district- "
    "distrito municip- city cidade ciudad town commune comuna comune gemeente- gemeinde -kreis -land "
    "canton kanton prefecture depart- dep ccaa uf area- location- place zone borough parish oblast "
    "admin geo fips zip postcode hospital site facility clinic ward trust board lab laboratory school "
    "age agegroup ages alter- edad idade etaria leeftijd- sex sexe sexo sesso gender geschlecht "
    "pais pays paese lan kommun- chiefdom jurisdiction"
)
LABEL_OR_COUNT = Words("hospital clinic ward lab laboratory school onset")
MEASURE = Words(
    "indicator- indicateur indikator metric measure- variable statistic series target outcome unit "
    "type typ tipo level granularit- maille vintage"
)
MEASURE_VALUE = Words("cases deaths admissions tests recovered confirmed hospitali[sz]ations")

_TOTAL_LABEL = re.compile(
    r"(grand |sub-?)?(tota(l|le|les|al|lt)|all|alle|tous|toutes|todos|todas|tutti|both|ambos)\b.*"
    r"|.*\btotal\)?|(ins)?gesamt.*|summe?|overall|ensemble|world|global|nat?ional|nacional"
    r"|nationwide|statewide|bundesweit|persons|0+\+"
)

NOT_AVAILABLE = frozenset(
    ["", "not available", "not reported", "not applicable", "no data", "k. a.", "sin dato", "sin datos"]
) | frozenset(
    r"na n/a n.a. n.a nan nat null none <na> \n - -- --- – — . .. ... : ? missing unknown nd n/d n.d. nc "  # noqa: SIM905
    r"nr k.a. s/d [x] [z] #n/a #na #nv #div/0! #value! #ref! #num! #null! #name?".split()
)


def is_time_name(name: str) -> bool:
    """Tell whether a column's name speaks of dates or periods."""
    return any(kind.in_name(name) for kind in (DATE, *UNITS.values()))


def is_rate_name(name: str) -> bool:
    """Tell whether a column's name speaks of a rate, a share or an average. Cases per day are a count."""
    return "%" in name or RATE.in_name(re.sub(r"(?i)per[ _]?(day|week|month|quarter|year)", "", name))


def is_total_label(label: str) -> bool:
    """Tell whether a cell says 'total', 'all ages' or the like."""
    return bool(_TOTAL_LABEL.fullmatch(fold(label).rstrip(":")))
