"""Misread dials: what each would have added, and whether one just typed is believable."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from tieback.drivers.errors import InputError
from tieback.logger.methods.gravity.anomalies import gravity
from tieback.logger.methods.gravity.loops import adjustment_options, loops
from tieback.logger.methods.gravity.observations import Observation, observations
from tieback.logger.survey.findings import Correct, Finding, Suggestion, id_ranges
from tieback.logger.survey.instruments import Instrument, calibrated_mgal
from tieback.logger.survey.snapshot import Snapshot
from tieback.reduce.gravity.faults import Slip, dial_slips
from tieback.reduce.gravity.loops import BREAK_S

_RECENT_STATIONS = 12
# The least step that is questioned, by how many steps there are to judge it against.
_LEAST_STEP_MGAL = (50.0, 50.0, 8.0, 8.0, 8.0, 0.8)
_TIMES_LARGEST_STEP = 3.0
# A meter at rest, or on the road, drifts more than one at work.
_NIGHT_FACTOR = 5.0


class Misreading(NamedTuple):
    readings: Sequence[Observation]  # taken together, and all wrong alike
    slip: Slip  # of the first
    error_mgal: float

    @property
    def likely(self) -> str:
        return f"{self.slip.dial:.10g} ({self.slip.how})"

    def suggestion(self) -> Suggestion:
        ids, dial = ids_of(self.readings), self.readings[0].reading.value
        if len(ids) == 1:
            proposal = Correct(ids, {"value": f"{self.slip.dial:.10g}"}, {"value": f"{dial:.10g}"})
        else:
            by = round(self.slip.dial - dial, 6)
            proposal = Correct(ids, {"value+": f"{by:.10g}"}, {"value+": f"{-by:.10g}"})
        message = f"The dial of {described(self.readings)}, {dial:.10g}, was likely {self.likely}"
        return Suggestion("dial", message, ids, proposal)


def misreadings(meter: Instrument, readings: Sequence[Observation]) -> Iterator[Misreading]:
    """The likeliest first. None for a meter that records its own readings."""
    first = readings[0]
    if first.reading.quantity == "dial":
        for slip in dial_slips(first.reading.value):
            with suppress(InputError):  # beyond the calibration table
                likely_mgal = calibrated_mgal(meter, slip.dial, first.reading.time_s)
                error_mgal = first.scale * (first.dial_mgal - likely_mgal)
                yield Misreading(readings, slip, error_mgal)


def explaining(
    meter: Instrument, readings: Sequence[Observation], error_mgal: float, within_mgal: float
) -> list[Misreading]:
    """The slips that would have put about this error into the readings, the best first."""

    def misfit(one: Misreading) -> float:
        return abs(one.error_mgal - error_mgal) / within_mgal

    near = [one for one in misreadings(meter, readings) if misfit(one) < 1]
    return sorted(near, key=lambda one: -one.slip.chance * 0.01 ** misfit(one) ** 2)


def ids_of(readings: Sequence[Observation]) -> tuple[int, ...]:
    return tuple(one.reading.id for one in readings)


def mean_mgal(readings: Sequence[Observation]) -> float:
    return fmean(one.mgal for one in readings)


def described(readings: Sequence[Observation]) -> str:
    """Such as `reading 7 at VT003`."""
    ids, stations = ids_of(readings), {one.station for one in readings}
    numbers = id_ranges(ids)
    if numbers.count(",") > 2:
        numbers = f"{ids[0]} to {ids[-1]}"
    place = f" at {readings[0].station}" if len(stations) == 1 else ""
    return f"reading{'s' * (len(ids) > 1)} {numbers}{place}"


class _Departure(NamedTuple):
    mgal: float
    limit_mgal: float
    against: str


def wild_reading(snapshot: Snapshot, reading_id: int) -> Finding | None:
    """Judge a reading by those before it. A suggestion's message is the likely dial."""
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
    suggestions = tuple(replace(one.suggestion(), message=one.likely) for one in slips)
    return Finding(
        "wild-dial", "warn", (new.station,), message, "", found.mgal, found.limit_mgal, suggestions
    )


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
