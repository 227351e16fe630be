"""The sentences of page one, from the `headline` of results.json."""

import math
import re
from collections.abc import Mapping
from typing import Any

from tsgc.wording import numbers
from tsgc.wording.numbers import about, chance, change, count, day, duration

Facts = Mapping[str, Any]

_ALMOST_SURE = 0.95
_WORTH_A_MENTION = 0.1
"""A less likely outcome than the one named is mentioned from this probability on."""
_WITH_ARTICLE = {"leading indicator": "a leading indicator", "AR(1)": "an AR(1) term"}
_CHANGES = {
    "absent": "Gaps between reports",
    "batch": "Catch-up reports",
    "correction": "Downward corrections",
    "dump": "Spikes",
    "nowcast": "Counts still to be reported",
    "missed": "Missed reports",
}


def spelled_dates(text: str) -> str:
    """Write the ISO dates in a sentence as a report does."""
    date = r"\d{4}-(?:0[1-9]|1[0-2])-[0-3]\d"
    text = re.sub(f"({date}) to ({date})", lambda found: numbers.days(*found.groups()), text)
    return re.sub(rf"(?<![\w'-]){date}(?![\w'-])", lambda found: numbers.day(found[0]), text)


def kind_of_change(kind: str) -> str:
    """Return the heading for data notes of a kind."""
    return _CHANGES.get(kind, numbers.upper_first(kind))


def amount(value: float, facts: Facts) -> str:
    """An estimate in the series' own measure: `1,200`, `54%`, `0.028`."""
    if facts["measure"] == "count":
        return about(value)
    return numbers.measured(value, 2) + "%" * (facts["measure"] == "percent")


def amounts(estimate: Facts, facts: Facts, level: str = "") -> str:
    """An interval in the series' own measure. `level` is `_50` or `_95` for those intervals."""
    return " to ".join(amount(estimate[bound + level], facts) for bound in ("lower", "upper"))


def observed(value: float, facts: Facts) -> str:
    """A reported value in the series' own measure: `1,234`, `54.5%`, `0.0281`."""
    if facts["measure"] == "count":
        return count(value)
    return numbers.measured(value, 3) + "%" * (facts["measure"] == "percent")


def what(facts: Facts) -> str:
    """The series' name as a label: `Sales (millions)`, `Rate (per 100,000)`."""
    name = numbers.upper_first(facts["noun"].removeprefix("the "))
    details = ", ".join(filter(None, [facts["called"], facts["unit"]]))
    return f"{name} ({details})" if details else name


def shown_growth(facts: Facts) -> tuple[Facts, str]:
    """Return the growth that a report prints, and its unit of time: that of the data."""
    if facts["period"] == "week" and "weekly_growth" in facts:
        return facts["weekly_growth"], "week"
    return facts["growth"], facts["growth_unit"]


def verdict(facts: Facts) -> str:
    """Return the one sentence that a reader must not miss."""
    noun, call = facts["noun"], facts["verdict"]
    if call == "data too old":
        last, age = numbers.period(facts["last_date"], facts["period"]), numbers.plural(facts["age"], "day")
        value = "count" if facts["measure"] == "count" else "value"
        return f"Data too old: the last {value} of {noun} is for {last}, {age} before {day(facts['date'])}."
    if call == "too few data":
        reason = facts["too_few"]
        return f"There are too few data for a trend in {noun}: {reason[0].lower()}{reason[1:]}"
    past = facts["end"] < facts["last_date"]
    then = (
        f"{'On' if facts['period'] == 'day' else 'In'} {numbers.period(facts['end'], facts['period'])}, "
        * past
    )
    probability = facts["probability_growing"]
    if call == "unclear":
        detail = {
            "level": "the best estimate is about level",
            "odds": f"the probability of growth {'was' if past else 'is'} {chance(probability)}",
        }[facts["doubt"]]
        return numbers.upper_first(f"{then}the trend in {noun} {'was' if past else 'is'} unclear: {detail}.")
    probability = max(probability, 1 - probability)
    hedge = "probably " * (probability < _ALMOST_SURE)
    growth, unit = shown_growth(facts)
    verb = ("were" if past else "are") if facts["plural"] else ("was" if past else "is")
    return numbers.upper_first(
        f"{then}{noun} {verb} {hedge}{call}, by about {change(growth['fit']).lstrip('+−')} a {unit} "
        f"(probability {chance(probability)})."
    )


def doubling(growth: Facts) -> tuple[str, str, str]:
    """Return a label, an estimate and an interval for a daily growth rate's doubling or halving time.

    An interval that spans zero growth has no upper end, and is put in words.
    """

    def time(rate: float) -> str:
        return duration(math.log(2) / abs(rate)) if abs(rate) > math.log(2) / 3650 else "over 10 years"

    label = "Doubling time" if growth["fit"] >= 0 else "Halving time"
    if growth["lower"] <= 0 <= growth["upper"]:
        extremes = f"from doubling in {time(growth['upper'])} to halving in {time(growth['lower'])}"
        return "Doubling or halving time", "not clear", extremes
    shortest, longest = (
        time(rate) for rate in sorted([growth["lower"], growth["upper"]], key=abs, reverse=True)
    )
    if shortest.split()[1:] == longest.split()[1:]:
        shortest = shortest.split()[0]
    return label, time(growth["fit"]), f"{shortest} to {longest}"


