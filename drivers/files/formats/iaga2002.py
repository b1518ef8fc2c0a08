"""IAGA-2002 observatory files, whose total field stands in for a base. Their times are UTC."""

import math
import re
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from itertools import dropwhile

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.formats._headless import assumed, has_bare_rows
from tieback.drivers.files.formats._magnetometer import blank_separated, sound_readings
from tieback.drivers.files.text import numbered_lines
from tieback.drivers.magnetometers.field import OBSERVATORY_PREFIX, checked_field_nt
from tieback.drivers.readings import Reading

_FORMAT_LINE = re.compile(r'^[ \t",;]*format[\s,;]+iaga-?2002', re.IGNORECASE | re.MULTILINE)
_COLUMN_LINE = re.compile(
    r'^[ \t"]*date[\s,;"]+time[\s,;"]+doy[\s,;"]', re.IGNORECASE | re.MULTILINE
)
_HEADER = re.compile(
    r"\s*(iaga code|geodetic latitude|geodetic longitude|data type)\s+([^\s|]+)", re.IGNORECASE
)
_ROW = r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d+)? [0-3]?\d?\d( -?\d+(\.\d\d?)?){4}"
_UNNAMED = ("NUL", "NUL", "NUL", "F")
_ABSENT = 88_888.0  # 88888 is not observed, and 99999 is missing
_VECTORS = ("XYZ", "HEZ", "HZ")

# Takes a row's cells, and gives None where the observatory has no value.
_Total = Callable[[list[str]], float | None]


def recognises(text: str) -> bool:
    return bool(_FORMAT_LINE.search(text) or _COLUMN_LINE.search(text) or has_bare_rows(text, _ROW))


def read(data: bytes, hints: Hints) -> list[Contents]:
    header: dict[str, str] = {}
    questions = []
    for start, line in numbered_lines(data):
        line = blank_separated(line)
        if re.fullmatch(_ROW, " ".join(line.split())):
            names, start = list(_UNNAMED), start - 1
            taken = "it is taken as an IAGA-2002 file, in UTC, whose last column is the total field"
            questions.append(assumed(taken, "its line DATE TIME DOY and so on"))
            break
        if _COLUMN_LINE.match(line):
            names = line.upper().replace("|", " ").split()[3:]
            break
        if match := _HEADER.match(line):
            header[match[1].lower()] = match[2]
    else:
        raise InputError("no line begins DATE TIME DOY, so its columns are not known")
    code = header.get("iaga code", "observatory").upper()
    contents = Contents(instrument=OBSERVATORY_PREFIX + code, kind="magnetometer", role="base")
    contents.questions += questions
    longitude = header.get("geodetic longitude", "not given")
    contents.warnings.append(
        f"{code} (longitude {longitude}) stands in wherever the survey has no base of its own; "
        "the daily variation comes 4 minutes later for each degree west of it"
    )
    if hints.zone:
        contents.warnings.append("its times are UTC by definition, so --timezone is not used")
    elements = "".join("-" if name.endswith("NUL") else name[-1] for name in names)
    is_absolute = header.get("data type", "v").lower().startswith(("p", "q", "d", "a"))
    contents.readings = _readings(data, start, elements, is_absolute, contents)
    return [contents]


def _readings(
    data: bytes, start: int, elements: str, is_absolute: bool, contents: Contents
) -> Iterator[Reading]:
    """The first way to a total field that gives any, from the rows below line `start`."""
    for way, total in _ways(elements, is_absolute):
        contents.left_out.clear()
        damage = DamagedRows(data)
        rows = _rows(data, start, len(elements), total, damage, contents)
        readings = sound_readings(rows, damage, contents)
        if first := next(readings, None):
            contents.warnings += [way] if way else []
            yield first
            yield from readings
            return
    if elements.startswith("---"):
        raise InputError(
            "it looks like an IAGA-2002 file, but its last column is no total field; "
            "put its line DATE TIME DOY and so on above the rows"
        )
    raise InputError(
        f"it holds no total field: its elements are {', '.join(elements.replace('-', ''))}, with "
        "F absent, and its components are not known to be absolute; fetch a file that has F"
    )


def _ways(elements: str, is_absolute: bool) -> Iterator[tuple[str, _Total]]:
    place = {element: index for index, element in enumerate(elements, 3)}
    vector = next((axes for axes in _VECTORS if set(axes) <= place.keys()), "")

    def value(cells: list[str], element: str) -> float | None:
        number = float(cells[place[element]])
        return None if number >= _ABSENT else number

    def magnitude(cells: list[str]) -> float | None:
        parts = [part for axis in vector if (part := value(cells, axis)) is not None]
        return math.hypot(*parts) if len(parts) == len(vector) else None

    def less_difference(cells: list[str]) -> float | None:
        total, difference = magnitude(cells), value(cells, "G")
        return None if total is None or difference is None else total - difference

    if "F" in place:
        yield "", lambda cells: value(cells, "F")
    if vector and "G" in place:
        yield f"the total field is the magnitude of {vector}, less G", less_difference
    if vector and is_absolute:
        yield f"it has no F, so the total field is the magnitude of {vector}", magnitude


def _rows(
    data: bytes, start: int, width: int, total: _Total, damage: DamagedRows, contents: Contents
) -> Iterator[Reading]:
    minute, minute_s, absent = "", 0.0, 0
    for number, line in dropwhile(lambda one: one[0] <= start, numbered_lines(data)):
        plain = blank_separated(line)
        cells = plain.split()
        if not cells or not cells[0][0].isdigit():
            continue
        try:
            # A spreadsheet drops empty decimals, and so hides a cut from all but the last row.
            if "  " not in plain:
                damage.uncut(number, cells)
            if len(cells) != 3 + width or ("  " in plain and "." not in cells[-1][:-1]):
                raise ValueError(f"not a date, a time, a day and {width} whole values")
            field_nt = total(cells)
            if field_nt is None:
                absent += 1
                continue
            if (stamp := f"{cells[0]} {cells[1][:6]}") != minute:
                minute_s = datetime.fromisoformat(f"{stamp}00").replace(tzinfo=UTC).timestamp()
                minute = stamp
            seconds = float(cells[1][6:])
            if not 0 <= seconds < 61:  # 60 is a leap second
                raise ValueError(f"{cells[1]} is not a time")
            yield Reading(
                "total_field", checked_field_nt(field_nt), minute_s + seconds, line=number
            )
        except ValueError as error:
            damage.add(number, error)
    if absent:
        contents.left_out.append(f"{absent} rows in which the observatory has no total field")


FORMAT = Format("iaga2002", "IAGA-2002 observatory data, as a stand-in base", recognises, read)
