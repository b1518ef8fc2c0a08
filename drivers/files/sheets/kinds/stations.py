"""A station list: positions, heights, reference gravity and any other figures."""

import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import median
from typing import Any

from tieback.drivers import units
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents
from tieback.drivers.files.sheets import places, timeline
from tieback.drivers.files.sheets.column import Cells
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.sheet import Kind, Sheet

FIELDS = (
    places.STATION,
    places.LINE,
    places.NOTE,
    places.ELEVATION,
    replace(
        places.ELEVATION,
        name="ellipsoidal_height",
        aliases="heightellipsoidal ellipsoidheight ellheight hae",
        wordy="",
    ),
    Field("elevation_sd", "elevsd heightsd sdelevation", units.LENGTH, (0, 1000)),
    replace(places.ELEVATION, name="surface_elevation", aliases="", wordy=""),
    Field("height_datum", "verticaldatum"),
    Field(
        "gravity",
        "referencegravity absolutegravity knowngravity observedgravity gravityvalue absg gabs gobs "
        "obsg grav gravedad g",
        units.GRAVITY,
        (-1e6, 1e6),
    ),
    Field("gravity_sd", "sdgravity gsd gravityerror gravityuncertainty", units.GRAVITY, (0, 100)),
    *timeline.FIELDS[:2],
    *places.FIELDS,
)
_KEYS = {
    "elevation": "elevation_m",
    "elevation_sd": "elevation_sd_m",
    "surface_elevation": "surface_elevation_m",
    "gravity": "gravity_mgal",
    "gravity_sd": "gravity_sd_mgal",
}
_AS_READINGS = "dial=HEADING, or total_field=, altimeter= or pressure="
_OTHER = Field("value")
_GRAVS2 = re.compile(r"\d+ \S+ -?\d\d?\.\d{4,} -?\d+\.\d{4,}( -?[\d.]+){4}")


def fits(sheet: Sheet) -> bool:
    if not sheet.has("station"):
        return False
    is_timed = sheet.has("time")
    return _has_own_values(sheet) or (bool(sheet.spare_figures()) and not is_timed)


def _has_own_values(sheet: Sheet) -> bool:
    return sheet.has(*_KEYS, "ellipsoidal_height", "latitude", "longitude", "position", "easting")


def read(sheet: Sheet) -> list[Contents]:
    names, positions = places.Names(sheet, by_line=True), places.Positions(sheet)
    columns = {key: sheet[name] for name, key in _KEYS.items()}
    datum, ellipsoidal = sheet["height_datum"], not sheet.has("elevation")
    if ellipsoidal:
        columns["elevation_m"] = sheet["ellipsoidal_height"]
    others = [sheet.column(_OTHER, index) for index in sheet.spare_figures()]
    if others and (sheet.has("time") or not _has_own_values(sheet)):
        sheet.warn(
            f"it is taken as a station list; if {others[0].heading} holds readings, undo this and "
            f"name it with --column {_AS_READINGS}"
        )
    if 0 < sheet.typical("gravity") < 9e5:
        sheet.warn(
            "its gravity is not absolute, yet becomes each station's reference value; if it is a "
            "result, undo this and give --column gravity="
        )
    stations: dict[str, dict[str, Any]] = {}

    def read_row(line: int, cells: Cells) -> None:
        values: dict[str, Any] = {key: column.number(cells) for key, column in columns.items()}
        values["latitude"], values["longitude"] = positions.at(cells)
        if values["elevation_m"] is not None:
            values["height_datum"] = datum.text(cells) or ("ellipsoid" if ellipsoidal else None)
        for column in others:
            try:
                values[f"value:{column.heading}"] = column.number(cells)
            except InputError:
                sheet.skip(line, f"{column.heading} is not a number")
        values = {key: value for key, value in values.items() if value is not None}
        if not values:
            return sheet.skip(line, "no values")
        if (name := names.own(cells)) is None:
            raise InputError("the station has no name")
        held = stations.setdefault(name, {})
        if clashes := [key for key in values if held.get(key, values[key]) != values[key]]:
            raise InputError(
                f"station {name} is listed before with another {clashes[0].removeprefix('value:')}"
                "; keep one row, or if these are readings, name them with "
                f"--column {_AS_READINGS}"
            )
        return held.update(values)

    sheet.read_all(read_row)
    _warn_of_lost_signs(sheet, stations)
    return [Contents(stations=stations)]


def _warn_of_lost_signs(sheet: Sheet, stations: dict[str, dict[str, Any]]) -> None:
    for key in ("latitude", "longitude"):
        angles = {name: values[key] for name, values in stations.items() if key in values}
        middle = median(angles.values()) if len(angles) > 2 else 0
        lost = [name for name, angle in angles.items() if abs(angle + middle) < 1 < abs(middle) - 1]
        if lost and abs(middle) < 178:
            sheet.warn(f"the {key} of {', '.join(lost[:5])} seems to have the wrong sign")


def _gravs2_headings(words: Cells) -> Sequence[str] | None:
    if not _GRAVS2.fullmatch(" ".join(words)):
        return None
    return "station", "description", "latitude", "longitude", "elevation"


KIND = Kind("station list", FIELDS, fits, read, order=90, headless=_gravs2_headings)
