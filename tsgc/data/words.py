"""Looking for words in the names of columns, whatever their case, accents and spacing."""

import re
import unicodedata
from functools import lru_cache


def fold(text: str) -> str:
    """Drop the differences of case, accents and spacing between two spellings."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(text.casefold().split())


def spaced(name: str) -> str:
    """Turn `newCases_7day` into `new cases 7day`."""
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name))


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """Split `newCasesBy_date` into its folded words."""
    return tuple(re.findall(r"[^\W\d]+", re.sub(r"week ?of ?(the )?year", "week", spaced(name))))


class Words:
    """A set of words to look for in a name. A hyphen stands for any letters: `cumu-`, `-woche`."""

    def __init__(self, listed: str) -> None:
        self._pattern = re.compile("|".join(word.replace("-", ".*") for word in fold(listed).split()))

    def __contains__(self, word: str) -> bool:
        return bool(self._pattern.fullmatch(word))

    def in_name(self, name: str) -> bool:
        """Tell whether any word of the name is one of these."""
        return any(word in self for word in words(name))

    def make_up(self, name: str) -> bool:
        """Tell whether the name says one of these and nothing more, as `ISO week no.` says `week`."""
        return self.in_name(name) and all(word in self or word in _FILLERS for word in words(name))


_FILLERS = Words(
    "of the de du di del la no nr num number numero iso mmwr epi epidemiolog- calendar report- rep notif- "
    "id code codigo codice cod cd name nom group grp band cl class"
)
