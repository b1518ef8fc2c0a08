"""Slips in a levelling book that its closure cannot show, or cannot place."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from tieback.logger.survey.findings import Finding
from tieback.logger.survey.heights import heights
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.traverses import LevelledTraverse, levelling

_STAFF_M = 5.0  # the longest in common use
# Room for rounding, and for one setup's share of a misclosure that the book has taken out.
_ARITHMETIC_M = 0.05


def sight_findings(snapshot: Snapshot) -> Iterator[Finding]:
    for traverse in levelling(snapshot).traverses:
        if snapshot.covers(traverse.time_s(0), traverse.time_s(-1)):
            yield from _long_side_shots(traverse)
            yield from _reduced_levels(traverse)
            yield from _booked_start(snapshot, traverse.stops[0])


def _long_side_shots(traverse: LevelledTraverse) -> Iterator[Finding]:
    """A longer staff is believed if the sights that the closure checks have used it."""
    side_shots = [one for one in traverse.stops if one.quantity == "intermediate_sight"]
    checked_m = [one.value for one in traverse.stops if one.quantity != "intermediate_sight"]
    for one in side_shots:
        if abs(one.value) > _STAFF_M >= max(checked_m):
            message = (
                f"The intermediate sight at {one.station} (reading {one.id}) is {one.value:g} m, "
                f"more than a staff of {_STAFF_M:g} m can show"
            )
            yield _doubt("levelling-sight", one, message, one.value, _STAFF_M)


def _reduced_levels(traverse: LevelledTraverse) -> Iterator[Finding]:
    """The rise between two rows, as the book works it out and as their sights give it."""
    booked = [
        (stop, stop.sight["reduced_level_m"] - level_m)
        for stop, level_m in zip(traverse.stops, traverse.levels_m, strict=True)
        if "reduced_level_m" in stop.sight
    ]
    told_m = 0.0
    for (before, before_m), (stop, own_m) in pairwise(booked):
        # A slip in one row steps out and back again, and is told once.
        step_m, last_m, told_m = own_m - before_m, told_m, 0.0
        if min(abs(step_m), abs(step_m + last_m)) > _ARITHMETIC_M:
            told_m = step_m
            message = (
                f"From {before.station} to {stop.station}, the book's reduced levels differ from "
                f"its sights by {step_m:+.3f} m (limit {_ARITHMETIC_M:g}); the sights are used"
            )
            finding = _doubt("levelling-arithmetic", stop, message, step_m, _ARITHMETIC_M)
            yield replace(finding, stations=(str(before.station), str(stop.station)))


def _booked_start(snapshot: Snapshot, start: Saved) -> Iterator[Finding]:
    booked_m = start.sight.get("reduced_level_m")
    height = heights(snapshot).stations.get(str(start.station))
    if booked_m is None or height is None or height.source != "given":
        return
    if abs(off_m := booked_m - height.elevation_m) > _ARITHMETIC_M:
        message = (
            f"The levelling book begins at {booked_m:.3f} m on {start.station}, but its given "
            f"height is {height.elevation_m:.3f} m (limit {_ARITHMETIC_M:g} apart); that is used"
        )
        finding = _doubt("levelling-start", start, message, off_m, _ARITHMETIC_M)
        action = (
            f"Correct the height with tieback station, or the book's with tieback amend correct "
            f"{start.id} reduced_level_m=METRES."
        )
        yield replace(finding, action=action)


def _doubt(check: str, sight: Saved, message: str, value_m: float, limit_m: float) -> Finding:
    station = str(sight.station)
    action = "Check the book. Correct a wrong sight with tieback amend, or level there again."
    finding = Finding(check, "warn", (station,), message, action, value_m, limit_m)
    return replace(finding, unsettled=True, key=f"{station}:{value_m:.3f}")
