"""The series, and all that was assumed about it or done to it."""

from dataclasses import asdict

import pandas as pd

from tsgc.analysis.output import Section
from tsgc.analysis.study import Study
from tsgc.data import Note
from tsgc.plots.forecasts import whole_series

_LISTED = 15
"""Changes that the report spells out; of the rest it gives the date and size."""


def data(study: Study) -> Section:
    cleaned = study.cleaned
    # A window is cleaned without hindsight, so it may have been treated otherwise than the whole series.
    own = [note for span in study.spans for note in span.history.notes]
    changes = sorted(dict.fromkeys([*cleaned.notes, *own]), key=lambda note: note.date or study.date)
    notes = pd.DataFrame(
        map(asdict, [*study.series.notes, *changes]), columns=list(Note.__dataclass_fields__)
    )
    listed = _most_important(changes, min(span.start for span in study.spans))
    fitted = [(span.start, span.end) for span in study.spans if not study.models.too_few(span)]
    return Section(
        {
            "region": study.label,
            "frequency": study.frequency.name,
            "first_date": cleaned.published.index[0],
            "last_date": cleaned.published.index[-1],
            "periods": len(cleaned.published),
            "as_read": [note.text for note in study.series.notes],
            "listed": [asdict(note) for note in changes if note in listed],
            "unlisted": [asdict(note) for note in changes if note not in listed],
        },
        tables={
            "series.csv": pd.concat([cleaned.published, cleaned.new.rename("used")], axis=1, sort=True),
            "data-notes.csv": notes[["date", "kind", "size", "text"]],
        },
        figures={"series": whole_series(cleaned, fitted, study.subject.axis_label(study.frequency.unit))},
    )


def _most_important(changes: list[Note], fitted_from: pd.Timestamp) -> set[Note]:
    """Rank one-off changes before routine ones, then those that a fit rests on, then the largest."""

    def importance(note: Note) -> tuple[bool, bool, float]:
        return (
            note.kind not in ("batch", "absent"),
            (note.date or fitted_from) >= fitted_from,
            abs(note.size or 0),
        )

    return set(sorted(changes, key=importance)[-_LISTED:])
