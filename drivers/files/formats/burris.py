"""The single-mode export of a ZLS Burris.

The Palm layout is built from real files, and the Android layout from one published row.
"""

import re
from collections.abc import Sequence

from tieback.drivers import typed
from tieback.drivers.errors import InputError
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
from tieback.drivers.files.formats._rows import (
    add_once,
    clock_time,
    head_rows,
    is_day_first,
    is_title,
    lines,
    split,
)
from tieback.drivers.readings import Reading

_NUMBERS = [
    "ObsG",
    "dial",
    "feedback",
    "tide",
    "level",
    "temperature",
    "beam",
    "height",
    "elevation",
    "latitude",
    "longitude",
]
_DATE = re.compile(r"\d{1,4}[/.-]\d\d?[/.-]\d{1,4}")
_TIME = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[AP]M)?", re.IGNORECASE)


def recognises(text: str) -> bool:
    """The Palm layout has no header, so it is known by the shape of a row."""
    for row in head_rows(text):
        if ":" in row and (parts := _parts(row)):
            names, _, _, rest = parts
            numbers = [cell for cell in rest if typed.is_number(cell.replace(",", "."))]
            is_palm = len([cell for cell in rest if cell]) == len(numbers) == len(_NUMBERS)
            if len(names) >= 2 and (is_palm or "ObsG" in text):
                return True
    return False


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    damage = DamagedRows(data)
    rows = _rows(data, damage)
    messages, found = Contents(), []
    first_dials: dict[str, float] = {}
    day_first = is_day_first((day for _, _, day, _, _ in rows), hints.day_first)
    for line, names, day, time, cells in rows:
        try:
            stamp = utc_stamp(clock_time(day, time, day_first), hints, messages.warnings)
            reading, lacks_dial = _reading(line, names, stamp, cells)
        except InputError as error:
            damage.add(line, error)
            continue
        dial = (reading.details or {})["dial"]
        if lacks_dial and dial != first_dials.setdefault(names[-1], dial):
            reading = reading._replace(flags="dial-changed")
            add_once(
                messages.warnings,
                "the dial changes, but ObsG holds no dial term: readings at different dial "
                "settings cannot be compared",
            )
        found.append((names[-1], reading))
    if found and not any((one.details or {})["meter_tide_mgal"] for _, one in found):
        messages.warnings.append(
            "the tide column is zero throughout; for readings that hold no tide, set tide=none"
        )
    return by_meter(found, hints, messages, damage)


def _rows(data: bytes, damage: DamagedRows) -> list[tuple[int, list[str], str, str, list[str]]]:
    rows: list[tuple[int, list[str], str, str, list[str]]] = []
    for line, text in lines(data):
        if text.startswith("#") or "ObsG" in text or (not rows and is_title(text)):
            continue
        with damage.at(line):
            if not (parts := _parts(text)):
                raise InputError("a Burris row needs a station, meter, date and time")
            damage.uncut(line, parts[3])
            rows.append((line, *parts))
    return rows


def _parts(text: str) -> tuple[list[str], str, str, list[str]] | None:
    """The names before the date, the date, the time, and the cells after it."""
    cells = split(text[:1000])
    for index, (day, time) in enumerate(zip(cells, cells[1:], strict=False)):
        if _DATE.fullmatch(day) and _TIME.fullmatch(time):
            rest = cells[index + 2 :]
            if rest and rest[0].upper() in ("AM", "PM"):
                time += " " + rest.pop(0)
            return [name for name in cells[:index] if name], day, time, rest
    return None


def _reading(
    line: int, names: Sequence[str], stamp: Stamp, cells: Sequence[str]
) -> tuple[Reading, bool]:
    """The reading, and whether its ObsG leaves the dial out, as the Android program's can."""
    if len(names) < 2 or len(cells) < len(_NUMBERS):
        raise InputError(f"a Burris row needs a station, meter, date, time, {', '.join(_NUMBERS)}")
    row = {
        name: typed.printed_number(cell, name) for name, cell in zip(_NUMBERS, cells, strict=False)
    }
    _, sd, _, *note = [*cells[len(_NUMBERS) :], "", "", ""]
    reading = gravity_reading(
        line,
        " ".join(names[:-2] or names[:1]),  # the operator may be absent
        stamp,
        row["ObsG"],
        typed.printed_number(cells[3], "tide", -1, 1),
        position(*cells[9:11]),
        dial=row["dial"],
        meter_feedback_mgal=row["feedback"],
        instrument_height_m=typed.printed_number(cells[7], "height in metres", -5, 5) or None,
        meter_elevation_m=row["elevation"],
        sd_mgal=optional_number(sd, "standard deviation"),
        note=" ".join(note).strip().removeprefix("No notes."),
    )
    dial_mgal = reading.value - row["feedback"] - row["level"] - row["temperature"]
    return reading, abs(dial_mgal) < 0.01


FORMAT = Format("burris", "ZLS Burris single-mode export", recognises, read)
