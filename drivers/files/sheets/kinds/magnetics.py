"""Total-field readings: a base record, or a rover's stations."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain

from tieback.drivers import units
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents
from tieback.drivers.files.sheets import places, timeline
from tieback.drivers.files.sheets.column import Cells
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.reader import BaseBeside
from tieback.drivers.files.sheets.sheet import Kind, Sheet
from tieback.drivers.magnetometers.field import quality_flags
from tieback.drivers.readings import Reading
from tieback.drivers.units import PLAUSIBLE

_WEAKEST_NT = 1000  # below this a figure is in another unit, or an anomaly
_UNSTAMPED = (None,) * 7  # a base has no station, and nothing else is known of the moment
FIELDS = (
    Field(
        "total_field",
        "field magfield magneticfield totalmagneticfield totalintensity tmi tf mag magnetic "
        "magreading rawmag nt gamma gammas campo campototal rover reading readings "
        "lectura toprdg f value",
        units.FIELD,
        PLAUSIBLE["total_field"],
        zero_is_none=True,
        many=True,
        wordy="(total|magnetic)+(field|intensity)+(strength|reading)?",
    ),
    Field(
        "base_total_field",
        "base basefield basemag basereading basestation",
        units.FIELD,
        PLAUSIBLE["total_field"],
        zero_is_none=True,
    ),
    Field("quality", "sq signalquality signal q"),
    places.STATION,
    places.LINE,
    places.NOTE,
    places.ELEVATION,
    *timeline.FIELDS,
    *places.FIELDS,
)


def fits(sheet: Sheet) -> bool:
    if sheet.has("base_total_field") and sheet.typical("base_total_field") < _WEAKEST_NT:
        del sheet.found["base_total_field"]  # the base's name, or a mark
    elif sheet.has("base_total_field") and not sheet.has("total_field"):
        sheet.found["total_field"] = sheet.found.pop("base_total_field")
    if not sheet.has("total_field") and "total_field" not in sheet.chosen:
        _find_by_unit(sheet)
    places.name_by_distance(sheet)
    if not sheet.has("total_field") or not (sheet.has("station") or timeline.has_times(sheet)):
        return False
    if sheet.unit("total_field") in units.FIELD or "total_field" in sheet.chosen:
        return True
    name = sheet.headings[sheet.found["total_field"][0]].readings[0][0]
    is_vague = name.rstrip("0123456789") in ("reading", "readings", "lectura", "f", "value")
    return not is_vague or 10_000 <= sheet.typical("total_field") < 100_000


def _find_by_unit(sheet: Sheet) -> None:
    """Whatever its name, as in B (nT), the one timed column that is as strong as the Earth's."""
    found = [
        index
        for index in sheet.spare_figures()
        if sheet.headings[index].readings[-1][1] in units.FIELD
        if re.match(r"[2-6]\d[,. ]?\d{3}\b", sheet.sample(index)[0])
    ]
    if len(found) == 1 and timeline.has_times(sheet):
        sheet.found["total_field"] = found


def read(sheet: Sheet) -> list[Contents]:
    role = sheet.hints.role or (
        "rover" if _moves(sheet) or sheet.has("base_total_field") else "base"
    )
    if not timeline.has_times(sheet):
        if role == "base":
            raise InputError("a base record needs times; name them with --column time=HEADING")
        sheet.warn("it has no times, so the diurnal variation cannot be taken out")
    if role == "base":
        return [Contents(_base(sheet), kind="magnetometer", role=role)]
    base = BaseBeside(sheet, {"total_field": "magnetometer"} if timeline.has_times(sheet) else {})
    return [Contents(_rover(sheet, base), kind="magnetometer"), *base.parts]


def _moves(sheet: Sheet) -> bool:
    """A base record may name its one station, or give its one position, in every row."""
    names = [name for name in ("station", "position") if sheet.has(name)]
    for name in names:
        texts = sheet.sample(sheet.found[name][0])
        if len(set(texts)) > 1 or 0 < len(texts) < 3:
            return True
    return any(
        len(set(sheet.sample(sheet.found[name][0]))) > 1
        for name in ("latitude", "longitude", "easting", "northing")
        if sheet.has(name)
    )


def _base(sheet: Sheet) -> Iterator[Reading]:
    """Written for speed: a month of it has millions of rows."""
    times, field, quality = timeline.Timeline(sheet), sheet["total_field"], sheet["quality"]

    def read_row(line: int, cells: Cells) -> Reading | None:
        value = field.number(cells)
        if value is None:
            times.at(line, cells)  # it may hold the date of the rows below
            sheet.skip(line, "no reading")
            return None
        flags, details = _graded(quality.label(cells))
        time_s = times.at(line, cells)
        if time_s is None:
            raise InputError("the time is empty")
        row = ("total_field", value, time_s, *_UNSTAMPED, flags, details, line)
        return tuple.__new__(Reading, row)

    return filter(None, sheet.each(read_row))


def _rover(sheet: Sheet, base: BaseBeside) -> Iterator[Reading]:
    times, fields, quality = (
        timeline.Timeline(sheet),
        sheet.columns("total_field"),
        sheet["quality"],
    )
    names, positions = places.Names(sheet, by_line=True), places.Positions(sheet)
    height = sheet["elevation"]

    def read_row(line: int, cells: Cells) -> list[Reading]:
        time_s, untimed = times.stamp(line, cells)
        if not untimed:
            base.add(line, cells, time_s)
        values = [value for column in fields if (value := column.number(cells))]
        if not values:
            sheet.skip(line, "no reading")
            return []
        flags, details = _graded(quality.label(cells))
        station = names.own(cells) if sheet.has("station") else _grid_name(sheet, cells)
        flags = f"{untimed} {flags}".strip()
        row = Reading("total_field", 0, time_s, station, flags=flags, details=details, line=line)
        row = positions.on(row, cells)._replace(gps_height_m=height.number(cells))
        return [row._replace(value=value) for value in values]

    return chain.from_iterable(sheet.each(read_row))


@lru_cache(maxsize=256)
def _graded(quality: str) -> tuple[str, dict[str, str] | None]:
    return quality_flags(quality), {"quality": quality} if quality else None


def _grid_name(sheet: Sheet, cells: Cells) -> str | None:
    """A point with no name of its own is named after its x and y."""
    if sheet.has("latitude") or not (sheet.has("easting") and sheet.has("northing")):
        return None
    return " ".join(cells[sheet.found[name][0]] for name in ("easting", "northing"))


KIND = Kind("magnetic book", FIELDS, fits, read, order=25)
