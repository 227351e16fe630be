"""A run's file for a forecast hub: each region gives its quantiles, and the run joins and checks them."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import pandas as pd

from tsgc.analysis.run_inputs import RunInputs
from tsgc.analysis.windows import Span
from tsgc.data import CountSeries
from tsgc.errors import InputError, did_you_mean, errors_under
from tsgc.files import Files, json_bytes
from tsgc.forecasting import Forecast, hubverse_files, hubverse_table
from tsgc.forecasting.hubs import HubTask, Submission, check_submission, find_task
from tsgc.forecasting.hubs.submission import check_measure, fixed_columns
from tsgc.forecasting.hubverse import first_open_date
from tsgc.spec import parse_spec
from tsgc.spec.forecast import Hubverse
from tsgc.wording.numbers import listed

SUBMISSION = "hub.json"
"""Among a region's inputs: the dates and levels that the hub wants."""
TASKS, ROUND = "hub-tasks.json", "hub-round.json"
"""Among the inputs of the run that writes the file: the hub's tasks.json, and the round and locations."""


def hub_inputs(
    hub: Hubverse,
    tasks: bytes,
    day: pd.Timestamp,
    series: Mapping[str, CountSeries],
    codes: Mapping[str, str],
) -> tuple[Files, Files]:
    """Return the inputs for each region and those for the file's writer, or refuse before any work is done.

    `codes` gives the location of each region to submit, and `series` holds those that could be read.
    """
    task = find_task(tasks, hub.target, day.date(), hub.round)
    submission = Submission.of(task, hub.horizon_zero)
    fixed_columns(task, hub.task_ids)
    _check_locations(task, codes)
    sent = [series[region] for region in codes if region in series]
    if not (current := [own for own in sent if submission.is_in_reach(own.values.index[-1])]):
        raise InputError(
            f"no data are recent enough for round {task.round_id}. Update them, or check --as-of."
        )
    if all(own.values.index[-1] >= submission.ends[-1] for own in current):
        raise InputError(
            f"the data reach past every horizon of round {task.round_id}. Give an earlier --as-of."
        )
    for own in current:
        check_measure(task, own)
        submission.check_calendar(own)
    about = {"round": task.round_id, "locations": dict(codes)}
    return {SUBMISSION: json_bytes(asdict(submission))}, {TASKS: tasks, ROUND: json_bytes(about)}


def _check_locations(task: HubTask, codes: Mapping[str, str]) -> None:
    known, taken = task.allowed.get("location") or [], dict[str, str]()
    for region, code in codes.items():
        if known and code not in known:
            remedy = f"Give the code of '{region}' under 'locations', or list it under 'leave_out'."
            hint = did_you_mean(code, known) + f" {remedy if region else 'Give its code as location.'}"
            raise InputError(
                f"the hub has no location '{code}'.{hint}" if code else "give the key 'location'."
            )
        if (first := taken.setdefault(code if known else "", region)) != region:
            raise InputError(f"'{first}' and '{region}' would both be submitted for the same location.")
    if lacking := [code for code in task.required.get("location", []) if code not in taken]:
        raise InputError(f"the hub requires the location '{lacking[0]}', which the data do not have.")


def hub_periods(files: Mapping[str, bytes], span: Span) -> int:
    """Return how many periods a forecast must cover for a hub; 0 if it goes to none."""
    submission, history = _submission(files), span.history
    if submission is None or not submission.is_in_reach(span.end):
        return 0
    return max(submission.periods_after(history.new.index[-1], history.frequency), 0)


def hub_quantiles(
    files: Mapping[str, bytes], span: Span, made: Forecast | None
) -> dict[str, list[float]] | None:
    """Return the quantiles for the hub, from the report's own paths; None if there are none."""
    submission = _submission(files)
    return (submission.quantiles(made, span.end) or None) if submission and made else None


def hub_file(
    inputs: Mapping[str, bytes], glances: Mapping[str, Mapping[str, Any]]
) -> tuple[Files, list[str]]:
    """Return the hub's file, if the run has one, and warnings.

    `glances` holds the `glance` of each region's results.json; a single series is the region "".
    """
    if ROUND not in inputs or not (hub := parse_spec(inputs["spec.yml"].decode()).forecast.hubverse):
        return {}, []
    about, submission = json.loads(inputs[ROUND]), Submission(**json.loads(inputs[SUBMISSION]))
    task = find_task(inputs[TASKS], hub.target, submission.ends[0].date(), about["round"])
    given = {region: glances.get(region, {}).get("hub") for region in about["locations"]}
    by_location = {about["locations"][region]: quantiles for region, quantiles in given.items() if quantiles}
    absent = [f"'{region or code}'" for region, code in about["locations"].items() if not given[region]]
    lacking = listed(absent) if absent else ""
    table = submission.table(task, fixed_columns(task, hub.task_ids), by_location)
    try:
        check_submission(table, task)
    except InputError as error:
        if glances.keys() >= given.keys():
            raise InputError(
                f"forecast.hubverse: {error}{lacking and f' There is no forecast for {lacking}.'}"
            ) from None
        # Regions have failed. The reports of the others are worth publishing without the file.
        return {}, [f"There is no hub file, as there is no forecast for {lacking}, and {error}"]
    text = table.to_csv(index=False, na_rep="NA", lineterminator="\n")
    warnings = [f"The hub file lacks {lacking}, for which there is no current forecast."] if lacking else []
    return {f"hub/{task.round_id}-{hub.team}-{hub.model}.csv": text.encode()}, warnings


def hubverse_tables(inputs: RunInputs, ahead: Forecast) -> Files:
    """Return the region's own hubverse.csv and .parquet, for a spec that names no tasks.json."""
    spec, hub = inputs.spec, inputs.spec.forecast.hubverse
    if not hub or hub.tasks:
        return {}
    # Older runs have no location in run.json. One `location` cannot stand for several regions.
    own = inputs.region or hub.location or next(iter(spec.series.where.values()), None)
    if not (location := json.loads(inputs.files["run.json"]).get("location", own)):
        raise InputError("forecast.hubverse: the location is not known. Add the key 'location'.")
    with errors_under("forecast.hubverse"):
        reference = first_open_date(ahead, inputs.date)
        table = hubverse_table(ahead, location=location, target=hub.target or "", reference_date=reference)
    return {f"hubverse{suffix}": content for suffix, content in hubverse_files(table).items()}


def _submission(files: Mapping[str, bytes]) -> Submission | None:
    return Submission(**json.loads(files[SUBMISSION])) if SUBMISSION in files else None
