"""The .ohm file of ABEM's Lund imaging system.

Built from one real file, ResIPy's reader, and the array codes in the SAS 4000's manual.
"""

import re
from collections.abc import Sequence
from datetime import datetime
from itertools import dropwhile

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.formats._headless import assumed, has_bare_rows
from tieback.drivers.files.formats._resistivity import Line, figure, place, whole
from tieback.drivers.files.formats._rows import blank_lines, clock_time, named
from tieback.drivers.files.text import at_line

_COLUMNS = ("C1", "C2", "P1", "P2", "resistance", "variation", "cycles", "all cycles")
_PROTOCOL = re.compile(r"^\S+\.(ORG|UP|DWN)[ \t,;]*$", re.IGNORECASE | re.MULTILINE)
_ROW = r"(-?[\d.]+(E\+?38)? ){4}-?\d\.\d+E[-+]?\d+ [\d.]+ \d\d? \d\d?"
_TOMOGRAPHY = "12"

Rows = list[tuple[int, list[str]]]


def recognises(text: str) -> bool:
    is_headed = _PROTOCOL.search(text) and re.search(r"\d:\d\d\W+ver\.", text)
    return bool(is_headed) or has_bare_rows(text, _ROW)


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    header: Rows = []
    stations: list[Rows] = []
    for line, text in blank_lines(data):
        if _PROTOCOL.fullmatch(text):
            stations.append([])
        else:
            (stations[-1] if stations else header).append((line, text.partition("{")[0].split()))
    found = Line(hints, hints.name, DamagedRows(data))
    bare = list(dropwhile(lambda row: not re.fullmatch(_ROW, " ".join(row[1])), header))
    if bare:
        _read_rows(found, bare, None)
        taken = "it is taken as a Lund .ohm file, with positions in metres and resistances"
        found.questions.append(assumed(taken, "its first lines"))
    elif not stations:
        raise InputError("no line names a protocol file, such as WENNER.ORG")
    if header and header[-1][1][1:] == [_TOMOGRAPHY]:
        raise InputError(
            "array code 12 numbers the electrodes and gives no positions; "
            "convert it with its geometry file to the RES2DINV general form, and import that"
        )
    found.expect(sum(_read_station(found, rows) for rows in stations) + len(bare) or None)
    if len({tuple(rows[1][1]) for rows in stations if len(rows) > 1}) > 1:
        found.warnings.append("positions are taken as along the whole line, not from each station")
    return found.contents()


def _read_station(found: Line, rows: Rows) -> int:
    """One run of a protocol: its count of rows, which is returned, its midpoint, time and rows."""
    if len(rows) < 3:
        return 1  # the file ends here, and at least one row is missing
    with at_line(rows[0][0]):
        count = whole("".join(rows[0][1][:1]), "the count of rows")
    _read_rows(found, rows[3:], _clock(rows[2][1], found.hints))
    return count


def _read_rows(found: Line, rows: Rows, began: datetime | None) -> None:
    for line, cells in rows:
        with found.damage.at(line):
            row = named(_COLUMNS, cells)  # the last two are not used, so a cut there is harmless
            found.add(
                line,
                [place([row[name], "0", "0"]) for name in _COLUMNS[:4]],
                began,
                figure(row, "resistance"),
                sd_percent=figure(row, "variation") or None,  # one cycle has no scatter
            )


def _clock(cells: Sequence[str], hints: Hints) -> datetime | None:
    """No result depends on it."""
    try:
        return clock_time("".join(cells[:1]), "".join(cells[1:2]), hints.day_first)
    except InputError:
        return None


FORMAT = Format("abem-lund", "ABEM Lund imaging system .ohm", recognises, read)
