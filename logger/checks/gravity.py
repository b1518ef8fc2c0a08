"""Gravity loops, and the stations that they leave in doubt."""

from collections.abc import Iterator
from dataclasses import replace

from tieback.logger.results.diagnosis.places import read_on_the_day
from tieback.logger.results.diagnosis.reading_causes import refiled
from tieback.logger.results.diagnosis.runs import readings_of
from tieback.logger.results.diagnosis.symptoms import closure_text, loop_stations, loop_title
from tieback.logger.results.diagnosis.troubles import troubles
from tieback.logger.results.finding import Finding, Suggestion, Verdict, listed
from tieback.logger.results.gravity.loops import adjustment_options, loops, visits
from tieback.logger.results.gravity.observations import observations
from tieback.logger.results.gravity.stations import gravity
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.store.readings import Saved
from tieback.logger.times import duration
from tieback.reduce.gravity.loops import Loop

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


def findings(snapshot: Snapshot) -> Iterator[Finding]:
    yield from troubles(snapshot)
    untied: set[str] = set()
    for name, loop in loops(snapshot).named:
        if snapshot.covers(loop.visits[0].time_s, loop.visits[-1].time_s):
            yield from _loop_findings(snapshot, name, loop)
            untied.update(() if loops(snapshot).is_tied(loop) else loop_stations(loop))
    yield from _unusable_readings(snapshot)
    yield from _held_scales(snapshot)
    read = read_on_the_day(snapshot)
    stations = [one for one in gravity(snapshot).stations.values() if one.station in read]
    for flag, (verdict, trouble, action) in _STATION_FLAGS.items():
        told = untied if flag == "untied" else ()
        names = tuple(
            one.station for one in stations if flag in one.flags and one.station not in told
        )
        if names:
            yield Finding(flag, verdict, names, f"{listed(names)}: {trouble}", action)


def _unusable_readings(snapshot: Snapshot) -> Iterator[Finding]:
    """One finding for each reason: a meter without a calibration spoils all its readings."""
    by_trouble: dict[str, list[Saved]] = {}
    for reading, trouble in observations(snapshot).unusable:
        if snapshot.covers(reading.time_s):
            by_trouble.setdefault(trouble, []).append(reading)
    for trouble, (first, *others) in by_trouble.items():
        stations = tuple(dict.fromkeys(str(one.station) for one in (first, *others)))
        more = f"and {len(others)} more are" if others else "is"
        message = f"Reading {first.id} at {first.station} {more} not used: {trouble}"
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
    base, due_hours = stations[0], snapshot.settings.loop_hours
    if not loops(snapshot).is_tied(loop):
        message = f"{title} is tied to nothing, so there is no value for {listed(stations)}"
        known = next(iter(loops(snapshot).given_mgal))
        action = f"Read {known}, {base} and {known} again, or give {base} its gravity."
        yield Finding("loop-untied", "fail", stations, message, action)
    elif loop.misclosure_mgal is None and loop.has_step:
        message = f"{title} has a tare or reset and no check on its drift: {listed(stations)}"
        action = f"Read one of its stations from before the step again, then {base}."
        yield Finding("loop-open", "warn", stations, message, action)
    elif len(loop.visits) == 1:
        message = f"{title} is open, with no station yet after {base}"
        yield Finding("loop-open", "warn", stations, message, f"Read on, and end at {base}.")
    elif loop.misclosure_mgal is None and _rests_on(snapshot, loop):
        message = (
            f"{title} is open after {duration(loop.hours * 3600)} (limit {due_hours:g} h), so its "
            f"values are provisional: {listed(stations)}"
        )
        finding = Finding("loop-open", "warn", stations, message, f"Read {base} again to close it.")
        suggestions = tuple(_misnamed_base(snapshot, loop))
        yield replace(finding, value=loop.hours, limit=due_hours, suggestions=suggestions)
    elif loop.verdict == "pass":
        message = f"Loop {name} of {loop.meter} closes {closure_text(loop)}"
        yield Finding(
            "loop-closure", "pass", stations, message, "", loop.misclosure_mgal, loop.limit_mgal
        )
    if loop.hours > due_hours and loop.verdict != "open":
        message = f"{title} took {duration(loop.hours * 3600)} (limit {due_hours:g} h)"
        action = f"Return to {base} sooner."
        yield Finding("loop-duration", "warn", stations, message, action, loop.hours, due_hours)


def _rests_on(snapshot: Snapshot, loop: Loop) -> bool:
    """Whether an open loop matters: it is the latest, or some value has nothing better."""
    closed = loops(snapshot)
    latest = next(one for _, one in reversed(closed.named) if one.meter == loop.meter)
    return loop is latest or any(
        closed.solution.grades.get(one) == "open" for one in loop_stations(loop)
    )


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
