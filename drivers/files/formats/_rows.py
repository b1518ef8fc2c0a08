"""Rows of an instrument's file, which may have been through a spreadsheet on the way."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import datetime, time, timedelta, tzinfo

from tieback.drivers.errors import InputError
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.text import numbered_lines
from tieback.drivers.times import LocalTime, date_order, full_year, parse_clock, parse_day

_LONGEST_LINE = 20_000
_STRAY_COMMA = re.compile(r"(?<!\d),|,(?!\d)|,\S*,")
_QUOTED = re.compile(r'"((?:[^"]|"")*)"[,;\t]*')
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f]")  # a serial dump holds XON, XOFF and form feeds


def lines(data: bytes) -> Iterator[tuple[int, str]]:
    """Each line that holds more than separators, trimmed, with its number."""
    for line, text in numbered_lines(data):
        if len(text) > _LONGEST_LINE:
            raise InputError(f"line {line} is far too long for an instrument's file")
        text = _CONTROL.sub("", text).replace("\N{NO-BREAK SPACE}", " ").strip()
        if quoted := _QUOTED.fullmatch(text):  # a spreadsheet held the whole line in one cell
            text = quoted[1].replace('""', '"').strip()
        if text.strip(",; \t"):
            yield line, text


def blank_lines(data: bytes) -> list[tuple[int, str]]:
    r"""The lines of a format with blanks between cells, even if a spreadsheet put commas there.

    >>> blank_lines(b'/,Note:,"A, windy"\n1,2.5,\n2,3.5,')
    [(1, '/ Note: A, windy'), (2, '1 2.5'), (3, '2 3.5')]
    """
    found = list(lines(data))
    rows = [text for _, text in found if re.match(r'[-"]?\d', text)]
    for separator, _ in Counter(map(_separator, rows)).most_common(1):
        if separator:
            return [(line, " ".join(filter(None, _cells(text, separator)))) for line, text in found]
    return found


def head_rows(head: str) -> Iterator[str]:
    """The lines by which a format is recognised, however long a preamble comes first."""
    return (row[:1000].strip().strip('"') for row in head.split("\n") if row.strip(",; \t"))


def split(text: str) -> list[str]:
    """Cells between tabs, semicolons, commas or blanks, whichever the line shows.

    >>> split("1,5 2,25"), split("1,5, 2"), split("North 1;2,5")
    (['1,5', '2,25'], ['1', '5', '2'], ['North 1', '2,5'])
    """
    separator = _separator(text)
    return _cells(text, separator) if separator else text.split()


def _separator(text: str) -> str | None:
    # Decimal commas are at most one to a cell; more than that, and the commas separate.
    enough = max(text.count(",") - 1, 1)
    separator = next((mark for mark in "\t;," if text.count(mark) >= enough), None)
    are_decimal = separator == "," and " " in text and not _STRAY_COMMA.search(text)
    return None if are_decimal else separator


def _cells(text: str, separator: str) -> list[str]:
    cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def words(text: str) -> list[str]:
    """The cells of a format that has no empty ones, and that mixes tabs with blanks."""
    return [word for cell in split(" ".join(text.split())) for word in cell.split()]


def named(names: Sequence[str], cells: Sequence[str]) -> dict[str, str]:
    if len(cells) < len(names) or any(cells[len(names) :]):
        raise InputError(f"the row has {len(cells)} values for {len(names)} columns")
    return dict(zip(names, cells, strict=False))


def column_names(title: str) -> list[str]:
    """In lower case and without blanks."""
    return ["".join(cell.lower().split()) for cell in split(title.rstrip(",;"))]


def need(names: Collection[str], *wanted: str) -> None:
    if missing := [name for name in wanted if name not in names]:
        raise InputError(f"it has no column {', '.join(missing)}; export it with all its columns")


def table(
    data: bytes, damage: DamagedRows, title_mark: str, needed: Sequence[str], end: str = "$^"
) -> list[tuple[int, dict[str, str]]]:
    """The rows after the line that holds `title_mark`, up to one that matches `end`."""
    names: list[str] = []
    rows = []
    for line, text in lines(data):
        if re.search(title_mark, text, re.IGNORECASE):
            names = column_names(re.sub("\t+", "\t", text))  # a title may be padded with tabs
            need(names, *needed)
        elif names and re.match(end, text, re.IGNORECASE):
            names = []
        elif names and not text.startswith("#"):
            with damage.at(line):
                rows.append((line, named(names, damage.uncut(line, split(text)))))
    return rows


def is_title(text: str) -> bool:
    """Whether a line above the first row can be passed over: a row would hold a time of day."""
    return not re.search(r"\d:\d\d", text) or len(re.findall(r"[\d.]+", text)) < 10


def clock_time(day: str, clock: str, day_first: bool | None = None) -> datetime:
    midnight = datetime.combine(parse_day(day, day_first), time())
    return midnight + timedelta(seconds=parse_clock(clock))


def year_first(day: str, clock: str, day_first: bool | None = None) -> datetime:
    """For dates such as 99/06/29, which could otherwise be read as ending with the year."""
    if short := re.fullmatch(r"(\d\d)(/ ?\d\d?/ ?\d\d?)", day):
        day = f"{full_year(int(short[1]))}{short[2]}"
    return clock_time(day, clock, day_first)


def is_day_first(days: Iterable[str], stated: bool | None) -> bool | None:
    """As --date-order states; or else one date past the 12th settles it for the whole file."""
    return date_order(days) if stated is None else stated


def seconds(clock: datetime, zone: tzinfo) -> float:
    since_midnight = clock - datetime.combine(clock, time())
    return LocalTime(zone).utc_s(clock.date(), since_midnight.total_seconds())


def date_and_time(text: str) -> tuple[str, str]:
    day, *clock = re.split(r"\s+|(?<=\d)T", text, maxsplit=1)
    return day, "".join(clock).removesuffix("Z")


def add_once(messages: list[str], message: str) -> None:
    if message not in messages:
        messages.append(message)
