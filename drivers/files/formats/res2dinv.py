"""The RES2DINV .dat file, in its index and general forms. Built from real files."""

import math
import re
from bisect import bisect
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.arrays import Place, array_places
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._damage import DamagedRows, missing_rows
from tieback.drivers.files.formats._resistivity import Line, whole
from tieback.drivers.files.formats._rows import head_rows, lines, words
from tieback.drivers.files.text import at_line

_GENERAL, _POLE_DIPOLE = 11, 6
_ARRAYS = {
    1: "wenner",
    2: "pole-pole",
    3: "dipole-dipole",
    4: "wenner-beta",
    5: "wenner-gamma",
    6: "pole-dipole",
    7: "wenner-schlumberger",
}
_WITHOUT_N = (1, 2, 4, 5)
_ALONG_GROUND = 2  # the flag for x measured with a tape on the slope
# Which of A, B, M and N a row of the general form gives, by its count of electrodes.
_GIVEN: dict[float, str] = {4: "abmn", 3: "amn", 2: "am"}
_FIGURES = re.compile(r"[-+]?\.?\d[-+\d.,;eE\s]*")
# The header's outline: spacing, array, any remote electrodes and type of measurement, and then
# the count of rows, the kind of position and the IP flag.
_OUTLINE = re.compile(
    r"^[\d.,]+\n(1[1-5]\n\d+|\d)\n(words\n((words|row)\n){0,8}([01]\n)?)?"
    r"\d+\n[012]\n\d+\n(words|row)\n",
    re.MULTILINE,
)
# Looser, at the top of a file, so that a form that is not read is refused by name.
_TOP = re.compile(r"(.*\n){0,3}[\d.,]+\n(\d|1[1-5])\n(\d+|words)\n\d+\n")


def recognises(text: str) -> bool:
    outline = _outline(row for row in head_rows(text) if not row.startswith((";", "#")))
    return bool(_TOP.match(outline) or _OUTLINE.search(outline))


def _outline(texts: Iterable[str]) -> str:
    """Each line as its one number, as `row` if it has several, or as `words`."""
    shapes = []
    for text in (text.strip(" \t,;") for text in texts):
        is_one = re.fullmatch(r"\d*[.,]?\d*", text)
        shapes.append(text if is_one else "row" if _FIGURES.fullmatch(text) else "words")
    return "".join(f"{shape}\n" for shape in shapes)


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    file, found = _File(data), Line(hints, hints.name, DamagedRows(data))
    header = _header(file)
    rows = []
    for _ in range(header.row_count):
        if file.is_past_rows():
            break
        line, cells = file.cells("a row")
        with found.damage.at(line):
            found.damage.uncut(line, cells)
            values = [typed.printed_number(cell, "a value", -1e15, 1e15) for cell in cells]
            rows.append(
                _Row(line, *(_general if header.code == _GENERAL else _index)(values, header))
            )
    if header.has_more:
        found.left_out.append("the IP values or error estimates")
    if header.has_remotes:
        found.left_out.append("the remote electrodes' positions; they are taken as at infinity")
    if (header.code, header.x_flag) == (_POLE_DIPOLE, 1):
        found.warnings.append("each x was taken as midway between the outer two electrodes")
    ground = _ground(
        _topography(file, found), rows, header.code == _GENERAL and header.x_flag == _ALONG_GROUND
    )
    for line, electrodes, value in rows:
        placed = [one and ground.get(one[0], one) for one in electrodes]
        resistance_ohm, stated_ohm_m = (value, None) if header.is_resistance else (None, value)
        found.add(line, placed, None, resistance_ohm, stated_ohm_m=stated_ohm_m)
    found.expect(header.row_count)
    return found.contents()


class _Header(NamedTuple):
    code: int
    is_resistance: bool
    row_count: int
    x_flag: int
    has_more: bool  # IP values or error estimates follow each row's value
    has_remotes: bool


class _Row(NamedTuple):
    line: int
    electrodes: list[Place]
    value: float


