"""Steps of the laptop's clock, the gravity loops they spoil, and its quarrels with a GPS."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tieback.drivers.protocols.nmea.clock import TOLERANCE_S, describe_offset
from tieback.logger.recording.clock_steps import CLOCK_STEP, describe_step, last_reading_before
from tieback.logger.recording.watches import figure
from tieback.logger.results.finding import Finding
from tieback.logger.results.gravity.loops import loops
from tieback.logger.results.order import by_instrument
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.store.evidence import Event
from tieback.logger.store.readings import Saved, read_readings
from tieback.logger.times import local

# The tide moves by at most 0.001 mGal in this long.
STEP_LIMIT_S = 60.0
WHEN = "%Y-%m-%d %H:%M:%S"
_DAY_S = 12 * 3600.0


class _Spoiled(NamedTuple):
    name: str
    stations: tuple[str, ...]
    remedy: str


def step_findings(snapshot: Snapshot, events: Sequence[Event]) -> Iterator[Finding]:
    steps = [event for event in events if event.event == CLOCK_STEP]
    small_s = [abs(figure(one)) for one in steps if abs(figure(one)) <= STEP_LIMIT_S]
    limit = f"(limit {STEP_LIMIT_S:g} s)"
    if small_s:
        message = f"Small clock steps: {len(small_s)}, of up to {max(small_s):.0f} s {limit}"
        yield Finding("clock-step", "pass", (), message, "", max(small_s), STEP_LIMIT_S)
    for event in steps:
        if abs(step_s := figure(event)) <= STEP_LIMIT_S:
            continue
        when = local(event.time_s, snapshot.settings.zone, WHEN)
        message = f"The laptop's clock stepped {describe_step(step_s)}, to {when} {limit}"
        spoiled = list(_spoiled_loops(snapshot, event))
        for loop in spoiled:
            text = f"{message}, which spoils the drift and tide of {loop.name}"
            yield Finding(
                "clock-step", "fail", loop.stations, text, loop.remedy, step_s, STEP_LIMIT_S
            )
        if not spoiled:
            action = (
                "an open loop will be spoiled; if the times before the step are wrong, "
                "move them with tieback amend SURVEY shift"
            )
            text = f"{message}. No gravity loop is left across it"
            yield Finding("clock-step", "warn", (), text, action, step_s, STEP_LIMIT_S)


def _spoiled_loops(snapshot: Snapshot, step: Event) -> Iterator[_Spoiled]:
    """Those with a reading on each side of the step, unless an amendment has undone it."""
    step_s, last_id = figure(step), last_reading_before(snapshot.store, step)
    live = [one for one in snapshot.readings("dial", "gravity") if one.line is None]
    for readings in by_instrument(live).values():
        index = bisect_right([one.id for one in readings], last_id)
        if not 0 < index < len(readings):
            continue
        first, second = readings[index - 1 : index + 1]
        if abs(step_s + _moved_s(snapshot, second) - _moved_s(snapshot, first)) <= STEP_LIMIT_S:
            continue
        for name, loop in loops(snapshot).named:
            held = {number for visit in loop.visits for number in visit.reading_ids}
            if {first.id, second.id} <= held:
                stations = tuple(dict.fromkeys(visit.station for visit in loop.visits))
                that_day = [one for one in readings if abs(one.time_s - first.time_s) < _DAY_S]
                remedy = _remedy(snapshot, first, that_day, step_s)
                yield _Spoiled(f"{loop.meter} loop {name}", stations, remedy)


def _moved_s(snapshot: Snapshot, reading: Saved) -> float:
    sql = "SELECT time_s FROM recorded WHERE id = ?"
    return float(reading.time_s - snapshot.store.query(sql, (reading.id,)).fetchone()[0])


def _remedy(snapshot: Snapshot, last: Saved, readings: Sequence[Saved], step_s: float) -> str:
    lead = "read the loop again; or, if the clock is right now, "
    end_s = last.time_s + 1
    if any(one.id > last.id and one.time_s <= end_s for one in readings):
        return (
            f"{lead}take {-step_s:.0f} s off the time of each reading of {last.instrument} up to "
            f"number {last.id}: tieback amend SURVEY correct ID time=..."
        )
    start, end = (
        local(time_s, snapshot.settings.zone, "%Y-%m-%dT%H:%M:%S%z")
        for time_s in (min(one.time_s for one in readings), end_s)
    )
    return (
        f"{lead}tieback amend SURVEY shift {last.instrument} --hours {step_s / 3600:.4f} "
        f"--start {start} --end {end} --reason clock"
    )


def gps_findings(snapshot: Snapshot, name: str, events: Sequence[Event]) -> Iterator[Finding]:
    """The largest disagreement of the day, from the fixes that raised it."""
    offsets_s = [
        (fix.details["clock_offset_s"], event.time_s)
        for event in events
        if event.event == "clock disagrees"
        for fix in read_readings(
            snapshot.store,
            ("gps_fix",),
            instrument=name,
            streams=True,
            start_s=event.time_s,
            end_s=event.time_s + 1,
        )
        if "clock_offset_s" in fix.details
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
        yield Finding("gps-clock", "warn", (), message, action, offset_s, TOLERANCE_S)
