"""Geometrics G-857 downloads: named columns, with the month first and the field in nT."""

import re
from collections.abc import Iterator, Mapping
from datetime import date
from functools import lru_cache
from itertools import islice
from typing import Any

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.formats._magnetometer import role_question, sound_readings
from tieback.drivers.files.text import numbered_lines
from tieback.drivers.magnetometers.console_clock import clock_seconds, zone_warning
from tieback.drivers.magnetometers.field import checked_field_nt
from tieback.drivers.magnetometers.gem_rows import plain_number
from tieback.drivers.magnetometers.standing import stands_still
from tieback.drivers.readings import Reading
from tieback.drivers.times import LocalTime, date_order, parse_clock, parse_day

_NEEDED = {"DATE", "TIME", "MAGFIELD"}
_OWN_COLUMNS = {"TRUNCATION", "GPSSTATUS"}
_SIGNATURE = re.compile(r"^[#\" ]*G-?857 v", re.IGNORECASE | re.MULTILINE)
# As the console writes them. These are read much faster than other spellings.
_PLAIN_CLOCK = re.compile(r"([01]\d|2[0-3]):[0-5]\d:[0-5]\d")
_PLAIN_FIELD = re.compile(r"\d{5}\.\d+")
_SAMPLED_ROWS = 300

_Row = Mapping[str, str]


def recognises(text: str) -> bool:
    worded = (line for line in text.splitlines() if "DATE" in line.upper())
    headers = [set(names) for names in map(_names, worded) if set(names) >= _NEEDED]
    return bool(headers) and bool(headers[0] & _OWN_COLUMNS or _SIGNATURE.search(text))


def read(data: bytes, hints: Hints) -> list[Contents]:
    role = hints.role or _likely_role(data, hints)
    name = "G857-base" if role == "base" else "G857"
    contents, damage = Contents(instrument=name, kind="magnetometer", role=role), DamagedRows(data)
    if hints.role is None and role == "base":
        contents.questions.append(role_question(role, "their pace, place and field are steady"))
    if hints.zone is None:
        contents.warnings.append(zone_warning(hints.survey_zone))
    contents.readings = sound_readings(_readings(data, hints, damage, role), damage, contents)
    return [contents]


def _likely_role(data: bytes, hints: Hints) -> str:
    """A rover may stand for a while, so the whole file is judged, a part at a time."""
    readings = _readings(data, hints, DamagedRows(data), "rover")
    parts = iter(lambda: list(islice(readings, _SAMPLED_ROWS)), [])
    still = [stands_still(part) for part in parts if len(part) > 2]
    return "base" if 2 * sum(still) > len(still) else "rover"


def _names(line: str) -> list[str]:
    return [re.sub(r"[\W_]", "", name).upper() for name in re.split(r"[,;\t]", line)]


def _rows(data: bytes) -> Iterator[tuple[int, _Row | None]]:
    """None stands for a row that was cut short."""
    names: list[str] = []
    separator, width = ",", 0
    for number, line in numbered_lines(data):
        is_data = line[0].isdigit()
        if not is_data and set(_names(line)) >= _NEEDED:
            names, separator = _names(line), max(",;\t", key=line.count)
            width = max(map(names.index, _NEEDED)) + 1
        elif names and (is_data or not line.lstrip('" ').startswith("#")):
            cells = line.split(separator)
            if " " in line or '"' in line:
                cells = [cell.strip('" ') for cell in cells]
            if any(cells):
                # The field may itself be cut, unless something follows it.
                is_whole = len(cells) > width or len(cells) == len(names)
                yield number, dict(zip(names, cells, strict=False)) if is_whole else None
    if not names:
        raise InputError("no line names the columns DATE, TIME and MAGFIELD")


def _readings(data: bytes, hints: Hints, damage: DamagedRows, role: str) -> Iterator[Reading]:
    local = LocalTime(hints.zone or hints.survey_zone)
    day_first = hints.day_first
    if day_first is None:  # a spreadsheet may have turned the console's dates round
        dates = (row["DATE"] for _, row in islice(_rows(data), _SAMPLED_ROWS) if row)
        day_first = bool(date_order(dates, hints.day))

    @lru_cache(maxsize=1)
    def day_of(text: str) -> date:
        return parse_day(text, day_first, hints.day)

    for number, row in _rows(data):
        try:
            if row is None:
                raise ValueError("cut short")
            if row.get("GPSLON"):
                damage.uncut(number, list(row.values()), list(row).index("GPSLON") + 1)
            day = day_of(row["DATE"])
            field_nt = checked_field_nt(_field_nt(row["MAGFIELD"]))
            clock_s, place = _clock_s(row["TIME"]), _place(row) if role == "rover" else {}
        except ValueError as error:
            damage.add(number, error)
            continue
        try:
            time_s = local.utc_s(day, clock_s)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from error
        yield Reading(
            "total_field", field_nt, time_s, instrument_time=row["TIME"], line=number, **place
        )


def _field_nt(text: str) -> float:
    return float(text) if _PLAIN_FIELD.fullmatch(text) else typed.printed_number(text, "MAGFIELD")


def _clock_s(text: str) -> float:
    return clock_seconds(text) if _PLAIN_CLOCK.fullmatch(text) else parse_clock(text)


def _place(row: _Row) -> dict[str, Any]:
    codes = {"survey_line": row.get("LINE"), "signal": row.get("SIGNAL")}
    place: dict[str, Any] = {
        "station": plain_number(row.get("STATION", "")) or None,
        "details": {key: text for key, text in codes.items() if text},
    }
    latitude, longitude = row.get("GPSLAT", ""), row.get("GPSLON", "")
    if latitude and longitude and re.search("[1-9]", latitude + longitude):  # else it had no fix
        place["latitude"] = typed.printed_number(latitude, "GPSLAT", -90, 90)
        place["longitude"] = typed.printed_number(longitude, "GPSLON", -180, 360)
    return place


FORMAT = Format("g857", "Geometrics G-857 download, base or rover", recognises, read)
