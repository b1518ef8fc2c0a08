"""A survey's gravity visits, its loops as adjusted, and each station's value."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from math import hypot, sqrt
from statistics import fmean
from typing import NamedTuple

from tieback.logger.methods.gravity.marks import reference_mgal
from tieback.logger.methods.gravity.observations import Observation, observations
from tieback.logger.survey.snapshot import Snapshot, day_of, once
from tieback.reduce.arrays import grouped
from tieback.reduce.gravity.bases import Network, compare_bases
from tieback.reduce.gravity.loops import FLOOR_MGAL, Limits, Loop, Visit
from tieback.reduce.gravity.solution import Solution, solve_survey
from tieback.reduce.gravity.stage import Fitted, Options, Station

# Readings at one station this close together are one visit.
_SAME_VISIT_S = 20 * 60.0
# A longer stay is cut up, or a night at the base would end a loop at midnight.
_LONGEST_VISIT_S = 3600.0

# Gravity given as less than this is on a local datum, from which normal gravity cannot be taken.
LEAST_ABSOLUTE_MGAL = 900_000


@dataclass(frozen=True)
class Loops:
    named: list[tuple[str, Loop]]  # by label, or numbered for each meter; as in solution.loops
    given_mgal: dict[str, float]
    given_sd_mgal: dict[str, float]
    relative_to: str | None  # the base, when no station's gravity is given
    solution: Solution

    def is_tied(self, loop: Loop) -> bool:
        return any(visit.station in self.solution.stations for visit in loop.visits)


@once
def visits(snapshot: Snapshot) -> list[Visit]:
    stays: list[list[Observation]] = []
    usable = observations(snapshot).usable
    for observation in usable:
        if stays and _same_visit(stays[-1], observation):
            stays[-1].append(observation)
        else:
            stays.append([observation])
    return [
        Visit(
            stay[0].reading.instrument,
            stay[0].station,
            fmean([one.reading.time_s for one in stay]),
            fmean([one.mgal for one in stay]),
            stay[0].reading.gravity.get("loop"),
            tuple(one.reading.id for one in stay),
            # With equal weights, it is the visit of average length that is as good as the floor.
            FLOOR_MGAL * sqrt(len(usable) / len(stays) / len(stay))
            if snapshot.settings.weights == "equal"
            else hypot(FLOOR_MGAL, _sd_of_mean_mgal(stay)),
            stay[0].steps,
            fmean([one.mgal - one.meter_mgal - one.step_mgal for one in stay]),
        )
        for stay in stays
    ]


@once
def read_on_the_day(snapshot: Snapshot) -> set[str]:
    return {visit.station for visit in visits(snapshot) if snapshot.covers(visit.time_s)}


def readings_text(visit: Visit) -> str:
    first, *others = visit.reading_ids
    return f"{len(others) + 1} readings, {first} to {others[-1]}" if others else f"reading {first}"


def adjustment_options(snapshot: Snapshot) -> Options:
    settings = snapshot.settings
    limits = Limits(settings.closure_mgal, settings.drift_mgal_per_day)
    return Options(limits, settings.drift == "quadratic", settings.fit_scale == "on")


@once
def loops(snapshot: Snapshot) -> Loops:
    made = visits(snapshot)
    bases = {name: given for name, given in snapshot.stations.items() if "gravity_mgal" in given}
    given_mgal = {name: reference_mgal(given) for name, given in bases.items()}
    given_sd_mgal = {name: given.get("gravity_sd_mgal", 0.0) for name, given in bases.items()}
    relative_to = None
    if made and not any(visit.station in given_mgal for visit in made):
        firsts = {visit.meter: visit for visit in reversed(made)}.values()
        relative_to = min(firsts, key=lambda visit: visit.time_s).station
        given_mgal, given_sd_mgal = {relative_to: 0.0}, {}
    solution = solve_survey(made, given_mgal, given_sd_mgal, adjustment_options(snapshot))
    counts: dict[str, int] = {}
    named = []
    for loop in solution.loops:
        counts[loop.meter] = counts.get(loop.meter, 0) + 1
        named.append((loop_name(loop, counts[loop.meter]), loop))
    return Loops(named, given_mgal, given_sd_mgal, relative_to, solution)


@once
def networks(snapshot: Snapshot) -> list[Network]:
    """Those that hold several bases, with each pair of them compared."""
    closed = loops(snapshot)
    given = {
        name: Station(mgal, closed.given_sd_mgal.get(name, 0.0))
        for name, mgal in closed.given_mgal.items()
    }
    solution = closed.solution
    return compare_bases(solution.loops, given, adjustment_options(snapshot), solution.scales)


def loop_name(loop: Loop, number: int) -> str:
    return loop.visits[len(loop.visits) // 2].label or loop.visits[0].label or str(number)


def _same_visit(stay: Sequence[Observation], after: Observation) -> bool:
    before = stay[-1]
    return (
        before.station == after.station
        and before.reading.instrument == after.reading.instrument
        and before.steps == after.steps
        and before.reading.gravity.get("loop") == after.reading.gravity.get("loop")
        and abs(after.reading.time_s - before.reading.time_s) <= _SAME_VISIT_S
        and abs(after.reading.time_s - stay[0].reading.time_s) <= _LONGEST_VISIT_S
    )


def _sd_of_mean_mgal(stay: Sequence[Observation]) -> float:
    """From the scatter of the readings, or for a single one from that of the meter's samples."""
    if len(stay) == 1:
        details = stay[0].reading.gravity
        samples = details.get("samples") or details.get("duration_s") or 1
        return float(details.get("sd_mgal", 0.0) / sqrt(max(samples, 1)))
    mean_mgal = fmean([one.mgal for one in stay])
    return sqrt(fmean([(one.mgal - mean_mgal) ** 2 for one in stay]) / (len(stay) - 1))


