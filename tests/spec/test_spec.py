import datetime
from pathlib import Path

import pandas as pd
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from tsgc import InputError, resources
from tsgc.spec import dump_spec, load_spec, parse_spec, spec_from

MINIMAL = "title: T\nseries:\n  file: a.csv\n"


def refusal(text):
    with pytest.raises(InputError) as caught:
        parse_spec(text, "x.yml")
    return str(caught.value)


def test_title_and_file_are_enough():
    spec = parse_spec(MINIMAL)
    assert (spec.forecast.confidence, spec.windows, spec.rt, spec.many) == (0.68, (), None, False)


def test_codes_stay_text():
    spec = parse_spec("title: 2021\nseries: {file: a.csv, where: {country: NO, location: 06, 1: 1.50}}")
    assert (spec.title, spec.series.where) == ("2021", {"country": "NO", "location": "06", "1": "1.50"})


@pytest.mark.parametrize("date", ["2021-04-09", "'2021-04-09'", '"2021-04-09"', "2021-4-9", "2021/04/09"])
def test_a_date_is_the_same_however_it_is_quoted(date):
    [window] = parse_spec(f"{MINIMAL}windows: [{{end: {date}, reinit: {date}}}]").windows
    assert (window.end, *window.reinit) == (datetime.date(2021, 4, 9),) * 2


@pytest.mark.parametrize(
    ("extra", "expected"),
    [
        ("forcast: {}", "x.yml, line 4, forcast: unknown key. Did you mean 'forecast'?"),
        ("forecast:\n  horizn: 3", "line 5, forecast.horizn: unknown key. Did you mean 'horizon'?"),
        ("windows:\n- {}\n- {strat: 2021-01-01}", "windows[2].strat: unknown key. Did you mean 'start'?"),
        ("windows: {strat: 2021-01-01}", "windows.strat: unknown key. Did you mean 'start'?"),
        ("rt: {generation_time: 4, rt_opts: {futur: 1}}", "Did you mean 'future'?"),
        ("model: {lead: {lagg: 1}}", "Did you mean 'lag'?"),
        ("windows: [{end: 03/04/2021}]", "windows[1].end: '03/04/2021' is not a date. Write the year first"),
        ("windows: [{end: 2021-02-30}]", "no such day"),
        ("windows: [{start: 2021-02-03, end: 2021-01-01}]", "must come before end"),
        ("model:\n  q: 0,005", "model.q: should be a number, estimate or auto, not '0,005'"),
        ("model: {q: .nan}", "model.q: should be a number"),
        ("forecast: {confidence: 68}", "forecast.confidence: should be less than 1"),
        ("forecast: {member: gomperz}", "Did you mean 'gompertz'?"),
        ("rt: {generation_time: 0}", "rt.generation_time: should be more than 0"),
        ("rt: {generation_time: [0.5, 0.5]}", "rt.generation_time: The generation time's mass function"),
        ("rt: {}", "'generation_time' is required"),
        ("rt: {generation_time: 4, methods: gompertz, delay: 3}", "only the renewal method uses 'delay'"),
        ("model: {}\nmodels: [{}]", "either 'model' or 'models'"),
        ("models: [{q: 1}, {q: 2}]", "same name"),
        ("regions: {a: {}}", "needs several series"),
        ("  url: http://localhost/a.csv", "needs sha256"),
        ("title: again", "line 4: the key 'title' is given twice"),
        ("commentary: a: b", "line 4: this is not valid YAML"),
        ("model:\n\tq: 1", "Indent with spaces"),
    ],
)
def test_a_mistake_is_named_with_its_place(extra, expected):
    assert expected in refusal(MINIMAL + extra)


def test_nesting_and_aliases_are_limited():
    assert "nested more than" in refusal("a: " + "[" * 5000 + "]" * 5000)
    assert "nested more than" in refusal("a: &a [*a]")
    bomb = "a0: &a0 [x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1},' * 9}]\n" for n in range(1, 12))
    assert "aliases expand" in refusal(bomb)


