import errno
import io
import json
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from typer.main import get_command
from typer.testing import CliRunner

from tests.data.samples import DATES, NEW, is_the_sample, lines, plain
from tests.data.servers import HASH, cache, pauses, server  # noqa: F401 (fixtures)
from tsgc.analysis.inputs import gather
from tsgc.cli import app, starter
from tsgc.data import ReadOptions, locate, read_regions
from tsgc.errors import InputError
from tsgc.running.runs import gather_inputs
from tsgc.spec import load_spec, parse_spec


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def series_of(path):
    source = load_spec(path).series
    file = locate(source.file, beside=path.parent, url=source.url, sha256=source.sha256)
    return dict(read_regions(file, source))


def test_data_prints_counts_and_explains_on_stderr(cli, tmp_path):
    (tmp_path / "x.csv").write_text("Datum;Fälle\n27.02.2021;1.000\n28.02.2021;990\n01.03.2021;2.100\n")
    ascii_locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = cli("data", "x.csv", "--value", "Fälle", "--counts", "cumulative", cwd=tmp_path, env=ascii_locale)
    assert (
        done.stdout == "date,new,cumulative\n2021-02-27,1000,1000\n2021-02-28,-10,990\n2021-03-01,1110,2100\n"
    )
    assert "day first" in done.stderr
    assert "2021-02-28 correction: The total fell by 10" in done.stderr


def test_bad_input_exits_with_2(cli, tmp_path):
    (tmp_path / "x.csv").write_text(lines("date,a,b", DATES.date, NEW, NEW))
    done = cli("data", tmp_path / "x.csv")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith("Error: x.csv: Several columns hold numbers. Give --value")


@pytest.mark.parametrize("command", ["data", "init"])
def test_every_reading_option_has_a_flag(command):
    flags = {parameter.name for parameter in get_command(app).commands[command].params}
    assert flags >= set(ReadOptions.model_fields)


def checks(shared):
    for entry in json.loads((shared / "data/files.json").read_text()):
        yield (
            shared / "data" / entry["file"],
            *(entry["check"][key] for key in ("arguments", "date", "cumulative")),
        )


def test_every_agency_file_gives_its_check_value(run, shared):
    for file, arguments, date, cumulative in checks(shared):
        table = pd.read_csv(io.StringIO(run("data", file, *arguments).stdout), index_col="date")
        assert table.loc[date, "cumulative"] == cumulative


@pytest.mark.slow
def test_every_agency_file_gives_a_spec_that_reads_the_same(run, shared, tmp_path):
    for file, arguments, date, cumulative in checks(shared):
        run("init", file, *arguments)
        assert series_of(tmp_path / f"{file.stem}.yml")[""].cumulative[date] == cumulative


def test_data_prints_several_regions_as_text(run, tmp_path):
    (tmp_path / "x.csv").write_text("date,place,n\n2021-03-01,=A1,4\n2021-03-01,b,5\n2021-03-01,c,?!\n")
    done = run("data", "x.csv", "--by", "place", "--counts", "new")
    assert done.stdout == "region,date,new,cumulative\n'=A1,2021-03-01,4,4\nb,2021-03-01,5,5\n"
    assert "c was left out" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["data", "x.csv", "--where", "region"], "COL=VALUE"),
        (["data", "x.csv", "--where", "a=1", "--where", "a=2"], "two values"),
        (["data", "x.csv", "--counts", "total"], "'cumulative', 'new' or 'rows'"),
        (["data", "x.csv", "--as-of", "soon"], "not a date"),
        (["init", "--value", "cases"], "Name one"),
        (["init", "x.csv", "--example", "example"], "not both"),
        (["init", "x.csv", "--out", "x.csv", "--force"], "is the data file"),
        (["init", "--example", "../pyproject"], "no example"),
    ],
)
def test_wrong_arguments(run, tmp_path, arguments, message):
    (tmp_path / "x.csv").write_text(plain())
    with pytest.raises(InputError, match=message):
        run(*arguments)


