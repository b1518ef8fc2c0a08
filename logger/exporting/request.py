"""What every export is given, and the units and conventions that go out with it."""

from dataclasses import dataclass, field
from functools import cached_property
from importlib.metadata import version

from tieback.logger.formats import printable
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Table
from tieback.logger.tables import build_table

# By how a column's name ends, the longest ending first.
_UNITS = {
    "_mgal_per_hour": "mGal/h",
    "_ohm_m": "ohm m",
    "_percent": "%",
    "_mgal": "mGal",
    "_ohm": "ohm",
    "_hpa": "hPa",
    "_nt": "nT",
    "_km": "km",
    "_m": "m",
    "_c": "degrees C",
    "_s": "s",
    "latitude": "degrees north, WGS 84",
    "longitude": "degrees east, WGS 84",
}


@dataclass
class Request:
    snapshot: Snapshot
    table_name: str
    sounding: str | None = None
    # A writer fills these in.
    units: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def table(self) -> Table:
        """Asking for it also takes on its units and notes."""
        table = build_table(self.snapshot, self.table_name)
        for column in table.columns:
            for ending, unit in _UNITS.items():
                if column.name.endswith(ending):
                    self.units.setdefault(column.name, unit)
        self.notes += [*table.notes, "Times are UTC."]
        return table

    def about(self) -> list[str]:
        """Lines of text, for a file's comments or for the note beside it."""
        units = "; ".join(f"{name}: {unit}" for name, unit in self.units.items())
        survey = self.snapshot.store.path.name
        lines = [
            f"{self.table_name} of {survey}, by tieback {version('tieback')}",
            *([f"Units: {units}"] if units else []),
            *self.notes,
            *self.warnings,
            f"Settings: {self.snapshot.settings.stated()}",
        ]
        return [printable(line) for line in lines]
