"""What agencies call things, in the languages in which surveillance files most often come.

The words for what values measure are in `tsgc.data.measures`.
"""

import re

from tsgc.data.words import Words, fold

DAY = Words("day tag jour dia giorno dag 日 일")
WEEK = Words(
    "week -week wk -woche kw semaine semana se settimana vecka veckonummer uke uge viikko tydzien tyden "
    "hafta minggu неделя -週 -週別 -週次 -周 -周次 -주 -주차"
)
MONTH = Words("month -month -monat mois mes mese maand manad месяц -月 -月份 -월")
QUARTER = Words("quarter qtr quartal trimestre kwartaal")
YEAR = Words(
    "year -year yr -jahr annee an ano anno anio jaar ar rok vuosi yıl tahun год "
    "-年 -年份 -年度 -년 -연도 -년도"
)
UNITS = {"year": YEAR, "quarter": QUARTER, "month": MONTH, "week": WEEK, "day": DAY}
DATE = Words(
    "date -date dates data -datum fecha dato dt time timestamp datetime period periodo periode ds onset "
    "-日期 -日付 -날짜"
)
START = Words(
    "-start- -begin- -commenc- debut ini inicio inizio sdate wc von desde monday montag -開始- -开始-"
)
END = Words("end ends ended -ending- -enddate weekend -ende fin fim fine edate we bis hasta -終了- -结束-")
WHEN = Words("-ending -ended -starting -commencing -beginning start end reported tag jour 年月日")
SEASON = Words("season saison temporada stagione seizoen fiscal financial")
MMWR = Words("mmwr- epiweek epi cdc epidemiologica se")

CUMULATIVE = Words("cum cumu- cumsum cumcases kumul- kum acumul- accumul- acum running ytd")
TOTAL = Words("total- totaal tot gesamt-")
PERIODIC = Words("daily weekly monthly diari- taglich- quotidien-")
DENOMINATOR = Words(
    "tests tested specimens? samples? patients visits consultations denom- respon- participants provider- "
    "sites practices praxen meldungen teilnehmer- proben"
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
    "pais pays paese lan kommun- chiefdom jurisdiction "
    "-縣市 -县市 -鄉鎮 -乡镇 -省 -省份 -地區 -地区 都道府県 市区町村 시도 지역 "
    "-性別 -性别 성별 -年齡- -年龄- -年齢- 연령-"
)
LABEL_OR_COUNT = Words("hospital clinic ward lab laboratory school onset")
MEASURE = Words(
    "indicator- indicateur indikator metric measure- variable statistic series target outcome unit "
    "type typ tipo level granularit- maille vintage"
)
SUBJECT = Words(
    "indicator- indicateur indikator metric measure- variable statistic target unit units display"
)
MEASURE_VALUE = Words("cases deaths admissions tests recovered confirmed hospitali[sz]ations")

_TOTAL_LABEL = re.compile(
    r"(grand |sub-?)?(tota(l|le|les|al|lt)|all|alle|tous|toutes|todos|todas|tutti|both|ambos)\b.*"
    r"|.*\btotal\)?|(ins)?gesamt.*|summe?|overall|ensemble|world|global|nat?ional|nacional"
    r"|nationwide|statewide|bundesweit|persons|合[計计]|總計|总计|全[國国]|합계|전국|0+\+"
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


def is_total_label(label: str) -> bool:
    """Tell whether a cell says 'total', 'all ages' or the like."""
    return bool(_TOTAL_LABEL.fullmatch(fold(label).rstrip(":")))
