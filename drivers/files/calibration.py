"""LaCoste & Romberg calibration tables: counter, mGal and interval factor.

Built from real tables: with and without headings or factors, zero-padded, several meters to a
file, and between the keywords `calibration` and `end`. As on the maker's printed sheet, the table
may run in several blocks side by side. A table may say when it holds, as those of gsolve do with
`starttime` and `endtime`, and a file may then have several for one meter.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from itertools import islice, pairwise
from statistics import median
from typing import NamedTuple

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.sheets.grid import Grid, Row, load_grids, text_grid
from tieback.drivers.files.text import at_line
from tieback.drivers.times import parse_day

Table = list[tuple[float, float, float]]

_METER = re.compile(r"(?<![a-z0-9])[GD][- ]?\d{1,4}\b", re.IGNORECASE)
_METER_KEY = re.compile(r"\bmeter(?:[ _]?id\b[ :=,;]*| ?[:=] ?)([^\s,;]+)", re.IGNORECASE)
_SERIAL = re.compile(
    r"\b(?:(?:(?:model[eo]?|mod[eè]ll?e?|type?|meter) ([GD])\W+|(?:grav[ií])?m[eè]t(?:er|ro|re)\W+)"
    r"(?:serial\W+)?(?:n[or]|number|n[uú]mero|nomor|n[°º]|s/?n|(?<=#))|"
    r"(?:serial|s/n|s[eé]rie|seriennummer)(?:\W+(?:no|number))?)\W*(\d{1,4})\b",
    re.IGNORECASE,
)
_DATE_KEY = re.compile(
    r"\b(?:(?P<first_day>start?[ _]?(?:time|date)|(?:valid|effective)[ _](?:from|since)|desde"
    r"|[aà] partir d[eu]|depuis|g[uü]e?ltig (?:ab|seit|vom?)|berlaku (?:mulai|sejak|dari))"
    r"|(?P<last_day>end[ _]?(?:time|date)|valid[ _](?:to|through)|until|till|expire[sd]?"
    r"|expiry(?:[ _]date)?|hasta|vence|caduca|at[eé]|validade|jusqu.au|bis|sampai|hingga))"
    r"\b(?: (?:on|el|le|zum|dengan))?[ :=,;]*(?P<day>\d{1,4}[-/. ]\w{1,9}[-/. ]\d{1,4})",
    re.IGNORECASE,
)
_ROUNDING_MGAL = 0.05
_FACTORS = (0.05, 2.0)  # a model G's are near 1; a model D's near 0.1 or 1


class Calibration(NamedTuple):
    rows: Sequence[Sequence[float]]  # for `dial_to_mgal`; a factor of 0 in the last ends the table
    meter: str | None = None  # the one that it says it is for
    first_day: date | None = None
    last_day: date | None = None


@dataclass
class _Typed:
    meter: str | None = None
    rows: list[tuple[int, list[float]]] = field(default_factory=list)  # with their lines
    days: dict[str, date] = field(default_factory=dict)  # first_day and last_day, where given


def read_calibrations(data: bytes, meter: str, file_name: str = "") -> list[Calibration]:
    """One meter's tables: several only if each has its own dates."""
    tables = _tables(load_grids(data))
    if any(not typed.same_name(one.meter or "", tables[0].meter or "") for one in tables):
        names = ", ".join(dict.fromkeys(str(one.meter) for one in tables))
        tables = [one for one in tables if typed.same_name(one.meter or "", meter)]
        if not tables:
            raise InputError(f"it holds the tables of {names}; name the instrument after one")
    if len({tuple(sorted(one.days.items())) for one in tables}) < len(tables):
        raise InputError("it holds several tables for the same meter and dates; keep one")
    named = _meter_in(file_name.replace("_", " "))
    return [Calibration(_checked(one), one.meter or named, **one.days) for one in tables]


