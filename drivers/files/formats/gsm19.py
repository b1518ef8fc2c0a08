"""GEM GSM-19 dumps in any mode, singly or one after another in a file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._magnetometer import LeftOut
from tieback.drivers.files.text import numbered_lines
from tieback.drivers.magnetometers.console_clock import FILE_REMEDY
from tieback.drivers.magnetometers.gem_dump import Dump, Setting
from tieback.drivers.magnetometers.gem_rows import BANNER, Header, may_be_row
from tieback.drivers.readings import Reading

_HAS_FIELD = re.compile(r"\d{5}[.,]\d")
_BARE_ROW = re.compile(
    r"\s*\d{6}\.\d\s+(\d{5,6}\.\d\d\s+\d\d\s*|([-\d.]+[NSEW]\s+){2}\d{5,6}\.\d\d\s.*)", re.ASCII
)
_COLUMN_LINE = re.compile(r"^/(?=.*\btime\b)(?=.*\bnT\b).*\bsq\b", re.MULTILINE)


@dataclass
class _Span:
    """A header, and where its rows lie."""

    header: Header
    first_line: int
    last_line: int


def recognises(text: str) -> bool:
    lines = [line for line in text.splitlines() if line.strip()][:20]
    if any(BANNER.match(line.lstrip('/" ')) or _COLUMN_LINE.match(line) for line in lines):
        return True
    return len(lines) > 1 and all(map(_BARE_ROW.fullmatch, lines[1:])) and may_be_row(lines[0])


def read(data: bytes, hints: Hints) -> list[Contents]:
    """One part for each console and role."""
    groups: dict[tuple[str | None, bool], list[_Span]] = {}
    for dump in _dumps(data, hints):
        groups.setdefault((dump.header.serial, dump.header.is_base), []).append(dump)
    if not groups:
        raise InputError("the dump has a header but no readings; send it from the console again")
    parts = []
    for (serial, is_base), dumps in groups.items():
        name = f"GSM19-{serial}" if serial else "GSM19"
        part = Contents(instrument=name, kind="magnetometer", role="base" if is_base else "rover")
        part.readings = _readings(data, dumps, hints, part)
        parts.append(part)
    return parts


def _dumps(data: bytes, hints: Hints) -> list[_Span]:
    """Each header, and where its rows lie."""
    dumps: list[_Span] = []
    header, current = Header(), None
    for number, line in numbered_lines(data):
        if current and (line[0].isdigit() or may_be_row(line)):
            current.last_line = number
            continue
        if may_be_row(line) and (header.columns or _HAS_FIELD.search(line)):
            current = _Span(replace(header), number, number)
            dumps.append(current)
            continue
        text = line.strip('",; \t')
        if following := header.next_file(text):
            header, current = following, None
        try:
            header.take(text)
        except ValueError as error:
            if hints.day is None:
                raise InputError(f"line {number}: {error}; give the day with --date") from error
    return dumps


def _readings(data: bytes, dumps: list[_Span], hints: Hints, part: Contents) -> Iterator[Reading]:
    def warn_once(warning: str) -> None:
        if warning not in part.warnings:
            part.warnings.append(warning)

    left_out, lines = LeftOut(part), numbered_lines(data)
    setting = Setting(hints.zone, hints.survey_zone, FILE_REMEDY, hints.crs)
    for span in dumps:
        dump = Dump(span.header, _first_day(span, hints), setting, warn_once)
        for number, line in lines:
            if number < span.first_line:
                continue
            try:
                if line[0].isdigit() or may_be_row(line) or not span.header.take(line):
                    yield dump.reading(line, number)
            except InputError as error:
                raise InputError(f"line {number}: {error}") from error
            except ValueError as error:
                left_out.add(number, error)
            if number == span.last_line:
                break


def _first_day(dump: _Span, hints: Hints) -> date:
    if day := dump.header.day or hints.day:
        return day
    raise InputError(f"line {dump.first_line}: no ID line gives the date; give it with --date")


FORMAT = Format("gsm19", "GEM GSM-19 dump: base, mobile, walking or gradiometer", recognises, read)
