"""Does Rt agree with EpiNow2's NUTS posteriors?

The data's folder has reference/renewal/CASE/, with input.csv, settings.json and EpiNow2's posterior.csv.
"""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import tsgc
from benchmarks.processes import arguments
from tsgc.models.renewal import RtResults

REFERENCE = Path("reference", "renewal")
LEVELS = [0.05, 0.5, 0.95]
HEADER = f"{'mean gap':>10}{'worst gap':>11}{'width ratio':>13}"


class Agreement(NamedTuple):
    """The distance between the medians on the average and the worst day, and the mean ratio of the widths."""

    mean_gap: float
    worst_gap: float
    width_ratio: float

    @classmethod
    def of(cls, ours: np.ndarray, theirs: np.ndarray) -> "Agreement":
        """Both have a row for each day and a column for each of LEVELS."""
        gap = np.abs(ours[:, 1] - theirs[:, 1])
        return cls(gap.mean(), gap.max(), np.mean((ours[:, 2] - ours[:, 0]) / (theirs[:, 2] - theirs[:, 0])))

    def __str__(self) -> str:
        return f"{self.mean_gap:10.4f}{self.worst_gap:11.4f}{self.width_ratio:13.2f}"


def fit_case(folder: Path, seed: int = 1) -> RtResults:
    settings = json.loads((folder / "settings.json").read_text())
    depletion = {"depletion": "epinow2"} if settings["rt_opts"]["pop"] else {}
    return tsgc.estimate_rt(
        pd.read_csv(folder / "input.csv"),
        settings["generation_time_pmf"],
        settings["delay_pmf"],
        rt=tsgc.rt_opts(**settings["rt_opts"], **depletion),
        gp=tsgc.gp_opts() if settings["gp"] else None,
        horizon=settings["horizon"],
        seed=seed,
    )


def nuts_quantiles(folder: Path, name: str) -> pd.DataFrame:
    table = pd.read_csv(folder / "posterior.csv", index_col="date", parse_dates=True)
    return table.loc[table["variable"] == name, ["q05", "q50", "q95"]]


def agreement(folder: Path, fit: RtResults) -> Agreement:
    observed = fit.status != "forecast"
    ours, theirs = fit.quantiles("R", LEVELS)[observed], nuts_quantiles(folder, "R")[observed]
    return Agreement.of(ours.to_numpy(), theirs.to_numpy())


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    options = parser.parse_args()
    seeds, cases = options.seeds, options.data / REFERENCE
    print(f"{f'the worst of {seeds} seeds':34}{HEADER}")
    for folder in sorted(path.parent for path in cases.glob("*/settings.json")):
        means, worsts, widths = np.array(
            [agreement(folder, fit_case(folder, seed)) for seed in range(seeds)]
        ).T
        print(
            f"{folder.name:34}{means.max():10.4f}{worsts.max():11.4f}{widths.min():8.2f}–{widths.max():.2f}"
        )


if __name__ == "__main__":
    main()
