"""The value of `spec` in the first cell of a copy of the report's notebook.

In Jupyter it names the spec that "Run all" analyses. In a run it must be None, so that the notebook reads
the run's own inputs/.
"""

import ast
import json
from contextlib import suppress
from typing import Any

# A notebook without all of these is the user's own design, in which `spec` may mean anything.
_PARAMETERS = {"spec", "as_of", "region", "folder"}


def with_spec(notebook: bytes, spec: str | None) -> bytes:
    """Return the notebook with that value. Any other kind of notebook, or of file, is left as it is."""
    with suppress(ValueError, SyntaxError, LookupError, TypeError, AttributeError):
        content = json.loads(notebook)
        for cell in content["cells"]:
            if "parameters" in cell["metadata"].get("tags", ()) and _set_spec(cell, spec):
                return f"{json.dumps(content, indent=1, ensure_ascii=False)}\n".encode()  # As Jupyter saves.
    return notebook


def _set_spec(cell: dict[str, Any], spec: str | None) -> bool:
    """Tell whether the cell had to be changed."""
    source = "".join(cell["source"]).encode()  # Python counts a line's columns in bytes.
    assignments = (line for line in ast.parse(source).body if isinstance(line, ast.Assign))
    values = {ast.unparse(line.targets[0]): line.value for line in assignments}
    if not values.keys() >= _PARAMETERS or ast.unparse(old := values["spec"]) == repr(spec):
        return False
    lines = source.splitlines(keepends=True)
    first, last = old.lineno - 1, (old.end_lineno or old.lineno) - 1
    value = "None" if spec is None else json.dumps(spec, ensure_ascii=False)
    lines[first : last + 1] = [
        lines[first][: old.col_offset] + value.encode() + lines[last][old.end_col_offset :]
    ]
    cell["source"] = [line.decode() for line in lines]
    return True
