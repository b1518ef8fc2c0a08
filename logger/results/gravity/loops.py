"""A survey's gravity loops."""

from dataclasses import dataclass
from statistics import fmean

from tieback.logger.results.gravity.observations import Observation, observations
from tieback.logger.results.snapshot import Snapshot, once
from tieback.reduce.gravity.loops import Loop, Visit, close_loops

# Readings at one station this close together are one visit.
_SAME_VISIT_S = 20 * 60.0


@dataclass(frozen=True)
class Loops:
    named: list[tuple[str, Loop]]  # by label, or numbered for each meter
    given_mgal: dict[str, float]
    relative_to: str | None  # the base, when no station's gravity is given

    def name_of(self, loop: Loop) -> str:
        return next(name for name, other in self.named if other is loop)


@once
def visits(snapshot: Snapshot) -> list[Visit]:
    stays: list[list[Observation]] = []
    for observation in observations(snapshot).usable:
        if stays and _same_visit(stays[-1][-1], observation):
            stays[-1].append(observation)
        else:
            stays.append([observation])
    return [
        Visit(
            stay[0].reading.instrument,
            stay[0].station,
            fmean(one.reading.time_s for one in stay),
            fmean(one.mgal for one in stay),
            stay[0].reading.details.get("loop"),
            tuple(one.reading.id for one in stay),
        )
        for stay in stays
    ]


@once
def loops(snapshot: Snapshot) -> Loops:
    made, settings = visits(snapshot), snapshot.settings
    given_mgal = {
        station: given["gravity_mgal"]
        for station, given in snapshot.stations.items()
        if "gravity_mgal" in given
    }
    relative_to = None
    if made and not any(visit.station in given_mgal for visit in made):
        firsts = {visit.meter: visit for visit in reversed(made)}.values()
        relative_to = min(firsts, key=lambda visit: visit.time_s).station
        given_mgal = {relative_to: 0.0}
    counts: dict[str, int] = {}
    named = []
    for loop in close_loops(made, given_mgal, settings.closure_mgal, settings.drift_mgal_per_day):
        counts[loop.meter] = counts.get(loop.meter, 0) + 1
        label = loop.visits[len(loop.visits) // 2].label or loop.visits[0].label
        named.append((label or str(counts[loop.meter]), loop))
    return Loops(named, given_mgal, relative_to)


def _same_visit(before: Observation, after: Observation) -> bool:
    return (
        before.station == after.station
        and before.reading.instrument == after.reading.instrument
        and before.reading.details.get("loop") == after.reading.details.get("loop")
        and abs(after.reading.time_s - before.reading.time_s) <= _SAME_VISIT_S
    )
