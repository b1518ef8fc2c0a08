"""A table of results, and its forms: text for people, CSV and JSON."""

import csv
import json
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from itertools import chain, islice
from typing import Any, NamedTuple, TextIO

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_NEEDS_CARE = re.compile(r'[,"]|\| *[-=+@]')
_LAID_OUT_ROWS = 10_000


class Column(NamedTuple):
    name: str
    decimals: int | None = None  # shown to people; files get full precision
    heading: str | None = None  # a shorter name for a narrow terminal; "" leaves the column out


@dataclass(frozen=True)
class Table:
    """A cell is None, a bool, a number, a string, an aware datetime, or a list or dict of those."""

    columns: Sequence[Column]
    rows: Iterable[Sequence[Any]]  # may be a generator, to be read once
    notes: Sequence[str] = ()  # conventions and cautions that belong with the numbers


def printable(text: str) -> str:
    """Users' text with its control codes spelt out, so that a terminal cannot obey them."""
    return _CONTROL.sub(lambda code: code[0].encode("unicode_escape").decode(), text)


def fixed(value: float | None, decimals: int, sign: str = "-") -> str:
    return "" if value is None else f"{value:{sign}z.{decimals}f}"


def records(table: Table) -> Iterator[dict[str, Any]]:
    """Rows as JSON would give them."""
    names = [column.name for column in table.columns]
    for row in table.rows:
        yield dict(zip(names, map(_plain, row), strict=True))


def write_table(table: Table, layout: str, zone: tzinfo, output: TextIO) -> None:
    if layout == "json":
        write_json(table, output)
    elif layout == "csv":
        write_csv(table, output)
    else:
        output.writelines(f"{line}\n" for line in text_lines(table, zone))


def write_json(table: Table, output: TextIO) -> None:
    output.write("[")
    for index, record in enumerate(records(table)):
        output.write(f"{',' if index else ''}\n {json.dumps(record, allow_nan=False)}")
    output.write("\n]\n")


def write_csv(table: Table, output: TextIO) -> None:
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(column.name for column in table.columns)
    writer.writerows([_csv_cell(cell) for cell in row] for row in table.rows)


def are_plain(texts: Iterable[str]) -> bool:
    """Whether `write_csv` would write each as it is. It may say no where that is so."""
    joined = "|" + "|".join(texts)
    return joined.isprintable() and not _NEEDS_CARE.search(joined)


def csv_text(value: Any) -> str:
    """One cell, just as `write_csv` writes it."""
    cell = _csv_cell(value)
    text = "" if cell is None else str(cell)
    return '"' + text.replace('"', '""') + '"' if '"' in text or "," in text else text


def text_lines(table: Table, zone: tzinfo) -> Iterator[str]:
    """Aligned columns, without those that are empty throughout.

    A very long table is laid out by its first rows, and keeps every column.
    """
    rest = iter(table.rows)
    rows = list(islice(rest, _LAID_OUT_ROWS))
    if not rows:
        yield "(no rows)"
    columns = []
    for index, column in enumerate(table.columns):
        if column.heading == "":
            continue
        cells = [text_cell(row[index], column.decimals, zone) for row in rows]
        if any(cells) or len(rows) == _LAID_OUT_ROWS:
            width = max(len(column.heading or column.name), *map(len, cells))
            is_number = any(type(row[index]) in (int, float) for row in rows)
            pad = str.rjust if is_number or column.decimals is not None else str.ljust
            columns.append((index, column, pad, width))
    if columns:
        headings = (pad(one.heading or one.name, width) for _, one, pad, width in columns)
        yield "  ".join(headings).rstrip()
        for row in chain(rows, rest):
            line = [
                pad(text_cell(row[index], one.decimals, zone), width)
                for index, one, pad, width in columns
            ]
            yield "  ".join(line).rstrip()
    for note in table.notes:
        yield from textwrap.wrap(printable(note), 80)


def text_cell(value: Any, decimals: int | None, zone: tzinfo) -> str:
    if value is None or value is False:
        return ""
    if value is True:
        return "yes"
    if isinstance(value, datetime):
        return f"{value.astimezone(zone):%Y-%m-%d %H:%M:%S %Z}"
    if isinstance(value, float):
        return f"{value:.10g}" if decimals is None else fixed(value, decimals)
    if isinstance(value, dict):
        return " ".join(f"{key}={text_cell(one, None, zone)}" for key, one in value.items())
    if isinstance(value, list | tuple):
        return " ".join(text_cell(one, decimals, zone) for one in value)
    return printable(str(value))


def _plain(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat().replace("+00:00", "Z")
    return list(value) if isinstance(value, tuple) else value


def _csv_cell(value: Any) -> Any:
    if value is None or type(value) in (int, float):  # most cells, of perhaps millions of rows
        return value
    value = _plain(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, dict):
        return json.dumps(value) if value else ""
    if isinstance(value, list):
        value = " ".join(map(str, value))
    if isinstance(value, str):
        value = printable(value)
        # A spreadsheet would run text that begins like a formula.
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    return value
