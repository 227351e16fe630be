"""The verdict and the key figures."""

from tsgc.analysis.glance import summarise
from tsgc.analysis.output import Section
from tsgc.analysis.page_one import data_warnings
from tsgc.analysis.study import Study


def page_one(study: Study) -> dict[str, Section]:
    """Return the sections `headline`, with the facts, and `glance`, with what an overview shows of them."""
    return {
        "headline": Section(study.page_one, warnings=data_warnings(study)),
        "glance": Section(summarise(study)),
    }
