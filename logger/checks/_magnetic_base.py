"""The magnetic base's gaps, storms and spikes, and the rover readings that they spoil."""

from collections.abc import Iterator, Sequence

import numpy as np

from tieback.drivers.typed import counted
from tieback.logger.results.finding import Finding, listed
from tieback.logger.results.magnetics.bases import level_before_nt
from tieback.logger.results.magnetics.days import MagneticDay
from tieback.logger.results.magnetics.rover import Matched, labels
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.times import duration, local
from tieback.reduce.magnetics.base import SPIKE_NT, STORM_NT, BaseRecord, Stretch

_MOST_STRETCHES = 3
_OVERNIGHT_NT = 100.0  # more than a quiet field changes between evening and morning


def base_findings(snapshot: Snapshot, day: MagneticDay) -> Iterator[Finding]:
    yield from _uncorrected(snapshot, day)
    for name, record in day.records.items():
        troubles = [
            *_gaps(snapshot, day, name, record),
            *_storms(snapshot, day, name, record),
            *_spikes(snapshot, day, name, record),
        ]
        yield from troubles or [_quiet(snapshot, day, name, record)]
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
