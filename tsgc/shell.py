"""Commands that tsgc prints, quoted so that they can be pasted into the user's shell."""

import os
import re
import shlex
import sys
from pathlib import Path

_PLAIN_ON_WINDOWS = re.compile(r"[\w./\\:+-]+")
_SPECIAL_IN_POWERSHELL = re.compile('[$`"“”„]')


def command_line(*words: str | Path) -> str:
    """Join a command's words. A Path that starts with a dash gains `./`, lest it be read as an option."""
    texts = [
        f"./{word}" if isinstance(word, Path) and str(word).startswith("-") else str(word) for word in words
    ]
    return " ".join(map(_quoted_for_windows if sys.platform == "win32" else shlex.quote, texts))


def _quoted_for_windows(word: str) -> str:
    """Double quotes suit both cmd.exe and PowerShell, except around a few signs that one of them expands."""
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    in_cmd = "PROMPT" in os.environ  # cmd.exe sets this variable, and PowerShell does not.
    if not in_cmd and _SPECIAL_IN_POWERSHELL.search(word):
        return "'" + re.sub("(['‘’‚‛])", r"\1\1", word) + "'"
    # In cmd.exe, only a caret outside the quotes stops %NAME% from being replaced.
    pieces = word.split("%") if in_cmd else [word]
    return "^%".join(map(_double_quoted, pieces))


def _double_quoted(text: str) -> str:
    """A backslash escapes a quote that follows it, so backslashes there are doubled."""
    return '"' + re.sub(r'(\\+)(?="|$)', r"\1\1", text).replace('"', '""') + '"'
