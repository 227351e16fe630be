"""What a user of the package sees: help, editors' names, and results in a notebook."""

import ast
import doctest
import inspect
import io
from collections import Counter
from pathlib import Path

import matplotlib.figure
import nbformat
import numpy as np
import pandas as pd
import papermill
import pytest

import tsgc
from scripts import python_reference
from tsgc import resources
from tsgc.data import clean

PACKAGE = Path(tsgc.__file__).parent
FUNCTIONS = sorted(set(tsgc.__all__) - {"InputError", "FilterResults"})


@pytest.fixture(scope="module")
def names():
    new = tsgc.read_series(resources.EXAMPLES / "example.csv").new
    res = tsgc.SSModelDynamicGompertz(new.cumsum(), q=0.005).estimate()
    return {"tsgc": tsgc, "np": np, "pd": pd, "new": new, "totals": new.cumsum(), "res": res}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_gives_the_arguments_the_result_and_an_example_that_runs(name, names, tmp_path, monkeypatch):
    public = getattr(tsgc, name)
    text = inspect.getdoc(public)
    assert "Returns:" in text
    assert [argument for argument in inspect.signature(public).parameters if argument not in text] == []
    assert python_reference.examples(name)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "example.csv").write_bytes((resources.EXAMPLES / "example.csv").read_bytes())
    scope = dict(names)
    for example in python_reference.examples(name):
        if not example.options.get(doctest.SKIP):
            exec(example.source, scope)


def test_the_python_reference_is_current_and_complete():
    assert python_reference.PAGE.read_text("utf-8") == python_reference.page(), "run `make reference`"
    assert [name for name in tsgc.__all__ if f"**`{name}" not in python_reference.page()] == []


def test_editors_see_every_public_name():
    tree = ast.parse((PACKAGE / "__init__.py").read_text())
    seen = {
        alias.asname for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) for alias in node.names
    }
    assert seen - {None} == set(tsgc.__all__)
    assert (PACKAGE / "py.typed").is_file()


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py"))
    classes = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, times in classes.items() if times > 1] == []


def late_reports(new):
    rows = [
        (date, date + pd.Timedelta(days=delay), round(count * share))
        for date, count in new.iloc[-60:].items()
        for delay, share in enumerate([0.5, 0.3, 0.2])
    ]
    return pd.DataFrame(rows, columns=["date", "report_date", "count"])


RESULTS = {
    "series": lambda new: tsgc.read_series(resources.EXAMPLES / "example.csv"),
    "cleaned": lambda new: clean(tsgc.read_series(resources.EXAMPLES / "example.csv")),
    "fit": lambda new: tsgc.SSModelDynamicGompertz(new.cumsum(), q=0.005).estimate(),
    "forecast": tsgc.forecast,
    "nowcast": lambda new: tsgc.nowcast(late_reports(new), as_of=new.index[-1], max_delay=5),
    "rt": lambda new: tsgc.estimate_rt(new.iloc[-21:], 4, draws=100),
    "backtest": lambda new: tsgc.backtest(new, origins=2),
    "study": tsgc.analyse,
    "direction": lambda new: tsgc.analyse(new).direction,
    "peak": lambda new: tsgc.analyse(new).peak,
}


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_prints_shows_and_plots(kind, names):
    result = RESULTS[kind](names["new"])
    assert "\n" not in repr(result) and len(repr(result)) < 130
    assert len(result.to_frame()) > 1
    assert "<table" in result._repr_html_()
    figure = matplotlib.figure.Figure()
    assert result.plot(ax=figure.subplots()) is figure
    assert figure.axes[0].has_data()
    result.plot().savefig(io.BytesIO(), format="svg")


def test_a_plot_names_the_result_that_it_needs(names):
    with pytest.raises(tsgc.InputError, match=r"needs a Gompertz fit .* got a Forecast.*\.plot\(\)"):
        tsgc.plot_new_cases(tsgc.forecast(names["new"]))
    with pytest.raises(tsgc.InputError, match="Fit it first"):
        tsgc.plot_gy_ci(tsgc.SSModelDynamicGompertz(names["totals"]))


def run_notebook(folder, **parameters):
    papermill.execute_notebook(
        resources.NOTEBOOKS / "analysis.ipynb",
        folder / "out.ipynb",
        parameters,
        cwd=folder,
        progress_bar=False,
    )
    return [
        output.get("data", {})
        for cell in nbformat.read(folder / "out.ipynb", 4).cells
        for output in cell.get("outputs", [])
    ]


@pytest.mark.slow
def test_the_notebook_runs_as_it_is_and_shows_each_figure_once(tmp_path):
    outputs = run_notebook(tmp_path)
    figures = [data["image/svg+xml"] for data in outputs if "image/svg+xml" in data]
    assert len(figures) == len(set(figures)) >= 6
    assert any("Irregular variance" in data.get("text/html", "") for data in outputs)
    assert [path.name for path in tmp_path.iterdir()] == ["out.ipynb"]


@pytest.mark.slow
def test_the_notebook_takes_a_spec_a_date_and_a_region(tmp_path, names):
    pd.DataFrame({"North": names["new"], "South": 2 * names["new"]}).to_csv(tmp_path / "data.csv")
    (tmp_path / "two.yml").write_text("title: Simulated\nseries: {file: data.csv, value: [North, South]}")
    first, *_ = run_notebook(tmp_path, spec="two.yml", as_of="2025-05-04", region="South")
    assert f"{2 * names['new']['2025-04-28':'2025-05-04'].sum():,.0f}" in first["text/html"]
