"""The Scintrex CG-6's own .dat file. Built from real files of three firmware versions."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints, Question
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.formats._gravimeter import (
    Stamp,
    by_meter,
    gravity_reading,
    optional_number,
    position,
    utc_stamp,
)
from tieback.drivers.files.formats._rows import (
    clock_time,
    head_rows,
    is_day_first,
    is_title,
    lines,
    named,
    need,
    split,
)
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
_NEEDED = ("station", "date", "time", "corrgrav", "tidecorr")
_TIDE_GUESSED = Question(
    "guessed-tide",
    "it was taken for a CG-6 file without its Corrections column, so CorrGrav is assumed to "
    "hold TideCorr, which was taken out",
    "undo the import, and import the meter's own file with all its columns",
)


def recognises(text: str) -> bool:
    """People strip the header, so a row's shape is enough."""
    if re.search(
        r"^\W{0,9}CG-6 Survey|CorrGrav\W.{0,200}TideCorr", text, re.MULTILINE | re.IGNORECASE
    ):
        return True
    rows = (split(row) for row in head_rows(text) if ":" in row)
    return any(
        len(cells) == len(_COLUMNS) and ":" in cells[2] and re.fullmatch("[01]+", cells[-1])
        for cells in rows
    )


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    names, serial, damage = _COLUMNS, None, DamagedRows(data)
    rows: list[tuple[int, str | None, dict[str, str]]] = []
    for line, text in lines(data):
        with at_line(line):
            if "corrgrav" in text.lower():
                names = [
                    cell.partition("[")[0].lower()
                    for cell in split(text.lstrip("/ \t").rstrip(",;"))
                ]
                need(names, *_NEEDED)
            elif match := re.search(r"Serial Number:\W*?0*(\d+)", text, re.IGNORECASE):
                serial = f"CG6-{match[1]}"
            elif text.startswith(("/", "#")):
                continue
            elif rows or names is not _COLUMNS or not is_title(text):
                with damage.at(line):
                    rows.append((line, serial, named(names, damage.uncut(line, split(text)))))
    messages, found = Contents(), []
    if any("corrections" not in row for _, _, row in rows):
        messages.questions.append(_TIDE_GUESSED)
    day_first = is_day_first((row["date"] for _, _, row in rows), hints.day_first)
    for line, serial, row in rows:
        with damage.at(line):
            clock = clock_time(row["date"], row["time"], day_first)
            found.append((serial, _reading(line, row, utc_stamp(clock, hints, messages.warnings))))
    _place_by_user(found)
    return by_meter(found, hints, messages, damage)


def _reading(line: int, row: Mapping[str, str], stamp: Stamp) -> Reading:
    def optional(column: str) -> float | None:
        return optional_number(row.get(column, ""), column)

    # Drift, temperature, unused, tide, tilt. A spreadsheet drops the leading zeros.
    corrections = row.get("corrections", "11011")
    if not re.fullmatch("[01]{1,5}", corrections):
        raise InputError(f"Corrections: {corrections!r} is not five digits such as 11011")
    has_tide = corrections.zfill(5)[3] == "1"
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
