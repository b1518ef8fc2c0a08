"""Whether a reading just typed is believable, and if not, what the check makes of it."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from tieback.logger.methods.gravity.anomalies import gravity
from tieback.logger.methods.gravity.diagnosis.faults import fault_findings
from tieback.logger.methods.gravity.diagnosis.misreadings import explaining
from tieback.logger.methods.gravity.loops import adjustment_options, loops
from tieback.logger.methods.gravity.observations import Observation, observations
from tieback.logger.survey.findings import Finding, Suggestion
from tieback.logger.survey.snapshot import Snapshot, day_of
from tieback.reduce.gravity.loops import BREAK_S

_RECENT_STATIONS = 12
# The least step that is questioned, by how many steps there are to judge it against.
_LEAST_STEP_MGAL = (50.0, 50.0, 8.0, 8.0, 8.0, 0.8)
_TIMES_LARGEST_STEP = 3.0
# A meter at rest, or on the road, drifts more than one at work.
_NIGHT_FACTOR = 5.0


class _Departure(NamedTuple):
    mgal: float
    limit_mgal: float
    against: str


def wild_reading(snapshot: Snapshot, reading_id: int) -> Finding | None:
    """Judge a reading by those before it. The causes are those that the day's check names."""
    usable = observations(snapshot).usable
    at = next((at for at in reversed(range(len(usable))) if usable[at].reading.id == reading_id), 0)
    if not at:
        return None
    new, meter = usable[at], usable[at].reading.instrument
    before = [
        one for one in usable[:at] if (one.reading.instrument, one.steps) == (meter, new.steps)
    ]
    found = _from_known(snapshot, before, new) or _from_route(snapshot, before, new)
    if found is None or abs(found.mgal) <= found.limit_mgal:
        return None
    message = (
        f"{new.reading.value:.10g} is {found.mgal:+.2f} mGal from {found.against} "
        f"(limit {found.limit_mgal:.2f})"
    )
    within_mgal = min(found.limit_mgal, abs(found.mgal) / 3)
    slips = explaining(snapshot.instruments[meter], [new], found.mgal, within_mgal)
    suggestions = _checks_causes(snapshot, new) or tuple(one.suggestion() for one in slips)
    return Finding(
        "wild-dial", "warn", (new.station,), message, "", found.mgal, found.limit_mgal, suggestions
    )


def _checks_causes(snapshot: Snapshot, new: Observation) -> tuple[Suggestion, ...]:
    """The fault may lie in an earlier reading, which only the whole day can show."""
    day = day_of(snapshot, new.reading.time_s)
    today = snapshot if snapshot.day == day else Snapshot(snapshot.store, day)
    there = [
        one for one in fault_findings(today) if new.station in one.stations and one.suggestions
    ]
    own = [one for one in there if any(new.reading.id in each.readings for each in one.suggestions)]
    return (own or there)[-1].suggestions if there else ()


def _from_known(
    snapshot: Snapshot, before: Sequence[Observation], new: Observation
) -> _Departure | None:
    """Against the last reading there, or else the known difference from the last station."""
    limits, closed = adjustment_options(snapshot).limits, loops(snapshot)

    def limit_mgal(since: Observation) -> float:
        gap_s = abs(new.reading.time_s - since.reading.time_s)
        working_mgal = 2 * limits.closure_mgal + limits.drift_mgal(gap_s)
        return working_mgal * (_NIGHT_FACTOR if gap_s > BREAK_S else 1)

    options = []
    if same := next((one for one in reversed(before) if one.station == new.station), None):
        options.append(_Departure(new.mgal - same.mgal, limit_mgal(same), f"{new.station} before"))
    solution, last = closed.solution, before[-1] if before else None
    if last and {solution.grades.get(last.station), solution.grades.get(new.station)} == {"pass"}:
        start, end = (solution.stations[one.station].gravity_mgal for one in (last, new))
        off_mgal = new.mgal - last.mgal - (end - start)
        options.append(_Departure(off_mgal, limit_mgal(last), f"the value of {new.station}"))
    # If either agrees, it is the other reading that was wrong.
    return min(options, key=lambda one: abs(one.mgal) - one.limit_mgal, default=None)


def _from_route(
    snapshot: Snapshot, before: Sequence[Observation], new: Observation
) -> _Departure | None:
    """Against the steps between the last few stations: in anomaly, if they all have one."""
    if not before or abs(new.reading.time_s - before[-1].reading.time_s) > BREAK_S:
        return None
    route = [one for one, after in pairwise([*before, new]) if one.station != after.station]
    route = [*route[-_RECENT_STATIONS:], new]
    stations = [gravity(snapshot).stations[one.station] for one in route]
    reductions = [
        one.bouguer_mgal - one.gravity_mgal
        for one in stations
        if one.bouguer_mgal is not None and one.gravity_mgal is not None
    ]
    what = "the anomaly at "
    if len(reductions) < len(route):
        what, reductions = "", [0.0] * len(route)
    levels = [one.mgal + mgal for one, mgal in zip(route, reductions, strict=True)]
    *steps, step_mgal = [after - level for level, after in pairwise(levels)]
    least_mgal = _LEAST_STEP_MGAL[min(len(steps), len(_LEAST_STEP_MGAL) - 1)]
    limit_mgal = max(least_mgal, _TIMES_LARGEST_STEP * max(map(abs, steps), default=0.0))
    return _Departure(step_mgal, limit_mgal, what + route[-2].station)
