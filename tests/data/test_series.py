import csv
import io

import numpy as np
import pandas as pd
import pytest

from tests.data.samples import DATES, plain
from tsgc.data import CountSeries, csv_text
from tsgc.errors import InputError


@pytest.mark.parametrize("counts", ["new", "cumulative"])
def test_files_restore_a_series_exactly(read, counts):
    values = [*np.random.default_rng(1).gamma(1, 3, 12).cumsum(), "", 0.1 + 0.2, "<5", ""]
    series = read(plain(values, name="Fälle"), counts=counts)
    restored = CountSeries.from_files(series.to_files("s"), "s")
    pd.testing.assert_frame_equal(restored.to_frame(), series.to_frame(), check_exact=True)
    assert (restored.name, restored.notes, restored.frequency) == ("Fälle", series.notes, series.frequency)
    assert restored.to_files("s") == series.to_files("s")


def test_until_drops_later_counts_and_notes(read):
    series = read(plain([14, 9, 8, "<5", 7]), counts="new")
    early = series.until(DATES[2])
    assert early.new.tolist() == [14, 9, 8]
    assert {note.kind for note in series.notes} - {note.kind for note in early.notes} == {"withheld"}
    assert (series.withheld.to_dict(), early.withheld) == ({DATES[3]: 4}, None)
    with pytest.raises(InputError, match="they start on 2021-02-20"):
        series.until("2021-01-01")


def test_a_pandas_series_needs_rising_dates():
    with pytest.raises(InputError, match="rising dates"):
        CountSeries.from_new(pd.Series([1, 2], DATES[[1, 0]]))
    with pytest.raises(InputError, match="DatetimeIndex"):
        CountSeries.from_new(pd.Series([1, 2]))


def test_text_stays_text_in_csv():
    texts = ["=1+1", "+x", "-x", "@x", " =x", "a\r=b", "06", 'say "a, b"']
    rows = list(csv.reader(io.StringIO(csv_text(pd.DataFrame({"=name": texts, "n": -1.5})), newline="")))
    assert [row[0] for row in rows] == ["'=name", "'=1+1", "'+x", "'-x", "'@x", "' =x", *texts[5:]]
    assert {row[1] for row in rows[1:]} == {"-1.5"}


def test_dates_and_numbers_in_csv():
    frame = pd.DataFrame({"a": [3.0, np.nan], "b": [1 / 3, -0.0]}, DATES[:2].rename("date"))
    assert csv_text(frame, digits=3) == "date,a,b\n2021-02-20,3,0.333\n2021-02-21,,0\n"