def block_name(block: Facts, unit: str) -> str:
    """Name a week briefly by its days, and a longer period by its own name."""
    if unit != "week":
        return numbers.period(block["date"], unit)
    name = numbers.days(block["start"], block["date"])
    name = re.sub(r"([A-Z]\w\w)\w*( \d{4})?", r"\1", name)
    return name if block["start"] < block["date"] else f"week to {name}"


def is_rising(facts: Facts) -> bool:
    """Whether a peak may lie ahead, so that the report should forecast it."""
    call = facts["peak"]["call"]
    return call in ("ahead", "none in sight", "not clear") or (facts["verdict"], call) == (
        "growing",
        "already passed",
    )


def peak(found: Facts, unit: str) -> tuple[str, str]:
    """Return what page one calls the peak, and its dates or its odds."""
    call, passed = found["call"], f"{chance(found['passed'])} that it has passed"
    if call in ("no clear wave", "too early to say", "not clear"):
        return call, passed if call == "not clear" else ""
    odds = f"probability {chance(found['probability'])}"
    if call == "already passed":
        return call, odds + (f"; around {when(found['date']['fit'], unit)}" if found["date"] else "")
    if call == "none in sight" or not found["date"]:
        return ("still ahead" if call == "ahead" else call), odds
    doubt = f"; {passed}" if found["passed"] >= _WORTH_A_MENTION else ""
    return f"around {brief(found['date']['fit'], unit)}", date_span(found["date"], unit) + doubt


def when(date: str, unit: str) -> str:
    """A date, to the day for daily and weekly data."""
    return numbers.period(date, "day" if unit == "week" else unit)


def brief(date: str, unit: str) -> str:
    """A date for a table, with a short month."""
    return numbers.short_day(date) if unit in ("day", "week") else numbers.period(date, unit)


def date_span(dates: Facts, unit: str) -> str:
    if unit == "week" and dates["lower"] == dates["upper"]:
        return numbers.period(dates["upper"], unit)
    if unit in ("day", "week"):
        return numbers.days(dates["lower"], dates["upper"])
    return " to ".join(dict.fromkeys(when(dates[bound], unit) for bound in ("lower", "upper")))


def model(facts: Facts) -> str:
    """Return the line that names the model behind page one."""
    made_by = facts["model"]
    if made_by["member"] == "gompertz":
        parts = [f"a new wave from {day(date)}" for date in facts["reinit"][-1:]]
        parts += [_WITH_ARTICLE.get(name, name) for name in made_by["extensions"]]
        name = "the spec's own dynamic Gompertz model" + (f", with {numbers.listed(parts)}" if parts else "")
    elif made_by["total"]:
        name = "the sum of the regions' forecasts"
    elif made_by["pooled"]:
        name = "a regression over all regions, blended with this region's own damped Gompertz trend"
    elif made_by["member"] == "combination":
        name = "tsgc's default forecaster, which is built on a damped Gompertz filter"
    else:
        name = f"the {made_by['member'].replace('_', ' ')} member of tsgc's default forecaster"
    nowcast = " A nowcast first adds what is still to be reported." * made_by["nowcast"]
    return f"The trend, the forecast and the peak on this page all come from {name}.{nowcast}"


def season(found: Facts) -> str:
    """Return the line that says whether the season has begun, how intense it is, and what may follow."""
    name, now, highest = found["name"], found["intensity"], found["highest"]
    levels = list(found["thresholds"])
    if not found["began"]:
        state = f"The {name} season has not begun: no week has reached the epidemic threshold."
    else:
        state = f"The {name} season began in the week to {day(found['began'])}."
        if now in levels:
            state += f" Intensity is {now}" + (f", down from {highest}." if now != highest else ".")
        else:
            state += f" It reached {highest} intensity" + (", and is back at the baseline." if now else ".")
    higher = levels[levels.index(highest) + 1 :] if highest in levels else levels
    chances = {level: found["chances"][level] for level in higher} if found["chances"] else {}
    told = {
        level: odds for at, (level, odds) in enumerate(chances.items()) if not at or odds >= _WORTH_A_MENTION
    }
    if not told or (found["began"] and max(told.values()) < _WORTH_A_MENTION):
        return state
    parts = [
        f"{'a start' if level == levels[0] else f'{level} intensity'} {chance(odds)}"
        for level, odds in told.items()
    ]
    return f"{state} Chance within {found['weeks_ahead']} weeks: {', '.join(parts)}."
