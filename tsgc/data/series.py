"""A dated series of counts, as its publisher gave it."""

import io
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from tsgc.data.measures import Meaning, check_range, infer_measure, rate_base
from tsgc.data.notes import Note
from tsgc.data.options import Measure, Rolling
from tsgc.data.spacing import infer_frequency
from tsgc.data.writing import csv_text
from tsgc.display import Displayable
from tsgc.errors import InputError
from tsgc.periods import FREQUENCIES, Frequency

# Sums and differences are rounded to this many decimals, which removes the noise of floating point.
DECIMALS = 9


@dataclass(frozen=True, eq=False)
class CountSeries(Displayable):
    """Counts as published, on the dates that have a report. `clean` makes them ready for a fit.

    `values` are running totals if `is_cumulative`, else new counts (NaN where a report leaves one blank).
    `file_end` is the last date in the file, which other regions' rows may take past this series' own.
    """

    values: pd.Series
    is_cumulative: bool
    frequency: Frequency
    name: str = "count"
    notes: tuple[Note, ...] = ()
    file_end: pd.Timestamp | None = None
    measure: Measure = "count"
    withheld: pd.Series | None = None
    """For dates whose new count was given as a range, such as `<5`: the width of that range."""
    rolling: Rolling | None = None
    """Set if each value is the sum or mean of that many periods up to its date."""
    reports: pd.DataFrame | None = None
    """When the counts became known: `date`, `report_date` and `count`, the change that the report made."""
    country: str | None = None
    """Whose public holidays affect the reports, as `GB` or `GB-ENG`."""
    labels: tuple[str, ...] = ()
    """What the file calls the chosen rows, such as `ILIconsultationrate`, where that says what they hold."""
    per: int | None = None
    """For a rate, the number of people that it is per, if the file says so."""
    cut_from: pd.Timestamp | None = None
    """The file's own last date, if an as-of date cut off later ones. The kept counts are then not recent."""

    @classmethod
    def from_new(cls, new: pd.Series, measure: Measure | None = None) -> Self:
        """Wrap the value of each period.

        Args:
            new: New counts, or the values of a rate, a percentage or a level, indexed by rising dates.
            measure: `count`, `rate`, `percent`, `proportion` or `level`. By default it is inferred from
                the values and the Series' name: whole numbers are counts unless the name says otherwise.

        Returns:
            The series, with a note of what was inferred.

        Example:
            >>> weeks = pd.date_range("2025-10-04", periods=3, freq="7D")
            >>> positive = pd.Series([2.1, 3.4, 5.0], weeks, name="percent_positive")
            >>> tsgc.data.CountSeries.from_new(positive).measure
            'percent'
        """
        series = cls._wrap(new, is_cumulative=False)
        values, names = series.values.to_numpy(), [] if new.name is None else [series.name]
        if measure:
            check_range(values, measure, series.name)
        meaning = Meaning(measure) if measure else infer_measure(values, names)
        per = rate_base(names) if meaning.measure == "rate" else None
        return replace(series, measure=meaning.measure, per=per, notes=tuple(meaning.notes(series.name)))

    @classmethod
    def from_cumulative(cls, cumulative: pd.Series) -> Self:
        """Wrap running totals of counts.

        Args:
            cumulative: The totals, indexed by rising dates. Dates without one are dropped.

        Returns:
            The series, whose `new` has the differences.

        Example:
            >>> days = pd.date_range("2025-10-01", periods=3)
            >>> tsgc.data.CountSeries.from_cumulative(pd.Series([2, 5, 9], days)).new.tolist()
            [2.0, 3.0, 4.0]
        """
        return cls._wrap(cumulative.dropna(), is_cumulative=True)

    @classmethod
    def _wrap(cls, values: pd.Series, is_cumulative: bool) -> Self:
        if not isinstance(values.index, pd.DatetimeIndex) or values.empty:
            raise InputError("The series needs counts, with dates as its index (a pandas DatetimeIndex).")
        dates = values.index.tz_localize(None).normalize().rename("date")
        if not (dates.is_monotonic_increasing and dates.is_unique):
            raise InputError("The series needs rising dates. Sort it, and give each date one value.")
        dated = pd.Series(values.to_numpy(float, na_value=np.nan), dates)
        return cls(dated, is_cumulative, infer_frequency(dates), str(values.name or "count"))

    @cached_property
    def cumulative(self) -> pd.Series:
        """The published totals, or the running sum of the known new counts."""
        totals = self.values if self.is_cumulative else self.values.fillna(0).cumsum().round(DECIMALS)
        return totals.rename("cumulative")

    @cached_property
    def new(self) -> pd.Series:
        """The count that each report adds, negative where a total falls.

        A first total that is more than twice any of the next three counts holds earlier cases too, so
        the first count is then unknown.
        """
        if not self.is_cumulative:
            return self.values.rename("new")
        new = np.diff(self.values.to_numpy(), prepend=0).round(DECIMALS)
        if new[0] > 2 * new[1:4].max(initial=0):
            new[0] = np.nan
        return pd.Series(new, self.values.index, name="new")

    def until(self, date: Any) -> Self:
        """Return the series, and its notes, without anything dated later.

        Reports are kept for the dates that remain, whenever they were made.
        """
        end = pd.Timestamp(date)
        values = self.values.iloc[: self.values.index.searchsorted(end, side="right")]
        if values.empty:
            first = self.values.index[0]
            raise InputError(f"There are no data up to {end:%Y-%m-%d}: they start on {first:%Y-%m-%d}.")
        notes = tuple(note for note in self.notes if note.date is None or note.date <= end)
        withheld = None if self.withheld is None else self.withheld[self.withheld.index <= end]
        return replace(
            self,
            values=values,
            notes=notes,
            file_end=self.file_end and min(self.file_end, end),
            withheld=None if withheld is None or withheld.empty else withheld,
            reports=None if self.reports is None else self.reports[self.reports["date"] <= end],
        )

    def to_frame(self) -> pd.DataFrame:
        """Return the columns `new` and `cumulative` by date, and `at_most` if counts were withheld."""
        frame = pd.DataFrame({"new": self.new, "cumulative": self.cumulative})
        return frame if self.withheld is None else frame.assign(at_most=self.new + self.withheld)

    def to_files(self, stem: str) -> dict[str, bytes]:
        """Return the contents of `stem`.csv and `stem`.json, from which `from_files` restores the series."""
        about: dict[str, Any] = {
            "name": self.name,
            "published_as": "cumulative" if self.is_cumulative else "new",
            "frequency": self.frequency.name,
            "file_end": self.file_end,
            "measure": self.measure,
            "per": self.per,
            "labels": self.labels,
            "rolling": self.rolling,
            "country": self.country,
            "notes": [asdict(note) for note in self.notes],
        }
        if self.cut_from:
            about["cut_from"] = self.cut_from
        text = json.dumps(about, indent=1, ensure_ascii=False, default=lambda date: f"{date:%Y-%m-%d}")
        files = {f"{stem}.csv": csv_text(self.to_frame()).encode(), f"{stem}.json": f"{text}\n".encode()}
        if self.reports is not None:
            table = self.reports.to_csv(index=False, date_format="%Y-%m-%d", lineterminator="\n")
            files[f"{stem}-reports.csv"] = table.encode()
        return files

    @classmethod
    def from_files(cls, files: Mapping[str, bytes], stem: str) -> Self:
        """Restore a series from the files that `to_files` made."""
        about = json.loads(files[f"{stem}.json"])
        table = _read_exactly(files[f"{stem}.csv"])
        dates = pd.DatetimeIndex(table["date"], name="date")
        values = pd.Series(table[about["published_as"]].to_numpy(), dates)
        withheld = reports = None
        if "at_most" in table:
            withheld = (table["at_most"].to_numpy() - values).dropna().round(DECIMALS)
        if (name := f"{stem}-reports.csv") in files:
            reports = _read_exactly(files[name])
        # Files from earlier releases lack the keys that are read with `get`.
        return cls(
            values,
            about["published_as"] == "cumulative",
            FREQUENCIES[about["frequency"]],
            about["name"],
            tuple(Note(**note | {"date": _timestamp(note["date"])}) for note in about["notes"]),
            _timestamp(about["file_end"]),
            measure=about.get("measure", "count"),
            withheld=withheld,
            rolling=tuple(about["rolling"]) if about.get("rolling") else None,
            country=about.get("country"),
            labels=tuple(about.get("labels", ())),
            cut_from=_timestamp(about.get("cut_from")),
            per=about.get("per"),
            reports=reports,
        )

    def __repr__(self) -> str:
        dates = self.values.index
        what = self.frequency.name + ("" if self.measure == "count" else f" {self.measure}")
        return f"<CountSeries {self.name!r}: {what}, {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}>"


def _read_exactly(content: bytes) -> pd.DataFrame:
    """Read dates and numbers by way of text, as pandas' own parser may miss a number's last digit."""
    table = pd.read_csv(io.BytesIO(content), dtype=object)
    return table.astype({name: "datetime64[us]" if name.endswith("date") else float for name in table})


def _timestamp(text: str | None) -> pd.Timestamp | None:
    return pd.Timestamp(text) if text else None
