"""Magnetics: the base record, the rover's ties, and readings that are in doubt."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from tieback.drivers.magnetometers.arrivals import NO_HEADER_EVENT
from tieback.drivers.magnetometers.console_clock import CLOCK_EVENT
from tieback.drivers.typed import counted
from tieback.logger.methods.magnetics.base import level_before_nt
from tieback.logger.methods.magnetics.days import TIE_NT, MagneticDay, Tie, magnetic_days
from tieback.logger.methods.magnetics.rover import Matched, labels
from tieback.logger.survey.findings import Finding, Verdict, listed
from tieback.logger.survey.heights import elevation_of
from tieback.logger.survey.places import position_of
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.evidence import read_events
from tieback.logger.survey.times import duration, local
from tieback.reduce.magnetics.base import SPIKE_NT, STORM_NT, BaseRecord, Stretch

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

_MOST_STRETCHES = 3
_OVERNIGHT_NT = 100.0  # more than a quiet field changes between evening and morning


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
    poor = [one for one in day.readings if one.reading.has("poor-signal", "no-signal")]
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
    for check, readings, problem, action in doubts:
        if stations := stations_of(snapshot, readings):
            count = counted(len(readings), "rover reading")
            message = f"{day.day}: {count} with {problem}: {listed(stations)}"
            yield Finding(f"magnetic-{check}", "warn", stations, message, action, len(readings), 0)


def _clocks(snapshot: Snapshot) -> Iterator[Finding]:
    events = read_events(snapshot.store, *snapshot.span_s)
    latest = {(one.instrument, one.event): one for one in events if one.event in _CONSOLE_EVENTS}
    for (name, kind), event in latest.items():
        check, action = _CONSOLE_EVENTS[kind]
        message = f"{name}, {local(event.time_s, snapshot.settings.zone)}: {event.detail}"
        yield Finding(check, "warn", (), message, action)


def base_findings(snapshot: Snapshot, day: MagneticDay) -> Iterator[Finding]:
    yield from _uncorrected(snapshot, day)
    for name, record in day.records.items():
        problems = [
            *_gaps(snapshot, day, name, record),
            *_storms(snapshot, day, name, record),
            *_spikes(snapshot, day, name, record),
        ]
        yield from problems or [_quiet(snapshot, day, name, record)]
        yield from _moved(snapshot, day, name, record)


def _uncorrected(snapshot: Snapshot, day: MagneticDay) -> Iterator[Finding]:
    bare = [one for one in day.readings if one.base is None]
    if not bare:
        return
    stations = stations_of(snapshot, bare)
    when = clock_times(snapshot, [Stretch(bare[0].reading.time_s, bare[-1].reading.time_s)])
    message = f"{day.day} {when}: {len(bare)} of {len(day.readings)} rover readings have no base"
    action = "Import the base's dump, or an observatory's IAGA-2002 file; else read them again."
    for name, record in day.records.items():
        ran = [Stretch(record.time_s[run][0], record.time_s[run][-1]) for run in record.runs]
        message += (
            f"; {name} ran {clock_times(snapshot, ran)} (limit {record.reach_s:.0f} s beyond)"
        )
    if day.records:
        action = f"Check that both clocks keep one zone. {action}"
    message += f". They stay uncorrected: {listed(stations)}"
    yield Finding("base-missing", "fail", stations, message, action, len(bare), 0)


def _gaps(snapshot: Snapshot, day: MagneticDay, name: str, record: BaseRecord) -> Iterator[Finding]:
    if gaps := _within(day, record.gaps):
        lost = [one for one in day.readings if one.base is None and _during(one, gaps)]
        longest_s = max(gap.end_s - gap.start_s for gap in gaps)
        message = (
            f"Base {name}, {day.day}: no record {clock_times(snapshot, gaps)}, for up to "
            f"{duration(longest_s)} (limit {duration(record.gap_s)})"
        )
        advice = "Check its battery, cable and memory."
        yield _spoiling(snapshot, "base-gap", message, lost, advice, longest_s, record.gap_s)


def _storms(
    snapshot: Snapshot, day: MagneticDay, name: str, record: BaseRecord
) -> Iterator[Finding]:
    if storms := _within(day, record.storms):
        spoiled = [one for one in day.readings if one.base == name and one.storm_nt]
        size_nt = max(storm.size_nt for storm in storms)
        message = (
            f"Base {name}, {day.day}: storm or disturbance {clock_times(snapshot, storms)}, up "
            f"to {size_nt:.1f} nT from a {duration(record.chord_s)} chord (limit {STORM_NT:g})"
        )
        advice = "Read only while the base is quiet."
        yield _spoiling(snapshot, "magnetic-storm", message, spoiled, advice, size_nt, STORM_NT)


def _spikes(
    snapshot: Snapshot, day: MagneticDay, name: str, record: BaseRecord
) -> Iterator[Finding]:
    today = (record.time_s >= day.span_s[0]) & (record.time_s < day.span_s[1])
    spikes = np.flatnonzero(today & (record.spike_nt != 0))
    if not len(spikes):
        return
    worst = spikes[np.abs(record.spike_nt[spikes]).argmax()]
    size_nt = float(record.spike_nt[worst])
    message = (
        f"Base {name}, {day.day}: {counted(len(spikes), 'spike')}, the largest {size_nt:+.1f} nT "
        f"at {local(record.time_s[worst], snapshot.settings.zone, '%H:%M:%S')} (limit {SPIKE_NT:g})"
    )
    beside = [one for one in day.readings if one.base == name and one.at_spike]
    advice = "Keep people, radios and vehicles away from the base."
    if beside and snapshot.settings.base_spikes == "skip":
        stations = stations_of(snapshot, beside)
        message += f"; skipped in correcting {listed(stations)}"
        yield Finding("base-spike", "warn", stations, message, advice, size_nt, SPIKE_NT)
    else:
        advice = "Or set base_spikes=skip." if beside else advice
        yield _spoiling(snapshot, "base-spike", message, beside, advice, size_nt, SPIKE_NT)


def _moved(
    snapshot: Snapshot, day: MagneticDay, name: str, record: BaseRecord
) -> Iterator[Finding]:
    before_nt = level_before_nt(snapshot, name, day.span_s[0])
    if before_nt is None or snapshot.settings.magnetic_datum == "daily-mean":
        return
    first = record.time_s.searchsorted(day.span_s[0])
    step_nt = float(np.median(record.field_nt[first : first + 20])) - before_nt
    if abs(step_nt) > _OVERNIGHT_NT:
        stations = stations_of(snapshot, [one for one in day.readings if one.base == name])
        message = (
            f"Base {name}, {day.day}: it starts {step_nt:+.0f} nT from where it last stopped "
            f"(limit {_OVERNIGHT_NT:g}); if it was moved, the day's values are shifted as much"
        )
        action = "Put it back on its spot, or set magnetic_datum=daily-mean."
        yield Finding("base-moved", "warn", stations, message, action, step_nt, _OVERNIGHT_NT)


def _quiet(snapshot: Snapshot, day: MagneticDay, name: str, record: BaseRecord) -> Finding:
    first, last = record.time_s.searchsorted(day.span_s)
    ran = clock_times(snapshot, [Stretch(record.time_s[first], record.time_s[last - 1])])
    message = (
        f"Base {name}, {day.day}: {counted(int(last - first), 'reading')} {ran} with no gap, "
        f"spike or storm; they span {np.ptp(record.field_nt[first:last]):.1f} nT"
    )
    return Finding("base-record", "pass", (), message)


def _spoiling(
    snapshot: Snapshot,
    check: str,
    message: str,
    spoiled: Sequence[Matched],
    advice: str,
    value: float,
    limit: float,
) -> Finding:
    """Trouble at the base fails the day only if the rover was reading."""
    if not spoiled:
        return Finding(check, "warn", (), f"{message}; no reading spoiled", advice, value, limit)
    stations = stations_of(snapshot, spoiled)
    message += f"; it spoils {counted(len(spoiled), 'rover reading')}"
    action = f"Read {listed(stations)} again. {advice}"
    return Finding(check, "fail", stations, message, action, value, limit)


def stations_of(snapshot: Snapshot, readings: Sequence[Matched]) -> tuple[str, ...]:
    return labels(snapshot, (one.reading for one in readings))


def _within(day: MagneticDay, stretches: Sequence[Stretch]) -> list[Stretch]:
    return [one for one in stretches if one.start_s < day.span_s[1] and one.end_s >= day.span_s[0]]


def _during(one: Matched, stretches: Sequence[Stretch]) -> bool:
    return any(stretch.start_s <= one.reading.time_s <= stretch.end_s for stretch in stretches)


def clock_times(snapshot: Snapshot, stretches: Sequence[Stretch]) -> str:
    zone = snapshot.settings.zone
    spans = ("-".join(local(end_s, zone, "%H:%M") for end_s in one[:2]) for one in stretches)
    return listed(tuple(spans), _MOST_STRETCHES)