@pytest.mark.parametrize("label", ["NO", "06", "null", 'a: "b" # {c}', "Côte d'Ivoire\u2028*"])
def test_init_pins_its_choices_and_quotes_text(run, tmp_path, label):
    frame = pd.DataFrame({"on": DATES.strftime("%d/%m/%Y"), "a: b": label, "# of cases": NEW})
    frame.to_csv(tmp_path / "my counts.csv.gz", index=False)
    done = run("init", "my counts.csv.gz", "--where", f"a: b={label}", "--out", "specs")
    spec = tmp_path / "specs/my counts.yml"
    assert done.stdout.endswith("Next: tsgc report 'specs/my counts.yml'\n")
    source = load_spec(spec).series
    assert (source.file, source.where) == ("../my counts.csv.gz", {"a: b": label})
    assert (source.date, source.value, source.counts, source.date_order) == ("on", "# of cases", "new", "dmy")
    assert is_the_sample(series_of(spec)[""])


def test_the_title_names_a_chosen_column(run, tmp_path):
    pd.DataFrame({"date": DATES, "North": NEW, "South": NEW}).to_csv(
        tmp_path / "all_regions.csv", index=False
    )
    run("init", "all_regions.csv", "--value", "South")
    assert load_spec(tmp_path / "all_regions.yml").title == "All regions, South"


def test_the_commented_settings_are_valid(run, tmp_path):
    (tmp_path / "x.csv").write_text(plain())
    run("init", "x.csv")
    settings = [
        line.replace("# ", "", 1)
        if line.lstrip().startswith("# ") and line.lstrip()[2] in " acfnrsw"
        else line
        for line in (tmp_path / "x.yml").read_text().splitlines()
    ]
    spec = parse_spec("\n".join(settings))
    assert (spec.cleaning.provisional, spec.series.name, len(spec.windows)) == (3, "cases", 1)
    assert spec.rt


def test_init_overwrites_only_when_asked(run, tmp_path):
    (tmp_path / "x.csv").write_text(plain())
    (tmp_path / "x.yml").write_text("mine")
    with pytest.raises(InputError, match="--force"):
        run("init", "x.csv")
    assert (tmp_path / "x.yml").read_text() == "mine"
    run("init", "x.csv", "--force")
    assert is_the_sample(series_of(tmp_path / "x.yml")[""])


def test_init_writes_a_live_feed_without_its_token(run, tmp_path, server, monkeypatch):  # noqa: F811
    monkeypatch.setenv("FEED_TOKEN", "s3cret")
    done = run("init", f"{server.url}/x.csv?day=1", "--token-env", "FEED_TOKEN")
    source = load_spec(tmp_path / "x.yml").series
    assert (source.file, source.sha256, source.token_env) == (f"{server.url}/x.csv?day=1", None, "FEED_TOKEN")
    inputs = b"".join(dict(gather(tmp_path / "x.yml").regions())[""].values())
    assert [request.headers["Authorization"] for request in server.asked] == ["Bearer s3cret"] * 2
    assert "s3cret" not in done.output + (tmp_path / "x.yml").read_text() + inputs.decode(errors="replace")


def test_init_pins_a_url_when_asked(run, tmp_path, server):  # noqa: F811
    run("init", f"{server.url}/x.csv", "--pin")
    assert load_spec(tmp_path / "x.yml").series.sha256 == HASH
    assert is_the_sample(series_of(tmp_path / "x.yml")[""])
    assert len(server.asked) == 1


def test_init_copies_an_example_with_its_files(run, tmp_path, tmp_path_factory, monkeypatch):
    examples = tmp_path_factory.mktemp("examples")
    for name in ("example.yml", "example.csv", "a.yml", "a.md", "a.refs.bib", "a-paper.yml"):
        (examples / name).write_text(name)
    monkeypatch.setattr(starter, "EXAMPLES", examples)
    run("init")
    run("init", "--example", "a", "--out", "sub/mine.yml")
    written = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*.*")}
    assert written == {"example.yml", "example.csv", "sub/mine.yml", "sub/a.md", "sub/a.refs.bib"}


