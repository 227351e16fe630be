"""Small simulated runs, with a notebook and a template that take no time."""

import datetime
import json
import os
import subprocess
import sys
import time

import nbformat
import numpy as np
import pandas as pd
import psutil

from tsgc.files import read_files, write_files
from tsgc.running.build import BuildJob, record
from tsgc.running.manifest import MANIFEST, Request
from tsgc.running.wheel import own_wheel, wheel_path

DATE = datetime.date(2021, 3, 1)


def notebook(*cells):
    parameters = nbformat.v4.new_code_cell('folder = "elsewhere"', metadata={"tags": ["parameters"]})
    made = nbformat.v4.new_notebook(cells=[parameters, *map(nbformat.v4.new_code_cell, cells)])
    return nbformat.writes(made).encode()


def request(**changes):
    fields = {
        "kind": "report",
        "name": "weekly",
        "title": "Simulated cases",
        "series": {"file": "cases.csv", "value": "cases"},
        "region": "",
        "date": DATE,
        "seed": 1,
        "formats": ["html"],
        "engine": "builtin",
        "pdf_engine": "typst",
    }
    return Request(**fields | changes)


def job(spec="", **changes):
    text = f"title: Simulated cases\nseries: {{file: cases.csv, simulated: true}}\n{spec}"
    return BuildJob(
        request(**changes), {"spec.yml": text.encode(), "series.csv": b"date,new\n2021-03-01,4\n"}
    )


def write_run(folder, total=4, made_by=None):
    """Write a folder with a true manifest, without running anything."""
    made_by = made_by or job()
    files = {f"inputs/{name}": content for name, content in made_by.inputs.items()}
    files |= {
        "results.json": json.dumps({"total": total}).encode(),
        "report.html": f"<p>{total}</p>".encode(),
        "tables/forecast.csv": b"date,median\n2021-03-02,5\n",
    }
    if not made_by.request.region:
        files[wheel_path()] = own_wheel()
    write_files(folder, files | {MANIFEST: record(made_by, files, []).to_bytes()})
    return folder


def snapshot(folder):
    """Every file's content and time of change."""
    return {name: (text, (folder / name).stat().st_mtime_ns) for name, text in read_files(folder).items()}


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def kernels_under(pid=None):
    children = psutil.Process(pid).children(recursive=True)
    return [child for child in children if not has_ended(child) and "ipykernel" in " ".join(child.cmdline())]


QUICK_NOTEBOOK = """
import json, os, pathlib, time, pandas
run = json.loads(pathlib.Path("inputs/run.json").read_text())
new = pandas.read_csv("inputs/series.csv", index_col="date")["new"]
exec(os.environ.get("EXTRA_CODE", ""))
share = float((new.diff() > 0).mean()) * float(os.environ.get("SCALE", 1))
glance = {
    "verdict": "growing" if share > 0.5 else "declining", "probability_growing": share, "warnings": [],
    "sentence": f"{new.sum():.0f} simulated cases.", "figures": {"Total": f"{new.sum():.0f}"},
    "recent": {"dates": list(new.index), "counts": new.tolist()},
}
pathlib.Path("results.json").write_text(json.dumps({"glance": glance}))
"""
QUICK_TEMPLATE = """{% from "theme/front-matter.j2" import front_matter %}
{{ front_matter("Quick") }}

Simulated.
"""
QUICK = "notebook: quick.ipynb\ntemplate: quick.qmd.j2\nformats: html\n"


class Project:
    """A user's folder with a spec and simulated counts from 1 January 2021.

    The quick notebook runs the code in EXTRA_CODE, and multiplies its result by SCALE, so that a test
    can change what a run does without changing its inputs.
    """

    def __init__(self, folder, cli):
        self.folder, self._cli = folder, cli
        self.out = folder / "outputs/weekly/2021-03-01"
        write_files(
            folder, {"quick.ipynb": notebook(QUICK_NOTEBOOK), "quick.qmd.j2": QUICK_TEMPLATE.encode()}
        )

    def write(self, growth=0.03, spec=QUICK, days=60):
        """`growth` is a daily rate, or a rate for each region."""
        rates = growth if isinstance(growth, dict) else {"": growth}
        dates = pd.date_range("2021-01-01", periods=days).strftime("%Y-%m-%d")
        tables = []
        for region, rate in rates.items():
            rng = np.random.default_rng(list(region.encode()) or 0)
            cases = rng.poisson(1e4 * np.exp(rate * np.arange(days)))
            tables.append(pd.DataFrame({"date": dates, "place": region, "cases": cases}))
        pd.concat(tables).to_csv(self.folder / "cases.csv", index=False)
        by = ", by: place" if isinstance(growth, dict) else ""
        series = f"series: {{file: cases.csv, value: cases, counts: new, simulated: true{by}}}"
        (self.folder / "weekly.yml").write_text(f"title: Simulated cases\n{series}\n{spec}", "utf-8")
        return self

    def tsgc(self, *arguments, status=0, **variables):
        done = self._cli(*arguments, cwd=self.folder, env=variables)
        assert done.returncode == status, done.stdout + done.stderr
        assert "Traceback" not in done.stderr
        return done

    def report(self, *arguments, **keywords):
        return self.tsgc("report", "weekly.yml", "--engine", "builtin", *arguments, **keywords)

    def start(self, *arguments, **variables):
        command = [sys.executable, "-m", "tsgc", "report", "weekly.yml", "--engine", "builtin", *arguments]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(command, cwd=self.folder, env=os.environ | variables, **pipes)
