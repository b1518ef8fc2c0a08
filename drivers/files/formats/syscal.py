"""An IRIS Syscal's readings as Prosys II or III exports them. Built from real files."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import datetime

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.formats._headless import assumed, has_bare_rows
from tieback.drivers.files.formats._resistivity import Line, figure, places
from tieback.drivers.files.formats._rows import (
    clock_time,
    column_names,
    date_and_time,
    lines,
    named,
    need,
    split,
)
from tieback.drivers.files.sheets.totals import is_total_label
from tieback.drivers.files.text import at_line
from tieback.drivers.times import date_order

_MARKS = (r"Spa\.1\b|\bxA ?\(m\)", r"Spa\.4\b|\bxN ?\(m\)", r"Spa\.2\b|\bVMN ?\(mV\)|Rho ?\(Ohm\.m")
_OLD_NAMES = {
    f"spa.{4 * row + column + 1}": f"{axis}{electrode}(m)"
    for row, axis in enumerate("xyz")
    for column, electrode in enumerate("abmn")
} | {"vp": "vmn(mv)", "in": "iab(ma)", "rho": "rho(ohm.m)", "dev.": "dev.rho(%)"}
# In the form with blanks between columns, these names and values hold blanks too.
_NAME_BLANK = re.compile(r" (?=\()|(?<=Cole) |(?<=Dev\.) (?=Rho)|(?<=Coef\.) ")
_CLOCK_BLANK = re.compile(r" (?=\d\d?:\d\d|[AP]M\b)")
_ARRAY = r"((Wenner|Schlumb|Dipole|Pole|Mixed|Gradient)[^\d]*)"
_PLACES_AND_RHO = r"(-?\d+\.\d\d ){5}(-?[\d.]+ ){3}"
_ROW = rf"{_ARRAY}{_PLACES_AND_RHO}.*|{_PLACES_AND_RHO}-?\d+\.\d{{3}} \d+\.\d{{3}}( .*)?"
_FIRST_NAMES = ("xa(m)", "xb(m)", "xm(m)", "xn(m)", "rho(ohm.m)")

Rows = list[tuple[int, dict[str, str]]]


def recognises(text: str) -> bool:
    return _is_title(text) or has_bare_rows(text, _ROW)


def _is_title(text: str) -> bool:
    return all(re.search(mark, text, re.IGNORECASE) for mark in _MARKS)


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    found = Line(hints, hints.name, DamagedRows(data))
    has_title = any(_is_title(text) for _, text in lines(data))
    rows = _rows(data, found.damage) if has_title else _bare_rows(data, found)
    is_several = len({row.get("name") for _, row in rows}) > 1
    for (line, row), clock in zip(rows, _clocks(rows, hints, found.warnings), strict=True):
        found.name = f"{hints.name} {row.get('name', '')}" if is_several else hints.name
        with found.damage.at(line):
            _add(found, line, row, clock)
    if any(row.get("m", row.get("m(mv/v)", "")).strip("-0.,") for _, row in rows):
        found.left_out.append("the chargeabilities")
    return found.contents()


def _rows(data: bytes, damage: DamagedRows) -> Rows:
    rows: Rows = []
    names: list[str] = []
    by_blanks = False
    for line, text in lines(data):
        with at_line(line):
            if _is_title(text):
                by_blanks = not re.search("[,;\t]", text)
                title = _NAME_BLANK.sub("", text) if by_blanks else text
                names = [_OLD_NAMES.get(name, name) for name in column_names(title)]
                need(names, *(f"x{electrode}(m)" for electrode in "abmn"))
            elif names and not text.startswith("#"):
                with damage.at(line):
                    if is_total_label(split(text)[0]):
                        raise InputError("it sums up other rows")
                    cells = _between_blanks(text, names) if by_blanks else split(text)
                    rows.append((line, named(names, damage.uncut(line, cells))))
    return rows


def _bare_rows(data: bytes, found: Line) -> Rows:
    """Prosys exports any choice of columns. V and I are the two that give each row's Rho."""
    texts = [
        (line, re.sub(rf"^\W*{_ARRAY}?(?=[-\d])(?<!-)", "", text)) for line, text in lines(data)
    ]
    figures = [(line, split(text)) for line, text in texts if re.match(r"-?\d", text)]
    for voltage_at in range(len(_FIRST_NAMES), len(_FIRST_NAMES) + 4):
        names = [*_FIRST_NAMES, *[""] * (voltage_at - len(_FIRST_NAMES)), "vmn(mv)", "iab(ma)"]
        rows = [dict(zip(names, cells, strict=False)) for _, cells in figures]
        if 2 * sum(_gives_its_rho(row, found.hints) for row in rows) >= max(len(rows), 1):
            break
    else:
        raise InputError(
            "it looks like a Syscal export, but lacks the line that names its columns, such as "
            "Spa.1, Spa.2 and Rho; export it again from Prosys"
        )
    taken = "it is taken as a Syscal export along a straight, level line, without times"
    found.questions.append(assumed(taken, "the line that names its columns"))
    sound: Rows = []
    for line, cells in figures:
        with found.damage.at(line):
            whole = found.damage.uncut(line, cells, len(names))
            sound.append((line, named(names, whole[: len(names)])))
    return sound


