"""The Scintrex CG-6's own .dat file. Built from real files of three firmware versions."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._gravimeter import (
    Stamp,
    by_meter,
    gravity_reading,
    position,
    utc_stamp,
)
from tieback.drivers.files.formats._rows import clocks, is_title, lines, named, need, split
from tieback.drivers.files.text import at_line
from tieback.drivers.readings import Reading

_COLUMNS = [
    "station",
    "date",
    "time",
    "corrgrav",
    "line",
    "stddev",
    "stderr",
    "rawgrav",
    "x",
    "y",
    "sensortemp",
    "tidecorr",
    "tiltcorr",
    "tempcorr",
    "driftcorr",
    "measurdur",
    "instrheight",
    "latuser",
    "lonuser",
    "elevuser",
    "latgps",
    "longps",
    "elevgps",
    "corrections",
]
_NEEDED = ("station", "date", "time", "corrgrav", "tidecorr", "corrections")


def recognises(text: str) -> bool:
    """People strip the header, so a row's shape is enough."""
    if re.search(
        r"^\W{0,9}CG-6 Survey|CorrGrav\W.{0,200}TideCorr", text, re.MULTILINE | re.IGNORECASE
    ):
        return True
    rows = (split(row[:1000].strip()) for row in text.split("\n", 20)[:20])
    return any(
        len(cells) == len(_COLUMNS) and ":" in cells[2] and re.fullmatch("[01]+", cells[-1])
        for cells in rows
    )


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    names, serial = _COLUMNS, None
    rows: list[tuple[int, str | None, dict[str, str]]] = []
    for line, text in lines(data):
        with at_line(line):
            if "corrgrav" in text.lower():
                names = [cell.partition("[")[0].lower() for cell in split(text.lstrip("/ \t"))]
                need(names, *_NEEDED)
            elif match := re.search(r"Serial Number:\W*?0*(\d+)", text, re.IGNORECASE):
                serial = f"CG6-{match[1]}"
            elif not text.startswith(("/", "#")) and (rows or not is_title(text)):
                rows.append((line, serial, named(names, split(text))))
    messages, found = Contents(), []
    moments = clocks([(line, row["date"], row["time"]) for line, _, row in rows], hints.day_first)
    for (line, serial, row), clock in zip(rows, moments, strict=True):
        with at_line(line):
            stamp = utc_stamp(clock, hints, messages.warnings)
            found.append((serial, _reading(line, row, stamp)))
    _place_by_user(found)
    return by_meter(found, hints, messages)


def _reading(line: int, row: Mapping[str, str], stamp: Stamp) -> Reading:
    def optional(column: str) -> float | None:
        return typed.printed_number(row[column], column) if row.get(column, "").strip("-") else None

    # Drift, temperature, unused, tide, tilt. A spreadsheet drops the leading zeros.
    if not re.fullmatch("[01]{1,5}", row["corrections"]):
        raise InputError(f"Corrections: {row['corrections']!r} is not five digits such as 11011")
    has_tide = row["corrections"].zfill(5)[3] == "1"
    fix = position(row.get("latgps", ""), row.get("longps", ""))
    reading = gravity_reading(
        line,
        row["station"],
        stamp,
        typed.printed_number(row["corrgrav"], "CorrGrav"),
        typed.printed_number(row["tidecorr"], "TideCorr", -1, 1) if has_tide else None,
        fix,
        sd_mgal=optional("stddev"),
        duration_s=optional("measurdur"),
        instrument_height_m=optional("instrheight") or None,
        survey_line=row.get("line"),
        meter_position=position(row.get("latuser", ""), row.get("lonuser", "")),
        meter_elevation_m=optional("elevuser"),
    )
    return reading._replace(gps_height_m=optional("elevgps") if fix else None)


def _place_by_user(found: list[tuple[str | None, Reading]]) -> None:
    """Without GPS, use the typed position, unless stations share it: then it was left stale."""
    places = [tuple((one.details or {}).get("meter_position", ())) for _, one in found]
    stations = defaultdict(set)
    for place, (_, one) in zip(places, found, strict=True):
        stations[place].add(one.station)
    for index, (place, (serial, one)) in enumerate(zip(places, found, strict=True)):
        if place and one.latitude is None and len(stations[place]) == 1:
            found[index] = serial, one._replace(latitude=place[0], longitude=place[1])


FORMAT = Format("cg6", "Scintrex CG-6 meter file", recognises, read)
