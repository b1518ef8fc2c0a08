"""Gravity loops, and the stations that they leave in doubt."""

from collections.abc import Iterator

from tieback.logger.results.finding import Finding, Verdict, listed
from tieback.logger.results.gravity.loops import loops, readings_text, visits
from tieback.logger.results.gravity.observations import observations
from tieback.logger.results.gravity.stations import gravity
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.times import duration
from tieback.reduce.gravity.loops import Loop

_STATION_FLAGS: dict[str, tuple[Verdict, str, str]] = {
    "untied": ("fail", "tied to nothing, so without a value", "Read one of them and a base."),
    "no-position": ("warn", "no position, so no anomaly", "Give it with tieback station."),
    "no-height": ("warn", "no height, so no anomaly", "Give it with tieback station."),
    "no-tide": ("warn", "no tide applied", "Give the base a position."),
    "unsteady": ("warn", "saved before the feedback was steady", "Read again."),
    "no-feedback": ("warn", "saved without feedback", "Read again, unless the beam was nulled."),
}


def findings(snapshot: Snapshot) -> Iterator[Finding]:
    for name, loop in loops(snapshot).named:
        if snapshot.covers(loop.visits[0].time_s, loop.visits[-1].time_s):
            yield from _loop_findings(snapshot, name, loop)
    yield from _adjustment_findings(snapshot)
    for reading, trouble in observations(snapshot).unusable:
        if snapshot.covers(reading.time_s):
            message = f"Reading {reading.id} at {reading.station} is not used: {trouble}"
            action = "Correct the reading or the calibration."
            yield Finding("gravity-reading", "fail", (str(reading.station),), message, action)
    read = {visit.station for visit in visits(snapshot) if snapshot.covers(visit.time_s)}
    for flag, (verdict, trouble, action) in _STATION_FLAGS.items():
        stations = gravity(snapshot).stations.values()
        names = tuple(one.station for one in stations if flag in one.flags and one.station in read)
        if names:
            yield Finding(flag, verdict, names, f"{listed(names)}: {trouble}", action)


def _adjustment_findings(snapshot: Snapshot) -> Iterator[Finding]:
    solution = loops(snapshot).solution
    # A visit that two loops share is fitted twice, and named once.
    for one in {one.visit: one for one in solution.fitted if one.is_outlier}.values():
        visit = one.visit
        if snapshot.covers(visit.time_s):
            message = (
                f"{visit.station} ({readings_text(visit)}) lies {one.error_mgal:+.3f} mGal from "
                f"the other visits: {abs(one.score or 0):.1f} deviations (limit {one.limit:.1f})"
            )
            action = f"Read {visit.station} again, or void the visit."
            yield Finding(
                "outlier", "warn", (visit.station,), message, action, one.score, one.limit
            )
    if snapshot.settings.fit_scale == "on":
        for meter in dict.fromkeys(visit.meter for visit in visits(snapshot)):
            if meter not in solution.scales:
                message = f"The scale of {meter} is held as given: the readings cannot fix it"
                action = "Read two stations of known gravity, far apart in value, in one loop."
                yield Finding("scale-held", "warn", (), message, action)


def _loop_findings(snapshot: Snapshot, name: str, loop: Loop) -> Iterator[Finding]:
    stations = tuple(dict.fromkeys(visit.station for visit in loop.visits))
    base, title = stations[0], f"Loop {name} of {loop.meter}"
    if not loops(snapshot).is_tied(loop):
        message = f"{title} is tied to nothing: {listed(stations)}"
        yield Finding(
            "loop-untied", "fail", stations, message, f"Read {base} and a base in a loop."
        )
    if loop.misclosure_mgal is None and loop.has_step:
        message = f"{title} has a tare or reset and no check on its drift: {listed(stations)}"
        action = f"Read one of its stations from before the step again, then {base}."
        yield Finding("loop-open", "warn", stations, message, action)
    elif loop.misclosure_mgal is None:
        message = f"{title} is open, so its values are provisional: {listed(stations)}"
        yield Finding("loop-open", "warn", stations, message, f"Read {base} again to close it.")
    else:
        passed = loop.verdict == "pass"
        yield Finding(
            "loop-closure",
            "pass" if passed else "fail",
            stations,
            f"{title} {'closes' if passed else 'miscloses'} by {loop.misclosure_mgal:+.3f} mGal "
            f"(limit {loop.limit_mgal:.3f}); drift {loop.drift_mgal_per_hour:+.4f} mGal/h",
            "" if passed else f"Read {listed(stations[1:], 3)} again, then {base}.",
            loop.misclosure_mgal,
            loop.limit_mgal,
        )
    due_hours = snapshot.settings.loop_hours
    if loop.hours > due_hours:
        message = f"{title} took {duration(loop.hours * 3600)} (limit {due_hours:g} h)"
        action = "Return to a base sooner."
        yield Finding("loop-duration", "warn", stations, message, action, loop.hours, due_hours)
