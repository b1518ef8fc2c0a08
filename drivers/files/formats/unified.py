"""The unified data format of pyGIMLi and BERT. Built from its description and real files."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._resistivity import Line, figure, numbered_place, place, whole
from tieback.drivers.files.formats._rows import lines, named, need, words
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
    """A count, then positions of two or three numbers each."""
    rows = [words(row.partition("#")[0][:200]) for row in text.split("\n", 200)[:200]]
    count, *positions = [cells for cells in rows if cells][:4] or [[]]
    is_count = len(count) == 1 and re.fullmatch(r"\d{1,6}", count[0]) is not None
    widths = {len(cells) for cells in positions}
    numeric = all(re.fullmatch(r"[-+\d.,eE]+", cell) for cells in positions for cell in cells)
    return is_count and numeric and widths in ({2}, {3})


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    rows = _rows(data)
    sensors = _block(rows, "electrodes")
    axes = _tokens(sensors[0], {"x"}) or ("xz" if len(sensors[0].cells) == 2 else "xyz")
    electrodes = {}
    for number, (line, cells, _) in enumerate(sensors, 1):
        with at_line(line):
            row = named([axis.partition("/")[0] for axis in axes], cells)
            electrodes[number] = place([row.get(axis, "0") for axis in "xyz"])
    found = Line(hints, hints.name)
    measured = _block(rows, "measurements")
    names, scales = _columns(measured[0])
    table = []
    for line, cells, _ in measured:
        with at_line(line):
            table.append(_figures(named(names, cells), scales))
    # pyGIMLi writes zeros in the columns that were never filled.
    filled = {key for figures in table for key, value in figures.items() if value}
    for (line, cells, _), figures in zip(measured, table, strict=True):
        with at_line(line):
            row = named(names, cells)
            found.add(
                line,
                [numbered_place(row[electrode], electrodes) for electrode in "abmn"],
                None,
                flags="marked-invalid" if figure(row, "valid") == 0 else "",
                **{key: value for key, value in figures.items() if key in filled},
            )
    if unread := [name for name in names if name not in _READ]:
        found.left_out.append(f"the column{'s' * (len(unread) > 1)} {', '.join(unread)}")
    if (after := next(rows, None)) and len(after.cells) > 3:
        raise InputError(f"line {after.line}: more measurements follow than the count of them says")
    if after and after.cells != ["0"]:
        found.left_out.append("the topography points after the measurements")
    return found.contents()


def _rows(data: bytes) -> Iterator[_Row]:
    comments: list[list[str]] = []
    for line, text in lines(data):
        values, _, comment = text.partition("#")
        if cells := words(values):
            yield _Row(line, cells, comments)
            comments = []
        else:
            comments.append(words(comment.lower()))


def _block(rows: Iterator[_Row], what: str) -> list[_Row]:
    """A count, and that many rows."""
    first = next(rows, None)
    if first is None:
        raise InputError(f"it ends before its {what}")
    with at_line(first.line):
        count = whole(" ".join(first.cells), f"the count of {what}")
        block = list(islice(rows, count))
        if not 0 < count == len(block):
            raise InputError(f"it counts {count} {what}, and {len(block)} rows follow")
    return block


def _tokens(first: _Row, marks: set[str]) -> list[str]:
    """The comment that names a block's columns."""
    fitting = (
        tokens
        for tokens in reversed(first.comments)
        if len(tokens) == len(first.cells) and marks & {one.partition("/")[0] for one in tokens}
    )
    return next(fitting, [])


def _columns(first: _Row) -> tuple[list[str], dict[str, float | None]]:
    """Each column's name, and its scale to SI; None for an error in ohms."""
    tokens = _tokens(first, {"m", "p1"})
    with at_line(first.line):
        if not tokens and any({"m", "n"} <= set(comment) for comment in first.comments):
            raise InputError("the row does not fit the line of column names above it")
        tokens = tokens or ["a", "b", "m", "n", "rhoa", "err"][: max(5, len(first.cells))]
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
