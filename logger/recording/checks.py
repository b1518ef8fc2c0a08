"""Recording: gaps, rejected lines, bugs, the laptop's clock and the room on its disk."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from tieback.drivers.protocols.nmea.sentences import TOLERANCE_S, describe_offset
from tieback.drivers.rhythm import DISCONNECTED, GAP, SILENT
from tieback.drivers.transport import CONNECTED
from tieback.logger.recording.backlog import FAULT
from tieback.logger.recording.disk import LOW_DISK_MB, free_mb
from tieback.logger.recording.events import CLOCK_STEP, REJECTED, span
from tieback.logger.survey.findings import Finding, Verdict, listed
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.evidence import Event, read_events
from tieback.logger.survey.store.inspection import is_writable
from tieback.logger.survey.store.readings import read_readings
from tieback.logger.survey.store.series import count_recorded
from tieback.logger.survey.times import local

GAP_LIMIT_S = 5.0
REJECTED_PERCENT = 1.0
_CUT_LINES = 2  # one as the port opens, and one as it closes
_FULL_DISK_MB = 10.0
# A gap is recorded when it ends, which may be on a later day.
_LOOK_ON_S = 3 * 86400.0
WHEN = "%Y-%m-%d %H:%M:%S"


def findings(snapshot: Snapshot) -> list[Finding]:
    start_s, end_s = snapshot.span_s
    events = read_events(snapshot.store, start_s, end_s + _LOOK_ON_S)
    by_instrument: dict[str, list[Event]] = defaultdict(list)
    for event in events:
        if event.instrument:
            by_instrument[event.instrument].append(event)
    today = [event for event in events if event.time_s < end_s]
    found = [*_faults(snapshot, today), *_disk(snapshot)]
    for name, own in by_instrument.items():
        found += [*_gaps(snapshot, name, own), *_rejected(snapshot, name, own)]
        found += gps_findings(snapshot, name, [one for one in own if one.time_s < end_s])
    kinds = {event.event for event in today}
    if not found and CONNECTED in kinds and CLOCK_STEP not in kinds:
        message = "Recording had no gap, rejected line or clock step"
        found.append(Finding("recording", "pass", (), message))
    return found


def _gaps(snapshot: Snapshot, name: str, events: Sequence[Event]) -> Iterator[Finding]:
    gaps = [
        (one.time_s - one.data["length_s"], one.time_s, one) for one in events if one.event == GAP
    ]
    gaps = [gap for gap in gaps if snapshot.covers(*gap[:2])]
    zone = snapshot.settings.zone
    if gaps:
        start_s, _, longest = max(gaps, key=lambda gap: gap[2].data["length_s"])
        length_s = longest.data["length_s"]
        message = f"{name} has a gap of {span(length_s)} from {local(start_s, zone, WHEN)}"
        message += f" (limit {GAP_LIMIT_S:g} s): {longest.data['cause']}"
        if len(gaps) > 1:
            total_s = sum(gap[2].data["length_s"] for gap in gaps)
            message += f". It is the longest of {len(gaps)}, {span(total_s)} in all"
        if length_s <= GAP_LIMIT_S:
            yield Finding("link-gap", "pass", (), message, "", length_s, GAP_LIMIT_S)
        else:
            long = [gap[:2] for gap in gaps if gap[2].data["length_s"] > GAP_LIMIT_S]
            stations = _read_during(snapshot, long)
            action = f"secure the cable and power of {name}, and keep the laptop awake"
            if stations:
                action = f"read {listed(stations)} again if {name} was needed there; {action}"
            yield Finding("link-gap", "warn", stations, message, action, length_s, GAP_LIMIT_S)
    last = next(
        (e for e in events[::-1] if e.event in (GAP, DISCONNECTED, SILENT, CONNECTED)), None
    )
    if last and last.event in (DISCONNECTED, SILENT) and snapshot.covers(last.time_s):
        message = f"{name} has given nothing since {local(last.time_s, zone, WHEN)}: {last.detail}"
        stations = _read_during(snapshot, [(last.time_s, math.inf)])
        action = f"reconnect {name}; its port reopens by itself"
        yield Finding("link-gap", "warn", stations, message, action, None, GAP_LIMIT_S)


def _read_during(snapshot: Snapshot, spans_s: Sequence[tuple[float, float]]) -> tuple[str, ...]:
    stations = [
        str(reading.station)
        for start_s, end_s in spans_s
        for reading in read_readings(
            snapshot.store,
            start_s=max(start_s, snapshot.span_s[0]),
            end_s=min(end_s, snapshot.span_s[1]),
        )
    ]
    return tuple(dict.fromkeys(stations))


def _rejected(snapshot: Snapshot, name: str, events: Sequence[Event]) -> Iterator[Finding]:
    tallies = [one for one in events if one.event == REJECTED and snapshot.covers(one.time_s)]
    if not tallies:
        return
    readings = count_recorded(snapshot.store, name, snapshot.span_s)
    count = sum(one.data["count"] for one in tallies)
    worst = max(tallies, key=lambda one: one.data["count"])
    percent = 100 * count / (count + readings)
    is_bad = percent > REJECTED_PERCENT and (count > _CUT_LINES or not readings)
    message = (
        f"{name} had {count} of its lines rejected, beside {readings} readings: {percent:.1f} % "
        f"(limit {REJECTED_PERCENT:g} %, or {_CUT_LINES} lines): "
        f"{worst.data['cause']}"
    )
    action = "check its cable, baud rate and options; after a change of option, tieback reparse"
    verdict: Verdict = "warn" if is_bad else "pass"
    yield Finding(
        "rejected-lines", verdict, (), message, action * is_bad, percent, REJECTED_PERCENT
    )


def _faults(snapshot: Snapshot, events: Sequence[Event]) -> Iterator[Finding]:
    if faults := [event for event in events if event.event == FAULT]:
        when = local(faults[-1].time_s, snapshot.settings.zone, WHEN)
        message = (
            f"Faults in tieback itself: {len(faults)}; the last at {when}, {faults[-1].detail}"
        )
        action = "see that the readings of that time are there, and report it"
        yield Finding(
            "program-fault",
            "warn",
            (),
            message,
            action,
            len(faults),
            0,
            unsettled=True,
            key=f"{faults[-1].time_s:.0f}",
        )


def _disk(snapshot: Snapshot) -> Iterator[Finding]:
    path = snapshot.store.path
    if is_writable(path) and (left_mb := free_mb(path)) < LOW_DISK_MB:
        verdict: Verdict = "fail" if left_mb < _FULL_DISK_MB else "warn"
        message = f"The survey's disk has {left_mb:.0f} MB left (at least {LOW_DISK_MB:g} needed)"
        action = "make room, or back up to another disk and go on there"
        yield Finding("disk-space", verdict, (), message, action, left_mb, LOW_DISK_MB)


def gps_findings(snapshot: Snapshot, name: str, events: Sequence[Event]) -> Iterator[Finding]:
    """The largest disagreement of the day, from the fixes that raised it."""
    offsets_s = [
        (one.fix["clock_offset_s"], event.time_s)
        for event in events
        if event.event == "clock disagrees"
        for one in read_readings(
            snapshot.store,
            ("gps_fix",),
            instrument=name,
            streams=True,
            start_s=event.time_s,
            end_s=event.time_s + 1,
        )
        if "clock_offset_s" in one.fix
    ]
    if offsets_s:
        offset_s, time_s = max(offsets_s, key=lambda pair: abs(pair[0]))
        message = (
            f"At {local(time_s, snapshot.settings.zone, WHEN)} the laptop's clock was "
            f"{describe_offset(offset_s)} the GPS {name} (limit {TOLERANCE_S:g} s)"
        )
        action = (
            "set the clock between loops, and move the times taken by the wrong one: "
            f"tieback amend SURVEY shift INSTRUMENT --hours {-offset_s / 3600:.4f} --end TIME"
        )
        key = f"{name}:{time_s:.0f}:{offset_s:.0f}"
        yield Finding(
            "gps-clock", "warn", (), message, action, offset_s, TOLERANCE_S, unsettled=True, key=key
        )
