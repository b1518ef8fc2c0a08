"""Geometrics G-856 dumps: its records, with no header and no year."""

import re
from collections.abc import Iterator
from datetime import date
from itertools import islice

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._magnetometer import LeftOut
from tieback.drivers.files.text import numbered_lines
from tieback.drivers.magnetometers.console_clock import zone_warning
from tieback.drivers.magnetometers.geometrics import LOST_START, RECORD, parse_record
from tieback.drivers.readings import Reading
from tieback.drivers.times import LocalTime


def recognises(text: str) -> bool:
    lines = [line for line in text.splitlines() if line.strip()][:20]
    return 2 * sum(bool(RECORD.fullmatch(line)) for line in lines) >= max(1, len(lines))


def read(data: bytes, hints: Hints) -> list[Contents]:
    """Starred records are a base's and the others a rover's, unless the user says otherwise."""
    if hints.day is None:
        raise InputError("a G-856 records no year; give the first day with --date YYYY-MM-DD")
    starred: set[bool] = set()
    for _, line in islice(numbered_lines(data), _starts_part_way(data), None):
        is_starred = line.lstrip().startswith("*")
        if is_starred not in starred and RECORD.fullmatch(line):
            starred.add(is_starred)
    if hints.role or len(starred) < 2:
        return [_contents(data, hints, hints.day, "base" if starred == {True} else "rover", None)]
    return [
        _contents(data, hints, hints.day, "base", True),
        _contents(data, hints, hints.day, "rover", False),
    ]


def _starts_part_way(data: bytes) -> bool:
    """An editor may trim every record, so the first is cut only if the second is wider."""
    lines = [line for _, line in islice(numbered_lines(data), 2)]
    try:
        first, second = map(parse_record, lines)
    except ValueError:
        return False
    return second.has_start and not first.has_start


def _contents(data: bytes, hints: Hints, day: date, role: str, starred: bool | None) -> Contents:
    name = "G856-base" if (hints.role or role) == "base" else "G856"
    contents = Contents(instrument=name, kind="magnetometer", role=role)
    if hints.zone is None:
        contents.warnings.append(zone_warning(hints.survey_zone))
    contents.readings = _readings(data, hints, day, starred, contents)
    return contents


def _readings(
    data: bytes, hints: Hints, first_day: date, starred: bool | None, contents: Contents
) -> Iterator[Reading]:
    left_out, local = LeftOut(contents), LocalTime(hints.zone or hints.survey_zone)
    year, day_of_year, day = first_day.year, 0, None
    lines = numbered_lines(data)
    if _starts_part_way(data):
        number, _ = next(lines)
        if starred is not False:  # it is named once, though the file has two parts
            left_out.add(number, LOST_START)
    for number, line in lines:
        try:
            record = parse_record(line)
        except ValueError as error:
            if starred in (None, line.lstrip().startswith("*")) and re.search(r"\d", line):
                left_out.add(number, error)
            continue
        try:
            if record.day_of_year != day_of_year:
                year += record.day_of_year < day_of_year - 300
                day = record.day(year)
                if not day_of_year and day != first_day:
                    contents.warnings.append(
                        f"its first day is number {record.day_of_year}, which is {day} and not "
                        f"{first_day}; only the year of --date is used"
                    )
                day_of_year = record.day_of_year
            if day is None:
                raise InputError(f"{year} has no day 366; give the right year with --date")
            if starred in (None, record.automatic):
                yield record.reading(local.utc_s(day, record.clock_s), number)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from error


FORMAT = Format("g856", "Geometrics G-856 dump, base or rover", recognises, read)
