"""The spec's `series` section."""

from tsgc.spec.data_files import DataFile
from tsgc.spec.values import Text


class Series(DataFile):
    """The counts to report on."""

    file: Text
    """Looked for beside the spec, in the folders of `TSGC_DATA`, in the cache, then fetched from `url`."""
    name: Text | None = None
    """What is counted, as a plural noun: `cases`, `sales`. Default: from the column's or file's name."""
    unit: Text | None = None
    """The unit of the counts where it is not one each, such as `millions`."""
    source: Text | None = None
    """Who published the data, and under what licence. The report prints it."""
    simulated: bool = False
    """Label the report as based on simulated data."""