def _gives_its_rho(row: Mapping[str, str], hints: Hints) -> bool:
    with suppress(InputError):
        rho, voltage, current = (figure(row, name) for name in ("rho(ohm.m)", "vmn(mv)", "iab(ma)"))
        if rho and voltage and current:
            k_m = hints.k_m(places(row, "{axis}{electrode}(m)"))
            return math.isclose(abs(k_m * voltage / current), abs(rho), rel_tol=0.02)
    return False


def _between_blanks(text: str, names: Sequence[str]) -> list[str]:
    if names[0] == "el-array":
        text = "array " + re.sub(r"^.*?(?=(?<!\S)-?\d+[.,]\d)", "", text)
    return [cell.replace("\0", " ") for cell in _CLOCK_BLANK.sub("\0", text).split()]


def _clocks(rows: Rows, hints: Hints, warnings: list[str]) -> list[datetime | None]:
    """Dates follow the PC's locale. They change no result, so doubt about them stops nothing."""
    stamps = [(line, *date_and_time(row.get("date", ""))) for line, row in rows]
    if not any(day for _, day, _ in stamps):
        return [None] * len(rows)
    day_first = hints.day_first
    if day_first is None:
        day_first = date_order((day for _, day, _ in stamps), hints.day)
    _, day, clock = stamps[0]
    if day_first is None and not re.match(r"\d{4}", day):
        day_first = not clock.upper().endswith("M")  # AM and PM go with the month first
        if "." not in day and len(set(re.findall(r"\b0?(\d\d?)[/-]", day))) > 1:
            first, other = ("day", "mdy") if day_first else ("month", "dmy")
            warnings.append(f"{day} was read {first} first; if wrongly, give --date-order {other}")
    moments: list[datetime | None] = []
    failures = []
    for line, day, clock in stamps:
        try:
            moments.append(clock_time(day, clock, day_first))
        except InputError as error:
            moments.append(None)
            failures.append(f"line {line}: {error}")
    if failures:
        warnings.append(f"{failures[0]}; so {len(failures)} of the readings have no time")
    return moments


def _add(found: Line, line: int, row: Mapping[str, str], clock: datetime | None) -> None:
    found.add(
        line,
        places(row, "{axis}{electrode}(m)"),
        clock,
        flags="overload" if figure(row, "overload") else "",
        voltage_v=figure(row, "vmn(mv)", "vp(mv)", scale=0.001),
        current_a=figure(row, "iab(ma)", "in(ma)", scale=0.001),
        stated_ohm_m=figure(row, "rho(ohm.m)"),
        stated_k_m=figure(row, "coef.k(m)"),
        sd_percent=figure(row, "dev.rho(%)", "dev.(%)"),
    )


FORMAT = Format("syscal", "IRIS Syscal export from Prosys", recognises, read)
