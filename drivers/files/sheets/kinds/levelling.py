"""A levelling book: a row for each staff position, or one for each set-up with From and To."""

import math
from dataclasses import replace
from typing import Any

from tieback.drivers import units
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents
from tieback.drivers.files.sheets import places, timeline
from tieback.drivers.files.sheets.column import Cells
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.sheet import Kind, Sheet
from tieback.drivers.readings import Reading
from tieback.drivers.units import PLAUSIBLE

_MIDDLE_WIRE = "(mid(dle)?(wire)?|(hilo|fio)?medio|[hf]m|median|mitte(lfaden)?|benangtengah)"
FIELDS = (
    replace(places.STATION, aliases=f"{places.STATION.aliases} staffstation remarks remark"),
    Field("from", "fromstation desde de von dari"),
    Field("to", "tostation hasta para nach ke"),
    Field(
        "backsight",
        "bs back backsightreading vistaatras lecturaatras atras re visadare arriere "
        "lecturearriere ruckblick belakang rambubelakang bacaanbelakang "
        "btbelakang bacaanrambubelakang latras vatras leiturare ruckblicke viseearriere",
        units.LENGTH,
        PLAUSIBLE["staff"],
        wordy=f"(bs|backsight|(vista)?atras|re|arriere|ruckblick|(rambu)?belakang){_MIDDLE_WIRE}",
    ),
    Field(
        "intermediate_sight",
        "is intermediate intersight inter int ifs intermedia vistaintermedia zwischenblick",
        units.LENGTH,
        PLAUSIBLE["staff"],
    ),
    Field(
        "foresight",
        "fs fore foresightreading vistaadelante lecturaadelante adelante vante visadavante "
        "avant lectureavant vorblick muka depan rambumuka bacaanmuka "
        "btmuka btdepan "
        "bacaanrambumuka bacaanrambudepan ladelante vadelante leituravante vorblicke viseeavant",
        units.LENGTH,
        PLAUSIBLE["staff"],
        wordy=f"(fs|foresight|(vista)?adelante|vante|avant|vorblick|(rambu)?muka){_MIDDLE_WIRE}",
    ),
    Field(
        "backsight_distance",
        "bsdistance bsdist backdistance distbs",
        units.LENGTH,
        PLAUSIBLE["sight_distance"],
    ),
    Field(
        "foresight_distance",
        "fsdistance fsdist foredistance distfs",
        units.LENGTH,
        PLAUSIBLE["sight_distance"],
    ),
    Field("distance", "dist length distancia jarak", units.LENGTH, PLAUSIBLE["sight_distance"]),
    Field(
        "reduced_level",
        "rl level elevation elev cota hohe altitude elevasi",
        units.LENGTH,
        PLAUSIBLE["elevation"],
    ),
    Field("run", "line loop section"),
    *timeline.FIELDS,
    *places.FIELDS,
)


def fits(sheet: Sheet) -> bool:
    return sheet.has("backsight") and sheet.has("foresight")


