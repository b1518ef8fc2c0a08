"""Geometrics G-858 exports: readings, marks and GPS sentences, each with the console's time."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cache
from itertools import pairwise
from statistics import median
from typing import Any, NamedTuple

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.formats._damage import DamagedRows
from tieback.drivers.files.formats._magnetometer import (
    blank_separated,
    first_row,
    role_question,
    sound_readings,
)
from tieback.drivers.files.text import at_line, numbered_lines
from tieback.drivers.magnetometers import magmapper
from tieback.drivers.magnetometers.console_clock import (
    GPS_AGREEMENT_S,
    clock_error,
    within_half_a_day,
    zone_warning,
)
from tieback.drivers.magnetometers.field import NO_FIELD, is_field
from tieback.drivers.magnetometers.magmapper import Fix, Record
from tieback.drivers.magnetometers.standing import stands_still
from tieback.drivers.readings import Reading
from tieback.drivers.times import DAY_S, LocalTime, date_order, parse_clock, parse_day
from tieback.drivers.typed import counted

_LONGEST_GPS_GAP_S = 10.0
_REACH_S = 1.5  # a reading this near a lone mark or fix was taken there
_SHORTEST_BASE_S = 600.0
_TYPED_START = re.compile(r"\s*(0|3|6|9|12|21|33)(\s+[-$\d]|\s*$)")


class _Row(NamedTuple):
    time_s: float
    line: int
    record: Record
    pair: tuple[float, float]


@dataclass
class _Log:
    """The records by type, the oldest first."""

    samples: list[_Row] = field(default_factory=list)
    marks: list[_Row] = field(default_factory=list)
    pauses: list[_Row] = field(default_factory=list)
    notes: list[_Row] = field(default_factory=list)
    fixes: list[tuple[float, Fix]] = field(default_factory=list)
    unused_count: int = 0


def recognises(text: str) -> bool:
    lines = [_as_printed(line) for line in text.splitlines() if line.strip()]
    if first_row(lines, magmapper.RECORD.fullmatch) is None:
        return False
    # A sheet's rows may begin with a 0 too, but not all of them.
    rows = [line.split() for line in lines if re.search(r"\d:\d\d:\d", line)]
    typed = [cells for cells in rows if _TYPED_START.match(" ".join(cells[:2]))]
    has_reading = any(cells[0] == "0" and re.match(r"\d{5}", cells[1]) for cells in typed)
    return has_reading and len(typed) > 0.8 * len(rows)


def read(data: bytes, hints: Hints) -> list[Contents]:
    contents, damage = Contents(kind="magnetometer"), DamagedRows(data)
    log = _load(data, hints, damage)
    if hints.zone is None:
        contents.warnings.append(zone_warning(hints.survey_zone))
    if log.unused_count:
        contents.left_out.append(f"{counted(log.unused_count, 'serial record')} with no GGA fix")
    if silent := [row.line for row in log.samples if not any(row.pair)]:
        rows = counted(len(silent), "row")
        contents.left_out.append(f"{rows} with no signal, the first at line {min(silent)}")
    readings = _readings(log, damage, _gps_lead_s(log, hints, contents))
    contents.role = hints.role or "rover"
    if hints.role is None and _looks_like_base(log, readings):
        contents.role = "base"
        contents.questions.append(role_question("base", "the sensor does not move"))
    contents.instrument = "G858-base" if contents.role == "base" else "G858"
    contents.readings = sound_readings(readings, damage, contents)
    return [contents]


def _as_printed(line: str) -> str:
    """The commas of an NMEA sentence are its own."""
    if sentence := magmapper.SENTENCE.search(line):
        before, after = map(blank_separated, (line[: sentence.start()], line[sentence.end() :]))
        return f"{before} {sentence[0]} {after}"
    return blank_separated(line)


def _load(data: bytes, hints: Hints, damage: DamagedRows) -> _Log:
    records: list[tuple[int, Record]] = []
    for number, line in numbered_lines(data):
        text = _as_printed(line)
        try:
            records.append((number, magmapper.parse_record(text)))
        except ValueError as error:
            if _TYPED_START.match(text) or (records and text.split()[:1] not in ([], ["99"])):
                damage.add(number, error)
    day_first = hints.day_first
    if day_first is None:  # a spreadsheet may have turned the console's dates round
        day_first = bool(date_order(record.date for _, record in records))

    @cache
    def day_of(text: str) -> date:
        return parse_day(text, day_first)

    log, local = _Log(), LocalTime(hints.zone or hints.survey_zone)
    paired = {
        magmapper.READING: (log.samples, "the field"),
        magmapper.POSITION: (log.marks, "the position"),
        magmapper.DISCONTINUITY: (log.marks, "the position"),
    }
    for number, record in reversed(records):  # it exports the newest first
        rows, what = paired.get(record.type, (log.pauses, ""))
        try:
            day, clock_s = day_of(record.date), parse_clock(record.clock)
            pair = record.pair(what) if what else (0.0, 0.0)
            fix = magmapper.parse_fix(record.body) if record.type == magmapper.SERIAL else None
        except ValueError as error:
            damage.add(number, error)
            continue
        with at_line(number):
            row = _Row(local.utc_s(day, clock_s), number, record, pair)
        if fix:
            log.fixes.append((row.time_s, fix))
        elif record.type == magmapper.SERIAL:
            log.unused_count += 1
        else:
            (log.notes if record.type == magmapper.NOTE else rows).append(row)
    if not (log.samples or damage):
        raise InputError("it has no G-858 readings, which are the lines that begin with 0")
    for rows in (log.samples, log.marks, log.pauses):
        rows.sort(key=lambda row: row.time_s)
    log.fixes.sort(key=lambda timed: timed[0])
    return log


def _gps_lead_s(log: _Log, hints: Hints, contents: Contents) -> float | None:
    """What would bring the console's times to the GPS's, on the day of --date if that is given."""
    if not log.fixes:
        return None
    leads_s = [fix.utc_clock_s - time_s for time_s, fix in log.fixes]
    first_s = within_half_a_day(leads_s[0])
    lead_s = first_s + median(within_half_a_day(one - first_s) for one in leads_s)
    if hints.day:
        start = datetime.fromtimestamp(log.fixes[0][0] + lead_s, hints.zone or hints.survey_zone)
        lead_s += (hints.day - start.date()).days * DAY_S
    if abs(lead_s) > GPS_AGREEMENT_S:
        contents.warnings.append(
            f"its clock is {clock_error(-lead_s)} by the GPS in the same file; the console's "
            "times are kept, and tieback check offers the shift"
        )
    return lead_s


def _readings(log: _Log, damage: DamagedRows, gps_lead_s: float | None) -> list[Reading]:
    has_first = any(is_field(row.pair[0]) for row in log.samples)
    has_grid = len({row.pair for row in log.marks}) > 1
    marks_s, fixes_s = [row.time_s for row in log.marks], [time_s for time_s, _ in log.fixes]
    samples_s = [row.time_s for row in log.samples]
    notes: dict[int, list[str]] = {}
    for row in log.notes:
        index = min(bisect_left(samples_s, row.time_s), len(samples_s) - 1)
        notes.setdefault(index, []).append(row.record.body)
    readings = []
    for index, row in enumerate(log.samples):
        field_nt, second_nt = row.pair if has_first else row.pair[::-1]
        # A caesium sensor reads zero while it points into its dead zone.
        has_dropped_out = field_nt == 0
        if not is_field(field_nt := field_nt or second_nt):
            if field_nt:
                damage.add(row.line, NO_FIELD)
            continue
        details: dict[str, Any] = _on_grid(log, marks_s, row.time_s) if has_grid else {}
        if is_field(second_nt):
            details["second_field_nt"] = second_nt
        if gps_lead_s is not None:
            details["gps_time_s"] = round(row.time_s + gps_lead_s, 2)
        if index in notes:
            details["note"] = "; ".join(notes[index])
        readings.append(
            Reading(
                "total_field",
                field_nt,
                row.time_s,
                instrument_time=f"{row.record.date} {row.record.clock}",
                flags="second-sensor" * has_dropped_out,
                details=details or None,
                line=row.line,
                **_by_gps(log, fixes_s, row.time_s),
            )
        )
    return readings


def _around(times_s: Sequence[float], time_s: float) -> tuple[int, int, int | None]:
    """The one before and the one after, which are the same beyond the ends; and any in reach."""
    index = bisect_left(times_s, time_s)
    before, after = max(index - 1, 0), min(index, len(times_s) - 1)
    nearest = min(before, after, key=lambda one: abs(times_s[one] - time_s))
    return before, after, nearest if abs(times_s[nearest] - time_s) <= _REACH_S else None


def _by_gps(log: _Log, fixes_s: Sequence[float], time_s: float) -> dict[str, Any]:
    if not fixes_s:
        return {}
    before, after, nearest = _around(fixes_s, time_s)
    if 0 < (span_s := fixes_s[after] - fixes_s[before]) <= _LONGEST_GPS_GAP_S:
        share = (time_s - fixes_s[before]) / span_s
    elif nearest is None:
        return {}
    else:
        before, after, share = nearest, nearest, 0.0
    start, end = log.fixes[before][1], log.fixes[after][1]
    east_deg = (end.longitude - start.longitude + 180) % 360 - 180
    return {
        "latitude": start.latitude + share * (end.latitude - start.latitude),
        "longitude": (start.longitude + share * east_deg + 180) % 360 - 180,
        "gps_height_m": (start if share < 0.5 else end).height_m,
    }


def _on_grid(log: _Log, marks_s: Sequence[float], time_s: float) -> dict[str, Any]:
    """The operator is taken to walk at one pace between two marks of a line, except in pauses."""
    before, after, nearest = _around(marks_s, time_s)
    start, end = log.marks[before], log.marks[after]
    whole_s = _walked_s(log.pauses, start.time_s, end.time_s)
    if whole_s > 0 and start.record.counters[1:2] == end.record.counters[1:2]:
        share = _walked_s(log.pauses, start.time_s, time_s) / whole_s
    elif nearest is None:
        return {}
    else:
        start, end, share = log.marks[nearest], log.marks[nearest], 0.0
    x_m, y_m = (round(a + share * (b - a), 3) for a, b in zip(start.pair, end.pair, strict=True))
    line = start.record.counters[1:2]
    return {"x_m": x_m, "y_m": y_m} | ({"survey_line": line[0]} if line else {})


def _walked_s(pauses: Sequence[_Row], start_s: float, end_s: float) -> float:
    paused_s = sum(
        max(0.0, min(resumed.time_s, end_s) - max(paused.time_s, start_s))
        for paused, resumed in pairwise(pauses)
        if (paused.record.type, resumed.record.type) == (magmapper.PAUSE, magmapper.UNPAUSE)
    )
    return end_s - start_s - paused_s


def _looks_like_base(log: _Log, readings: Sequence[Reading]) -> bool:
    if len(log.marks) > 2 or len({row.pair for row in log.marks}) > 1 or not stands_still(readings):
        return False
    return readings[-1].time_s - readings[0].time_s >= _SHORTEST_BASE_S


FORMAT = Format("g858", "Geometrics G-858 .stn export, with one or two sensors", recognises, read)
