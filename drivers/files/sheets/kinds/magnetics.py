"""Total-field readings: a base record, or a rover's stations."""

from collections.abc import Iterator

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents
from tieback.drivers.files.sheets import places, timeline, units
from tieback.drivers.files.sheets.column import Cells
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.sheet import Kind, Sheet
from tieback.drivers.readings import Reading

_WEAKEST_NT = 1000  # below this a figure is in another unit, or an anomaly
FIELDS = (
    Field(
        "total_field",
        "field magfield magneticfield totalmagneticfield totalintensity tmi tf mag magnetic "
        "magreading rawmag nt gamma gammas campo campototal basefield basemag reading readings "
        "lectura f value",
        units.FIELD,
        (0, 200_000),
        many=True,
    ),
    Field("quality", "sq signalquality signal q"),
    places.STATION,
    places.LINE,
    places.NOTE,
    *timeline.FIELDS,
    *places.FIELDS,
)


def fits(sheet: Sheet) -> bool:
    if not sheet.has("total_field") or not (sheet.has("station") or timeline.has_times(sheet)):
        return False
    if sheet.unit("total_field") in units.FIELD or "total_field" in sheet.chosen:
        return True
    name = sheet.headings[sheet.found["total_field"][0]].readings[0][0]
    is_vague = name.rstrip("0123456789") in ("reading", "readings", "lectura", "f", "value")
    return not is_vague or 10_000 <= sheet.typical("total_field") < 100_000


def read(sheet: Sheet) -> list[Contents]:
    role = sheet.hints.role or ("rover" if _moves(sheet) else "base")
    if not timeline.has_times(sheet):
        if role == "base":
            raise InputError("a base record needs times; name them with --column time=HEADING")
        sheet.warn("it has no times, so the diurnal variation cannot be taken out")
    readings = _readings(sheet, role == "rover")
    return [Contents(readings, kind="magnetometer", role=role)]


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


def _readings(sheet: Sheet, moves: bool) -> Iterator[Reading]:
    times, fields, quality = (
        timeline.Timeline(sheet),
        sheet.columns("total_field"),
        sheet["quality"],
    )
    qualities: dict[str, dict[str, str] | None] = {"": None}

    def values(line: int, cells: Cells) -> list[float]:
        found = []
        for column in fields:
            if value := column.number(cells):
                if value < _WEAKEST_NT:
                    raise InputError(f"{column.heading}: {value:g} nT is no total field")
                found.append(value)
        if not found:
            sheet.skip(line, "no reading")
        return found

    def details(cells: Cells) -> dict[str, str] | None:
        text = quality.text(cells)
        return (
            qualities[text] if text in qualities else qualities.setdefault(text, {"quality": text})
        )

    def base_row(line: int, cells: Cells) -> list[Reading]:
        readings = []
        for value in values(line, cells):
            time_s = times.required(line, cells)
            readings.append(
                Reading("total_field", value, time_s, *_NO_STAMPS, "", details(cells), line)
            )
        return readings

    def rover_row(line: int, cells: Cells) -> list[Reading]:
        time_s, flags = times.stamp(line, cells)
        latitude, longitude = positions.at(cells)
        return [
            Reading(
                "total_field",
                value,
                time_s,
                names.carried(cells) if sheet.has("station") else _grid_name(sheet, cells),
                latitude=latitude,
                longitude=longitude,
                flags=flags,
                details=details(cells),
                line=line,
            )
            for value in values(line, cells)
        ]

    if moves:
        names, positions = places.Names(sheet, by_line=True), places.Positions(sheet)
    for readings in sheet.each(rover_row if moves else base_row):
        yield from readings


def _grid_name(sheet: Sheet, cells: Cells) -> str | None:
    """A point with no name of its own is named after its x and y."""
    if sheet.has("latitude") or not (sheet.has("easting") and sheet.has("northing")):
        return None
    return " ".join(cells[sheet.found[name][0]] for name in ("easting", "northing"))


_NO_STAMPS = (None,) * 7

KIND = Kind("magnetic book", FIELDS, fits, read, order=25)