def read(sheet: Sheet) -> list[Contents]:
    by_set_up = sheet.has("from") and sheet.has("to")
    if not by_set_up:
        places.name_by_texts(sheet)
    if not by_set_up and not sheet.has("station"):
        raise InputError("a levelling book needs stations; name them with --column station=HEADING")
    order = ["foresight", "intermediate_sight", "backsight"][:: -1 if by_set_up else 1]
    sights = {quantity: sheet[quantity] for quantity in order}
    names = {
        quantity: places.Names(
            sheet, ("from" if quantity == "backsight" else "to") if by_set_up else "station"
        )
        for quantity in order
    }
    lengths = {quantity: sheet[f"{quantity}_distance"] for quantity in ("backsight", "foresight")}
    times, run_column, distance = timeline.Timeline(sheet), sheet["run"], sheet["distance"]
    texts = sheet.sample(distance.index or 0) if distance else []
    lengths_m = [distance.parse(text, distance.unit) or 0.0 for text in texts]
    if (
        len(set(lengths_m)) > 2
        and lengths_m == sorted(lengths_m)
        and not sheet.is_settled(distance)
    ):
        sheet.ask(
            "guessed-column",
            f"{distance.heading} only grows, but is taken as that from the station before",
            f"if so, give {sheet.option(distance)}; if it is a running sum, give "
            f"--column unused={sheet.layout.number(distance.index or 0)}",
        )
    elif distance:
        sheet.warn(
            f"{distance.heading} is taken as that from the station before, not a running sum"
        )
    levels = sheet["reduced_level"] if len(sheet.found.get("reduced_level", ())) == 1 else None
    readings: list[Reading] = []
    run, unnamed = sheet.hints.name, 0
    positions = places.Positions(sheet) if not by_set_up and _has_positions(sheet) else None
    stations: dict[str, dict[str, Any]] = places.values_in_notes(sheet, "elevation_m")

    def read_row(line: int, cells: Cells) -> None:
        nonlocal run, unnamed
        run = run_column.label(cells) or run
        time_s, flags = times.stamp(line, cells)
        read_here = {
            q: value for q, one in sights.items() if (value := one.number(cells)) is not None
        }
        if not read_here:
            return sheet.skip(line, "no sight")
        if names["foresight"].own(cells) is None and _are_sums(read_here, readings):
            return sheet.skip(line, "the sums of the sights")
        if not readings and next(iter(read_here)) != "backsight":
            raise InputError(
                "a run begins with a backsight alone; if each row is one set-up, name its two "
                "stations in columns From and To"
            )
        # A row's one distance runs from the station before, so it goes with the sight to this one.
        row_m = {
            "foresight" if "foresight" in read_here else next(iter(read_here)): distance.number(
                cells
            )
        }
        for quantity, value in read_here.items():
            station = names[quantity].own(cells)
            if station is None and quantity == "backsight" and readings:
                station = readings[-1].station  # the staff has not moved
            elif station is None or station.upper() in ("TP", "CP"):
                if quantity != "backsight" or not readings:
                    unnamed += 1
                station = f"{run[:60]}-TP{unnamed}"
            details: dict[str, Any] = {"run": run}
            own_m = lengths[quantity].number(cells) if quantity in lengths else None
            if own_m is None and distance.number(cells) is not None:
                own_m = row_m.get(quantity, 0.0)
            level_m = levels.number(cells) if levels else None
            if level_m is not None and not (by_set_up and quantity == "backsight"):
                details["reduced_level_m"] = level_m
            if own_m is not None:
                details["distance_m"] = own_m
            readings.append(
                Reading(quantity, value, time_s, station, flags=flags, details=details, line=line)
            )
        if positions:
            readings[-1] = last = positions.on(readings[-1], cells)
            if last.station and last.latitude is not None:
                place = {"latitude": last.latitude, "longitude": last.longitude}
                stations[last.station] = place | stations.get(last.station, {})
        return None

    sheet.read_all(read_row)
    return [Contents(readings, kind="level", stations=stations)]


def _has_positions(sheet: Sheet) -> bool:
    """The heights need none, so a grid of no known system must not cost the book."""
    is_projected = bool(sheet.hints.crs) or sheet.has("utm_zone")
    pairs = [("latitude", "longitude"), *[("easting", "northing")] * is_projected]
    return any(sheet.has(one) and sheet.has(other) for one, other in pairs)


def _are_sums(read_here: dict[str, float], readings: list[Reading]) -> bool:
    """A book is checked by adding up its columns, often on a row with no label."""
    return len(read_here) > 1 and all(
        math.isclose(value, sum(one.value for one in readings if one.quantity == quantity))
        for quantity, value in read_here.items()
    )


KIND = Kind("levelling book", FIELDS, fits, read, order=10)
