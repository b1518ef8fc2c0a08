"""Geometrics G-856 dumps: its records, with no header and no year."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby, islice
from statistics import median
from typing import NamedTuple

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.formats._magnetometer import (
    blank_separated,
    first_row,
    role_question,
    sound_readings,
)
from tieback.drivers.files.text import numbered_lines
from tieback.drivers.magnetometers.console_clock import zone_warning
from tieback.drivers.magnetometers.geometrics import LOST_START, RECORD, Record, parse_record
from tieback.drivers.readings import Reading
from tieback.drivers.times import LocalTime
from tieback.drivers.typed import counted

# Whoever sets up a base takes a few readings by hand, and may take more on fetching it.
_MOST_TESTS, _TESTS_WITHIN_S = 12, 1800.0
_SAME_SPOT_NT = 50.0
_LEVEL_SAMPLES = 15
_SHORT_CLOCK = re.compile(r"^((?:\* ?)?\d+ \d+ )(\d{1,5})(?= \d+[ ?])")


class _Row(NamedTuple):
    line: int
    record: Record
    time_s: float

    def reading(self) -> Reading:
        return self.record.reading(self.time_s, self.line)


def recognises(text: str) -> bool:
    lines = [line for line in text.splitlines() if line.strip()]
    return first_row(lines, lambda line: RECORD.fullmatch(_as_printed(line))) is not None


def read(data: bytes, hints: Hints) -> list[Contents]:
    """Starred records are a base's, and the others a rover's unless they tested the base."""
    if hints.day is None:
        raise InputError("a G-856 records no year; give the first day with --date YYYY-MM-DD")
    base = Contents(instrument="G856-base", kind="magnetometer", role="base")
    rover = Contents(instrument="G856", kind="magnetometer")
    warnings = [] if hints.zone else [zone_warning(hints.survey_zone)]
    damage = DamagedRows(data)
    rows = list(_rows(data, hints, hints.day, damage, warnings))
    starred = [row for row in rows if row.record.automatic]
    if hints.role == "rover" or not (starred or hints.role):
        rover.readings, parts = [row.reading() for row in rows], [rover]
    else:
        tests = _test_lines(rows, starred, base, ask=hints.role is None)
        is_base = [bool(hints.role or row.record.automatic or row.line in tests) for row in rows]
        base.readings = [
            _test_reading(row) if row.line in tests else row.reading()
            for row, own in zip(rows, is_base, strict=True)
            if own
        ]
        rover.readings = [row.reading() for row, own in zip(rows, is_base, strict=True) if not own]
        parts = [base, rover] if rover.readings else [base]
    parts[0].warnings += warnings
    parts[0].readings = list(sound_readings(parts[0].readings, damage, parts[0]))
    return parts


def _as_printed(line: str) -> str:
    """A spreadsheet drops the zeros that begin a time."""
    plain = blank_separated(line)
    if plain == line:
        return line
    return _SHORT_CLOCK.sub(lambda found: found[1] + found[2].zfill(6), plain)


def _rows(
    data: bytes, hints: Hints, first_day: date, damage: DamagedRows, warnings: list[str]
) -> Iterator[_Row]:
    local = LocalTime(hints.zone or hints.survey_zone)
    year, day_of_year, day = first_day.year, 0, None
    lines = numbered_lines(data)
    if _starts_part_way(data):
        damage.add(next(lines)[0], LOST_START)
    for number, line in lines:
        try:
            record = parse_record(_as_printed(line))
        except ValueError as error:
            is_note = sum(map(str.isalpha, line)) > sum(map(str.isdigit, line))
            if re.search(r"\d{4}" if day is None else r"\d", line) and not is_note:
                damage.add(number, error)
            continue
        try:
            if record.day_of_year != day_of_year:
                year += record.day_of_year < day_of_year - 300
                day = record.day(year)
                if not day_of_year and day != first_day:
                    warnings.append(
                        f"its first day is number {record.day_of_year}, which is {day} and not "
                        f"{first_day}; only the year of --date is used"
                    )
                day_of_year = record.day_of_year
            if day is None:
                raise InputError(f"{year} has no day 366; give the right year with --date")
            yield _Row(number, record, local.utc_s(day, record.clock_s))
        except InputError as error:
            raise InputError(f"line {number}: {error}") from error


def _starts_part_way(data: bytes) -> bool:
    """An editor may trim every record, so the first is cut only if the second is wider."""
    lines = [line for _, line in islice(numbered_lines(data), 2)]
    try:
        first, second = map(parse_record, lines)
    except ValueError:
        return False
    return second.has_start and not first.has_start


def _test_lines(
    rows: Sequence[_Row], starred: Sequence[_Row], base: Contents, ask: bool
) -> set[int]:
    """The unstarred records that only tested the base. It tells `base` what it decided."""
    tests: set[int] = set()
    for is_starred, group in groupby(rows, lambda row: row.record.automatic):
        if is_starred or not starred:
            continue
        run = list(group)
        near = sorted(
            starred, key=lambda row: min(abs(row.time_s - run[i].time_s) for i in (0, -1))
        )
        apart_s = min(abs(near[0].time_s - row.time_s) for row in (run[0], run[-1]))
        if len(run) > _MOST_TESTS or (apart_s > _TESTS_WITHIN_S and run[0] is not rows[0]):
            continue
        tests.update(row.line for row in run)
        level_nt = median(_steady_nt(near)[:_LEVEL_SAMPLES] or [near[0].record.field_nt])
        if ask and sum(abs(one - level_nt) > _SAME_SPOT_NT for one in _steady_nt(run)) > 2:
            because = f"lines {run[0].line} to {run[-1].line} may be tests, though they differ"
            base.questions.append(role_question("base", because))
    steep = sum(row.record.steep for row in starred)
    unused = [counted(len(tests), "test reading")] * bool(tests)
    unused += [f"{counted(steep, 'sample')} marked ?"] * bool(steep)
    if unused:
        base.left_out.append(f"{' and '.join(unused)}, which are kept but correct nothing")
    return tests


def _steady_nt(rows: Iterable[_Row]) -> list[float]:
    return [row.record.field_nt for row in rows if not row.record.steep]


def _test_reading(row: _Row) -> Reading:
    reading = row.reading()
    return reading._replace(station=None, details=None, flags=f"{reading.flags} set-up".strip())


FORMAT = Format("g856", "Geometrics G-856 dump, base or rover", recognises, read)
