"""A console's clock against the laptop's, and against a GPS in its own file."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from statistics import median

import numpy as np

from tieback.drivers.magnetometers.arrivals import NO_HEADER_EVENT
from tieback.drivers.magnetometers.console_clock import (
    AGREEMENT_S,
    CLOCK_EVENT,
    GPS_AGREEMENT_S,
    clock_error,
    within_half_a_day,
)
from tieback.drivers.times import DAY_S
from tieback.logger.methods.magnetics.base import base_names, bases, days_with_readings
from tieback.logger.methods.magnetics.days import MagneticDay
from tieback.logger.survey.findings import Finding, Shift, Suggestion
from tieback.logger.survey.snapshot import Snapshot, day_of
from tieback.logger.survey.store.evidence import read_events
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.times import local

# By event: the check's name and the next action.
_CONSOLE_EVENTS = {
    CLOCK_EVENT: (
        "magnetometer-clock",
        "Compare the base's and rover's times; tieback amend shift moves either.",
    ),
    NO_HEADER_EVENT: (
        "magnetometer-dump",
        "They correct nothing. Send the dump again with the cable in, if that was not done.",
    ),
}
_STRAY_DAYS = 30  # a date so far from every base record is a clock that was never set
_MOST_OFFERED = 3


def console_findings(snapshot: Snapshot) -> Iterator[Finding]:
    events = read_events(snapshot.store, *snapshot.span_s)
    latest = {(one.instrument, one.event): one for one in events if one.event in _CONSOLE_EVENTS}
    for (name, kind), event in latest.items():
        check, action = _CONSOLE_EVENTS[kind]
        message = f"{name}, {local(event.time_s, snapshot.settings.zone)}: {event.detail}"
        yield Finding(check, "warn", (), message, action)


def gps_findings(snapshot: Snapshot, day: MagneticDay) -> Iterator[Finding]:
    """Files whose clocks are wrong alike share one finding, and one shift."""
    by_file: dict[tuple[str, int], list[Saved]] = defaultdict(list)
    for one in day.readings:
        if "gps_time_s" in one.reading.magnetic:
            by_file[one.reading.instrument, one.reading.evidence_id].append(one.reading)
    groups: list[list[Saved]] = []
    for own in by_file.values():
        last = groups[-1][0] if groups else None
        is_alike = last and abs(_lead_s(last) - _lead_s(own[0])) <= GPS_AGREEMENT_S
        if last and is_alike and last.instrument == own[0].instrument:
            groups[-1] += own
        else:
            groups.append(own)
    for readings in groups:
        yield from _against_gps(snapshot, readings)


def _lead_s(reading: Saved) -> float:
    return reading.magnetic["gps_time_s"] - reading.time_s


def _against_gps(snapshot: Snapshot, readings: Sequence[Saved]) -> Iterator[Finding]:
    first, zone = readings[0], snapshot.settings.zone
    times_s = [one.time_s for one in readings]
    lead_s = median(map(_lead_s, readings))
    clock_s = within_half_a_day(lead_s)
    if abs(clock_s) <= GPS_AGREEMENT_S and _is_near_a_base(snapshot, day_of(snapshot, times_s[0])):
        return
    on_base_days_s = _leads_onto_a_base_s(snapshot, median(times_s), lead_s)
    leads_s = [one for one in on_base_days_s or [lead_s] if abs(one) > GPS_AGREEMENT_S]
    if not leads_s:
        return
    message = f"{first.instrument}, {local(first.time_s, zone)}: by the GPS in the same file, its "
    message += (
        "time of day is right"
        if abs(clock_s) <= GPS_AGREEMENT_S
        else (f"clock is {clock_error(-clock_s)} (limit {GPS_AGREEMENT_S:g} s)")
    )
    action = "Shift its readings, and set the console's clock."
    if on_base_days_s:
        message += "; its date is far from that of any base record"
    elif abs(lead_s) > DAY_S / 2:
        message += "; its date is not the one given with --date"
    else:
        action += " The GPS gives no date: if that is wrong too, import it with --again --date."
    suggestions = tuple(
        Suggestion(
            "console clock",
            f"Shift its {len(readings)} readings to begin at "
            f"{local(first.time_s + one, zone, '%Y-%m-%d %H:%M:%S')}"
            + ", while the base was running"
            * bool(on_base_days_s),
            proposal=Shift(first.instrument, round(one / 3600, 5), min(times_s), max(times_s)),
        )
        for one in leads_s[:_MOST_OFFERED]
    )
    yield Finding(
        "magnetometer-clock",
        "warn",
        (),
        message,
        action,
        -clock_s,
        GPS_AGREEMENT_S,
        suggestions,
        unsettled=abs(leads_s[0]) > AGREEMENT_S,
        key=f"{first.instrument}:{first.time_s:.0f}:{leads_s[0]:.0f}",
    )


def _is_near_a_base(snapshot: Snapshot, day: date) -> bool:
    days = days_with_readings(snapshot, *base_names(snapshot))
    return any(abs((one - day).days) <= _STRAY_DAYS for one in days)


def _leads_onto_a_base_s(snapshot: Snapshot, time_s: float, lead_s: float) -> list[float]:
    """For a stray date: the GPS's time of day on each day that a base was running then."""
    day = day_of(snapshot, time_s + lead_s)
    if _is_near_a_base(snapshot, day):
        return []
    found = set()
    for name in base_names(snapshot):
        for base_day in days_with_readings(snapshot, name):
            own_s = lead_s + (base_day - day).days * DAY_S
            record = bases(snapshot).record(snapshot, name, base_day)
            if np.isfinite(record.at(np.array([time_s + own_s])).field_nt[0]):
                found.add(own_s)
    return sorted(found, reverse=True)
