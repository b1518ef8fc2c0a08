"""How a file is read, shown before anything is saved."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import tzinfo
from itertools import groupby, islice
from typing import Any

from tieback.drivers.files.format import ColumnUse, Contents
from tieback.drivers.readings import UNITS, Reading
from tieback.logger.survey.formats import Column, Table, text_lines
from tieback.logger.survey.times import utc

_ROWS = 5
# Two tables, so that each fits a screen of 80 columns.
_VALUE_COLUMNS = tuple(map(Column, ("line", "time", "station", "quantity", "value", "unit")))
_STAMP_COLUMNS = (
    Column("line"),
    Column("latitude", 6),
    Column("longitude", 6),
    Column("air_temperature_c", 1, "air °C"),
    Column("pressure_hpa", 2, "hPa"),
    *map(Column, ("gps_height_m", "flags", "details")),
)


def noting_first(
    batches: Iterable[Sequence[Reading]], first: list[Reading]
) -> Iterator[Sequence[Reading]]:
    """Passes the batches on, and keeps the readings of the first few lines."""
    for batch in batches:
        if not first:
            lines = list(dict.fromkeys(one.line for one in batch))[:_ROWS]
            first += [one for one in batch if one.line in lines][: 3 * _ROWS]
        yield batch


def column_lines(parts: Sequence[Contents], zone: tzinfo) -> Iterator[str]:
    uses = (use for part in parts for use in part.columns)
    headings = [*map(Column, ("column", "heading", "taken for", "unit"))]
    for table, own in groupby(uses, lambda use: use.table):
        yield from _titled(
            f"columns of {table}" if table else "columns", headings, _uses(own), zone
        )


def reading_lines(instrument: str, first: Sequence[Reading], zone: tzinfo) -> Iterator[str]:
    values, stamps = [], []
    for one in first:
        time = None if one.has("no-time") else utc(one.time_s)
        cells = one._asdict() | {"time": time, "unit": UNITS[one.quantity]}
        cells["details"] = dict(one.details or {})
        values.append([cells[column.name] for column in _VALUE_COLUMNS])
        row = [cells[column.name] for column in _STAMP_COLUMNS]
        if row not in stamps and any(cell not in (None, "", {}) for cell in row[1:]):
            stamps.append(row)
    yield from _titled(f"first readings of {instrument}", _VALUE_COLUMNS, values, zone)
    yield from _titled("stored with them", _STAMP_COLUMNS, stamps, zone)


def given_lines(part: Contents, zone: tzinfo) -> Iterator[str]:
    first = dict(list(part.stations.items())[:_ROWS])
    keys = list(dict.fromkeys(key for values in first.values() for key in values))
    columns = [Column(key, 6 if key.endswith("itude") else None) for key in ("station", *keys)]
    rows = [[name, *map(values.get, keys)] for name, values in first.items()]
    yield from _titled("first stations", columns, rows, zone)
    columns = [Column("station"), Column("latitude", 6), Column("longitude", 6), Column("height_m")]
    rows = [[name, *place] for name, place in islice(part.planned.items(), _ROWS)]
    yield from _titled("first planned stations", columns, rows, zone)
    columns = [*map(Column, ("counter", "mGal", "factor"))]
    yield from _titled("first rows of the calibration", columns, (part.table or ())[:_ROWS], zone)


def _uses(uses: Iterable[ColumnUse]) -> list[Sequence[Any]]:
    return [(one.number, one.heading, one.taken_for or "(not used)", one.unit) for one in uses]


def _titled(
    title: str, columns: Sequence[Column], rows: Sequence[Sequence[Any]], zone: tzinfo
) -> Iterator[str]:
    if rows:
        yield f"{title}:"
        yield from (f"  {line}" for line in text_lines(Table(columns, rows), zone))
