"""The .tx0 file of GeoTest, for Lippmann's 4point light. Built from real files."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime, time, timedelta

from tieback.drivers.errors import InputError
from tieback.drivers.files.arrays import Place
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.formats._resistivity import Line, figure, numbered_place, place
from tieback.drivers.files.formats._rows import add_once, blank_lines, clock_time, named, need
from tieback.drivers.files.text import at_line
from tieback.drivers.times import RunningDay, parse_clock

_ELECTRODE = re.compile(r"electrode\s*\[\s*(\d{1,9})\]\s*x y z \(m\)\s*=\s*(\S+)\s+(\S+)\s+(\S+)")


def recognises(text: str) -> bool:
    marks = r'^[ "]{0,9}\*(.*>GeoTest\.EXE<|\WElectrode\W\[\W*\d+\]\Wx\Wy\Wz)'
    return re.search(marks, text, re.MULTILINE | re.IGNORECASE) is not None


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    found = Line(hints, hints.name, DamagedRows(data))
    electrodes: dict[int, Place] = {}
    names: list[str] = []
    count, days = None, RunningDay(hints.day) if hints.day else None
    for line, text in blank_lines(data):
        with at_line(line):
            comment = text.lstrip("* \t").lower()
            if not text.startswith("*"):
                if names:  # contact resistances come before the names
                    with found.damage.at(line):
                        cells = found.damage.uncut(line, text.split(), len(names))
                        row = named(names, cells[: len(names)])
                        _add(found, line, row, electrodes, _clock(row, days, found.warnings))
            elif match := _ELECTRODE.match(comment):
                with suppress(InputError):  # each row that uses it is then reported
                    electrodes[int(match[1])] = place(match.groups()[1:])
            elif comment.split()[:2] == ["num", "a"]:
                names = _names(comment)
                need(names, *"abmn")
            elif match := re.fullmatch(r"count\s*=\s*(\d{1,9})", comment):
                count = int(match[1])
            elif comment.startswith("profile name"):
                found.name = text.partition("=")[2].strip() or hints.name
    if not names:
        raise InputError("it has no data table, which begins with the line * num A B M N")
    found.expect(count)
    return found.contents()


def _names(comment: str) -> list[str]:
    """Up to the time, since the rest may be empty. A second n counts stacks, not electrode N."""
    names = comment.split()
    names = names[: names.index("time") + 1] if "time" in names else names
    return [name if name not in names[:index] else "" for index, name in enumerate(names)]


def _clock(row: Mapping[str, str], days: RunningDay | None, warnings: list[str]) -> datetime | None:
    if "time" not in row:
        return None
    if "date" in row:
        return clock_time(row["date"], row["time"])
    if days is None:
        # The date on the first line is when the file was saved, which may be months later.
        add_once(warnings, "the rows have no date, so they have no time; --date gives them one")
        return None
    clock_s = parse_clock(row["time"])
    return datetime.combine(days.at(clock_s), time()) + timedelta(seconds=clock_s)


def _add(
    found: Line,
    line: int,
    row: Mapping[str, str],
    electrodes: Mapping[int, Place],
    clock: datetime | None,
) -> None:
    found.add(
        line,
        [numbered_place(row[electrode], electrodes) for electrode in "abmn"],
        clock,
        voltage_v=figure(row, "u", scale=0.001),
        current_a=figure(row, "i", scale=0.001),
        stated_ohm_m=figure(row, "rho"),
        sd_percent=figure(row, "du"),
    )


FORMAT = Format("lippmann-tx0", "Lippmann GeoTest .tx0", recognises, read)
