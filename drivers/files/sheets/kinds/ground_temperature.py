"""Temperatures in shallow holes."""

from dataclasses import replace

from tieback.drivers import units
from tieback.drivers.files.format import Contents
from tieback.drivers.files.sheets import places, timeline
from tieback.drivers.files.sheets.column import Cells
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.sheet import Kind, Sheet
from tieback.drivers.readings import Reading
from tieback.drivers.units import PLAUSIBLE

_HOLE = "hole holeno holeid holename holenumber probe pozo lubang"
_BARE = "temperature temp temperatura temperatur suhu t"
FIELDS = (
    replace(places.STATION, aliases=f"{_HOLE} {places.STATION.aliases}"),
    Field(
        "ground_temperature",
        "groundtemp tground soiltemperature soiltemp tsoil holetemperature holetemp suhutanah "
        + _BARE,
        units.TEMPERATURE,
        PLAUSIBLE["ground_temperature"],
        wordy="(ground|soil)?(t|temp|temperature)(at)?(1|1m|100cm)(depth)?|1m(ground)?temp.*",
    ),
    replace(places.AIR_TEMPERATURE, aliases="airtemp tair air"),
    places.ELEVATION,
    places.LINE,
    places.NOTE,
    *timeline.FIELDS,
    *places.FIELDS,
)


def fits(sheet: Sheet) -> bool:
    """A bare temperature is that of the ground only beside holes, or beside that of the air."""
    if not (sheet.has("station") and sheet.has("ground_temperature")):
        return False
    station, temperature = (
        {key for key, _ in sheet.headings[sheet.found[name][0]].readings}
        for name in ("station", "ground_temperature")
    )
    return (
        temperature.isdisjoint(_BARE.split())
        or not station.isdisjoint(_HOLE.split())
        or sheet.has("air_temperature")
        or "ground_temperature" in sheet.chosen
    )


def read(sheet: Sheet) -> list[Contents]:
    times, positions = timeline.Timeline(sheet), places.Positions(sheet)
    names = places.Names(sheet, by_line=True)
    ground, air, known = sheet["ground_temperature"], sheet["air_temperature"], sheet["elevation"]
    note, datum = sheet["note"], places.height_details(sheet, known)
    readings: list[Reading] = []

    def read_row(line: int, cells: Cells) -> None:
        time_s, flags = times.stamp(line, cells)
        flags += " no-date" * (time_s == sheet.hints.now_s)
        if (value := ground.number(cells)) is None:
            return sheet.skip(line, "no reading")
        station, air_c = names.carried(cells), air.number(cells)
        row = Reading("ground_temperature", value, time_s, station, None, air_c, line=line)
        row = positions.on(row, cells)._replace(flags=flags)
        readings.append(
            row._replace(details={"note": note.text(cells)} if note.text(cells) else None)
        )
        if (elevation_m := known.number(cells)) is not None:
            readings.append(row._replace(quantity="elevation", value=elevation_m, details=datum))
        return None

    sheet.read_all(read_row)
    return [Contents(readings, kind="thermometer")]


KIND = Kind("ground temperatures", FIELDS, fits, read, order=85)
