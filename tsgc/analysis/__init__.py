"""A spec and its series → results, tables and figures. The notebooks call this package."""

from tsgc.analysis.entry import analyse
from tsgc.analysis.glance import glance
from tsgc.analysis.output import Section, write_sections
from tsgc.analysis.study import Study

__all__ = ["Section", "Study", "analyse", "glance", "write_sections"]
