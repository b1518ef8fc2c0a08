"""A survey's gravity visits, and its loops as adjusted."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import hypot, sqrt
from statistics import fmean

from tieback.logger.results.gravity.observations import Observation, observations
from tieback.logger.results.snapshot import Snapshot, once
from tieback.reduce.gravity.loops import FLOOR_MGAL, Limits, Loop, Visit
from tieback.reduce.gravity.solution import Solution, solve_survey
from tieback.reduce.gravity.stage import Options

# Readings at one station this close together are one visit.
_SAME_VISIT_S = 20 * 60.0
# A longer stay is cut up, or a night at the base would end a loop at midnight.
_LONGEST_VISIT_S = 3600.0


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
            stay[0].reading.details.get("loop"),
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
    given_mgal = {name: given["gravity_mgal"] for name, given in bases.items()}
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


def loop_name(loop: Loop, number: int) -> str:
    return loop.visits[len(loop.visits) // 2].label or loop.visits[0].label or str(number)


def _same_visit(stay: Sequence[Observation], after: Observation) -> bool:
    before = stay[-1]
    return (
        before.station == after.station
        and before.reading.instrument == after.reading.instrument
        and before.steps == after.steps
        and before.reading.details.get("loop") == after.reading.details.get("loop")
        and abs(after.reading.time_s - before.reading.time_s) <= _SAME_VISIT_S
        and abs(after.reading.time_s - stay[0].reading.time_s) <= _LONGEST_VISIT_S
    )


def _sd_of_mean_mgal(stay: Sequence[Observation]) -> float:
    """From the scatter of the readings, or for a single one from that of the meter's samples."""
    if len(stay) == 1:
        details = stay[0].reading.details
        samples = details.get("samples") or details.get("duration_s") or 1
        return float(details.get("sd_mgal", 0.0) / sqrt(max(samples, 1)))
    mean_mgal = fmean([one.mgal for one in stay])
    return sqrt(fmean([(one.mgal - mean_mgal) ** 2 for one in stay]) / (len(stay) - 1))
