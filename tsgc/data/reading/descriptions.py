"""What a column's values are, from the options, its name, the labels of its rows and its noise."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tsgc.data.measures import NEW, Meaning, check_range, infer_measure, is_stock, rate_base
from tsgc.data.notes import Note
from tsgc.data.options import ReadOptions, Rolling
from tsgc.data.reading.rolling import USUAL_WINDOW, lingering_noise, named_rolling
from tsgc.data.reading.rows import VALUE_OF_WIDE_TABLE


@dataclass(frozen=True)
class Description:
    """What a column holds. `rolling_note` says why its values are taken for, or may be, rolling ones."""

    name: str
    labels: tuple[str, ...] = ()
    meaning: Meaning = Meaning()  # noqa: RUF009
    rolling: Rolling | None = None
    rolling_note: Note | None = None

    @property
    def names(self) -> list[str]:
        """The file's words for the values: the column's name, then the rows' labels."""
        return [*([] if self.name == VALUE_OF_WIDE_TABLE and not self.labels else [self.name]), *self.labels]

    @property
    def per(self) -> int | None:
        return rate_base(self.names) if self.meaning.measure == "rate" else None

    @property
    def adds_over_places(self) -> bool:
        measure = self.meaning.measure
        return measure == "count" or (measure == "level" and any(map(is_stock, self.names)))

    @property
    def notes(self) -> list[Note]:
        return [*self.meaning.notes(self.name), *filter(None, [self.rolling_note])]

    @property
    def sure_choices(self) -> dict[str, object]:
        """What a spec may pin. A doubtful inference is left open, so that its warning stays."""
        is_sure = not any(note.warning for note in self.notes)
        measure = self.meaning.measure
        return {
            "measure": measure if is_sure and measure != "count" else None,
            "rolling": self.rolling if is_sure else None,
        }

    def of_totals(self) -> "Description":
        """Describe the values again, now that they are known to be running totals."""
        meaning = self.meaning
        if meaning.measure == "level" and meaning.is_named:
            because = "they are running totals, though their name may mean a level"
            meaning = Meaning("count", because, is_doubtful=True)
        elif meaning.because and not meaning.is_named:  # Totals of sales in millions have decimals too.
            meaning = Meaning()
        return Description(self.name, self.labels, meaning)


def describe(
    name: str, labels: tuple[str, ...], cells: np.ndarray, by_date: pd.Series, options: ReadOptions
) -> Description:
    """Describe a column from the values of its `cells`, and from their sums `by_date`."""
    names = Description(name, labels).names
    if options.measure:
        check_range(cells, options.measure, name)
    meaning = Meaning(options.measure) if options.measure else infer_measure(cells, names)
    dates = pd.DatetimeIndex(by_date.index)
    named = named_rolling(names, dates)
    # Decimals are no reason to doubt counts once they are known to be means.
    if_rolling = Meaning() if meaning.because and not meaning.is_named else meaning
    if options.rolling == "sum" or options.rolling == "mean":
        window = options.rolling_periods or (named[1] if named else USUAL_WINDOW)
        return Description(name, labels, if_rolling, (options.rolling, window))
    if options.rolling or options.counts == "cumulative" or if_rolling.measure != "count":
        return Description(name, labels, meaning)
    if named and meaning.measure != "proportion":
        return Description(name, labels, if_rolling, named, _rolling_note(name, named, is_named=True))
    noise = lingering_noise(by_date, names)
    if isinstance(noise, tuple) and (meaning.measure == "count" or _are_means(cells, noise[1])):
        return Description(name, labels, if_rolling, noise, _rolling_note(name, noise, is_named=False))
    if noise and meaning == Meaning() and not options.measure and not any(map(NEW.in_name, names)):
        text = (
            f"The values in '{name}' are taken to be counts, but move as smoothly as a rolling sum or a "
            "level, such as beds in use. Say which they are with series.measure or series.rolling."
        )
        return Description(name, labels, meaning, None, Note("measure", text, warning=True))
    return Description(name, labels, meaning)


def _are_means(cells: np.ndarray, window: int) -> bool:
    """Tell whether each value times the window is a whole number, but for rounding to one decimal."""
    sums = window * cells[~np.isnan(cells)]
    return bool(sums.max() > window and (np.abs(sums - sums.round()) < 0.05 * window).all())


def _rolling_note(name: str, rolling: Rolling, is_named: bool) -> Note:
    kind, window = rolling
    text = f"Each value in '{name}' is taken to be the {kind} of the {window} counts up to its date"
    if is_named:
        return Note("rolling", f"{text}, as its name says.")
    remedy = "Confirm or correct this with series.rolling: sum, mean or none."
    return Note("rolling", f"{text}, as the values move like such a {kind}. {remedy}", warning=True)
