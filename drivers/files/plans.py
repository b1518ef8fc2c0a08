"""A station list taken as a plan: where stations are meant to be, not where they are."""

import re
from dataclasses import replace

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Hints
from tieback.drivers.files.sheets import reader
from tieback.drivers.files.text import HEAD_BYTES, decode
from tieback.drivers.typed import counted

_TITLE = re.compile(r"[\s#\"]*planned stations[ \t\",;:]*\n", re.IGNORECASE)
_PLANNED_KEYS = ("latitude", "longitude", "elevation_m", "height_datum")


def read_sheet(data: bytes, hints: Hints) -> list[Contents]:
    """Any sheet. It is a plan with --planned, or under the title "Planned stations"."""
    title = _TITLE.match(decode(data[:HEAD_BYTES]))
    if title:
        hints = replace(hints, remark_lines=(*hints.remark_lines, title[0].count("\n")))
    parts = reader.read(data, hints)
    if hints.planned or (title and hints.planned is None):
        for part in parts:
            _make_plan(part)
        if not any(part.planned for part in parts):
            raise InputError("a plan needs latitude and longitude, or easting and northing")
    return parts


def _make_plan(part: Contents) -> None:
    if part.kind or part.table:
        raise InputError("it holds readings, but a plan has only stations; import them apart")
    listed, part.stations = part.stations, {}
    for name, values in listed.items():
        if "latitude" in values:
            longitude = values["longitude"] - 360 * (values["longitude"] > 180)
            part.planned[name] = values["latitude"], longitude, values.get("elevation_m")
    if unplaced := [name for name in listed if name not in part.planned]:
        count = counted(len(unplaced), "station")
        part.warnings.append(f"{count} without a position left out, the first {unplaced[0]}")
    keys = dict.fromkeys(key for values in listed.values() for key in values)
    if others := [key.removeprefix("value:") for key in keys if key not in _PLANNED_KEYS]:
        part.warnings.append(
            f"a plan keeps only positions and heights, not {', '.join(others)}; "
            "give known values in a station list of their own"
        )


SHEET_FORMAT = replace(reader.FORMAT, read=read_sheet)
