"""Simulated regions, and their overview, with no model behind them."""

import datetime
import math
import random

from tsgc.analysis.inputs.attachments import installed_code
from tsgc.files import THEME, write_files
from tsgc.rendering import render
from tsgc.rendering.overview import RegionRun, summarise, write_overview

LAST = datetime.date(2025, 1, 11)
SPEC = b"title: Simulated regions\nseries: {file: counts.csv, by: region, simulated: true}\n"


def saturdays(count, last=LAST):
    return [(last - datetime.timedelta(weeks=back)).isoformat() for back in reversed(range(count))]


def glance(label, values, order=0.5, last=LAST, **others):
    dates = saturdays(len(values), last)
    verdict = "growing" if order > 0.75 else "declining" if order < 0.25 else "unclear"
    latest = values[-1]
    ahead = {
        "median": [latest, latest],
        "lower": [0.8 * latest, 0.6 * latest],
        "upper": [1.2 * latest, 1.5 * latest],
    }
    return {
        "label": label,
        "verdict": verdict,
        "sentence": f"Admissions are {verdict}.",
        "probability_growing": order,
        "order": order,
        "measure": "count",
        "figures": {
            "Last week": f"{latest:,}",
            "Next week": f"{latest:,} ({latest // 2:,} to {2 * latest:,})",
        },
        "recent": {"dates": dates[-16:], "counts": values[-16:]},
        "outlook": {"dates": saturdays(2, last + datetime.timedelta(weeks=2)), **ahead},
        "weeks": {"dates": dates, "values": values, "intensity": None},
    } | others


def simulated(count):
    """Return regions of many sizes, each with one wave."""
    chance, glances = random.Random(1), {}
    for number in range(count):
        size, peak = 10 ** chance.uniform(4.5, 7), chance.uniform(15, 30)
        values = [round(size * 2e-4 * math.exp(-(((week - peak) / 6) ** 2))) for week in range(26)]
        order = round(1 / (1 + math.exp(25 - peak)), 4)
        glances[f"r{number}"] = glance(f"District {number}", values, order, population=round(size))
    return glances


def overview(folder, glances, *formats):
    """Write and render an overview. Return its summary and the warnings."""
    write_files(folder / "inputs", installed_code("report") | {"spec.yml": SPEC})
    runs = [RegionRun(region, region, glances[region], ["html", "pdf"]) for region in glances]
    summary = summarise(runs, [])
    qmd = write_overview(folder, runs, summary, LAST)
    return summary, render(qmd, formats, theme=folder / THEME, engine="builtin", date=LAST)