def test_aliases_and_merges_work():
    spec = parse_spec(MINIMAL + "models: [&a {name: a, q: 0.1}, {<<: *a, name: b}]")
    assert [(model.name, model.q) for model in spec.models] == [("a", 0.1), ("b", 0.1)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_spec_saved_on_windows_reads_the_same(tmp_path, encoding):
    text = MINIMAL.replace("T", "Zürich")
    (tmp_path / "a.yml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load_spec(tmp_path / "a.yml") == parse_spec(text)


def test_a_legacy_code_page_is_not_guessed(tmp_path):
    (tmp_path / "a.yml").write_bytes(MINIMAL.replace("T", "Zürich").encode("cp1252"))
    with pytest.raises(InputError, match="line 1: the text is not UTF-8"):
        load_spec(tmp_path / "a.yml")


@pytest.mark.parametrize("path", sorted(resources.EXAMPLES.glob("*.yml")), ids=lambda path: path.stem)
def test_a_resolved_example_reads_back_as_itself(path):
    spec = load_spec(path)
    assert parse_spec(dump_spec(spec)) == spec


@given(st.text(min_size=1) | st.sampled_from(["null", "~", "NO", "06", "1e3", "<<", "a\x85b"]))
def test_any_text_survives_resolving(text):
    spec = parse_spec(yaml.safe_dump({"title": text, "series": {"file": "a", "where": {text: text}}}))
    again = parse_spec(dump_spec(spec))
    assert (again.title, again.series.where) == (text, {text: text})


def test_a_region_overrides_only_its_own_settings():
    spec = parse_spec(
        f"{MINIMAL}  by: state\nwindows: [{{name: now}}, {{name: then, end: 2020-01-01}}]\n"
        "regions: {'06': {reinit: auto}, NO: {windows: {name: own}}}"
    )
    assert [window.reinit for window in spec.for_region("06").windows] == ["auto", ()]
    assert [window.name for window in spec.for_region("NO").windows] == ["own"]
    assert spec.for_region("other").windows == spec.windows


@pytest.mark.parametrize(
    ("rt", "methods"),
    [
        ("{generation_time: 4}", ("gompertz",)),
        ("{generation_time: 4, delay: 3}", ("gompertz", "renewal")),
        ("{generation_time: {mean: 4, sd: 2}}", ("gompertz", "renewal")),
        ("{generation_time: 4, methods: renewal}", ("renewal",)),
    ],
)
def test_rt_methods_follow_what_is_given(rt, methods):
    assert parse_spec(dump_spec(parse_spec(f"{MINIMAL}rt: {rt}"))).rt.chosen == methods


@pytest.mark.parametrize("space", ["\xa0", "\u202f"])
def test_no_break_spaces_lay_out_a_spec_as_plain_ones_do(space):
    text = "title: T \nseries:\n  file: x.csv # data\n  where: { a: b, c: 'd' }\nauthors:\n  - name: Ann\n"
    assert parse_spec(text.replace(" ", space)) == parse_spec(text)


def test_no_break_spaces_in_text_are_kept():
    spec = parse_spec("title: Grippe\xa0:\xa010\xa0000\nseries: {file: 'a,\xa0b.csv', name: \"x\\_\"}")
    assert (spec.title, spec.series.file) == ("Grippe\xa0:\xa010\xa0000", "a,\xa0b.csv")
    assert parse_spec(dump_spec(spec)) == spec


def test_a_dict_is_validated_as_a_file_is():
    series = {"file": Path("x.csv"), "where": {"year": 2021}, "missing": (-99,), "simulated": True}
    keys = {"title": 2021, "series": series, "windows": {"start": pd.Timestamp("2021-02-01")}}
    text = "title: 2021\nseries: {file: x.csv, where: {year: 2021}, missing: [-99], simulated: true}\n"
    assert spec_from(keys) == parse_spec(text + "windows: {start: 2021-02-01}")
    with pytest.raises(InputError, match=r"^spec, series.vaule: unknown key. Did you mean 'value'"):
        spec_from({"title": "T", "series": {"file": "x.csv", "vaule": "n"}})


def test_a_token_in_place_of_its_variable_is_refused_and_not_repeated():
    token = "Zx81kQp0Lm3Nv7Rt5Wy2Ab9Cd"
    with pytest.raises(InputError, match="name of an environment variable") as caught:
        spec_from({"title": "T", "series": {"file": "x.csv", "token_env": token}})
    assert token not in str(caught.value)
