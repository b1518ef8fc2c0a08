"""Magnetics: the base record, the rover's ties, and readings that are in doubt."""

from collections import Counter
from collections.abc import Iterator

from tieback.drivers.magnetometers.arrivals import NO_HEADER_EVENT
from tieback.drivers.magnetometers.console_clock import CLOCK_EVENT
from tieback.drivers.typed import counted
from tieback.logger.checks._magnetic_base import base_findings, clock_times, stations_of
from tieback.logger.results.finding import Finding, Verdict, listed
from tieback.logger.results.magnetics.corrected import elevation_of, position_of
from tieback.logger.results.magnetics.days import TIE_NT, MagneticDay, Tie, magnetic_days
from tieback.logger.results.magnetics.rover import labels
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.store.evidence import read_events
from tieback.logger.times import local
from tieback.reduce.magnetics.base import Stretch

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


def findings(snapshot: Snapshot) -> Iterator[Finding]:
    for day in magnetic_days(snapshot):
        yield from base_findings(snapshot, day)
        for tie in day.ties:
            yield from _tie(snapshot, day, tie)
        yield from _doubts(snapshot, day)
    if snapshot.instruments_of("magnetometer"):
        yield from _clocks(snapshot)


def _tie(snapshot: Snapshot, day: MagneticDay, tie: Tie) -> Iterator[Finding]:
    (point,), outside = stations_of(snapshot, [tie.first]), labels(snapshot, tie.outside)
    title = f"Rover {tie.instrument}, {day.day}"
    place = point if tie.first.reading.station else f"the point read at {point}"
    if tie.last is None:
        message = f"{title}: no end tie, since {place} was not read again"
        yield Finding("magnetic-tie", "warn", (point,), message, f"Read {place} again.")
        return
    ends = clock_times(snapshot, [Stretch(tie.first.reading.time_s, tie.last.reading.time_s)])
    if (misclosure_nt := tie.misclosure_nt) is None:
        change_nt = tie.last.reading.value - tie.first.reading.value
        message = f"{title}: {place} changed by {change_nt:+.1f} nT {ends}, diurnal included"
        action = "Import a base record that covers both readings."
        yield Finding("magnetic-tie", "warn", (point,), message, action, change_nt, TIE_NT)
    else:
        # Unnamed readings that GPS puts together may still have been metres apart.
        missed: Verdict = "fail" if tie.first.reading.station else "warn"
        verdict: Verdict = "pass" if abs(misclosure_nt) <= TIE_NT else missed
        message = f"{title}: the tie at {place} {ends} differs by {misclosure_nt:+.1f} nT"
        action = (
            f"Read {place} again, free of iron and with the sensor as before. If it still differs, "
            "check that the base has not moved and that the clocks agree."
        )
        message, action = f"{message} (limit {TIE_NT:g})", "" if verdict == "pass" else action
        yield Finding("magnetic-tie", verdict, (point,), message, action, misclosure_nt, TIE_NT)
    if outside:
        message = f"{title}: read outside the ties at {place}: {listed(outside)}"
        action = f"Begin and end the day at {place}."
        yield Finding("magnetic-untied", "warn", outside, message, action, len(tie.outside), 0)


def _doubts(snapshot: Snapshot, day: MagneticDay) -> Iterator[Finding]:
    placed = [one for one in day.readings if position_of(snapshot, one.reading)]
    unplaced = [one for one in day.readings if not position_of(snapshot, one.reading)]
    low = [one for one in placed if elevation_of(snapshot, one.reading) is None]
    poor = [one for one in day.readings if "-signal" in one.reading.flags]
    usual = Counter(one.base for one in day.readings if one.base).most_common(1)
    stood_in = [one for one in day.readings if one.base and one.base != usual[0][0]]
    doubts = (
        ("signal", poor, "a poor signal", "Read again, clear of iron, and check the tuning."),
        ("position", unplaced, "no position, so no anomaly", "Give it with tieback station."),
        (
            "height",
            low if len(low) < len(placed) else [],
            "no elevation, unlike the rest, which moves the anomaly by about 25 nT per km",
            "Give it with tieback station.",
        ),
        (
            "second-base",
            stood_in,
            "another base than the rest, which may leave a step",
            "Read one of them again while the usual base runs.",
        ),
    )
    for check, readings, trouble, action in doubts:
        if stations := stations_of(snapshot, readings):
            count = counted(len(readings), "rover reading")
            message = f"{day.day}: {count} with {trouble}: {listed(stations)}"
            yield Finding(f"magnetic-{check}", "warn", stations, message, action, len(readings), 0)


def _clocks(snapshot: Snapshot) -> Iterator[Finding]:
    events = read_events(snapshot.store, *snapshot.span_s)
    latest = {(one.instrument, one.event): one for one in events if one.event in _CONSOLE_EVENTS}
    for (name, kind), event in latest.items():
        check, action = _CONSOLE_EVENTS[kind]
        message = f"{name}, {local(event.time_s, snapshot.settings.zone)}: {event.detail}"
        yield Finding(check, "warn", (), message, action)