def is_other_meter(name: str, stated: str) -> bool:
    """Whether an instrument's name has a serial number, and not the one that a table states.

    >>> [is_other_meter(name, "G-191") for name in ("G565", "D191", "LR191", "g0191b", "meter1")]
    [True, True, False, False, False]
    """
    own, other = (_METER.search(text.replace("_", " ")) for text in (name, stated))
    if own and other and own[0][0].upper() != other[0][0].upper():
        return True
    numbers = {int(one) for one in re.findall(r"\d+" if own else r"\d{3,}", name)}
    serials = {int(one) for one in re.findall(r"\d+", stated)}
    return bool(numbers and serials) and numbers.isdisjoint(serials)


def _read(data: bytes, hints: Hints) -> list[Contents]:
    parts = read_grids(load_grids(data))
    parts[0].instrument = parts[0].instrument or _meter_in(hints.name.replace("_", " "))
    return parts


def read_grids(grids: Iterable[Grid]) -> list[Contents]:
    return [
        Contents(
            instrument=one.meter,
            kind="gravimeter",
            table=_checked(one),
            table_days=(one.days.get("first_day"), one.days.get("last_day")),
        )
        for one in _tables(grids)
    ]


def _recognises(head: str) -> bool:
    try:
        return holds_table(list(islice(text_grid(head.encode()).rows(), 100)))
    except InputError:
        return False


def holds_table(top: Sequence[Row]) -> bool:
    """Whether the counter rises in round steps, and the mGal nearly in proportion to it."""
    if any(_headed_columns(cells) and len([*filter(None, cells)]) == 3 for _, cells in top):
        return True
    pairs = []
    for _, cells in top:
        filled = [cell for cell in cells if cell]
        if len(filled) > 1 and all(map(_is_number, filled[:2])):
            pairs.append([typed.number(_ungrouped(cell), "a cell") for cell in filled[:2]])
    # By medians, so that a table with a slip in it is still known for one.
    steps = [(after[0] - before[0], after[1] - before[1]) for before, after in pairwise(pairs)]
    if not steps or (step := median(one for one, _ in steps)) not in (10, 50, 100):
        return False
    factor = median(rise for _, rise in steps) / step
    fitting = sum(abs(value - factor * counter) <= 0.03 * value for counter, value in pairs)
    has_fractions = any(value % 1 for _, value in pairs)
    return _FACTORS[0] < factor < _FACTORS[1] and has_fractions and fitting > len(pairs) / 2


def _tables(grids: Iterable[Grid]) -> list[_Typed]:
    tables = [table for grid in grids for table in _parse(grid.rows(), grid.name)]
    if not tables:
        raise InputError("it holds no rows of counter, mGal and factor")
    return tables


def _parse(rows: Iterable[Row], title: str = "") -> list[_Typed]:
    tables = [_Typed(_meter_in(title))]
    days: dict[str, date] = {}  # given since the last row
    for line, cells in _in_order(rows):
        cells = [cell for cell in cells if cell]
        days |= _days_in(" ".join(cells), line)
        meter = _meter_in(" ".join(cells))
        # A row whose counter is mistyped is still a row, and is refused.
        goes_on = tables[-1].rows and cells[1:] and all(map(_is_number, cells[1:]))
        begins = _is_number(cells[0]) and (tables[-1].rows or any(map(_is_number, cells[1:3])))
        if begins or (goes_on and not meter and re.match(r"\w*\d", cells[0])):
            if tables[-1].rows and days and days != tables[-1].days:
                tables.append(_Typed(tables[-1].meter))
            tables[-1].days, days = tables[-1].days | days, {}
            values = [typed.number(_ungrouped(cell), f"line {line}") for cell in _figures(cells)]
            tables[-1].rows += [(line, block) for block in _blocks(values)]
        elif meter:
            if tables[-1].rows and not typed.same_name(meter, tables[-1].meter or ""):
                tables.append(_Typed())
            tables[-1].meter = tables[-1].meter or meter
    tables[-1].days = days | tables[-1].days  # from a footnote
    return [table for table in tables if table.rows]


def _days_in(text: str, line: int) -> dict[str, date]:
    with at_line(line):
        return {
            "first_day" if found["first_day"] else "last_day": _day(found["day"])
            for found in _DATE_KEY.finditer(text)
        }


