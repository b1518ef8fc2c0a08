"""An altimeter or barometer book: a rover's stations, or a base record."""

from dataclasses import replace

from tieback.drivers import units
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents
from tieback.drivers.files.sheets import places, timeline
from tieback.drivers.files.sheets.column import Cells
from tieback.drivers.files.sheets.reader import BaseBeside, base_field
from tieback.drivers.files.sheets.sheet import Kind, Sheet
from tieback.drivers.readings import Reading

_KINDS = {"altimeter": "altimeter", "pressure": "barometer"}
FIELDS = (
    places.STATION,
    replace(places.ALTIMETER, aliases=f"{places.ALTIMETER.aliases} reading", many=True),
    replace(places.PRESSURE, many=True),
    base_field(places.ALTIMETER, "altimeterbase basealt"),
    base_field(places.PRESSURE, "pressurebase basebarometer"),
    places.AIR_TEMPERATURE,
    # Here an "altitude" may well be what the instrument showed, so only plain names count.
    replace(places.ELEVATION, aliases="elev knownelevation knownheight", wordy=""),
    places.NOTE,
    *timeline.FIELDS,
    *places.FIELDS,
)


def fits(sheet: Sheet) -> bool:
    if sheet.has("altimeter") and "altimeter" not in sheet.chosen:
        name, unit = sheet.headings[sheet.found["altimeter"][0]].readings[-1]
        if name.startswith("reading") and not unit:
            return False  # it could be any instrument's
    return sheet.has("altimeter", "pressure") and (
        timeline.has_times(sheet) or (sheet.has("station") and sheet.has("altimeter"))
    )


def read(sheet: Sheet) -> list[Contents]:
    if not timeline.has_times(sheet):
        raise InputError("an altimeter book needs times; name them with --column time=HEADING")
    if sheet.has("altimeter") and sheet.unit("altimeter") in units.PRESSURE:
        sheet.found["pressure"] = sheet.found.pop("altimeter")
    quantity = "altimeter" if sheet.has("altimeter") else "pressure"
    times, names, positions = timeline.Timeline(sheet), places.Names(sheet), places.Positions(sheet)
    values, air, known = sheet.columns(quantity), sheet["air_temperature"], sheet["elevation"]
    pressures = sheet.columns("pressure")
    at_stations = sheet.has("station")
    datum = places.height_details(sheet, known)
    base = BaseBeside(sheet, _KINDS)

    def read_row(line: int, cells: Cells) -> list[Reading]:
        read_here = [(quantity, one.number(cells)) for one in values]
        if all(value is None for _, value in read_here):
            times.at(line, cells)  # it may hold the date of the rows below
            sheet.skip(line, "no reading")
            return []
        time_s, air_c = times.required(line, cells), air.number(cells)
        base.add(line, cells, time_s)
        pressure_hpa = pressures[0].number(cells) if pressures else None
        station = names.carried(cells) if at_stations else None
        if at_stations:
            read_here.append(("elevation", known.number(cells)))
        row = Reading(quantity, 0, time_s, station, None, air_c, pressure_hpa, line=line)
        row = positions.on(row, cells)
        return [
            row._replace(quantity=name, value=value, details=datum if name == "elevation" else None)
            for name, value in read_here
            if value is not None
        ]

    stays = not at_stations or (
        len(texts := sheet.sample(sheet.found["station"][0])) > 2 and len(set(texts)) == 1
    )
    placed = [
        sheet.found[name][0] for name in ("latitude", "easting", "position") if sheet.has(name)
    ]
    if stays and not sheet.hints.role and any(len(set(sheet.sample(at))) > 1 for at in placed):
        sheet.ask(
            "guessed-role",
            "it is taken as a base record, though its position changes",
            "give --role base or --role rover",
        )
    readings = (reading for row in sheet.each(read_row) for reading in row)
    return [
        Contents(readings, kind=_KINDS[quantity], role="base" if stays else "rover"),
        *base.parts,
    ]


KIND = Kind("altimeter book", FIELDS, fits, read, order=30)
