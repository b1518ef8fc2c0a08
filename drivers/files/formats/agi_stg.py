"""The .stg file of an AGI SuperSting. Built from real files."""

import re
from collections.abc import Sequence

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.formats._headless import assumed
from tieback.drivers.files.formats._resistivity import Line, figure, place
from tieback.drivers.files.formats._rows import clock_time, lines, named, split
from tieback.drivers.files.text import at_line
from tieback.drivers.units import find_unit

_COLUMNS = ["number", "user", "date", "time", "V/I", "error", "current", "resistivity", "name"]
_POSITIONS = 12


def recognises(text: str) -> bool:
    marks = r"Advanced Geosciences.{0,99}Sting|^\W{0,9}\d+\W+USER\W+\d{8}\W+\d\d:\d\d"
    return re.search(marks, text, re.MULTILINE | re.IGNORECASE) is not None


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    found, count, unit_m = Line(hints, hints.name, DamagedRows(data)), None, 0.0
    for line, text in lines(data):
        with at_line(line):
            if re.match(r'"?\d+"?\s*[,;\t]\W*\w+\W+\d{8}', text):
                if not unit_m:
                    unit_m, missing = 1.0, "Unit: meter or Unit: feet"
                    found.questions.append(assumed("its positions are taken as metres", missing))
                with found.damage.at(line):
                    used = len(_COLUMNS) + _POSITIONS
                    _add(found, line, found.damage.uncut(line, split(text), used), unit_m)
            elif match := re.match(r"\W*Units?:\W*(\w*)", text, re.IGNORECASE):
                if not (unit := find_unit(match[1], "altimeter")):
                    raise InputError(f"the unit is {match[1]!r}; export the file again in meters")
                unit_m = unit.factor
            elif match := re.search(r"S/N:\s*(\w+)", text):
                found.instrument = match[1]
            elif match := re.search(r"Records:\s*(\d{1,9})", text):
                count = (count or 0) + int(match[1])
            elif unit_m and not text.startswith("#"):
                found.damage.add(line, "this is not a record")
    found.expect(count)
    return found.contents()


def _add(found: Line, line: int, cells: Sequence[str], unit_m: float) -> None:
    first = len(_COLUMNS)
    row = named([*_COLUMNS, *["position"] * _POSITIONS], cells[: first + _POSITIONS])
    given = (place(cells[start : start + 3]) for start in range(first, first + _POSITIONS, 3))
    found.add(
        line,
        [one and [round(axis * unit_m, 9) for axis in one] for one in given],
        clock_time(row["date"], row["time"]),
        figure(row, "V/I"),
        current_a=figure(row, "current", scale=0.001),
        stated_ohm_m=figure(row, "resistivity", scale=unit_m),
        sd_percent=figure(row, "error", scale=0.1),
    )


FORMAT = Format("agi-stg", "AGI SuperSting .stg", recognises, read)
