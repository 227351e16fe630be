"""The failures that users see as a message, with no traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input (exit status 2). The message names the file, the place and the remedy."""


class RunError(RuntimeError):
    """A run or a check failed on valid input (exit status 1)."""


@contextmanager
def errors_under(place: str) -> Iterator[None]:
    """Start the message of any InputError with the place that it comes from, such as a key of the spec."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def did_you_mean(word: str, valid: Iterable[str]) -> str:
    """Return a sentence that names the nearest valid word, with a leading space, or nothing."""
    by_folded = {candidate.casefold(): candidate for candidate in valid}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    return f" Did you mean '{by_folded[nearest[0]]}'?" if nearest else ""
