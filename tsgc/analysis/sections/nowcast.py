"""What is still to be reported: the delays, the expected totals, and how earlier nowcasts fared."""

from typing import Any

import numpy as np
import pandas as pd

from tsgc.analysis.output import Section
from tsgc.analysis.previous import VERSIONS_FILE
from tsgc.analysis.study import Study
from tsgc.forecasting.completed import nowcast_of
from tsgc.models.nowcast import Nowcast
from tsgc.models.nowcast.record import past_nowcasts
from tsgc.plots.nowcast import plot_delays, plot_past_nowcasts
from tsgc.wording.numbers import only, plural

WEEKS_LISTED = 4
FEW_VERSIONS = 6
"""With fewer reports than this, the intervals rest on assumed errors more than on measured ones."""
MISSES_TO_WARN = 3
"""Page one warns if this many earlier 95% intervals missed, and they are half of all."""
UNSURE_TAIL = 0.1
"""A young series gets a warning if this share of a final count may come with delays not yet seen."""


def nowcast(study: Study) -> Section:
    made = study.nowcast
    if made is None:
        return Section()
    weeks, record = _last_weeks(study, made), _record(study, made)
    results = {
        "source": _source(study, made),
        "as_of": made.as_of,
        "max_delay": made.max_delay,
        "versions": made.versions,
        "few_versions": made.versions < FEW_VERSIONS,
        "delays": _milestones(made.delays),
        "averaged": _periods_averaged(study) > 1,
        "weeks": weeks,
        "record": _record_summary(record),
    }
    dates = made.to_frame(study.confidence).loc[: study.span.end].rename_axis("date")
    section = Section(
        results,
        {"nowcast.csv": dates, "nowcast-delays.csv": made.delays.to_frame()},
        {"nowcast-delays": plot_delays(made)},
        _warnings(made, results["record"]),
    )
    if len(record):
        label = study.subject.axis_label(made.frequency.block_unit)
        section.tables["nowcast-record.csv"] = record.set_index("as_of")
        section.figures["nowcast-record"] = plot_past_nowcasts(record, made.frequency, label)
    return section


def _source(study: Study, made: Nowcast) -> str:
    if not made.versions:
        return "spec"
    return "runs" if VERSIONS_FILE in study.files and "series-reports.csv" not in study.files else "data"


def _periods_averaged(study: Study) -> int:
    """A week of counts is their total, and a week of other values their mean."""
    return 1 if study.series.measure == "count" else study.frequency.block


def _milestones(delays: pd.Series) -> dict[str, Any]:
    """Return the first delay at which anything is in, with its share, and the days to half and to 90%."""
    begun = delays[delays >= 0.005]
    return {
        "first": {"days": begun.index[0], "share": begun.iloc[0]},
        "half": delays.index[delays >= 0.5][0],
        "most": delays.index[delays >= 0.9][0],
    }


def _last_weeks(study: Study, made: Nowcast) -> list[dict[str, Any]]:
    """Return the last weeks (or longer periods) that are still open, as the rest of the report has them."""
    history, block = study.span.history, study.frequency.block
    if history.draws is None:
        return []
    tail = (1 - study.confidence) / 2
    weeks = []
    for stop in range(len(history.new), block - 1, -block)[:WEEKS_LISTED]:
        new = history.new.iloc[stop - block : stop].dropna()
        if not new.index.isin(history.draws.index).any():
            continue
        totals = history.draws.reindex(new.index).T.fillna(new).sum(axis=1)
        figures = [history.published[new.index].sum(), new.sum(), *np.quantile(totals, [tail, 1 - tail])]
        values = np.array(figures) / min(_periods_averaged(study), len(new))
        dates = {"start": history.new.index[stop - block], "date": history.new.index[stop - 1]}
        weeks.append(dates | dict(zip(("reported", "fit", "lower", "upper"), values, strict=True)))
    return weeks


def _record(study: Study, made: Nowcast) -> pd.DataFrame:
    reports = study.series.reports
    days = pd.DatetimeIndex(reports["report_date"].unique() if made.versions and reports is not None else [])
    options = study.spec.nowcast.model_copy(update={"max_delay": made.max_delay})
    table = past_nowcasts(made, days, lambda day: nowcast_of(study.series, options, day, study.spec.seed))
    amounts = table.columns[3:]
    table[amounts] = table[amounts] / _periods_averaged(study)
    return table


def _record_summary(record: pd.DataFrame) -> dict[str, Any] | None:
    if not record["now"].sum():
        return None
    return {
        "n": len(record),
        "first": record["end"].iloc[0],
        "last": record["end"].iloc[-1],
        "inside_95": record["now"].between(record["lower_95"], record["upper_95"]).sum(),
        "error": (record["fit"] - record["now"]).abs().sum() / record["now"].sum(),
        "error_as_reported": (record["reported"] - record["now"]).abs().sum() / record["now"].sum(),
    }


def _warnings(made: Nowcast, record: dict[str, Any] | None) -> list[str]:
    warnings = []
    if made.unseen_error >= UNSURE_TAIL:
        warnings.append(
            f"Reporting has been followed for only {plural(made.days_followed, 'day')}, so longer delays had "
            "to be guessed, and the expected final counts are rough. Give nowcast.delay if they are known."
        )
    if record and record["n"] - record["inside_95"] >= max(MISSES_TO_WARN, record["n"] / 2):
        warnings.append(
            f"Earlier nowcasts were too sure of themselves: their 95% interval held in "
            f"{only(record['inside_95'], record['n'])}. The delays may have changed, or a backlog been "
            "cleared."
        )
    return warnings