class _File:
    """The lines that are still to be read. The format has one item to a line."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.rest = deque(row for row in lines(data) if not row[1].startswith((";", "#")))

    def skip_title(self) -> None:
        """The title may be blank or a bare number, and may have a preamble above it."""
        outline = _outline(text for _, text in self.rest)
        if start := _OUTLINE.search(outline):
            for _ in range(outline.count("\n", 0, start.start())):
                self.rest.popleft()
        elif self.rest and (self.rest[0][0] == 1 or self._is_words()):
            self.rest.popleft()
        self.skip_words()

    def is_past_rows(self) -> bool:
        """Whether the end, the closing zeros or the topography comes next."""
        if not self.rest or self._says("topography"):
            return True
        return re.fullmatch(r"[12][,;\s]*|[0,;\s]+", self.rest[0][1]) is not None

    def skip_words(self) -> bool:
        skipped = self._is_words()
        while self._is_words():
            self.rest.popleft()
        return skipped

    def skip_remotes(self) -> bool:
        """A title, a label and x, y, z for each, and a line that says which K was used."""
        if not self._says("remote electrodes included"):
            return False
        self.rest.popleft()
        while self._says("remote electrode"):
            self.rest.popleft()
            self.cells("a remote electrode's position")
        if self._says("geometric factor"):
            self.rest.popleft()
        return True

    def cells(self, what: str) -> tuple[int, list[str]]:
        if not self.rest:
            raise InputError(f"it ends before {what}")
        line, text = self.rest.popleft()
        return line, words(text.rstrip(",;"))

    def whole(self, what: str) -> int:
        line, cells = self.cells(what)
        with at_line(line):
            return whole(" ".join(cells), what)

    def _says(self, phrase: str) -> bool:
        return bool(self.rest) and phrase in " ".join(re.findall(r"\w+", self.rest[0][1].lower()))

    def _is_words(self) -> bool:
        return bool(self.rest) and not _FIGURES.fullmatch(self.rest[0][1])


def _header(file: _File) -> _Header:
    file.skip_title()
    file.cells("the electrode spacing")
    code = file.whole("the array's code")
    if code == _GENERAL:
        file.whole("the sub-array's code")
    elif code not in _ARRAYS:
        raise InputError(f"array code {code} is not read; save it in the general form, code 11")
    has_remotes = file.skip_remotes()
    is_resistance = file.skip_words() and file.whole("the type of measurement") == 1
    count, x_flag = file.whole("the count of rows"), file.whole("the kind of position")
    if has_ip := file.whole("the IP flag") > 0:
        for what in ("quantity", "unit", "timing"):
            file.cells(f"the IP {what}")
    has_remotes |= file.skip_remotes()
    if has_errors := file.skip_words():
        file.whole("the type of error estimate")
    return _Header(code, is_resistance, count, x_flag, has_ip or has_errors, has_remotes)


def _trimmed(values: Sequence[float], size: int, header: _Header, wanted: str) -> Sequence[float]:
    if len(values) < size or (len(values) > size and not header.has_more):
        raise InputError(f"the row needs {wanted} and a value; check the header's count of rows")
    return values[:size]


def _general(values: Sequence[float], header: _Header) -> tuple[list[Place], float]:
    given = _GIVEN.get(values[0] if values else 0, "abmn")
    wanted = "2, 3 or 4, then x and z of that many electrodes,"
    _, *x_z, value = _trimmed(values, 2 * len(given) + 2, header, wanted)
    at = {name: [x, 0.0, z] for name, x, z in zip(given, x_z[::2], x_z[1::2], strict=True)}
    return [at.get(name) for name in "abmn"], value


def _index(values: Sequence[float], header: _Header) -> tuple[list[Place], float]:
    has_n = header.code not in _WITHOUT_N
    values = _trimmed(values, 3 + has_n, header, "x, a, n" if has_n else "x, a")
    x, a, n = values[:3]
    return array_places(_ARRAYS[header.code], a, n, x, centred=header.x_flag == 1), values[-1]


def _ground(
    topography: tuple[list[tuple[float, float]], int], rows: Sequence[_Row], along_ground: bool
) -> Mapping[float, list[float]]:
    """The true position for each x of the rows, where the file's own is not that already."""
    points = sorted({(one[0], one[2]) for _, electrodes, _ in rows for one in electrodes if one})
    listed, flag = topography
    if listed:
        points = [(x, _height_at(x, listed)) for x, _ in points]
        along_ground |= flag == _ALONG_GROUND
    steps = [(x1 - x0, z1 - z0) for (x0, z0), (x1, z1) in pairwise(points)]
    if points and along_ground and all(abs(rise) < slope for slope, rise in steps):
        runs = (math.sqrt(slope**2 - rise**2) for slope, rise in steps)
        level = accumulate(runs, initial=points[0][0])
        return {x: [round(true, 6), 0.0, z] for (x, z), true in zip(points, level, strict=True)}
    return {x: [x, 0.0, z] for x, z in points} if listed else {}


def _topography(file: _File, found: Line) -> tuple[list[tuple[float, float]], int]:
    """The x and z pairs after the rows, and the flag that says how x was measured."""
    file.skip_words()
    if not file.rest:
        return [], 0
    line, cells = file.cells("the topography flag")
    if not any(cell.strip("0.") for cell in cells):
        return [], 0
    if cells not in (["1"], ["2"]):
        raise InputError(f"line {line}: more rows follow than the header counts; correct the count")
    try:
        return sorted(_points(file, DamagedRows(file.data))), int(cells[0])
    except InputError as error:  # a part of it would put the other electrodes at wrong heights
        found.questions.append(missing_rows(f"its topography is left out ({error})"))
        return [], 0


def _points(file: _File, damage: DamagedRows) -> Iterator[tuple[float, float]]:
    for _ in range(file.whole("the count of topography points")):
        line, pair = file.cells("the end of the topography")
        with at_line(line):
            if len(damage.uncut(line, pair)) not in (2, 3):  # a point may begin with its number
                raise InputError("a topography point needs x and z")
            x, z = (typed.printed_number(cell, "topography", -1e8, 1e8) for cell in pair[-2:])
        yield x, z


def _height_at(x: float, listed: Sequence[tuple[float, float]]) -> float:
    after = bisect(listed, (x, math.inf))
    (x0, z0), (x1, z1) = listed[max(after - 1, 0)], listed[min(after, len(listed) - 1)]
    return z0 if x1 == x0 else round(z0 + (z1 - z0) * (x - x0) / (x1 - x0), 6)


FORMAT = Format("res2dinv", "RES2DINV .dat", recognises, read)