@dataclass(frozen=True, slots=True)
class Value:
    gravity_mgal: float | None
    sd_mgal: float | None  # 0 for a station that is held fixed
    flags: tuple[str, ...]


@dataclass(frozen=True)
class Values:
    stations: dict[str, Value]  # in the order first read
    relative_to: str | None


@once
def values(snapshot: Snapshot) -> Values:
    closed = loops(snapshot)
    solution = closed.solution
    read = [visit.station for visit in sorted(visits(snapshot), key=lambda visit: visit.time_s)]
    unusable = [str(reading.station) for reading, _ in observations(snapshot).unusable]
    doubts = _reading_doubts(snapshot)
    with_outlier = {one.visit.station for one in solution.fitted if one.is_outlier}
    # A gross outlier bends the drift of its loop, and so moves the loop's other stations.
    gross_mgal = 2 * snapshot.settings.closure_mgal
    bent = {
        one.loop
        for one in solution.fitted
        if one.is_outlier and abs(one.error_mgal or 0) > gross_mgal
    }
    beside_outlier = {visit.station for number in bent for visit in solution.loops[number].visits}
    strained = {name for one in networks(snapshot) if one.disagreeing for name in one.stations}
    stations = {}
    for name in dict.fromkeys([*read, *unusable, *closed.given_mgal]):
        gravity_mgal, sd_mgal = solution.stations.get(name, (None, None))
        raised = {
            "provisional": solution.grades.get(name) == "open",
            "loop-failed": solution.grades.get(name) == "fail",
            "bases-disagree": name in strained,
            "untied": gravity_mgal is None,
            "outlier": name in with_outlier,
            "near-outlier": name in beside_outlier and name not in with_outlier and bool(sd_mgal),
        }
        flags = (*(flag for flag, is_raised in raised.items() if is_raised), *doubts.get(name, ()))
        stations[name] = Value(gravity_mgal, sd_mgal, flags)
    local = (name for name, value in closed.given_mgal.items() if value < LEAST_ABSOLUTE_MGAL)
    return Values(stations, next(local, None))


def _reading_doubts(snapshot: Snapshot) -> dict[str, dict[str, None]]:
    doubts: dict[str, dict[str, None]] = {}
    for one in observations(snapshot).usable:
        flags = one.flags + ["no-tide"] * (one.tide_mgal is None)
        doubts.setdefault(one.station, {}).update(dict.fromkeys(flags))
    return doubts


class LoopDrift(NamedTuple):
    name: str
    loop: Loop
    visits: list[Fitted]
    # For each visit, counted from the day's first.
    fitted_mgal: list[float]
    observed_mgal: list[float]  # the reading less its station's value


class DriftCurve(NamedTuple):
    meter: str
    day: date
    loops: list[LoopDrift]

    @property
    def has_failure(self) -> bool:
        return any(one.loop.verdict == "fail" for one in self.loops)


def drift_curves(snapshot: Snapshot) -> list[DriftCurve]:
    """A loop belongs to the day on which it ends."""
    closed = loops(snapshot)
    by_loop = grouped(closed.solution.fitted, lambda one: one.loop)
    by_visit = {one.visit: one for one in closed.solution.fitted}
    curves: dict[tuple[date, str], DriftCurve] = {}
    zeros_mgal: dict[tuple[date, str], float] = {}
    for number, visits in by_loop.items():
        name, loop = closed.named[number]
        if not snapshot.covers(loop.visits[0].time_s, loop.visits[-1].time_s):
            continue
        if visits[0].visit != loop.visits[0] and loop.visits[0] in by_visit:
            visits.insert(0, by_visit[loop.visits[0]])  # it was fitted with the loop before
        key = day_of(snapshot, loop.visits[-1].time_s), loop.meter
        zero_mgal = zeros_mgal.setdefault(key, visits[0].offset_mgal + visits[0].drift_mgal)
        fitted = [one.offset_mgal + one.drift_mgal - zero_mgal for one in visits]
        observed = [mgal + one.residual_mgal for mgal, one in zip(fitted, visits, strict=True)]
        curve = curves.setdefault(key, DriftCurve(loop.meter, key[0], []))
        curve.loops.append(LoopDrift(name, loop, visits, fitted, observed))
    return [curves[key] for key in sorted(curves)]
