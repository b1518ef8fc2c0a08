"""The Scintrex CG-3 and CG-3M memory dump. Built from real files of one meter."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.formats._gravimeter import (
    by_meter,
    gravity_reading,
    optional_number,
    position,
    scintrex_stamp,
    station_number,
)
from tieback.drivers.files.formats._rows import blank_lines, is_title, named, year_first
from tieback.drivers.readings import Reading

_NUMBER = r"\s*(-?[\d.]+)"
_HEADER = {
    "serial": r"Ser No:\s*(\d+)",
    "line": r"^Line:" + _NUMBER,
    "date": r"^Line:.*Date:\s*(\d+/ ?\d+/ ?\d+)",  # a later Date: belongs to the drift setting
    "latitude": r"Deg\.\s?Lat[a-z.]*:" + _NUMBER,
    "west": r"Deg\.\s?Long[a-z.]*:" + _NUMBER,
    "GMT Difference": r"GMT Diff[a-z.]*:" + _NUMBER,
}
_ROW = re.compile(
    r"^ *-?\d+\.[NSEW]? +\d+\.\d{3,4}\*? +(-?[\d.]+ +){6,7}\d\d:\d\d:\d\d *$", re.MULTILINE
)
_COLUMNS = ["station", "Grav.", "SD.", "tilt_x", "tilt_y", "Temp.", "E.T.C.", "Dur", "Rej", "Time"]


def recognises(text: str) -> bool:
    """By its banner, or without the header by a row's shape."""
    return bool(re.search(r"SCINTREX\W+V\S+\W+AUTOGRAV", text, re.IGNORECASE) or _ROW.search(text))


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    header: dict[str, str] = {}
    messages, damage = Contents(), DamagedRows(data)
    found: list[tuple[str | None, Reading]] = []
    previous: datetime | None = None
    for line, text in blank_lines(data):
        if not re.match(r"-?\d|.*\d\.\d{3}.*\d:\d\d:\d\d$", text):
            for key, pattern in _HEADER.items():
                if match := re.search(pattern, text, re.IGNORECASE):
                    header[key], previous = match[1], None
        elif header or found or not is_title(text):
            with damage.at(line):
                row = _row(text)
                damage.uncut(line, list(row.values()))
                clock = year_first(_first_day(header, hints), row["Time"])
                # The meter writes a new header after midnight, but people cut it out.
                while previous and clock < previous - timedelta(hours=12):
                    clock += timedelta(days=1)
                reading = _reading(line, row, clock, header, hints, messages.warnings)
                found.append((f"CG3-{header['serial']}" if "serial" in header else None, reading))
                previous = clock
    return by_meter(found, hints, messages, damage)


def _first_day(header: Mapping[str, str], hints: Hints) -> str:
    """Raises unless the header and the options together give both the date and the zone."""
    if "date" not in header and hints.day is None:
        raise InputError("no header before this CG-3 row gives the date; give it with --date")
    if "GMT Difference" not in header and hints.zone is None:
        raise InputError("no header gives the GMT Difference; give the zone with --timezone")
    return header.get("date") or str(hints.day)


def _row(text: str) -> dict[str, str]:
    cells = re.sub(
        r"(?<=\d)\*|(?<=\d )\*(?!\*)", " ", text
    ).split()  # the star marks a tilt correction
    if len(cells) == len(_COLUMNS) - 1 and ":" in cells[-1]:
        cells.insert(_COLUMNS.index("E.T.C."), "")  # blank when the tide is switched off
    return named(_COLUMNS, cells)


def _reading(
    line: int,
    row: Mapping[str, str],
    clock: datetime,
    header: Mapping[str, str],
    hints: Hints,
    warnings: list[str],
) -> Reading:
    east = -typed.printed_number(header.get("west", "0"), "longitude", -360, 360)
    home = position(header.get("latitude", ""), str(east + 360 if east < -180 else east))
    gmt_diff_h = typed.printed_number(header.get("GMT Difference", "0"), "GMT Difference", -24, 24)
    return gravity_reading(
        line,
        station_number(row["station"]),
        scintrex_stamp(clock, gmt_diff_h, home[1] if home else None, hints, warnings),
        typed.printed_number(row["Grav."], "Grav."),
        typed.printed_number(row["E.T.C."], "E.T.C.", -1, 1) if row["E.T.C."] else None,
        sd_mgal=optional_number(row["SD."], "SD."),
        duration_s=typed.printed_number(row["Dur"], "Dur"),
        survey_line=station_number(header["line"]) if "line" in header else None,
        meter_position=home,
    )


FORMAT = Format("cg3", "Scintrex CG-3 and CG-3M dump", recognises, read)
