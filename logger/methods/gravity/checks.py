"""Gravity loops, the clock steps that spoil them, and the stations that they leave in doubt."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import ceil
from typing import NamedTuple

from tieback.drivers.readings import Reading
from tieback.drivers.typed import counted
from tieback.logger.methods.gravity.anomalies import StationGravity, gravity
from tieback.logger.methods.gravity.corrections import correction_findings
from tieback.logger.methods.gravity.diagnosis.causes import refiled
from tieback.logger.methods.gravity.diagnosis.faults import fault_findings
from tieback.logger.methods.gravity.diagnosis.runs import readings_of
from tieback.logger.methods.gravity.diagnosis.symptoms import (
    closure_text,
    doubt,
    loop_stations,
    loop_title,
)
from tieback.logger.methods.gravity.given import given_findings
from tieback.logger.methods.gravity.loops import adjustment_options, loops, read_on_the_day, visits
from tieback.logger.methods.gravity.observations import observations
from tieback.logger.methods.gravity.terrain.checks import terrain_findings
from tieback.logger.recording.checks import WHEN
from tieback.logger.recording.events import CLOCK_STEP, describe_step, last_reading_before
from tieback.logger.survey.findings import Caution, Finding, Suggestion, Verdict, listed
from tieback.logger.survey.snapshot import Snapshot, by_instrument
from tieback.logger.survey.store.amendments import recorded_state
from tieback.logger.survey.store.evidence import Event, read_events
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.times import duration, local
from tieback.reduce.gravity.loops import Loop
from tieback.reduce.gravity.tide import longman_tide_mgal

_STATION_FLAGS: dict[str, tuple[Verdict, str, str]] = {
    "untied": ("fail", "tied to nothing, so without a value", "Read one of them and a base."),
    "no-position": (
        "warn",
        "no position, so no anomaly",
        "Import a station list, or use tieback station --latitude --longitude.",
    ),
    "no-height": (
        "warn",
        "no height, so no anomaly",
        "Import a station list, or use tieback station --elevation.",
    ),
    "no-tide": ("warn", "no tide applied", "Give the base a position."),
    "unsteady": ("warn", "saved before the feedback was steady", "Read again."),
    "no-feedback": ("warn", "saved without feedback", "Read again, unless the beam was nulled."),
    "dial-changed": (
        "warn",
        "read at another dial setting, which the meter's file leaves out of the value",
        "Declare each change of the dial with tieback amend reset.",
    ),
}
_DOUBTED_READINGS = ("unsteady", "no-feedback", "dial-changed")

# The tide moves by at most 0.001 mGal in this long.
STEP_LIMIT_S = 60.0
_DAY_S = 12 * 3600.0
# Meters differ in their tide factor and model by less than this; an hour of clock gives more.
_TIDE_MGAL = 0.025


def findings(snapshot: Snapshot) -> Iterator[Finding]:
    yield from fault_findings(snapshot)
    untied: set[str] = set()
    for name, loop in loops(snapshot).named:
        if snapshot.covers(loop.visits[0].time_s, loop.visits[-1].time_s):
            yield from _loop_findings(snapshot, name, loop)
            untied.update(() if loops(snapshot).is_tied(loop) else loop_stations(loop))
    yield from _long_loops(snapshot)
    yield from given_findings(snapshot)
    yield from _unusable_readings(snapshot)
    yield from _held_scales(snapshot)
    yield from _clock_steps(snapshot)
    yield from correction_findings(snapshot)
    yield from terrain_findings(snapshot)
    read = read_on_the_day(snapshot)
    stations = [one for one in gravity(snapshot).stations.values() if one.station in read]
    for flag, (verdict, problem, action) in _STATION_FLAGS.items():
        told = untied if flag == "untied" else ()
        names = tuple(
            one.station for one in stations if flag in one.flags and one.station not in told
        )
        if names:
            finding = Finding(flag, verdict, names, f"{listed(names)}: {problem}", action)
            holds = flag in _DOUBTED_READINGS or _is_gap(flag, stations)
            yield doubt(finding, *names) if holds else finding


def _is_gap(flag: str, stations: Sequence[StationGravity]) -> bool:
    """A few stations lack the position or height that most have. A base needs neither."""
    if flag not in ("no-position", "no-height"):
        return False
    lacking = [one for one in stations if flag in one.flags]
    return 2 * len(lacking) < len(stations) and any(one.sd_mgal != 0 for one in lacking)


def _unusable_readings(snapshot: Snapshot) -> Iterator[Finding]:
    """One finding for each reason: a meter without a calibration spoils all its readings."""
    by_problem: dict[str, list[Saved]] = {}
    for reading, problem in observations(snapshot).unusable:
        if snapshot.covers(reading.time_s):
            by_problem.setdefault(problem, []).append(reading)
    for problem, (first, *others) in by_problem.items():
        stations = tuple(dict.fromkeys(str(one.station) for one in (first, *others)))
        more = f"and {len(others)} more are" if others else "is"
        message = f"Reading {first.id} at {first.station} {more} not used: {problem}"
        action = "Correct the reading with tieback amend, or the meter with tieback instrument."
        yield Finding("gravity-reading", "fail", stations, message, action)


def _held_scales(snapshot: Snapshot) -> Iterator[Finding]:
    if snapshot.settings.fit_scale == "on":
        for meter in dict.fromkeys(visit.meter for visit in visits(snapshot)):
            if meter not in loops(snapshot).solution.scales:
                message = f"The scale of {meter} is held as given: the readings cannot fix it"
                action = "Read two stations of known gravity, far apart in value, in one loop."
                yield Finding("scale-held", "warn", (), message, action)


def _loop_findings(snapshot: Snapshot, name: str, loop: Loop) -> Iterator[Finding]:
    """All but a misclosure, which is diagnosed."""
    stations, title = loop_stations(loop), loop_title(snapshot, name, loop)
    base = stations[0]
    if not loops(snapshot).is_tied(loop):
        message = f"{title} is tied to nothing, so there is no value for {listed(stations)}"
        known = next(iter(loops(snapshot).given_mgal))
        action = f"Read {known}, {base} and {known} again, or give {base} its gravity."
        yield Finding("loop-untied", "fail", stations, message, action)
    elif len(loop.visits) == 1:
        message = f"{title} is open, with no station yet after {base}"
        yield Finding("loop-open", "warn", stations, message, f"Read on, and end at {base}.")
    elif loop.verdict == "open":
        yield from _open_loop(snapshot, title, loop)
    elif loop.verdict == "pass":
        message = f"Loop {name} of {loop.meter} closes {closure_text(loop)}"
        yield Finding(
            "loop-closure", "pass", stations, message, "", loop.misclosure_mgal, loop.limit_mgal
        )


def _open_loop(snapshot: Snapshot, title: str, loop: Loop) -> Iterator[Finding]:
    """It matters while the meter is still on it, or some value has nothing better."""
    closed, stations = loops(snapshot), loop_stations(loop)
    first, last, due_hours = loop.visits[0], loop.visits[-1], snapshot.settings.loop_hours
    provisional = tuple(one for one in stations if closed.solution.grades.get(one) == "open")
    latest = next(one for _, one in reversed(closed.named) if one.meter == loop.meter)
    is_home = last.station == first.station or last.station in closed.given_mgal
    if loop is latest and not (is_home and loop.has_step):
        before = "one of its stations from before the step again, then " * loop.has_step
        action = f"Read {before}{first.station} again to close it."
    elif provisional:
        known = (one for one in stations if closed.solution.grades.get(one) == "pass")
        base = next(known, next(iter(closed.given_mgal)))
        action = f"Read {listed(provisional)} again, in a loop that starts and ends at {base}."
    else:
        return
    message = (
        f"{title} has a tare or reset and no check on its drift: {listed(stations)}"
        if loop.has_step
        else f"{title} is open after {duration(loop.hours * 3600)} (limit {due_hours:g} h), so its "
        f"values are provisional: {listed(stations)}"
    )
    suggestions = () if loop.has_step else tuple(_misnamed_base(snapshot, loop))
    finding = Finding(
        "loop-open", "warn", stations, message, action, loop.hours, due_hours, suggestions
    )
    yield doubt(finding, loop.meter, round(first.time_s), round(last.time_s))


def _long_loops(snapshot: Snapshot) -> Iterator[Finding]:
    """One piece of advice for all. No reading can shorten a loop that is over."""
    due_hours = snapshot.settings.loop_hours
    long = [
        (hours, name, loop)
        for name, loop in loops(snapshot).named
        if loop.verdict != "open" and snapshot.covers(loop.visits[0].time_s, loop.visits[-1].time_s)
        if (hours := _hours_from_base(snapshot, loop)) > due_hours
    ]
    if not long:
        return
    hours, name, longest = max(long, key=lambda one: one[0])
    took = f"{loop_title(snapshot, name, longest)} took {duration(hours * 3600)}"
    message = f"{took} (limit {due_hours:g} h)"
    if long[1:]:
        message += f", and {counted(len(long) - 1, 'other loop')} also took too long"
    action = (
        "Nothing need be read again for this. Shorter loops follow the drift better; if long ones "
        f"are the plan, set loop_hours={ceil(hours)}."
    )
    stations = tuple(dict.fromkeys(one for _, _, loop in long for one in loop_stations(loop)))
    yield Finding("loop-duration", "warn", stations, message, action, hours, due_hours)


def _hours_from_base(snapshot: Snapshot, loop: Loop) -> float:
    """The longest time between two of a loop's visits to its ends or to a base."""
    ends, given = (loop.visits[0].station, loop.visits[-1].station), loops(snapshot).given_mgal
    times_s = [one.time_s for one in loop.visits if one.station in ends or one.station in given]
    return max(after - before for before, after in pairwise(times_s)) / 3600


