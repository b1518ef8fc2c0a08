"""The ways in which a run's readings disagree with each other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from statistics import fmean

from tieback.logger.methods.gravity.diagnosis.misreadings import described
from tieback.logger.methods.gravity.diagnosis.runs import (
    Run,
    closing_drift_mgal,
    measured,
    meter_scale,
)
from tieback.logger.methods.gravity.loops import adjustment_options, loops, networks, readings_text
from tieback.logger.survey.findings import Finding, Verdict, listed
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.times import local
from tieback.reduce.gravity.loops import Loop, Visit
from tieback.reduce.gravity.stage import Fitted

# A repeat or residual over its limit is a warning, and a failure past this many closures.
_GROSS = 2.0
_VOID = "Then void the reading that disagrees with the others."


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
            elif loop.verdict == "pass":
                found += _against_earlier_loops(snapshot, run, name, loop)
            found += _repeats(snapshot, run, loop)
    return [*found, *_spreads(snapshot, run), *_outliers(snapshot, run)]


def doubt(finding: Finding, *what: object) -> Finding:
    """The finding as one that holds the crew until it is settled or accepted."""
    return replace(finding, unsettled=finding.verdict == "warn", key=":".join(map(str, what)))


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
    left = tuple(one for one in loop_stations(loop) if passed_s.get(one, end_s) <= end_s)
    # A failed tie between two bases is made good only by another tie between them.
    ends = {loop.visits[0].station, loop.visits[-1].station}
    is_tie = len(ends & loops(snapshot).given_mgal.keys()) == 2
    if is_tie and not left and not any(ends <= one.stations for one in networks(snapshot)):
        return (loop.visits[-1].station,)
    return left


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
            action = f"Read {station} again, then {loop.visits[0].station}. {_VOID}"
            verdict = _verdict(snapshot, beyond_drift_mgal)
            yield Symptom(
                _of_visit(
                    Finding("repeat", verdict, (station,), message, action, size_mgal, limit_mgal),
                    visit,
                ),
                f"repeats at {station} differ by {size_mgal:+.3f}",
                size_mgal,
                run.rows_of(visit),
                run.rows_of(before),
                is_redone=loop.verdict == "fail" and not _still_wanted(snapshot, loop),
            )


def _against_earlier_loops(
    snapshot: Snapshot, run: Run, name: str, loop: Loop
) -> Iterator[Symptom]:
    """Two loops may each close, and still give one station two values."""
    gross_mgal = _GROSS * snapshot.settings.closure_mgal
    limit_mgal = min(loop.limit_mgal or 0.0, gross_mgal)
    ends, inner = (loop.visits[0].station, loop.visits[-1].station), set(loop.visits)
    for station in loop_stations(loop):
        if station in ends or station in loops(snapshot).given_mgal:
            continue
        values_mgal = measured(snapshot).get(station, {})
        own = [visit for visit in values_mgal if visit in inner]
        earlier = [one for one in values_mgal if one.time_s < loop.visits[0].time_s]
        earlier = [one for one in earlier if one in _passed_visits(snapshot)]
        if not (own and earlier):
            continue
        own_mgal = fmean(values_mgal[visit] for visit in own)
        before = min(earlier, key=lambda visit: abs(own_mgal - values_mgal[visit]))
        if abs(size_mgal := own_mgal - values_mgal[before]) <= limit_mgal:
            continue
        message = (
            f"{loop_title(snapshot, name, loop)} puts {station} {size_mgal:+.3f} mGal from its "
            f"value in an earlier loop (limit {limit_mgal:.3f}): {readings_text(before)}, then "
            f"{readings_text(own[0])}"
        )
        is_doubt = abs(size_mgal) > gross_mgal
        action = f"Read {station} again, from {ends[0]} and back. {_VOID}"
        if not is_doubt:
            action = f"Both values are used. If {station} must be better, read it again."
        # Each of the two values may be out by as much as its loop is allowed.
        verdict: Verdict = "fail" if abs(size_mgal) > _GROSS * limit_mgal else "warn"
        finding = Finding("repeat", verdict, (station,), message, action, size_mgal, limit_mgal)
        yield Symptom(
            _of_visit(finding, own[0]) if is_doubt else finding,
            f"{station} differs by {size_mgal:+.3f} between loops",
            size_mgal,
            [row for visit in own for row in run.rows_of(visit)],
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
                _of_visit(
                    Finding("repeat", verdict, (station,), message, action, size_mgal, limit_mgal),
                    visit,
                ),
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
            action = f"Void the wrong visit. To tell which it is, read {station} again."
            verdict = _verdict(snapshot, size_mgal)
            finding = Finding("outlier", verdict, (station,), message, action, one.score, one.limit)
            # One sound survey in twenty has an outlier, so one within the closure is only advice.
            is_large = abs(size_mgal) > snapshot.settings.closure_mgal
            yield Symptom(
                _of_visit(finding, visit) if is_large else finding,
                f"{station} has a residual of {size_mgal:+.3f}",
                size_mgal,
                run.rows_of(visit),
            )


def _of_visit(finding: Finding, visit: Visit) -> Finding:
    if finding.verdict == "fail":
        return finding
    return doubt(finding, visit.meter, visit.station, round(visit.time_s), f"{visit.mgal:.2f}")


def _verdict(snapshot: Snapshot, size_mgal: float) -> Verdict:
    return "fail" if abs(size_mgal) > _GROSS * snapshot.settings.closure_mgal else "warn"


@once
def _outlying(snapshot: Snapshot) -> dict[Visit, Fitted]:
    """Not the base visits of a loop that closes: they only lever a disagreement inside it."""
    solution = loops(snapshot).solution
    closing = {
        visit
        for loop in solution.loops
        if loop.verdict == "pass" and loop.visits[0].station == loop.visits[-1].station
        for visit in (loop.visits[0], loop.visits[-1])
    }
    return {
        one.visit: one for one in solution.fitted if one.is_outlier and one.visit not in closing
    }


@once
def _passed_visits(snapshot: Snapshot) -> set[Visit]:
    passed = (loop for _, loop in loops(snapshot).named if loop.verdict == "pass")
    return {visit for loop in passed for visit in loop.visits}


@once
def _last_passed_s(snapshot: Snapshot) -> dict[str, float]:
    passed = (loop for _, loop in loops(snapshot).named if loop.verdict == "pass")
    return {visit.station: visit.time_s for loop in passed for visit in loop.visits}
