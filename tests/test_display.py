import re

import pandas as pd

from tsgc.display import html_table


def test_a_table_shows_whole_sentences_as_text_with_rounded_numbers_and_blanks():
    sentence = "One report covers <three> days, and its count was spread evenly over those days."
    table = pd.DataFrame(
        {"date": pd.to_datetime([None, "2025-04-22", "2025-04-23"]), "size": [None, 26049.75, 0.0123084]}
    ).assign(text=[sentence, "NaT", ""])
    assert re.findall("<td>(.*)</td>", html_table(table, 10)) == [
        *("", "", sentence.replace("<three>", "&lt;three&gt;")),
        *("2025-04-22", "26,050", "NaT"),
        *("2025-04-23", "0.01231", ""),
    ]