def _misnamed_base(snapshot: Snapshot, loop: Loop) -> Iterator[Suggestion]:
    """The form offers the next name, so a closing reading is easily filed under it."""
    first, last = loop.visits[0], loop.visits[-1]
    limits = adjustment_options(snapshot).limits
    limit_mgal = limits.closure_mgal + limits.drift_mgal(last.time_s - first.time_s)
    is_new = sum(visit.station == last.station for visit in visits(snapshot)) == 1
    # Where other stations read much like the base too, the likeness says nothing.
    alike = [visit for visit in loop.visits[1:] if abs(visit.mgal - first.mgal) <= limit_mgal]
    if len(loop.visits) > 2 and is_new and alike == [last]:
        why = f", which would close the loop by {last.mgal - first.mgal:+.3f} mGal"
        yield refiled(readings_of(snapshot, last), first.station, why)


class _Spoiled(NamedTuple):
    name: str
    stations: tuple[str, ...]
    remedy: str


def _clock_steps(snapshot: Snapshot) -> Iterator[Finding]:
    events = read_events(snapshot.store, *snapshot.span_s)
    steps = [event for event in events if event.event == CLOCK_STEP]
    small_s = [abs(one.data["step_s"]) for one in steps if abs(one.data["step_s"]) <= STEP_LIMIT_S]
    limit = f"(limit {STEP_LIMIT_S:g} s)"
    if small_s:
        message = f"Small clock steps: {len(small_s)}, of up to {max(small_s):.0f} s {limit}"
        yield Finding("clock-step", "pass", (), message, "", max(small_s), STEP_LIMIT_S)
    for event in steps:
        if abs(step_s := event.data["step_s"]) <= STEP_LIMIT_S:
            continue
        when = local(event.time_s, snapshot.settings.zone, WHEN)
        message = f"The laptop's clock stepped {describe_step(step_s)}, to {when} {limit}"
        spoiled = list(_spoiled_loops(snapshot, event))
        for loop in spoiled:
            text = f"{message}, which affects the drift and tide of {loop.name}"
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
    step_s, last_id = step.data["step_s"], last_reading_before(snapshot.store, step)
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
    return float(reading.time_s - recorded_state(snapshot.store, reading.id)["time_s"])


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


def import_notes(readings: Sequence[Reading]) -> Iterator[str]:
    """A meter's tide shows what time and place it believed in."""
    rows = []
    for one in readings:
        details = one.details or {}
        place = details.get("meter_position") or (one.latitude, one.longitude)
        if details.get("meter_tide_mgal") and None not in place:
            rows.append((details["meter_tide_mgal"], one.time_s, *place))
    if not rows:
        return
    theirs, times_s, latitudes, longitudes = zip(*rows, strict=True)
    worst_mgal = abs(longman_tide_mgal(times_s, latitudes, longitudes) - theirs).max()
    if worst_mgal <= _TIDE_MGAL:
        yield "the meter's own tide was taken out"
    else:
        yield (
            Caution(
                f"warning: the meter's own tide was taken out; it is up to {worst_mgal:.3f} mGal "
                "from the tide at these times, so its clock, zone or position was set otherwise"
            )
        )
