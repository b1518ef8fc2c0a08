"""The ways in which a run's readings disagree with each other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from tieback.logger.methods.gravity.diagnosis.misreadings import described
from tieback.logger.methods.gravity.diagnosis.runs import Run, closing_drift_mgal, meter_scale
from tieback.logger.methods.gravity.loops import adjustment_options, loops, readings_text
from tieback.logger.survey.findings import Finding, Verdict, listed
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.times import local
from tieback.reduce.gravity.loops import Loop, Visit
from tieback.reduce.gravity.stage import Fitted

# A repeat or residual over its limit is a warning, and a failure past this many closures.
_GROSS = 2.0


@dataclass(frozen=True)
class Symptom:
    finding: Finding  # as it would stand alone
    brief: str  # to follow another symptom of the same fault
    size_mgal: float
    rows: Sequence[int]  # of the run; these differ by that much from those of `against`
    against: Sequence[int] = ()
    is_redone: bool = False  # every station that it touches has since been in a loop that passed


def symptoms(snapshot: Snapshot, run: Run) -> list[Symptom]:
    found = []
    for name, loop in run.loops:
        if snapshot.covers(loop.visits[0].time_s, loop.visits[-1].time_s):
            if loop.verdict == "fail":
                found.append(_misclosure(snapshot, run, name, loop))
            found += _repeats(snapshot, run, loop)
    return [*found, *_spreads(snapshot, run), *_outliers(snapshot, run)]


def loop_stations(loop: Loop) -> tuple[str, ...]:
    return tuple(dict.fromkeys(visit.station for visit in loop.visits))


def loop_title(snapshot: Snapshot, name: str, loop: Loop) -> str:
    """A loop that needs attention is given its date and time, to find it in the book."""
    start = local(loop.visits[0].time_s, snapshot.settings.zone, "%Y-%m-%d %H:%M")
    return f"Loop {name} of {loop.meter} ({start})"


def closure_text(loop: Loop) -> str:
    return (
        f"by {loop.misclosure_mgal:+z.3f} mGal (limit {loop.limit_mgal:.3f}); "
        f"drift {loop.drift_mgal_per_hour:+z.4f} mGal/h"
    )


def _misclosure(snapshot: Snapshot, run: Run, name: str, loop: Loop) -> Symptom:
    stations, left = loop_stations(loop), _still_wanted(snapshot, loop)
    message = f"{loop_title(snapshot, name, loop)} miscloses {closure_text(loop)}"
    again = tuple(one for one in left if one != stations[0]) or stations[1:]
    action = f"Read {listed(again, 3)} again, then {stations[0]}."
    size_mgal = loop.misclosure_mgal or 0.0
    return Symptom(
        Finding("loop-closure", "fail", stations, message, action, size_mgal, loop.limit_mgal),
        f"loop {name} miscloses by {size_mgal:+.3f}",
        size_mgal,
        run.rows_of(loop.visits[-1]),
        run.rows_of(loop.visits[0]),
        is_redone=not left,
    )


def _still_wanted(snapshot: Snapshot, loop: Loop) -> tuple[str, ...]:
    """The stations of a failed loop that no later loop has made good."""
    passed_s, end_s = _last_passed_s(snapshot), loop.visits[-1].time_s
    return tuple(one for one in loop_stations(loop) if passed_s.get(one, end_s) <= end_s)


def _repeats(snapshot: Snapshot, run: Run, loop: Loop) -> Iterator[Symptom]:
    """A repeat inside a loop is a small loop, and has the same limit."""
    limits = adjustment_options(snapshot).limits
    factor = meter_scale(snapshot, loop.meter)
    latest: dict[tuple[str, int], Visit] = {}
    for visit in loop.visits:
        key = visit.station, visit.steps
        before, latest[key] = latest.get(key), visit
        if before is None or before is loop.visits[0] and visit is loop.visits[-1]:
            continue
        apart_s = visit.time_s - before.time_s
        size_mgal = visit.scaled_mgal(factor) - before.scaled_mgal(factor)
        limit_mgal = limits.closure_mgal + limits.drift_mgal(apart_s)
        beyond_drift_mgal = min(abs(size_mgal), abs(size_mgal - closing_drift_mgal(loop, apart_s)))
        if beyond_drift_mgal > limit_mgal:
            station = visit.station
            message = (
                f"Repeats at {station} differ by {size_mgal:+.3f} mGal (limit {limit_mgal:.3f}): "
                f"{readings_text(before)}, then {readings_text(visit)}"
            )
            action = f"Read {station} again, then {loop.visits[0].station}; void the odd one out."
            verdict = _verdict(snapshot, beyond_drift_mgal)
            yield Symptom(
                Finding("repeat", verdict, (station,), message, action, size_mgal, limit_mgal),
                f"repeats at {station} differ by {size_mgal:+.3f}",
                size_mgal,
                run.rows_of(visit),
                run.rows_of(before),
                is_redone=loop.verdict == "fail" and not _still_wanted(snapshot, loop),
            )


def _spreads(snapshot: Snapshot, run: Run) -> Iterator[Symptom]:
    """Readings of one visit that disagree. Their mean would hide it."""
    limit_mgal = snapshot.settings.closure_mgal
    for visit, together in groupby(enumerate(run.own), key=lambda pair: pair[1].visit):
        jumps = [
            (after.row.mgal - stay.row.mgal, row) for (row, stay), (_, after) in pairwise(together)
        ]
        if not (jumps and visit and snapshot.covers(visit.time_s)):
            continue
        size_mgal, row = max(jumps, key=lambda jump: abs(jump[0]))
        if abs(size_mgal) > limit_mgal:
            verdict, station = _verdict(snapshot, size_mgal), visit.station
            message = (
                f"Readings of one visit jump by {size_mgal:+.3f} mGal (limit {limit_mgal:.3f}) at "
                f"{described(run.own[row + 1].readings[:1])}"
            )
            action = f"Void those taken before the meter settled, or read {station} again."
            yield Symptom(
                Finding("repeat", verdict, (station,), message, action, size_mgal, limit_mgal),
                f"readings at {station} jump by {size_mgal:+.3f}",
                size_mgal,
                [row + 1],
                [row],
            )


def _outliers(snapshot: Snapshot, run: Run) -> Iterator[Symptom]:
    for visit in dict.fromkeys(stay.visit for stay in run.own):
        if visit and (one := _outlying(snapshot).get(visit)) and snapshot.covers(visit.time_s):
            size_mgal, station = one.error_mgal or 0.0, visit.station
            message = (
                f"{station} ({readings_text(visit)}) lies {size_mgal:+.3f} mGal from "
                f"the other visits: {abs(one.score or 0):.1f} deviations (limit {one.limit:.1f})"
            )
            action = f"Read {station} again, or void the visit."
            verdict = _verdict(snapshot, size_mgal)
            yield Symptom(
                Finding("outlier", verdict, (station,), message, action, one.score, one.limit),
                f"{station} has a residual of {size_mgal:+.3f}",
                size_mgal,
                run.rows_of(visit),
            )


def _verdict(snapshot: Snapshot, size_mgal: float) -> Verdict:
    return "fail" if abs(size_mgal) > _GROSS * snapshot.settings.closure_mgal else "warn"


@once
def _outlying(snapshot: Snapshot) -> dict[Visit, Fitted]:
    return {one.visit: one for one in loops(snapshot).solution.fitted if one.is_outlier}


@once
def _last_passed_s(snapshot: Snapshot) -> dict[str, float]:
    passed = (loop for _, loop in loops(snapshot).named if loop.verdict == "pass")
    return {visit.station: visit.time_s for loop in passed for visit in loop.visits}
