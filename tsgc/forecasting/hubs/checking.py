"""The checks that a hub makes of a file, from its tasks.json."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from tsgc.errors import InputError
from tsgc.forecasting.hubs.tasks import HubTask

OUTPUT_COLUMNS = ["output_type", "output_type_id", "value"]
_MOST_NAMED = 5


def check_submission(table: pd.DataFrame, task: HubTask) -> None:
    """Refuse a table of quantiles that the hub would reject, and name what is wrong with it."""
    if problem := next(_problems(table, task), None):
        raise InputError(f"the hub would reject the file: {problem}.")


def _problems(table: pd.DataFrame, task: HubTask) -> Iterator[str]:
    keys = [name for name, values in task.allowed.items() if values]
    if odd := set(table.columns) ^ {*task.allowed, *OUTPUT_COLUMNS}:
        yield f"its columns and the hub's differ in {_named(odd)}"
    if table.empty:
        yield "it has no rows"
    accepted = {name: task.allowed[name] for name in keys}
    accepted.update(output_type=["quantile"], output_type_id=task.levels)
    for name, values in accepted.items():
        if odd := set(table[name]) - set(values):
            yield f"its {name} cannot be {_named(odd)}"
    for name, values in task.required.items():
        if name in task.target_keys:
            continue  # Another target is another spec's.
        # What is required must be there for every location and horizon that is there at all.
        others = [key for key in ("location", "horizon") if key in keys and key != name]
        for _, rows in table.groupby(others) if others else [(None, table)]:
            if lacking := set(values) - set(rows[name]):
                yield f"it lacks the required {name} {_named(lacking)}"
    for labels, rows in table.groupby(keys):
        place = ", ".join(f"{key} {label}" for key, label in zip(keys, labels, strict=True))
        yield from (f"{problem}, at {place}" for problem in _faults(rows.sort_values("output_type_id"), task))


def _faults(rows: pd.DataFrame, task: HubTask) -> Iterator[str]:
    values = rows["value"].to_numpy(float)
    if rows["output_type_id"].tolist() != task.levels:
        yield "a quantile is missing or given twice"
    if not np.isfinite(values).all():
        yield "a value is not a number"
    if values.min() < task.least:
        yield f"the value {values.min():g} is below the minimum of {task.least:g}"
    if values.max() > task.most:
        yield f"the value {values.max():g} is above the maximum of {task.most:g}"
    if task.integers and (values % 1).any():
        yield "a value is not a whole number"
    if (np.diff(values) < 0).any():
        yield "the quantiles fall"


def _named(values: set[object]) -> str:
    names = sorted(map(repr, values))
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