def _day(text: str) -> date:
    with suppress(ValueError):  # for "always", tables give years that no reading could have
        return date.fromisoformat(text)
    try:
        return parse_day(text)
    except InputError as error:
        raise InputError(f"the table's date {text} is not clear; write it as 2020-01-31") from error


def _headed_columns(cells: Sequence[str]) -> list[int] | None:
    """Where the counter, mGal and factor stand, if this row heads one such block."""
    words = ("counter|dial|reading", "mgal|milligal|value", "factor|interval")
    found = [[at for at, cell in enumerate(cells) if re.search(one, cell, re.I)] for one in words]
    found[1] = [at for at in found[1] if at not in found[2]]
    found[0] = [at for at in found[0] if at not in found[1] + found[2]]
    return [at for (at,) in found] if all(len(one) == 1 for one in found) else None


def _in_order(rows: Iterable[Row]) -> Iterator[Row]:
    order, width = None, 0
    for line, cells in rows:
        if found := _headed_columns(cells):
            order, width = found, len(cells)
        is_row = order and len(cells) == width and any(map(_is_number, cells))
        yield line, [cells[at] for at in order] if order and is_row else cells


def _figures(cells: list[str]) -> list[str]:
    """Without a remark or a dash at the end of the row."""
    while len(cells) > 2 and not re.search(r"\d", cells[-1]):
        cells = cells[:-1]
    return cells


def _ungrouped(cell: str) -> str:
    """Counters are whole and values stay under 10,000, so 1,900 and 1.934,71 are grouped."""
    if re.fullmatch(r"[1-9][,. ]\d00|[1-9] \d{3}([.,]\d*)?|[1-9][,.]\d{3}[.,]\d+", cell):
        return cell[0] + cell[2:]
    return cell


def _is_number(cell: str) -> bool:
    return typed.is_number(_ungrouped(cell).replace(",", "."))


def _meter_in(text: str) -> str | None:
    if keyed := _METER_KEY.search(text):
        return keyed[1]
    if named := _METER.search(text):
        return named[0].upper().replace(" ", "-")
    serial = _SERIAL.search(text)
    return serial and "-".join(filter(None, serial.groups())).upper()


def _blocks(values: Sequence[float]) -> list[list[float]]:
    width = 2 if len(values) > 3 and values[2] > _FACTORS[1] else 3
    return [list(values[start : start + width]) for start in range(0, len(values), width)]


def _checked(table: _Typed) -> Table:
    rows = sorted(table.rows, key=lambda row: row[1][0])
    if len(rows) < 2:
        raise InputError("a calibration table needs at least two rows of counter, mGal, factor")
    if table.days.get("first_day", date.min) > table.days.get("last_day", date.max):
        raise InputError("the table's dates end before they start; correct them")
    width = max(2, *(len(row) for _, row in rows))
    for line, row in rows:
        if len(row) < (width if line != rows[-1][0] else 2):
            raise InputError(f"line {line}: a value is missing from this row")
    checked: Table = []
    for (_, (counter, value, *given)), (line, (next_counter, next_value, *_)) in pairwise(rows):
        step = next_counter - counter
        factor = given[0] if given else (next_value - value) / (step or 1)
        # Without factors, a slip shows as a slope unlike the one before.
        expected, slack = factor, _ROUNDING_MGAL
        if checked and not given:
            expected, slack = checked[-1][2], _ROUNDING_MGAL + 0.001 * step
        follows = step > 0 and abs(next_value - value - step * expected) <= slack
        if not follows or not _FACTORS[0] < factor < _FACTORS[1]:
            raise InputError(f"line {line} does not follow from the row before; look for a mistake")
        checked.append((counter, value, factor))
    line, (counter, value, *given) = rows[-1]
    if given and given[0] and abs(given[0] / checked[-1][2] - 1) > 0.01:
        raise InputError(f"line {line}: the factor is unlike the one before; look for a mistake")
    return [*checked, (counter, value, given[0] if given else 0.0)]


FORMAT = Format("lr-table", "LaCoste & Romberg calibration table", _recognises, _read)
