import base64
import csv
import hashlib
import subprocess
import sys
from email import message_from_bytes

from packaging.metadata import Metadata

import tsgc
from tests.archives.support import ROOT, copy_of_tsgc
from tsgc.analysis.inputs.attachments import installed_code
from tsgc.files import write_files
from tsgc.rendering.zips import unzipped
from tsgc.running.environment import code_hash, hash_of_files
from tsgc.running.wheel import own_wheel, source_hash_of

INFO = f"tsgc-{tsgc.__version__}.dist-info"


def test_the_wheel_is_valid_and_holds_the_code():
    files = unzipped(own_wheel())
    record = {name: rest for name, *rest in csv.reader(files[f"{INFO}/RECORD"].decode().splitlines())}
    assert record.pop(f"{INFO}/RECORD") == ["", ""]
    assert set(record) == set(files) - {f"{INFO}/RECORD"}
    for name, (digest, size) in record.items():
        assert (
            base64.urlsafe_b64decode(digest.removeprefix("sha256=") + "=")
            == hashlib.sha256(files[name]).digest()
        )
        assert int(size) == len(files[name])
    described = Metadata.from_email(files[f"{INFO}/METADATA"])
    assert str(described.version) == tsgc.__version__
    assert "numpy" in {needed.name for needed in described.requires_dist}
    assert message_from_bytes(files[f"{INFO}/WHEEL"])["Tag"] == "py3-none-any"
    assert files[f"{INFO}/licenses/LICENSE"] == (ROOT / "LICENSE").read_bytes()
    assert {"tsgc/bundled/reports/analysis.ipynb", "tsgc/bundled/templates/report.qmd.j2"} < set(files)
    assert source_hash_of(own_wheel()) == code_hash()


def test_a_used_clone_on_windows_has_the_same_wheel_and_code(tmp_path):
    """The hash is what a Dask worker must match, and the code is what `reproduce` compares."""
    copy = copy_of_tsgc(tmp_path)
    for path in copy.rglob("*"):
        if path.is_file() and b"\0" not in (content := path.read_bytes()):
            path.write_bytes(content.replace(b"\n", b"\r\n"))  # What core.autocrlf=true does.
    theirs = [
        "params/patients.csv",
        "reports/mine.ipynb",
        "tsgc/.DS_Store",
        "templates/Thumbs.db",
        "tsgc/a.py~",
    ]
    write_files(copy, dict.fromkeys(theirs, b"private"))
    program = (
        "from tsgc.analysis.inputs.attachments import installed_code as code\n"
        "from tsgc.running.environment import code_hash, hash_of_files, sha256, tsgc\n"
        "from tsgc.running.wheel import own_wheel\n"
        "print(tsgc.__path__[0], code_hash(), sha256(own_wheel()), hash_of_files(code('report')), sep='\\n')"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=copy, capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines() == [
        str(copy / "tsgc"),
        code_hash(),
        hashlib.sha256(own_wheel()).hexdigest(),
        hash_of_files(installed_code("report")),
    ]


def test_git_keeps_line_ends_whatever_autocrlf_says(tmp_path, program):
    def git(*arguments):
        command = [program("git"), "-c", "core.autocrlf=true", *arguments]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)

    files = {"params/a.csv": b"a\nb\n", "outputs/a/report.html": b"a\r\nb\n"}
    write_files(tmp_path, files | {".gitattributes": (ROOT / ".gitattributes").read_bytes()})
    git("init")
    git("add", ".")
    git("checkout-index", "--all", "--prefix", "clone/")
    assert {name: (tmp_path / "clone" / name).read_bytes() for name in files} == files
