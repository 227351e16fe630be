"""All that a spec names, once it has been read, and each region's share of it as input files."""

import datetime
import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from tsgc.analysis import sharing
from tsgc.analysis.forecasters import member_of
from tsgc.analysis.inputs.reader import Regions
from tsgc.analysis.run_inputs import RunInputs
from tsgc.data import CountSeries
from tsgc.errors import InputError
from tsgc.files import Files
from tsgc.forecasting.regions.group import RegionSeries, teachers
from tsgc.spec import Spec, dump_spec


def _no_files(region: str) -> Files:
    return {}


@dataclass(frozen=True)
class Gathered:
    """Everything that a spec's runs are made from, each file read once."""

    spec: Spec
    as_of: datetime.date | None
    sources: dict[str, str]
    """The SHA-256 of each data file, by its name."""
    common: Files
    """The input files that do not depend on the region."""
    series: Regions
    companions: dict[str, Regions]
    """Leading series and imported cases, by the stem of their input files."""
    populations: dict[str, float]
    locations: dict[str, str]
    """A hub's code for each region that is submitted to it."""
    for_hub: Files
    """Input files of the run that writes the hub's file: the overview, or the only report."""
    origins: int | None = None
    """The number of backtest origins to prepare for, if it is not the spec's."""
    earlier_versions: Callable[[str], Files] = _no_files
    """Gives a region's series as earlier runs had it."""

    @property
    def count(self) -> int:
        return len(self.series)

    @property
    def total(self) -> str | None:
        return self.spec.series.total or self.spec.series.add_total

    @cached_property
    def date(self) -> datetime.date:
        return report_date(self.series, self.as_of)

    def regions(self) -> Iterator[tuple[str, Files | InputError]]:
        """Yield each region's name with its input files, or with the reason why it has none.

        A total comes first, as it takes longest.
        """
        for name in sorted(self.series, key=lambda name: name != self.total):
            try:
                yield name, self.files_of(name)
            except InputError as error:
                yield name, error

    def files_of(self, region: str) -> Files:
        """Return a region's input files, or raise the reason why it has none."""
        files = self.common | self._own_files(region)
        for stem, regions in self.companions.items():
            if (companion := regions.get(region, regions.get(""))) is None:
                name = "series of imported cases" if stem == "imported" else "leading series"
                raise InputError(f"The {name} has no rows for '{region}'. Add them to its file.")
            files |= _usable(companion).to_files(stem)
        if not self.spec.many:
            return files | self.for_hub
        if region == self.total and self._lessons:
            files |= sharing.parts_file(map(self._own_files, self._parts))
        return files | self._lessons

    def _own_files(self, region: str) -> Files:
        """Return the files that say who a region is, and hold its data."""
        label = region in self.spec.regions and self.spec.regions[region].label
        run = {
            "region": region,
            "label": label or region,
            "date": self.date.isoformat(),
            "as_of": self.as_of is not None,
            "population": self.populations.get(region),
            "total": region == self.total,
            "location": self.locations.get(region),
        }
        return {
            **_usable(self.series[region]).to_files("series"),
            **self.earlier_versions(region),
            "spec.yml": dump_spec(self.spec.for_region(region)).encode(),
            "run.json": f"{json.dumps(run, ensure_ascii=False)}\n".encode(),
        }

    @property
    def _parts(self) -> dict[str, CountSeries]:
        return {name: own for name, own in usable_only(self.series).items() if name != self.total}

    @cached_property
    def _lessons(self) -> Files:
        """Regions are forecast together, unless the spec asks for another model."""
        if member_of(self.spec) != "combination":
            return {}
        chosen = teachers([RegionSeries(name, own) for name, own in self._parts.items()])
        # Read back from their files, the regions are just as their own runs will see them.
        regions = [sharing.region_of(RunInputs.from_files(self._own_files(region.name))) for region in chosen]
        origins = self.spec.forecast.origins if self.origins is None else self.origins
        return sharing.lessons_file(regions, self.spec, origins)


def report_date(series: Regions, as_of: datetime.date | None) -> datetime.date:
    """Return the as-of date, or else the last date of the data."""
    return as_of or max(own.file_end or own.new.index[-1] for own in usable_only(series).values()).date()


def usable_only(series: Regions) -> dict[str, CountSeries]:
    return {name: own for name, own in series.items() if isinstance(own, CountSeries)}


def _usable(series: CountSeries | InputError) -> CountSeries:
    if isinstance(series, InputError):
        raise series
    return series
