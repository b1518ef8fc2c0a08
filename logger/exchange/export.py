"""Any table as a file that other programs read, with its units and conventions."""

import codecs
import json
import re
import shutil
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from importlib.metadata import version
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple, TextIO

from tieback.drivers import typed
from tieback.drivers.coordinates import transformer
from tieback.drivers.errors import InputError
from tieback.logger.exchange.readings_csv import write_readings_csv
from tieback.logger.methods import build_table, parts, table_names
from tieback.logger.survey.formats import Table, printable, records, write_csv, write_json
from tieback.logger.survey.output import replacing, together
from tieback.logger.survey.places import Position, positions
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.tables import TABLES

# By how a column's name ends, the longest ending first.
_UNITS = {
    "conductance_s": "S",
    "_nt_m": "nT/m",
    "_mgal_per_hour": "mGal/h",
    "_mgal_per_m": "mGal/m",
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

_DUMMY = "*"

_CHUNK_BYTES = 1 << 20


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


def _write_csv(request: Request, output: TextIO) -> None:
    if request.table_name == "readings" and request.snapshot.day is None:
        write_readings_csv(request.snapshot.store, request.table.columns, output)
    else:
        write_csv(request.table, output)


def write_geojson(request: Request, output: TextIO) -> None:
    """A row without a position keeps its values, and has no geometry."""
    output.write('{"type": "FeatureCollection", "features": [')
    for index, (place, record) in enumerate(_placed(request)):
        point = place and {"type": "Point", "coordinates": [place.longitude, place.latitude]}
        feature = {"type": "Feature", "geometry": point, "properties": record}
        output.write(f"{',' if index else ''}\n {json.dumps(feature, allow_nan=False)}")
    settings = request.snapshot.settings
    members = {
        "name": request.table_name,
        "description": "\n".join(request.about()),
        "units": request.units,
        "settings": vars(settings),
    }
    output.write(f"\n], {json.dumps(members)[1:]}\n")


def write_xyz(request: Request, output: TextIO) -> None:
    """Comments begin with a slash, and the last of them names the columns."""
    crs = request.snapshot.settings.crs
    names = [column.name for column in request.table.columns if column.name != "details"]
    axes = f"easting and northing in {crs}" if crs else "longitude and latitude in degrees, WGS 84"
    request.notes.append(f"X and Y are {axes}. {_DUMMY} is a missing value.")
    output.writelines(f"/ {line}\n" for line in request.about())
    output.write(f"/\n/ X Y {' '.join(names)}\nLine 0\n")
    for place, record in _placed(request):
        cells = [*(_x_y(place, crs) if place else (None, None)), *map(record.get, names)]
        output.write(" ".join(map(_xyz_cell, cells)) + "\n")


def _placed(request: Request) -> Iterator[tuple[Position | None, dict[str, Any]]]:
    """Each row with its own position, or else that of its station."""
    known = positions(request.snapshot)
    placed = unplaced = 0
    for record in records(request.table):
        place = known.get(record.get("station") or record.get("sounding") or "")
        if record.get("latitude") is not None and record.get("longitude") is not None:
            place = Position(record["latitude"], record["longitude"])
        placed, unplaced = placed + bool(place), unplaced + (not place)
        yield place, record
    if not placed:
        raise InputError(
            f"no row of {request.table_name} has a position; "
            "import a station list, or export it as CSV"
        )
    if unplaced:
        request.warnings.append(f"{typed.counted(unplaced, 'row')} without a position")


def _x_y(place: Position, crs: str | None) -> tuple[float, float]:
    if crs is None:
        return place.longitude, place.latitude
    x, y = transformer(crs).transform(place.longitude, place.latitude, direction="INVERSE")
    return round(x, 3), round(y, 3)


def _xyz_cell(value: Any) -> str:
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, list):
        value = " ".join(map(str, value))
    # Blanks and commas would split the cell.
    return re.sub(r"[\s,]", "_", printable(str(value))) if value not in (None, "") else _DUMMY


class Writer(NamedTuple):
    write: Callable[[Request, TextIO], None]
    endings: tuple[str, ...] = ()
    table: str | None = None  # the only one that it can hold
    has_comments: bool = False  # without them, the conventions go in a note beside the file
    is_sheet: bool = False


_WRITERS = {
    "csv": Writer(_write_csv, (".csv",), is_sheet=True),
    "json": Writer(lambda request, to: write_json(request.table, to), (".json",)),
    "geojson": Writer(write_geojson, (".geojson",), has_comments=True),
    "xyz": Writer(write_xyz, (".xyz",), has_comments=True),
}


def export(
    snapshot: Snapshot, table: str, path: Path, format_name: str | None, sounding: str | None
) -> list[str]:
    """Write one table, and return lines that say what was written."""
    # The shared tables and formats come first, since loading every method takes a while.
    table = table if table in TABLES else typed.choice(table, "table", *table_names())
    request = Request(snapshot, table, sounding)
    name = typed.choice(format_name, "--format", *writers()) if format_name else _by_ending(path)
    writer = _WRITERS.get(name) or writers()[name]
    if writer.table not in (None, request.table_name):
        raise InputError(f"a {name} file holds the table {writer.table}, not {table}")
    if sounding is not None and writer.table != "resistivity":
        raise InputError("--sounding goes with the formats res2dinv and unified")
    said = [f"{path}: {request.table_name} as {name}"]
    set_aside: list[str] = []
    with together(set_aside.append):
        with replacing(path) as scratch:
            with scratch.open("w", encoding="utf-8", newline="\n") as output:
                writer.write(request, output)
            if writer.is_sheet:
                _mark_if_not_ascii(scratch)
        if not writer.has_comments:
            note = path.with_name(f"{path.name}.txt")
            with replacing(note) as draft:
                draft.write_text("\n".join(request.about()) + "\n", encoding="utf-8")
            said.append(f"  its units and settings are in {note}")
    warnings = [*(f"warning: {text}" for text in request.warnings), *set_aside]
    return [*said, *(f"  {line}" for line in warnings)]


def _by_ending(path: Path) -> str:
    for known in chain([_WRITERS], parts("export", "WRITERS")):
        for name, writer in known.items():
            if path.suffix.lower() in writer.endings:
                return name
    endings = " ".join(ending for writer in writers().values() for ending in writer.endings)
    raise InputError(f"{path}: end its name with one of {endings}, or give --format")


def _mark_if_not_ascii(path: Path) -> None:
    """Excel garbles UTF-8 without a byte-order mark, and some scripts stumble on one."""
    with path.open("rb") as file:
        if all(chunk.isascii() for chunk in iter(lambda: file.read(_CHUNK_BYTES), b"")):
            return
    with path.open("r+b") as file, tempfile.TemporaryFile(dir=path.parent) as copy:
        shutil.copyfileobj(file, copy)
        file.seek(0)
        copy.seek(0)
        file.write(codecs.BOM_UTF8)
        shutil.copyfileobj(copy, file)


def writers() -> dict[str, Writer]:
    """The formats that hold any table, then those of each method."""
    return _WRITERS | {name: one for own in parts("export", "WRITERS") for name, one in own.items()}
