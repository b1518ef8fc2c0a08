"""A base instrument's readings, written in a column beside those of the rover."""

from collections.abc import Mapping
from dataclasses import replace

from tieback.drivers.files.format import Contents
from tieback.drivers.files.sheets.column import Cells
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.sheet import Sheet
from tieback.drivers.readings import Reading


def base_field(field: Field, aliases: str) -> Field:
    return replace(field, name=f"base_{field.name}", aliases=aliases, many=False)


class BaseBeside:
    """Its parts fill as the rover's rows are read, so they go after the rover's."""

    def __init__(self, sheet: Sheet, kinds: Mapping[str, str]) -> None:
        """`kinds` has the kind of instrument for each quantity. --role speaks for a whole file."""
        found = [name for name in kinds if sheet.has(f"base_{name}") and not sheet.hints.role]
        self._columns = {name: sheet[f"base_{name}"] for name in found}
        self._readings: dict[str, list[Reading]] = {name: [] for name in found}
        self.parts = [Contents(self._readings[q], kind=kinds[q], role="base") for q in found]

    def add(self, line: int, cells: Cells, time_s: float) -> None:
        for quantity, column in self._columns.items():
            if (value := column.number(cells)) is not None:
                self._readings[quantity].append(Reading(quantity, value, time_s, line=line))
