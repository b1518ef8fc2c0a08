"""Findings on a day that one magnetometer corrected by its returns to a base point."""

from collections.abc import Iterator, Sequence

import numpy as np

from tieback.drivers.typed import counted
from tieback.logger.methods.magnetics.days import MagneticDay, clock_times
from tieback.logger.methods.magnetics.loops import Loops, level
from tieback.logger.methods.magnetics.rover import labels
from tieback.logger.survey.findings import Finding, listed
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.times import duration
from tieback.reduce.magnetics.base import Stretch
from tieback.reduce.magnetics.visits import Leg

_VISIT_SPREAD_NT = 10.0


def loop_findings(snapshot: Snapshot, day: MagneticDay) -> Iterator[Finding]:
    for loops in day.loops:
        title = f"Rover {loops.instrument}, {day.day}"
        problems = [
            *_open_ends(snapshot, day, loops, title),
            *_jumps(snapshot, loops, title),
            *_unsteady_visits(snapshot, loops, title),
            *_long_legs(snapshot, loops, title),
            *_new_point(snapshot, loops, title),
        ]
        yield from problems or [_closed(loops, title)]


def _open_ends(snapshot: Snapshot, day: MagneticDay, loops: Loops, title: str) -> Iterator[Finding]:
    visits, point = loops.record.visits, loops.point
    own = [one.reading for one in day.readings if one.loops is loops]
    if late := labels(snapshot, (one for one in own if one.time_s > visits[-1].end_s)):
        message = f"{title}: the loop is open, so these values are provisional: {listed(late)}"
        key = f"{loops.instrument}:{own[-1].time_s:.0f}"
        action = f"Read {point} again."
        yield Finding("magnetic-tie", "warn", late, message, action, unsettled=True, key=key)
    if early := labels(snapshot, (one for one in own if one.time_s < visits[0].start_s)):
        message = f"{title}: read before the first visit to {point}: {listed(early)}"
        key = f"{loops.instrument}:{own[0].time_s:.0f}"
        action = f"Void those readings, and take them again between two visits to {point}."
        yield Finding("magnetic-untied", "warn", early, message, action, unsettled=True, key=key)


def _jumps(snapshot: Snapshot, loops: Loops, title: str) -> Iterator[Finding]:
    if not (legs := [leg for leg in loops.record.legs if leg.jumps]):
        return
    worst = max(legs, key=lambda leg: abs(leg.change_nt))
    between = _stations(snapshot, loops, legs)
    message = (
        f"{title}: {loops.point} changed by up to {worst.change_nt:+.1f} nT between visits "
        f"{_times(snapshot, legs)} (limit {worst.limit_nt:.0f})"
    )
    message += f", which puts {listed(between)} in doubt" * bool(between)
    action = (
        f"Correct or void a reading of {loops.point} that was miswritten or taken near iron. If "
        "the field was disturbed, void that loop's readings and take them again when it is quiet."
    )
    key = f"{loops.instrument}:{loops.day}:" + ",".join(f"{leg.change_nt:.1f}" for leg in legs)
    yield Finding(
        "magnetic-loop-change",
        "warn",
        (loops.point, *between),
        message,
        action,
        worst.change_nt,
        worst.limit_nt,
        unsettled=True,
        key=key,
    )


def _unsteady_visits(snapshot: Snapshot, loops: Loops, title: str) -> Iterator[Finding]:
    for visit, readings in zip(loops.record.visits, loops.visited, strict=True):
        spread_nt = float(
            np.ptp([one.value for one in readings if not one.has("poor-signal")] or 0)
        )
        if spread_nt > _VISIT_SPREAD_NT:
            when = clock_times(snapshot, [Stretch(visit.start_s, visit.end_s)])
            yield Finding(
                "magnetic-repeat",
                "warn",
                (loops.point,),
                f"{title}: the readings of {loops.point} {when} differ by {spread_nt:.1f} nT "
                f"(limit {_VISIT_SPREAD_NT:g})",
                "Correct or void the one that is wrong.",
                spread_nt,
                _VISIT_SPREAD_NT,
                unsettled=True,
                key=f"{loops.point}:{visit.start_s:.0f}:{spread_nt:.1f}",
            )


def _long_legs(snapshot: Snapshot, loops: Loops, title: str) -> Iterator[Finding]:
    limit_s = 60 * snapshot.settings.magnetic_loop_minutes
    away = (leg for leg in loops.record.legs if leg.end.start_s - leg.start.end_s > limit_s)
    if legs := [leg for leg in away if loops.during(leg)]:
        longest_s, stations = max(leg.length_s for leg in legs), _stations(snapshot, loops, legs)
        message = (
            f"{title}: up to {duration(longest_s)} between visits to {loops.point}, "
            f"{_times(snapshot, legs)} (limit {duration(limit_s)}); the diurnal is uncertain by "
            f"up to {_worst_sd_nt(loops):.1f} nT at {listed(stations)}"
        )
        action = "If that is small beside the anomalies sought, raise magnetic_loop_minutes."
        yield Finding("magnetic-loop-long", "warn", stations, message, action, longest_s, limit_s)


def _new_point(snapshot: Snapshot, loops: Loops, title: str) -> Iterator[Finding]:
    if not level(snapshot, loops).is_tied:
        message = (
            f"{title}: its base point {loops.point} was not read in an earlier loop, so its values "
            "may all be shifted by the diurnal, some tens of nT, against the others"
        )
        action = "If it is the same point as before, give it the same name."
        yield Finding("base-moved", "warn", (loops.point,), message, action)


def _closed(loops: Loops, title: str) -> Finding:
    message = (
        f"{title}: with no base recorder, the diurnal is spread between "
        f"{counted(len(loops.visited), 'visit')} to {loops.point}; it is uncertain by up to "
        f"{_worst_sd_nt(loops):.1f} nT"
    )
    return Finding("magnetic-loop", "pass", (loops.point,), message)


def _worst_sd_nt(loops: Loops) -> float:
    return float(loops.record.sd_nt(np.array([one.time_s for one in loops.readings])).max())


def _stations(snapshot: Snapshot, loops: Loops, legs: Sequence[Leg]) -> tuple[str, ...]:
    return labels(snapshot, (one for leg in legs for one in loops.during(leg)))


def _times(snapshot: Snapshot, legs: Sequence[Leg]) -> str:
    return clock_times(snapshot, [Stretch(leg.start.end_s, leg.end.start_s) for leg in legs])
