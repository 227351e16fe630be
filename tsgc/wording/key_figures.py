"""The table of page one and a region's cells in the overview, from the `headline` of results.json."""

from tsgc.wording import numbers
from tsgc.wording.numbers import chance, change, count
from tsgc.wording.sentences import (
    Facts,
    amount,
    amounts,
    block_name,
    doubling,
    is_rising,
    observed,
    peak,
    shown_growth,
    what,
)

Row = tuple[str, str, str]
"""A label, a value, and its interval or a remark."""

_PEOPLE = 100_000


def key_figures(facts: Facts) -> list[Row]:
    """Return the rows of page one's table."""
    rows = [_last_row(facts)]
    if upcoming := facts.get("next"):
        remarks = "; ".join([amounts(upcoming, facts), *_per_head(upcoming["fit"], facts)])
        rows.append(
            (f"Forecast, {block_name(upcoming, facts['block'])}", amount(upcoming["fit"], facts), remarks)
        )
    if facts["too_few"]:
        return rows
    growth, unit = shown_growth(facts)
    rows += [
        (f"Growth per {unit}", change(growth["fit"]), numbers.span_of_changes(growth)),
        doubling(facts["daily_growth"]),
    ]
    if rt := facts["rt"]:
        rows.append(("Reproduction number, Rt", numbers.number(rt["fit"]), numbers.span_of_numbers(rt)))
    return [*rows, *_peak_rows(facts)]


def _last_row(facts: Facts) -> Row:
    """Give the value that the analysis used and, where it differs, the one that was published."""
    last = facts["last"]
    label = f"{what(facts)}, {block_name(last, facts['block'])}"
    published = "nothing" if last["published"] is None else observed(last["published"], facts)
    if last["count"] is None:
        return label, "unknown", "" if last["published"] is None else f"{published} published, and left out"
    value, remarks = observed(last["count"], facts), []
    if last["expected"] and value != published:
        value = f"{amount(last['count'], facts)} expected"
        remarks += [amounts(last["expected"], facts), f"{published} reported so far"]
    elif last["published_at_most"] is not None:
        value = f"about {value}"
        remarks.append(f"published as {published} to {observed(last['published_at_most'], facts)}")
    elif value != published:
        estimated = f", with {numbers.plural(last['unknown'], 'day')} estimated" if last["unknown"] else ""
        remarks.append(f"adjusted from {published} as published{estimated}")
    if last["change"] is not None and not facts["too_few"]:
        remarks.append(f"{change(last['change'])} on the {last['against']} before")
    return label, value, "; ".join([*remarks, *_per_head(last["count"], facts)])


def _per_head(value: float, facts: Facts) -> list[str]:
    if not facts["population"] or facts["measure"] != "count":
        return []
    return [f"{numbers.measured(_PEOPLE * value / facts['population'], 2)} per {count(_PEOPLE)}"]


def _peak_rows(facts: Facts) -> list[Row]:
    found, block = facts["peak"], facts["block"]
    out_of_season = facts["season"] and not facts["season"]["began"]
    below = out_of_season and found["top_week"]["count"]["fit"] < facts["season"]["thresholds"]["low"]
    rows = [("Off-season peak" if below else "Peak", *peak(found, facts["period"]))]
    if is_rising(facts):
        soonest, *later = (f"{chance(odds)} in {weeks}" for weeks, odds in found["within"].items())
        rows.append(("Chance of the peak", f"{soonest} {block}s", f"{', '.join(later)} {block}s"))
    if found["call"] == "ahead":
        top = found["top_week"]["count"]
        rows.append((f"Height of the top {block}", amount(top["fit"], facts), amounts(top, facts)))
    return rows


def brief_figures(facts: Facts, current: bool) -> dict[str, str]:
    """Return a series' cells in the overview. Only current data have estimates."""
    last, block = facts["last"], facts["block"]
    cells = {f"Last {block}": "unknown" if last["count"] is None else observed(last["count"], facts)}
    if current:
        cells["Change"] = "" if last["change"] is None else change(last["change"])
        if facts["rt"]:
            cells["Rt"] = numbers.number(facts["rt"]["fit"])
        upcoming = facts["next"]
        cells[f"Next {block}"] = f"{amount(upcoming['fit'], facts)} ({amounts(upcoming, facts)})"
    return cells
