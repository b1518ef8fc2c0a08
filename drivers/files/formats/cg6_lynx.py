"""Files of the CG-6's tablet program, Lynx.

The 1 Hz file is built from a real one, and the filtered file from the GravTools parser alone.
"""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from tieback.drivers import typed
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.formats._gravimeter import (
    Stamp,
    by_meter,
    gravity_reading,
    optional_number,
    position,
    utc_stamp,
)
from tieback.drivers.files.formats._rows import blank_lines, named, need, year_first
from tieback.drivers.readings import Reading

_CLOCK = ["year", "month", "dayofmonth", "hour", "minute", "second", "millisec"]
# The filtered file's columns after its names, under the names that the 1 Hz file gives them.
_FILTERED = [
    "latitude",
    "longitude",
    "elevation",
    "corrgravity",
    "se",
    "sd",
    "xlevel",
    "ylevel",
    "sensortemp",
    "levelcorr",
    "tidalcorr",
    "loadcorr",
    "tempcorr",
    "driftcorr",
    "gpslat",
    "gpslong",
    "gpsfixquality",
    "gpssatellites",
    "gpshdop",
    "gpsorthhgt",
    "duration",
    "rejects",
    "instheight",
    "gradient",
]


def recognises(text: str) -> bool:
    return (
        re.search(r"^\W{0,9}CG-6\WGravity\WSurvey", text, re.MULTILINE | re.IGNORECASE) is not None
    )


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    header: dict[str, str] = {}
    titles: list[str] = []
    messages, found, damage = Contents(), [], DamagedRows(data)
    for line, text in blank_lines(data):
        if text.startswith("/"):
            key, colon, value = (part.strip() for part in text[1:].partition(":"))
            if key.lower() == "column headers":
                titles = []
            elif colon:
                header[key.lower()] = value
            elif key and not recognises(key):
                titles.append(key.lower())
        elif not text.startswith("#") and (header or re.match(r"\d{4}(\s+\d+){6}", text)):
            with damage.at(line):
                row = _row(damage.uncut(line, text.split()), titles, header)
                stamp = utc_stamp(_clock(row), hints, messages.warnings)
                in_metres = any(re.match(r"inst.*\(m\)", title) for title in titles)
                reading = _reading(line, row, stamp, header, 1.0 if in_metres else 0.01)
                found.append((f"CG6-{header['meter']}" if header.get("meter") else None, reading))
    if any("meter_ocean_load_mgal" in (one.details or {}) for _, one in found):
        messages.warnings.append("the meter's ocean-load correction stays in the readings")
    return by_meter(found, hints, messages, damage)


def _row(cells: Sequence[str], titles: Sequence[str], header: Mapping[str, str]) -> dict[str, str]:
    names = [title.partition("(")[0].strip() for title in titles]
    if "rawgravity" in names and "station" not in names:
        need(names, *_CLOCK, "corrgravity", "tidalcorr")
        given = {"station": header.get("station", ""), "line": header.get("line", "")}
        return given | named(names, cells)
    # Occupation and line may be empty, and then the row is shorter.
    labels = ["survey", "station", "occupation", "line"]
    count = max(2, len(cells) - len(_CLOCK) - len(_FILTERED))
    return named([*_CLOCK, *labels[:count], *_FILTERED], cells)


def _clock(row: Mapping[str, str]) -> datetime:
    parts = [row[name] for name in _CLOCK]
    milliseconds = typed.printed_number(parts[6], "MilliSec", 0, 999)
    clock = year_first("-".join(parts[:3]), ":".join(part.zfill(2) for part in parts[3:6]))
    return clock + timedelta(milliseconds=milliseconds)


def _reading(
    line: int,
    row: Mapping[str, str],
    stamp: Stamp,
    header: Mapping[str, str],
    height_unit_m: float,
) -> Reading:
    def optional(column: str) -> float | None:
        return optional_number(row.get(column, ""), column)

    def applied(correction: str) -> bool:
        return header.get(f"{correction} correction", "").lower() != "disabled"

    given = position(row.get("latitude", ""), row.get("longitude", ""))
    has_fix = bool(optional("gpsfixquality"))
    fix = position(row.get("gpslat", ""), row.get("gpslong", "")) if has_fix else None
    reading = gravity_reading(
        line,
        row["station"],
        stamp,
        typed.printed_number(row["corrgravity"], "CorrGravity"),
        typed.printed_number(row["tidalcorr"], "TidalCorr", -1, 1) if applied("tidal") else None,
        fix or given,
        sd_mgal=optional("sd"),
        duration_s=optional("duration"),
        instrument_height_m=(optional("instheight") or 0) * height_unit_m or None,
        survey_line=row.get("line"),
        meter_ocean_load_mgal=optional("loadcorr") or None if applied("ocean load") else None,
        note=header.get("notes"),
    )
    return reading._replace(gps_height_m=optional("gpsorthhgt") if fix else None)


FORMAT = Format("cg6-lynx", "Scintrex CG-6 tablet file, 1 Hz or filtered", recognises, read)