def test_init_sets_up_a_line_list_with_report_dates(run, tmp_path):
    onset = DATES.repeat(3)
    reported = onset + pd.to_timedelta([0, 1, 3] * len(DATES), "D")
    pd.DataFrame({"name": "Ann", "onset": onset, "notified": reported}).to_csv("x.csv", index=False)
    assert "Report dates are from 'notified'" in run("init", "x.csv").stderr
    source = load_spec(tmp_path / "x.yml").series
    assert (source.date, source.report_date, source.counts) == ("onset", "notified", "rows")
    inputs = dict(gather(tmp_path / "x.yml").regions())[""]
    assert b"Ann" not in inputs["series.csv"] + inputs["series.json"] + inputs["series-reports.csv"]
    assert parse_spec((tmp_path / "x.yml").read_text().replace("# nowcast", "nowcast")).nowcast.max_delay


def test_a_full_disk_is_named_and_leaves_no_spec(run, tmp_path, monkeypatch):
    def full(path, content):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    (tmp_path / "x.csv").write_text(plain())
    monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.raises(OSError, match=r"x\.yml"):
        run("init", "x.csv")
    assert [path.name for path in tmp_path.iterdir()] == ["x.csv"]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("# mine\ntitle: T\ntemplate: report  # kept\nseries: {file: x.csv}", "utf-8"),
        ("# mine\r\ntitle: T  # kept\r\nseries:\r\n  file: x.csv\r\n", "utf-16"),
        ("# mine\n{title: T, series: {file: x.csv}}  # kept\n", "utf-8-sig"),
        (
            "# mine\ntitle: T  # kept\ntemplate: paper\nseries: {file: x.csv}\ncommentary: |\n  No line end",
            "utf-8",
        ),
    ],
)
def test_customise_points_a_spec_at_its_copies(run, tmp_path, text, encoding):
    spec = tmp_path / "x.yml"
    spec.write_bytes(text.encode(encoding))
    (tmp_path / "x.csv").write_text(plain())
    before = gather_inputs(spec)
    run("customise", "x.yml")
    edited = spec.read_bytes().decode(encoding)
    assert "# mine" in edited
    assert "# kept" in edited
    assert ("\r" in text) == (edited.count("\r") == edited.count("\n"))
    assert load_spec(spec).commentary == before.spec.commentary
    assert bool(load_spec(spec).paper) == ("paper" in text)
    section = min((tmp_path / "templates" / "sections").iterdir())
    section.write_text("Mine")
    after = gather_inputs(spec).common
    changed = {name for name, content in after.items() if content != before.common[name]}
    assert changed == {"spec.yml", f"templates/sections/{section.name}"}
    with pytest.raises(InputError, match="already has"):
        run("customise", "x.yml")


def test_customise_overwrites_nothing(run, tmp_path):
    (tmp_path / "x.yml").write_text("title: T\nseries: {file: x.csv}\n")
    (tmp_path / "analysis.ipynb").write_text("Mine")
    with pytest.raises(InputError, match=r"analysis\.ipynb exists"):
        run("customise", "x.yml")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["analysis.ipynb", "x.yml"]
    run("customise", "x.yml", "--into", "own")
    assert load_spec(tmp_path / "x.yml").notebook == "own/analysis.ipynb"
    assert (tmp_path / "analysis.ipynb").read_text() == "Mine"


@pytest.mark.parametrize(("into", "named"), [(".", 'wöchentlich "x".yml'), ("own", '../wöchentlich "x".yml')])
def test_the_copied_notebook_names_the_spec(run, tmp_path, into, named):
    (tmp_path / 'wöchentlich "x".yml').write_text("title: T\nseries: {file: x.csv}\n")
    run("customise", 'wöchentlich "x".yml', "--into", into)
    cells = nbformat.read(tmp_path / into / "analysis.ipynb", 4).cells
    parameters = {}
    exec(next(cell.source for cell in cells if "parameters" in cell.metadata.get("tags", ())), parameters)
    assert (parameters["spec"], parameters["folder"]) == (named, None)
