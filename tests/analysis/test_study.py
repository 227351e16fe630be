import numpy as np
import pandas as pd
import pytest

from tests.analysis.support import dated, facts_of, files_of, simulated, study_of, write_spec
from tsgc import InputError
from tsgc.analysis.comparison import backtest_models, compare
from tsgc.analysis.inputs import gather


@pytest.mark.parametrize(
    ("window", "expected"),
    [
        (
            {"end": "2024-06-01"},
            r"windows\[1\].end: 2024-06-01 is outside the data, which run from 2024-01-01",
        ),
        ({"start": "2023-12-01"}, r"windows\[1\].start: 2023-12-01 is outside the data"),
        (
            {"start": "2024-02-01", "end": "2024-02-05"},
            r"windows\[1\]: too few observations. The window has 5",
        ),
        (
            {"end": "2024-03-01", "reinit": "2024-03-10"},
            r"windows\[1\].reinit: 2024-03-10 is outside its window",
        ),
    ],
)
def test_a_bad_window_is_named(tmp_path, window, expected):
    with pytest.raises(InputError, match=expected):
        facts_of(tmp_path, simulated(), windows=[window])


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ({"series": {"file": "absent.csv"}}, "spec.yml, series.file: .*Put the file in"),
        ({"series": {"sha256": "0" * 64}}, "spec.yml, series.file: .*SHA-256"),
        ({"logo": "absent.png"}, "spec.yml, logo: there is no file"),
        ({"series": {"value": ["n"]}, "regions": {"N": {}}}, "regions.N: .*Did you mean 'n'"),
    ],
)
def test_a_bad_file_is_named(tmp_path, spec, expected):
    with pytest.raises(InputError, match=expected):
        gather(write_spec(tmp_path, simulated(), **spec))


def test_inputs_name_no_folder(tmp_path):
    files = files_of(write_spec(tmp_path, simulated(), series={"file": str(tmp_path / "data.csv")}))
    assert not any(str(tmp_path).encode() in content for content in files.values())


def test_the_window_that_ends_last_gives_the_headline(tmp_path):
    windows = [
        {"name": name, "end": end}
        for name, end in zip("abc", ["2024-03-01"] * 2 + ["2024-02-10"], strict=True)
    ]
    assert study_of(tmp_path, simulated(), windows=windows).span.name == "b"


def test_as_of_equals_a_file_cut_there(tmp_path):
    counts = simulated()
    counts.iloc[70] = -5000
    whole = study_of(tmp_path, counts, "2024-03-01")
    cut = study_of(tmp_path, counts[:"2024-03-01"], "2024-03-01")
    assert whole.files["series.csv"] == cut.files["series.csv"]
    assert whole.page_one == cut.page_one


def test_as_of_cuts_the_windows_that_reach_past_it(tmp_path):
    windows = [{"end": "2024-03-25", "reinit": ["2024-02-01", "2024-03-10"]}, {"start": "2024-03-05"}]
    [span] = study_of(tmp_path, simulated(), "2024-03-01", windows=windows).spans
    assert (span.end, span.reinit) == (pd.Timestamp("2024-03-01"), (pd.Timestamp("2024-02-01"),))


@pytest.mark.parametrize("member", ["combination", "gompertz"])
def test_nothing_after_a_window_reaches_its_numbers(tmp_path, member):
    spec = {"windows": {"end": "2024-03-10", "reinit": "auto"}, "forecast": {"member": member}}
    counts = simulated()
    before = facts_of(tmp_path, counts, **spec)
    counts["2024-03-11":] = [0, 0, -4000, *counts["2024-03-14":] * 9]
    assert facts_of(tmp_path, counts, **spec) == before


def test_a_regressors_effect_is_recovered_and_its_future_is_needed(tmp_path):
    x = dated(np.random.default_rng(2).normal(size=104)).rename("x")
    counts = (simulated(level=2000) * np.exp(0.3 * x[:90])).round().rename("n")
    spec = {"model": {"regressors": {"file": "x.csv", "columns": "x"}}}
    x.to_csv(tmp_path / "x.csv")
    study = study_of(tmp_path, counts, **spec)
    assert study.member == "gompertz"
    assert study.headline.fit.results.estimates().iloc[-1]["estimate"] == pytest.approx(0.3, abs=0.01)
    x[:95].to_csv(tmp_path / "x.csv")
    with pytest.raises(InputError, match=r"'x'.*2024-04-05"):
        facts_of(tmp_path, counts, **spec)


@pytest.mark.slow
def test_the_lag_is_found_on_earlier_origins_and_the_lead_helps(tmp_path):
    rng = np.random.default_rng(3)
    level = 5000 * np.exp((0.06 * np.sin(np.arange(147) / 5) + rng.normal(0, 0.02, 147)).cumsum())
    table = pd.DataFrame({"lead": dated(rng.poisson(level[7:])), "n": dated(rng.poisson(level[:-7] / 5))})
    spec = {
        "models": [{"lead": {"value": "lead", "counts": "new"}}, {}],
        "forecast": {"origins": 3, "horizon": 7},
    }
    study = study_of(tmp_path, table, **spec)
    assert study.models.recipes[0].lag in (6, 7)
    led, plain = compare(backtest_models(study))["wis"]
    assert led < plain / 2

    table[table.index > study.record.table["origin"].min()] *= 3
    changed = study_of(tmp_path, table, **spec)
    assert all(
        changed.models.lag_scores[name].equals(scores) for name, scores in study.models.lag_scores.items()
    )
