"""How much cases help to forecast England's hospital admissions, over more than a year of weekly origins."""

import yaml

from tsgc import resources
from tsgc.analysis import Study
from tsgc.analysis.comparison import backtest_models, compare
from tsgc.analysis.inputs import gather

ORIGINS = 70


def main() -> None:
    spec = yaml.safe_load((resources.EXAMPLES / "england-admissions.yml").read_text("utf-8"))
    del spec["windows"]  # so that each origin fits its last 120 days
    spec["forecast"]["member"] = "combination"
    study = Study(gather(spec).files_of(""), ORIGINS)
    records = backtest_models(study)
    origins, lag = study.record.table["origin"], study.models.recipes[0].lag
    print(f"Origins from {origins.min():%Y-%m-%d} to {origins.max():%Y-%m-%d}; lag {lag} days.")
    scores = compare(records)
    plain = scores.loc[study.models.recipes[1].model.label]
    table = scores[["n", "mape", "cover_95"]].assign(
        wis_ratio=scores["wis"] / plain["wis"], log_wis_ratio=scores["log_wis"] / plain["log_wis"]
    )
    print("Ratios are to the plain model's scores.", table.round(2).to_string(), sep="\n")


if __name__ == "__main__":
    main()
