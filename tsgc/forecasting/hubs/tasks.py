"""A hub's tasks.json: which round is open on a day, and what it accepts for a target."""

import datetime
import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from tsgc.errors import InputError, did_you_mean

ORIGIN_COLUMNS = ("reference_date", "origin_date", "forecast_date")
END_COLUMNS = ("target_end_date", "target_date")
LONGEST_WAIT = datetime.timedelta(days=7)
"""A file may be made this long before its round opens."""


@dataclass(frozen=True)
class HubTask:
    """What one round accepts as quantiles of one target."""

    round_id: str
    origin: datetime.date
    """The date from which the round counts its horizons."""
    origin_column: str
    opens: datetime.date
    closes: datetime.date
    allowed: dict[str, list[Any]]
    """The values of each task column, in the hub's order of columns. One without any must be NA."""
    required: dict[str, list[Any]]
    target_keys: dict[str, str]
    """The columns that name the target, with their values."""
    levels: list[float]
    least: float
    most: float
    integers: bool
    units: str
    time_unit: str

    @property
    def end_column(self) -> str | None:
        return next((name for name in END_COLUMNS if self.allowed.get(name)), None)


def find_task(content: bytes, target: str | None, day: datetime.date, round_id: str | None = None) -> HubTask:
    """Return the target's task in the round named, or else in the first that has not closed by a day."""
    try:
        tasks = list(_tasks_for(json.loads(content.decode("utf-8-sig")), target))
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        cause = f"it lacks the key {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f"the file under 'tasks' is not a hub's tasks.json ({cause}). Take hub-config/tasks.json."
        ) from None
    if round_id is not None:
        if named := [task for task in tasks if task.round_id == round_id]:
            return named[0]
        hint = did_you_mean(round_id, [task.round_id for task in tasks])
        raise InputError(f"the hub has no round '{round_id}' for this target.{hint}")
    if not (coming := [task for task in tasks if task.closes >= day]):
        last = max(tasks, key=lambda task: task.closes)
        raise InputError(
            f"no round is open on {day}: the last, {last.round_id}, closed on {last.closes}. "
            "Take the hub's newer tasks.json, or give an earlier --as-of."
        )
    first = min(coming, key=lambda task: task.closes)
    if first.opens > day + LONGEST_WAIT:
        raise InputError(
            f"no round is open on {day}: the next, {first.round_id}, opens on {first.opens}. "
            "Give --as-of as the day of submission."
        )
    return first


def _tasks_for(config: dict[str, Any], target: str | None) -> Iterator[HubTask]:
    offered = [
        (hub_round, task, about)
        for hub_round in config["rounds"]
        for task in hub_round["model_tasks"]
        for about in task["target_metadata"]
    ]
    possible = [entry for entry in offered if _is_possible(*entry[1:])]
    names = list(dict.fromkeys(about["target_id"] for *_, about in possible))
    choices = f"tsgc can forecast: {', '.join(map(repr, names)) or 'none of its targets'}."
    if target is None and len(names) != 1:
        raise InputError(f"give the key 'target'. {choices}")
    if target is not None and target not in names:
        if any(about["target_id"] == target for *_, about in offered):
            raise InputError(f"the target '{target}' is not asked for as quantiles by horizon. {choices}")
        raise InputError(f"the hub has no target '{target}'.{did_you_mean(target, names)} {choices}")
    for hub_round, task, about in possible:
        if about["target_id"] == (target or names[0]):
            yield from _rounds_of(hub_round, task, about)


def _is_possible(task: dict[str, Any], about: dict[str, Any]) -> bool:
    horizons = _values(task["task_ids"].get("horizon", {}))
    return bool("quantile" in task["output_type"] and about["is_step_ahead"] and horizons)


def _rounds_of(hub_round: dict[str, Any], task: dict[str, Any], about: dict[str, Any]) -> Iterator[HubTask]:
    kinds = task["output_type"]
    if others := [name for name, kind in kinds.items() if name != "quantile" and kind.get("is_required")]:
        raise InputError(f"the hub requires the output type '{others[0]}', and tsgc writes only quantiles.")
    # A file has the columns of every task in its round.
    columns = [name for other in hub_round["model_tasks"] for name in other["task_ids"]]
    allowed = {name: _values(task["task_ids"].get(name, {})) for name in columns}
    required = {name: values.get("required") or [] for name, values in task["task_ids"].items()}
    by_date, due = hub_round["round_id_from_variable"], hub_round["submissions_due"]
    candidates = [hub_round["round_id"]] if by_date else [due.get("relative_to"), *ORIGIN_COLUMNS]
    if not (column := next((name for name in candidates if allowed.get(name)), None)):
        raise InputError(f"the round '{hub_round['round_id']}' has no date to count horizons from.")
    value = kinds["quantile"]["value"]
    for text in allowed[column]:
        origin = datetime.date.fromisoformat(text)
        opens, closes = (
            origin + datetime.timedelta(days=due[key])
            if "relative_to" in due
            else datetime.date.fromisoformat(due[key])
            for key in ("start", "end")
        )
        yield HubTask(
            round_id=text if by_date else hub_round["round_id"],
            origin=origin,
            origin_column=column,
            opens=opens,
            closes=closes,
            allowed=allowed | {column: [text]},
            required=required | {column: [text]},
            target_keys=about["target_keys"] or {},
            levels=sorted(map(float, _values(kinds["quantile"]["output_type_id"]))),
            least=value.get("minimum", -float("inf")),
            most=value.get("maximum", float("inf")),
            integers=value["type"] == "integer",
            units=about["target_units"],
            time_unit=about["time_unit"],
        )


def _values(listed: dict[str, Any]) -> list[Any]:
    return [*(listed.get("required") or []), *(listed.get("optional") or [])]
