"""The growth of page one's trend through time, and Rt by each method."""

from typing import Any

import pandas as pd

from tsgc.analysis import estimates, reproduction
from tsgc.analysis.output import Section, plain
from tsgc.analysis.study import Study
from tsgc.forecasting.direction import LIKELY
from tsgc.models.renewal import RtResults
from tsgc.periods import DAILY
from tsgc.plots.rates import growth_and_rt
from tsgc.wording.numbers import chance, day, percent

_SHOWN_DAYS, _SHOWN_PERIODS = 84, 26


def growth(study: Study) -> Section:
    if not (study.forecast and (direction := study.direction)):
        return Section()
    frequency, settings = study.frequency, study.spec.rt
    draws = direction.through_time.loc[study.span.start :]
    draws = draws.iloc[-(_SHOWN_DAYS if frequency == DAILY else _SHOWN_PERIODS) :]
    rates = estimates.compounded(estimates.interval_of(draws, study.confidence), frequency.days)
    rt = reproduction.from_growth(study.inputs, study.span, study.forecast, draws)
    renewal = reproduction.by_renewal(study.renewal, study.confidence) if study.renewal else None
    imports = reproduction.imported_cases(study.inputs, study.span)
    section = Section(
        {
            "generation_time": settings and settings.generation_time.describe(),
            "delay": settings and settings.delay and settings.delay.describe(),
            "imported": imports and {"notes": [note.text for note in imports.notes]},
            "gompertz": None if rt is None else rt.iloc[-1],
            "renewal": None,
        },
        {"growth.csv": rates.add_prefix("growth_").join([] if rt is None else [rt.add_prefix("rt_")])},
        {"growth": growth_and_rt(rates, rt, renewal, frequency.unit, percent(study.confidence))},
        _cautions(study),
    )
    if study.renewal and renewal is not None:
        section.results["renewal"] = _renewal(
            study.renewal, renewal, direction.probability, imports is not None
        )
        section.tables["rt-renewal.csv"] = renewal
        section.tables["rt-renewal-parameters.csv"] = study.renewal.parameters
        section.warnings += study.renewal.warnings
        if section.results["renewal"]["disagree"]:
            section.warnings.append(
                f"A second method disagrees about growth: its probability is {chance(direction.probability)} "
                f"on this page, and {chance(renewal['above_one'].iloc[-1])} by the renewal equation."
            )
    return section


def _cautions(study: Study) -> list[str]:
    cautions = []
    if (fit := study.own_fit) and fit.current is not fit.results:
        cautions.append(
            f"A new wave began on {day(fit.results.reinit_dates[-1])}. It is too young to be modelled "
            "alone, so the key figures come from a fit that runs across its start."
        )
    if study.spec.rt and "renewal" in study.spec.rt.methods and not study.renewal:
        cautions.append("There is no Rt by the renewal equation, as that needs counts.")
    return cautions


def _renewal(fit: RtResults, table: pd.DataFrame, growing: float, with_imports: bool) -> dict[str, Any]:
    """Summarise the renewal fit. Imported cases can make counts grow at an Rt below 1, which is no clash."""
    low, high = sorted([growing, table["above_one"].iloc[-1]])
    complete = plain(table[table["status"] == "estimate"].tail(1))
    return {
        "start": table.index[0],
        "latest": plain(table.tail(1))[0],
        "last_complete": complete[0] if complete else None,
        "partial_days": (table["status"] == "partial").sum(),
        "disagree": not with_imports and low < 0.5 < high and high - low >= 2 * LIKELY - 1,
        "diagnostics": fit.diagnostics,
    }
