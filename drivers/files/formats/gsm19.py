"""GEM GSM-19 dumps in any mode, singly or one after another in a file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.formats._magnetometer import blank_separated, first_row, sound_readings
from tieback.drivers.files.text import numbered_lines
from tieback.drivers.magnetometers.console_clock import FILE_REMEDY
from tieback.drivers.magnetometers.gem_dump import Dump, Setting
from tieback.drivers.magnetometers.gem_rows import BANNER, Header, may_be_row
from tieback.drivers.readings import Reading

_HAS_FIELD = re.compile(r"\d{5}[.,]\d")
_BARE_ROW = re.compile(
    r"\s*\d{5,6}(\.\d)?\s+(\d{5,6}(\.\d\d?)?\s+\d\d\s*|([-\d.]+[NSEW]\s+){2}\d{5,6}\.\d\d?\s.*)",
    re.ASCII,
)
_COLUMN_LINE = re.compile(r"/(?=.*\btime\b)(?=.*\bnT\b).*\bsq\b")
_ID_LINE = re.compile(r"/?ID \d+ +file .*[IVX] *\d\d")
_VERSION = re.compile(r"\bv\d")


@dataclass
class _Span:
    """A header, and where its rows lie."""

    header: Header
    first_line: int
    last_line: int


def recognises(text: str) -> bool:
    lines = [blank_separated(line).strip() for line in text.splitlines() if line.strip()]
    for line in lines:
        # A typed sheet's title may name the instrument too, but not its firmware.
        is_banner = BANNER.match(line.lstrip("/ ")) and _VERSION.search(line)
        if is_banner or _COLUMN_LINE.match(line) or _ID_LINE.match(line):
            return True
    start = first_row(lines, _BARE_ROW.fullmatch)
    if start is None or len(lines) < 2:
        return False
    above = lines[start - 1] if start else ""
    is_sheet = re.search(r"\b(time|hora|heure|zeit|waktu)\b", above, re.IGNORECASE)
    return not is_sheet and any("." in line for line in lines[start:])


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
        damage = DamagedRows(data)
        part.readings = sound_readings(_readings(data, dumps, hints, part, damage), damage, part)
        parts.append(part)
    return parts


def _lines(data: bytes) -> Iterator[tuple[int, str]]:
    for number, line in numbered_lines(data):
        if text := blank_separated(line):
            yield number, text


def _dumps(data: bytes, hints: Hints) -> list[_Span]:
    """Each header, and where its rows lie."""
    dumps: list[_Span] = []
    header, current = Header(), None
    for number, line in _lines(data):
        if current and (line[0].isdigit() or may_be_row(line)):
            current.last_line = number
            continue
        if may_be_row(line) and (header.columns or _HAS_FIELD.search(line)):
            current = _Span(replace(header), number, number)
            dumps.append(current)
            continue
        text = line.strip()
        if following := header.next_file(text):
            header, current = following, None
        try:
            header.take(text)
        except ValueError as error:
            if hints.day is None:
                raise InputError(f"line {number}: {error}; give the day with --date") from error
    return dumps


def _readings(
    data: bytes, dumps: list[_Span], hints: Hints, part: Contents, damage: DamagedRows
) -> Iterator[Reading]:
    def warn_once(warning: str) -> None:
        if warning not in part.warnings:
            part.warnings.append(warning)

    lines = _lines(data)
    setting = Setting(hints.zone, hints.survey_zone, FILE_REMEDY, hints.crs)
    for span in dumps:
        dump = Dump(span.header, _first_day(span, hints), setting, warn_once)
        for number, line in lines:
            if number < span.first_line:
                continue
            try:
                if line[0].isdigit() or may_be_row(line) or not span.header.take(line):
                    if not span.header.is_base:
                        _require_whole(damage, number, line, span.header)
                    yield dump.reading(line, number)
            except InputError as error:
                raise InputError(f"line {number}: {error}") from error
            except ValueError as error:
                damage.add(number, error)
            if number == span.last_line:
                break


def _require_whole(damage: DamagedRows, number: int, line: str, header: Header) -> None:
    """A rover's row may end in its time or its field, and still be a number when it is cut."""
    used = [at for at, name in enumerate(header.columns, 1) if name in ("time", "field")]
    try:
        damage.uncut(number, line.split(), max(used, default=None))
    except InputError as error:  # that would refuse the whole file
        raise ValueError(str(error)) from error


def _first_day(dump: _Span, hints: Hints) -> date:
    if day := dump.header.day or hints.day:
        return day
    raise InputError(f"line {dump.first_line}: no ID line gives the date; give it with --date")


FORMAT = Format("gsm19", "GEM GSM-19 dump: base, mobile, walking or gradiometer", recognises, read)
