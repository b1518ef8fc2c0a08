"""The unified data format of pyGIMLi and BERT. Built from its description and real files."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from tieback.drivers.errors import InputError
from tieback.drivers.files.arrays import Place
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.formats._resistivity import Line, figure, numbered_place, place, whole
from tieback.drivers.files.formats._rows import head_rows, lines, named, need, words
from tieback.drivers.files.text import at_line

_SYNONYMS = dict(
    pair.split("=")
    for pair in [
        "c1=a",
        "c2=b",
        "p1=m",
        "p2=n",
        "ra=rhoa",
        "rho_a=rhoa",
        "rho=r",
        "z=r",
        "v=u",
        "error=err",
        "std=err",
    ]
)
_READ = (*"abmnrkui", "rhoa", "err", "valid")
_SCALES = {"": 1, "1": 1, "a": 1, "v": 1, "ma": 1e-3, "mv": 1e-3, "ua": 1e-6, "uv": 1e-6, "%": 0.01}


class _Row(NamedTuple):
    line: int
    cells: list[str]
    comments: list[list[str]]  # the words of each comment line since the row before


def recognises(text: str) -> bool:
    rows = (words(row.partition("#")[0][:200]) for row in head_rows(text))
    return _start([cells for cells in rows if cells]) is not None


def _start(rows: Sequence[Sequence[str]]) -> int | None:
    """Where a count is followed by positions of two or three numbers each.

    Below a preamble, the count of measurements must follow too, or a sheet could pass for this.
    """
    for index, cells in enumerate(rows):
        if _is_count(cells):
            positions, end = rows[index + 1 : index + 4], index + 1 + int(cells[0])
            numeric = all(re.fullmatch(r"[-+\d.,eE]+", cell) for one in positions for cell in one)
            is_placed = index == 0 or (end < len(rows) and _is_count(rows[end]))
            if numeric and is_placed and {len(one) for one in positions} in ({2}, {3}):
                return index
    return None


def _is_count(cells: Sequence[str]) -> bool:
    return len(cells) == 1 and re.fullmatch(r"\d{1,6}", cells[0], re.ASCII) is not None


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    every = list(_rows(data))
    rows = iter(every[_start([row.cells for row in every]) or 0 :])
    electrodes = _electrodes(_block(rows, "electrodes")[1])
    found = Line(hints, hints.name, DamagedRows(data))
    count, measured = _block(rows, "measurements")
    names, scales = _columns(measured)
    table = []
    for line, cells, _ in measured:
        with found.damage.at(line):
            row = named(names, found.damage.uncut(line, cells))
            table.append((line, row, _figures(row, scales)))
    # pyGIMLi writes zeros in the columns that were never filled.
    filled = {key for _, _, figures in table for key, value in figures.items() if value}
    for line, row, figures in table:
        with found.damage.at(line):
            found.add(
                line,
                [numbered_place(row[electrode], electrodes) for electrode in "abmn"],
                None,
                flags="marked-invalid" if figure(row, "valid") == 0 else "",
                **{key: value for key, value in figures.items() if key in filled},
            )
    found.expect(count)
    if unread := [name for name in names if name not in _READ]:
        found.left_out.append(f"the column{'s' * (len(unread) > 1)} {', '.join(unread)}")
    if (after := next(rows, None)) and len(after.cells) > 3:
        raise InputError(f"line {after.line}: more measurements follow than the count of them says")
    if after and after.cells != ["0"]:
        found.left_out.append("the topography points after the measurements")
    return found.contents()


def _electrodes(sensors: Sequence[_Row]) -> dict[int, Place]:
    axes = _tokens(sensors, {"x"}) or ("xz" if _width(sensors) == 2 else "xyz")
    electrodes = {}
    for number, sensor in enumerate(sensors, 1):
        with suppress(InputError):  # each row that uses it is then reported
            row = named([axis.partition("/")[0] for axis in axes], sensor.cells)
            electrodes[number] = place([row.get(axis, "0") for axis in "xyz"])
    return electrodes


def _rows(data: bytes) -> Iterator[_Row]:
    comments: list[list[str]] = []
    for line, text in lines(data):
        values, _, comment = text.partition("#")
        if cells := words(values):
            yield _Row(line, cells, comments)
            comments = []
        else:
            comments.append(words(comment.lower().strip(",; ")))


def _block(rows: Iterator[_Row], what: str) -> tuple[int, list[_Row]]:
    """A count, and that many rows, unless the file ends sooner."""
    first = next(rows, None)
    if first is None:
        raise InputError(f"it ends before its {what}")
    with at_line(first.line):
        count = whole(" ".join(first.cells), f"the count of {what}")
        block = list(islice(rows, count))
        if not block:
            raise InputError(f"it counts {count} {what}, and no rows follow")
    return count, block


def _width(block: Sequence[_Row]) -> int:
    return Counter(len(row.cells) for row in block).most_common(1)[0][0]


def _tokens(block: Sequence[_Row], marks: set[str]) -> list[str]:
    """The comment that names a block's columns."""
    fitting = (
        tokens
        for tokens in reversed(block[0].comments)
        if len(tokens) == _width(block) and marks & {one.partition("/")[0] for one in tokens}
    )
    return next(fitting, [])


def _columns(block: Sequence[_Row]) -> tuple[list[str], dict[str, float | None]]:
    """Each column's name, and its scale to SI; None for an error in ohms."""
    first, tokens = block[0], _tokens(block, {"m", "p1"})
    with at_line(first.line):
        if not tokens and any({"m", "n"} <= set(comment) for comment in first.comments):
            raise InputError("the row does not fit the line of column names above it")
        tokens = tokens or ["a", "b", "m", "n", "rhoa", "err"][: max(5, _width(block))]
        pairs = [token.partition("/")[::2] for token in tokens]
        units = {_SYNONYMS.get(name, name): unit for name, unit in pairs}
        need(units, *"abmn")
        if not ({"r", "rhoa"} & set(units) or {"u", "i"} <= set(units)):
            raise InputError("it has no column rhoa, r, or u and i, so it holds no measurements")
        for name in "ui":
            if units.get(name, "") not in _SCALES:
                raise InputError(f"{units[name]!r} is not a known unit of {name}")
    names = [_SYNONYMS.get(name, name) for name, _ in pairs]
    return names, {name: _SCALES.get(unit) for name, unit in units.items()}


def _figures(row: Mapping[str, str], scales: Mapping[str, float | None]) -> dict[str, float | None]:
    error_scale = scales.get("err")
    return {
        "resistance_ohm": figure(row, "r"),
        "stated_ohm_m": figure(row, "rhoa"),
        "stated_k_m": figure(row, "k"),
        "voltage_v": figure(row, "u", scale=scales.get("u") or 1),
        "current_a": figure(row, "i", scale=scales.get("i") or 1),
        "sd_percent": figure(row, "err", scale=100 * error_scale) if error_scale else None,
    }


FORMAT = Format("unified", "pyGIMLi and BERT unified format", recognises, read)
