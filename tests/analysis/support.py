"""Simulated series, and studies and documents of them, without a kernel or a renderer."""

import datetime
import json

import numpy as np
import pandas as pd
import yaml

from tsgc import resources
from tsgc.analysis import Study
from tsgc.analysis.inputs import gather
from tsgc.files import write_files
from tsgc.rendering.document import write_qmd


def simulated(growth=0.04, days=90, level=200, seed=1):
    """Poisson counts that grow at a known daily rate."""
    mean = level * np.exp(growth * np.arange(days))
    return dated(np.random.default_rng(seed).poisson(mean))


def dated(counts, freq="D"):
    return pd.Series(
        counts, pd.date_range("2024-01-01", periods=len(counts), freq=freq, name="date"), name="n"
    )


def write_spec(folder, table, series=None, **spec):
    table.to_csv(folder / "data.csv")
    series = {"file": "data.csv", "value": "n", "counts": "new", **(series or {})}
    (folder / "spec.yml").write_text(yaml.safe_dump({"title": "Simulated", "series": series, **spec}))
    return folder / "spec.yml"


def files_of(spec_path, as_of=None):
    [(_, files)] = gather(spec_path, as_of and datetime.date.fromisoformat(as_of)).regions()
    return files


def study_of(folder, table, as_of=None, **spec):
    return Study(files_of(write_spec(folder, table, **spec), as_of))


def facts_of(folder, table, **spec):
    return study_of(folder, table, **spec).page_one


def document_of(folder, files):
    """Run the notebook's cells in this process. Return results.json and the .qmd, without its escapes."""
    write_files(folder / "inputs", files)
    names = {"folder": str(folder), "spec": None}
    for cell in json.loads((resources.NOTEBOOKS / "analysis.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code" and not cell["metadata"].get("tags"):
            exec("".join(cell["source"]), names)
    text = write_qmd(folder).read_text("utf-8").replace("\\", "")
    return json.loads((folder / "results.json").read_bytes()), text
