"""Write docs/python.md from the docstrings of the public names. A test fails if it is stale."""

import doctest
import inspect
import re
from pathlib import Path
from typing import Any

import tsgc

PAGE = Path(__file__).parents[1] / "docs" / "python.md"
INTRODUCTION = """\
# Python reference

<!-- Written by `make reference` from the docstrings. Edit those, not this page. -->

`help(tsgc.NAME)` explains each argument and the result. Every result prints in a line, shows as a table
in Jupyter, and has `.plot(ax=None)` and `.to_frame()`.
The examples use the simulated outbreak that `tsgc init` writes:

```py
new = tsgc.read_series("example.csv").new
totals = new.cumsum()
res = tsgc.SSModelDynamicGompertz(totals, q=0.005).estimate()
```
"""
HEADINGS = {
    "analysis": "The whole analysis",
    "data": "Reading",
    "models.nowcast": "Nowcasts",
    "forecasting": "Forecasts",
    "forecasting.regions": "Many regions",
    "models.renewal": "Rt",
    "models": "The Gompertz model",
    "plots": "Its plots",
    "errors": "Errors",
}


def examples(name: str) -> list[doctest.Example]:
    return doctest.DocTestParser().get_examples(inspect.getdoc(getattr(tsgc, name)) or "")


def _arguments(public: Any) -> str:
    """Name the arguments that a caller gives. A result or an error is never called."""
    if "Args:" not in public.__doc__:
        return ""
    names = list(inspect.signature(public).parameters)
    return f"({', '.join(names)})" if len(names) <= 12 else "(…)"


def _entry(name: str) -> str:
    public = getattr(tsgc, name)
    text = inspect.getdoc(public) or ""
    summary = text.split("\n\n")[0].rstrip(":.") + "."
    prose = " ".join(summary.split())
    code = "".join(re.sub(r" *# doctest:.*", "", example.source) for example in examples(name))
    return f"**`{name}{_arguments(public)}`**\\\n{prose}\n" + (f"\n```py\n{code}```\n" if code else "")


def page() -> str:
    parts = [INTRODUCTION]
    for module, heading in HEADINGS.items():
        parts += [f"## {heading}\n", *map(_entry, tsgc._EXPORTS[module])]
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
