"""Rows of an instrument's file, which may have been through a spreadsheet on the way."""

import csv
import re
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime, time, timedelta, tzinfo

from tieback.drivers.errors import InputError
from tieback.drivers.files.text import at_line, numbered_lines
from tieback.drivers.times import LocalTime, date_order, full_year, parse_clock, parse_day

_LONGEST_LINE = 20_000
_STRAY_COMMA = re.compile(r"(?<!\d),|,(?!\d)|,\S*,")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f]")  # a serial dump holds XON, XOFF and form feeds


def lines(data: bytes) -> Iterator[tuple[int, str]]:
    """Each line that holds more than separators, trimmed, with its number."""
    for line, text in numbered_lines(data):
        if len(text) > _LONGEST_LINE:
            raise InputError(f"line {line} is far too long for an instrument's file")
        text = _CONTROL.sub("", text).replace("\N{NO-BREAK SPACE}", " ").strip()
        if text.strip(",; \t"):
            yield line, text


def split(text: str) -> list[str]:
    """Cells between tabs, semicolons, commas or blanks, whichever the line shows.

    >>> split("1,5 2,25"), split("1,5, 2"), split("North 1;2,5")
    (['1,5', '2,25'], ['1', '5', '2'], ['North 1', '2,5'])
    """
    # Decimal commas are at most one to a cell; more than that, and the commas separate.
    enough = max(text.count(",") - 1, 1)
    separator = next((mark for mark in "\t;," if text.count(mark) >= enough), None)
    if separator is None or (separator == "," and " " in text and not _STRAY_COMMA.search(text)):
        return text.split()
    cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def words(text: str) -> list[str]:
    """The cells of a format that has no empty ones, and that mixes tabs with blanks."""
    return [word for cell in split(" ".join(text.split())) for word in cell.split()]


def named(names: Sequence[str], cells: Sequence[str]) -> dict[str, str]:
    if len(cells) < len(names) or any(cells[len(names) :]):
        raise InputError(
            f"the row has {len(cells)} values for {len(names)} columns; "
            "if it is damaged or cut short, delete it from a copy of the file"
        )
    return dict(zip(names, cells, strict=False))


def column_names(title: str) -> list[str]:
    """In lower case and without blanks."""
    return ["".join(cell.lower().split()) for cell in split(title.rstrip(",;"))]


def need(names: Collection[str], *wanted: str) -> None:
    if missing := [name for name in wanted if name not in names]:
        raise InputError(f"it has no column {', '.join(missing)}; export it with all its columns")


def table(
    data: bytes, title_mark: str, needed: Sequence[str], end: str = "$^"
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
            with at_line(line):
                rows.append((line, named(names, split(text))))
    return rows


def is_title(text: str) -> bool:
    """Whether a line above the first row can be passed over: a row would hold a time of day."""
    return not re.search(r"\d:\d\d", text) or len(re.findall(r"[\d.]+", text)) < 10


def clock_time(day: str, clock: str, day_first: bool | None = None) -> datetime:
    midnight = datetime.combine(parse_day(day, day_first), time())
    return midnight + timedelta(seconds=parse_clock(clock))


def year_first(day: str, clock: str) -> datetime:
    """For dates such as 99/06/29, which could otherwise be read as ending with the year."""
    if short := re.fullmatch(r"(\d\d)(/ ?\d\d?/ ?\d\d?)", day):
        day = f"{full_year(int(short[1]))}{short[2]}"
    return clock_time(day, clock)


def clocks(rows: Sequence[tuple[int, str, str]], day_first: bool | None) -> Iterator[datetime]:
    """Each line's date and time. One date past the 12th settles the order for the whole file."""
    if day_first is None:
        day_first = date_order(day for _, day, _ in rows)
    for line, day, clock in rows:
        with at_line(line):
            moment = clock_time(day, clock, day_first)
        yield moment


def seconds(clock: datetime, zone: tzinfo) -> float:
    since_midnight = clock - datetime.combine(clock, time())
    return LocalTime(zone).utc_s(clock.date(), since_midnight.total_seconds())


def date_and_time(text: str) -> tuple[str, str]:
    day, *clock = re.split(r"\s+|(?<=\d)T", text, maxsplit=1)
    return day, "".join(clock).removesuffix("Z")


def add_once(messages: list[str], message: str) -> None:
    if message not in messages:
        messages.append(message)
