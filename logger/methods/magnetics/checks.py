"""Magnetics: the base record, the rover's ties, and readings that are in doubt."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from tieback.drivers.typed import counted
from tieback.logger.methods.magnetics.base import Datums, base_names, level_before_nt
from tieback.logger.methods.magnetics.clock_checks import console_findings, gps_findings
from tieback.logger.methods.magnetics.days import (
    TIE_NT,
    MagneticDay,
    Tie,
    clock_times,
    magnetic_days,
)
from tieback.logger.methods.magnetics.loop_checks import loop_findings
from tieback.logger.methods.magnetics.points import taped_place_m
from tieback.logger.methods.magnetics.rover import Corrected, Matched, labels, reduce_matched
from tieback.logger.methods.magnetics.value_checks import value_findings
from tieback.logger.survey.findings import Finding, Verdict, listed
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.times import duration, local
from tieback.reduce.magnetics.base import SPIKE_NT, STORM_NT, BaseRecord, Stretch

_OVERNIGHT_NT = 100.0  # more than a quiet field changes between evening and morning


def findings(snapshot: Snapshot) -> Iterator[Finding]:
    for day in magnetic_days(snapshot):
        # Values are compared within a day, so its own mean will do for the survey's.
        rows = reduce_matched(snapshot, Datums(most_days=0), day.day, day.readings)
        yield from base_findings(snapshot, day)
        for tie in day.ties:
            yield from _tie(snapshot, day, tie)
        yield from loop_findings(snapshot, day)
        yield from value_findings(snapshot, day, rows)
        yield from gps_findings(snapshot, day)
        yield from _doubts(snapshot, day, rows)
    if snapshot.instruments_of("magnetometer"):
        yield from console_findings(snapshot)


def _tie(snapshot: Snapshot, day: MagneticDay, tie: Tie) -> Iterator[Finding]:
    (point,), outside = stations_of(snapshot, [tie.first]), labels(snapshot, tie.outside)
    title = f"Rover {tie.instrument}, {day.day}"
    place = point if tie.first.reading.station else f"the point read at {point}"
    if tie.first.reading.has("no-time"):
        return  # the finding on its times says all that can be said
    key = f"{tie.instrument}:{tie.first.reading.time_s:.0f}"
    if tie.last is None:
        message = f"{title}: no end tie, since {place} was not read again"
        action = f"Read {place} again."
        # A walk without stations has no peg to go back to.
        key = key if tie.first.reading.station else ""
        yield Finding(
            "magnetic-tie", "warn", (point,), message, action, unsettled=bool(key), key=key
        )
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
        verdict: Verdict = missed if tie.is_missed else "pass"
        message = f"{title}: the tie at {place} {ends} differs by {misclosure_nt:+.1f} nT"
        action = (
            f"Read {place} again, free of iron and with the sensor as before. If it still differs, "
            "check that the base has not moved and that the clocks agree."
        )
        message, action = f"{message} (limit {TIE_NT:g})", "" if verdict == "pass" else action
        yield Finding("magnetic-tie", verdict, (point,), message, action, misclosure_nt, TIE_NT)
    if outside:
        message = f"{title}: read outside the ties at {place}: {listed(outside)}"
        is_open = (
            bool(tie.first.reading.station) and tie.outside[-1].time_s > tie.last.reading.time_s
        )
        yield Finding(
            "magnetic-untied",
            "warn",
            outside,
            message,
            f"Read {place} again." if is_open else "",
            len(tie.outside),
            0,
            unsettled=is_open,
            key=f"{key}:{len(tie.outside)}" if is_open else "",
        )


def _doubts(snapshot: Snapshot, day: MagneticDay, rows: Sequence[Corrected]) -> Iterator[Finding]:
    placed = [one for one in rows if one.position]
    unplaced = [one for one in rows if not one.position]
    if not placed and (taped := [one for one in rows if taped_place_m(one.reading)]):
        unplaced = []
        message = (
            f"{day.day}: {counted(len(taped), 'rover reading')} on a local grid or line; with no "
            "latitude, no IGRF was taken out, and a map shows the field in the grid's own metres"
        )
        yield Finding("magnetic-local", "pass", (), message)
    low = [one for one in placed if one.elevation_m is None]
    poor = [one for one in rows if one.reading.has("poor-signal", "no-signal")]
    usual = Counter(one.base for one in day.readings if one.base and not one.loops).most_common(1)
    stood_in = [one for one in rows if usual and one.base and one.base != usual[0][0]]
    doubts = (
        ("signal", poor, "a poor signal", "Void them, and read again clear of iron."),
        (
            "sensor",
            [one for one in rows if one.reading.has("second-sensor")],
            "the second sensor's field, since the first gave none; only magnetic-second maps them",
            "",
        ),
        (
            "position",
            unplaced,
            "no position, so no IGRF was taken out",
            "Give it with tieback station.",
        ),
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
            is_open = check == "signal"
            yield Finding(
                f"magnetic-{check}",
                "warn",
                stations,
                message,
                action,
                len(readings),
                0,
                unsettled=is_open,
                key=f"{day.day}:{len(readings)}" if is_open else "",
            )


def base_findings(snapshot: Snapshot, day: MagneticDay) -> Iterator[Finding]:
    yield from _untimed(snapshot, day)
    yield from _uncorrected(snapshot, day)
    for name, record in day.records.items():
        problems = [
            *_gaps(snapshot, day, name, record),
            *_storms(snapshot, day, name, record),
            *_spikes(snapshot, day, name, record),
        ]
        yield from problems or [_quiet(snapshot, day, name, record)]
        yield from _moved(snapshot, day, name, record)


def _untimed(snapshot: Snapshot, day: MagneticDay) -> Iterator[Finding]:
    if untimed := [one for one in day.readings if one.reading.has("no-time")]:
        stations = stations_of(snapshot, untimed)
        message = (
            f"{counted(len(untimed), 'rover reading')} without a time of day, so the diurnal, "
            f"often some tens of nT, stays in: {listed(stations)}"
        )
        action = "If the times were written down, undo the import and import it with them."
        key = f"{len(untimed)}:{sum(one.reading.value for one in untimed):.1f}"
        yield Finding(
            "base-missing",
            "warn",
            stations,
            message,
            action,
            len(untimed),
            0,
            unsettled=True,
            key=key,
        )


def _uncorrected(snapshot: Snapshot, day: MagneticDay) -> Iterator[Finding]:
    bare = [one for one in day.readings if not (one.base or one.reading.has("no-time"))]
    if not bare:
        return
    stations = stations_of(snapshot, bare)
    when = clock_times(snapshot, [Stretch(bare[0].reading.time_s, bare[-1].reading.time_s)])
    message = f"{day.day} {when}: {len(bare)} of {len(day.readings)} rover readings have no base"
    action = "Import the base's dump, or an observatory's IAGA-2002 file; else read them again."
    if not base_names(snapshot) and bare[0].reading.station:
        action = (
            f"With one magnetometer, read {stations[0]} again now, and again within each hour. "
            "Or import a base's dump, or an observatory's IAGA-2002 file."
        )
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
        yield Finding(
            "base-moved",
            "warn",
            stations,
            message,
            action,
            step_nt,
            _OVERNIGHT_NT,
            unsettled=bool(stations),
            key=f"{name}:{day.day}:{step_nt:.0f}",
        )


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


def stations_of(snapshot: Snapshot, readings: Sequence[Matched | Corrected]) -> tuple[str, ...]:
    return labels(snapshot, (one.reading for one in readings))


def _within(day: MagneticDay, stretches: Sequence[Stretch]) -> list[Stretch]:
    return [one for one in stretches if one.start_s < day.span_s[1] and one.end_s >= day.span_s[0]]


def _during(one: Matched, stretches: Sequence[Stretch]) -> bool:
    return any(stretch.start_s <= one.reading.time_s <= stretch.end_s for stretch in stretches)
