import subprocess
import sys
from pathlib import Path

import pytest

from tsgc.shell import command_line


def test_a_unix_shell_gets_each_word_back(program):
    words = ["my spec.yml", "it's", "$HOME", "`id`", "a;b", "*", "", "é\\"]
    command = command_line("printf", "%s\\n", *words, Path("-x.yml"))
    printed = subprocess.run([program("sh"), "-c", command], capture_output=True, text=True).stdout
    assert printed.splitlines() == [*words, "./-x.yml"]


@pytest.mark.parametrize(
    ("word", "in_cmd", "in_powershell"),
    [
        (r"C:\data\a-1.yml", r"C:\data\a-1.yml", r"C:\data\a-1.yml"),
        ("Côte d'Ivoire.yml", '"Côte d\'Ivoire.yml"', '"Côte d\'Ivoire.yml"'),
        ("a&b,c.yml", '"a&b,c.yml"', '"a&b,c.yml"'),
        ("my runs\\", '"my runs\\\\"', '"my runs\\\\"'),
        ("it's $5.yml", '"it\'s $5.yml"', "'it''s $5.yml'"),
        ("a%PATH%b", '"a"^%"PATH"^%"b"', '"a%PATH%b"'),
    ],
)
def test_windows_shells_get_quotes_that_they_take(monkeypatch, word, in_cmd, in_powershell):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setenv("PROMPT", "$P$G")
    assert command_line(word) == in_cmd
    monkeypatch.delenv("PROMPT")
    assert command_line(word) == in_powershell
