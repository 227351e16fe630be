"""The four CSV files that the R package's `write_results` writes."""

from pathlib import Path

import numpy as np
import pandas as pd

from tsgc.data import csv_text
from tsgc.errors import InputError
from tsgc.models import FilterResults
from tsgc.models.arguments import z_score


def write_results(
    res: FilterResults, res_dir: str | Path, n_ahead: int = 14, confidence_level: float = 0.68
) -> list[Path]:
    """Write the forecast of new counts and the filtered δ, γ and g_y to a folder, and return the files.

    The states run on into the forecast. Dates stand in an unnamed first column, and values from the
    diffuse phase are left empty.

    Args:
        res: A Gompertz fit.
        res_dir: The folder, which is made if need be.
        n_ahead: The number of periods to forecast.
        confidence_level: The level of the bands.

    Returns:
        The paths of the four files.

    Example:
        >>> tsgc.write_results(res, "results")
    """
    future = res.ahead(n_ahead)
    states = pd.concat([res.components(smoothed=False), future.components(future.smoothed)])
    growth = np.exp(states["level"]) + states["slope"]
    margin = z_score(confidence_level) * states["slope_sd"]
    tables = {
        "y-forecast": res.predict_level(n_ahead, confidence_level, sea_on=True, return_diff=True),
        "delta_filtered": pd.DataFrame({"delta": states["level"], "std.err": states["level_sd"]}),
        "gamma_filtered": pd.DataFrame({"gamma": states["slope"], "std.err": states["slope_sd"]}),
        "g_y_filtered": pd.DataFrame({"fit": growth, "lower": growth - margin, "upper": growth + margin}),
    }
    files = {Path(res_dir, f"{name}.csv"): table for name, table in tables.items()}
    try:
        Path(res_dir).mkdir(parents=True, exist_ok=True)
        for file, table in files.items():
            file.write_bytes(csv_text(table.rename_axis(""), index=True).encode())
    except OSError as error:
        raise InputError(f"Cannot write to {res_dir}: {error.strerror}. Choose another folder.") from None
    return list(files)
