# ruff: noqa: F811 (fixtures are imported)
import gzip
import shutil
import ssl
import subprocess

import pytest

from tests.data.samples import is_the_sample
from tests.data.servers import CONTENT, HASH, Answer, cache, pauses, server, serving  # noqa: F401 (fixtures)
from tsgc.analysis.inputs.reader import SpecReader
from tsgc.data import england, gauteng, limits, locate, read_series
from tsgc.data.feeds.tokens import Token
from tsgc.errors import InputError, RunError
from tsgc.spec.data_files import DataFile


def test_look_up_order(tmp_path, monkeypatch, server, cache):
    folders = [tmp_path / name for name in ("spec", "first", "second")]
    for folder in folders:
        folder.mkdir()
        (folder / "x.csv").write_bytes(CONTENT)
    monkeypatch.setenv("TSGC_DATA", f"{folders[1]}:{folders[2]}")

    def find():
        return locate("x.csv", beside=folders[0], url=f"{server.url}/x.csv", sha256=HASH.upper())

    for folder in folders:
        assert find() == folder / "x.csv"
        (folder / "x.csv").unlink()
    assert not server.asked
    assert find() == find() == cache / HASH / "x.csv"
    assert len(server.asked) == 1

    find().write_text("damaged")
    assert find().read_bytes() == CONTENT


def test_an_unpinned_url_is_fetched_each_time(server):
    assert all(is_the_sample(read_series(f"{server.url}/x.csv?day=1")) for _ in range(2))
    assert len(server.asked) == 2


CUT = Answer(CONTENT[:40], headers={"Content-Length": str(len(CONTENT))})
PACKED = gzip.compress(CONTENT)


@pytest.mark.parametrize(
    ("answer", "kind", "message", "requests"),
    [
        (Answer(status=404), InputError, r"404.*Put the file in .*TSGC_DATA", 1),
        (Answer(status=403), InputError, "403.*--token-env", 1),
        (Answer(b"other"), InputError, f"but sha256 asks for {HASH}", 1),
        (Answer(status=503), RunError, "503.*each of 4 attempts", 4),
        (Answer(status=429, headers={"Retry-After": "3600"}), RunError, "a wait of 60 minutes", 1),
        (Answer(CONTENT[:40], status=206), RunError, "206", 1),
        (CUT, RunError, "broke off", 4),
        (Answer(PACKED[:-20], headers={"Content-Encoding": "gzip"}), RunError, "gzip stream was cut", 4),
        (Answer(status=302, headers={"Location": "/x.csv"}), RunError, "in a loop", 31),
    ],
)
def test_a_failed_download_names_its_cause_and_leaves_nothing(
    tmp_path, server, cache, answer, kind, message, requests
):
    server.answer = lambda request: answer
    with pytest.raises(kind, match=message):
        locate("x.csv", beside=tmp_path, url=f"{server.url}/x.csv", sha256=HASH)
    assert len(server.asked) == requests
    assert not list(cache.iterdir())


def test_passing_failures_are_retried_after_the_pause_asked_for(server, pauses):
    good = Answer(PACKED, headers={"Content-Encoding": "gzip"})
    answers = iter([Answer(status=429, headers={"Retry-After": "7"}), CUT, Answer(status=502), good])
    server.answer = lambda request: next(answers)
    assert is_the_sample(read_series(f"{server.url}/x.csv"))
    assert pauses == [7, 1.5, 4]


def test_a_saved_copy_stands_in_for_a_feed_only_when_that_is_down(tmp_path, server):
    source = DataFile(file=f"{server.url}/x.csv?day=1")
    server.answer = lambda request: Answer(status=503)
    with pytest.raises(RunError, match=r"Put the file, named x\.csv, in"):
        SpecReader(tmp_path, None).counts(source, "series")
    (tmp_path / "x.csv").write_bytes(CONTENT)
    series = SpecReader(tmp_path, None).counts(source, "series")[""]
    assert is_the_sample(series)
    assert [note.kind for note in series.notes if note.warning] == ["saved_copy"]
    server.answer = lambda request: Answer(b"newer")
    assert locate(source.file, beside=tmp_path).read_bytes() == b"newer"
    assert locate(source.file, beside=tmp_path, sha256=HASH) == tmp_path / "x.csv"


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_an_untrusted_certificate_is_named_with_its_remedy(tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test"
    files = ["-keyout", key, "-out", certificate, "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(["openssl", *request.split(), *files], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    with serving(context) as secure:
        with pytest.raises(RunError, match=r"not trusted: self.signed.*REQUESTS_CA_BUNDLE"):
            read_series(f"{secure.url}/x.csv")
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
        assert is_the_sample(read_series(f"{secure.url}/x.csv"))


@pytest.mark.parametrize(
    ("path", "header", "sent"),
    [
        ("/x.csv", None, ("Authorization", "Bearer s3cret")),
        ("/x.csv", "X-API-Key", ("X-API-Key", "s3cret")),
        ("/api/3/action/datastore_search", None, ("Authorization", "s3cret")),
        ("/resource/abcd-1234.csv", None, ("X-App-Token", "s3cret")),
    ],
)
def test_a_token_goes_to_its_own_host_only(tmp_path, server, monkeypatch, path, header, sent):
    monkeypatch.setenv("FEED_TOKEN", "s3cret")
    with serving() as other:
        hops = {path: "/moved", "/moved": f"{other.url}/x.csv"}
        server.answer = lambda request: Answer(status=302, headers={"Location": hops[request.path]})
        locate(server.url + path, beside=tmp_path, token_env="FEED_TOKEN", token_header=header)
    assert [request.headers[sent[0]] for request in server.asked] == [sent[1]] * 2
    assert "s3cret" not in str(other.asked[0].headers)


def test_no_message_holds_the_token(tmp_path, server, monkeypatch):
    def fetch():
        locate(f"{server.url}/x.json", beside=tmp_path, token_env="FEED_TOKEN")

    monkeypatch.delenv("FEED_TOKEN", raising=False)
    with pytest.raises(InputError, match="FEED_TOKEN is not set"):
        fetch()
    monkeypatch.setenv("FEED_TOKEN", "s3cret")
    server.answer = lambda request: Answer({"error": {"code": 498, "message": "Invalid token s3cret"}})
    with pytest.raises(InputError, match=r"498 Invalid token \*\*\*"):
        fetch()
    with pytest.raises(InputError, match="Use the https address"):
        Token.from_environment("FEED_TOKEN", None, "http://example.org/x.csv")


def test_a_download_has_a_size_limit(server, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 20)
    with pytest.raises(InputError, match="limit of 20 bytes"):
        read_series(f"{server.url}/x.csv")


def test_local_problems(tmp_path):
    with pytest.raises(InputError, match=f"no such file in {tmp_path}.*TSGC_DATA"):
        locate("x.csv", beside=tmp_path)
    (tmp_path / "x.csv").write_text("other")
    with pytest.raises(InputError, match=f"sha256 asks for {HASH}"):
        locate("x.csv", beside=tmp_path, sha256=HASH)
    with pytest.raises(InputError, match="only http and https"):
        locate("y.csv", beside=tmp_path, url=(tmp_path / "x.csv").as_uri())


def test_example_data(shared, monkeypatch):
    monkeypatch.setenv("TSGC_DATA", str(shared / "data"))
    assert (len(gauteng()), gauteng()["2020-03-10"], gauteng()["2022-01-05"]) == (667, 9, 1143740)
    assert england().loc["2020-03-20"].tolist() == [6877, 1277, 433, 1580]
