"""Each meter's unbroken runs of loops, and a supposed fault tried against one."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import log
from statistics import fmean, median

from tieback.logger.methods.gravity.diagnosis.misreadings import mean_mgal
from tieback.logger.methods.gravity.gradients import unexplained_jump_mgal
from tieback.logger.methods.gravity.loops import loops
from tieback.logger.methods.gravity.observations import Observation, observations
from tieback.logger.survey.findings import Suggestion
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.reduce.arrays import Floats
from tieback.reduce.gravity.faults import Day, Row
from tieback.reduce.gravity.loops import BREAK_S, FLOOR_MGAL, Loop, Visit

# The cost of a diagnosis grows as the cube of this.
_LONGEST_RUN = 120
_VISITS_FROM_ELSEWHERE = 2
# A value from another run also carries the error of that run's drift.
_ELSEWHERE_SD_MGAL = 0.012
_TIMES_USUAL_JUMP = 6.0


@dataclass(frozen=True)
class Stay:
    """Readings of one visit that agree. A given value has none."""

    row: Row
    readings: Sequence[Observation] = ()
    visit: Visit | None = None


@dataclass(frozen=True)
class Run:
    loops: list[tuple[str, Loop]]
    own: list[Stay]
    elsewhere: list[Stay]  # what other runs, and given values, say of the same stations

    @property
    def meter(self) -> str:
        return self.loops[0][1].meter

    @property
    def stays(self) -> list[Stay]:
        return self.own + self.elsewhere

    @property
    def readings(self) -> list[Observation]:
        return [one for stay in self.own for one in stay.readings]

    def rows_of(self, visit: Visit) -> list[int]:
        return [row for row, stay in enumerate(self.own) if stay.visit is visit]


def runs(snapshot: Snapshot) -> Iterator[Run]:
    """Those that touch the snapshot's day. A night ends a run."""
    latest: dict[str, list[tuple[str, Loop]]] = {}
    every = []
    for name, loop in loops(snapshot).named:
        run = latest.get(loop.meter)
        if (
            not run
            or abs(loop.visits[0].time_s - run[-1][1].visits[-1].time_s) > BREAK_S
            or sum(len(one.visits) - 1 for _, one in run) > _LONGEST_RUN
        ):
            run = latest[loop.meter] = []
            every.append(run)
        run.append((name, loop))
    for run in every:
        if any(snapshot.covers(one.visits[0].time_s, one.visits[-1].time_s) for _, one in run):
            visits = list(dict.fromkeys(visit for _, loop in run for visit in loop.visits))
            own = [stay for visit in visits for stay in _stays(snapshot, visit, visits[0].time_s)]
            yield Run(run, own, list(_elsewhere(snapshot, visits)))


def readings_of(snapshot: Snapshot, visit: Visit) -> list[Observation]:
    return [_by_id(snapshot)[number] for number in visit.reading_ids]


def meter_scale(snapshot: Snapshot, meter: str) -> float:
    scale = loops(snapshot).solution.scales.get(meter)
    return scale.factor if scale else 1.0


def closing_drift_mgal(loop: Loop, seconds: float) -> float:
    """The share of a loop's misclosure that falls on this much of its time."""
    return (loop.misclosure_mgal or 0.0) * seconds / (loop.hours * 3600) if loop.hours else 0.0


def _stays(snapshot: Snapshot, visit: Visit, start_s: float) -> Iterator[Stay]:
    readings = readings_of(snapshot, visit)
    jumps = [unexplained_jump_mgal(snapshot, one, after) for one, after in pairwise(readings)]
    # A meter that records every second scatters by more than a closure without being wrong.
    usual_mgal = median(jumps) if len(jumps) > 4 else 0.0
    limit_mgal = max(snapshot.settings.closure_mgal, _TIMES_USUAL_JUMP * usual_mgal)
    cuts = [at for at, jump in enumerate(jumps, start=1) if jump > limit_mgal]
    parts = [readings[start:end] for start, end in pairwise([0, *cuts, len(readings)])]
    if cuts and abs(mean_mgal(max(parts, key=len)) - visit.mgal) < FLOOR_MGAL:
        parts = [readings]  # an outlier among so many that their mean does not feel it
    scale_mgal = visit.scaled_mgal(meter_scale(snapshot, visit.meter)) - visit.mgal
    for part in parts:
        hours = (fmean(one.reading.time_s for one in part) - start_s) / 3600
        sd_mgal = FLOOR_MGAL if parts[1:] else visit.sd_mgal
        row = Row(visit.station, mean_mgal(part) + scale_mgal, sd_mgal, hours, visit.steps)
        yield Stay(row, part, visit)


def _elsewhere(snapshot: Snapshot, visits: Sequence[Visit]) -> Iterator[Stay]:
    closed, own = loops(snapshot), set(visits)
    for station in dict.fromkeys(visit.station for visit in visits):
        if station in closed.given_mgal:
            sd_mgal = closed.given_sd_mgal.get(station, 0.0)
            yield Stay(Row(station, closed.given_mgal[station], sd_mgal))
            continue
        values_mgal = measured(snapshot).get(station, {})
        others = sorted(
            values_mgal.keys() - own, key=lambda one: abs(one.time_s - visits[0].time_s)
        )
        for visit in others[:_VISITS_FROM_ELSEWHERE]:
            row = Row(station, values_mgal[visit], _ELSEWHERE_SD_MGAL)
            yield Stay(row, readings_of(snapshot, visit), visit)


@once
def _by_id(snapshot: Snapshot) -> dict[int, Observation]:
    return {one.reading.id: one for one in observations(snapshot).usable}


@once
def measured(snapshot: Snapshot) -> dict[str, dict[Visit, float]]:
    """By station, what each visit gives for its gravity within its own loop.

    The adjusted values will not do: one gross error bends them all.
    """
    solution, given_mgal = loops(snapshot).solution, loops(snapshot).given_mgal
    found: dict[str, dict[Visit, float]] = defaultdict(dict)
    for loop in (one for one in solution.loops if not one.has_step):
        first, last = loop.visits[0], loop.visits[-1]
        factor = meter_scale(snapshot, loop.meter)
        if loop.verdict == "fail":
            # A station read again to settle a doubt fails its loop, if it was wrong before.
            for base, visit in ((first, last), (last, first)):
                if base.station in given_mgal:
                    rise_mgal = visit.scaled_mgal(factor) - base.scaled_mgal(factor)
                    found[visit.station].setdefault(visit, given_mgal[base.station] + rise_mgal)
        elif loop.verdict == "pass" and first.station in solution.stations:
            adjusted_mgal = solution.stations[first.station].gravity_mgal
            start_mgal = given_mgal.get(
                first.station, found[first.station].get(first, adjusted_mgal)
            )
            for visit in loop.visits:
                rise_mgal = visit.scaled_mgal(factor) - first.scaled_mgal(factor)
                drift_mgal = closing_drift_mgal(loop, visit.time_s - first.time_s)
                found[visit.station][visit] = start_mgal + rise_mgal - drift_mgal
    return found


@dataclass(frozen=True)
class Cause:
    suggestion: Suggestion
    score: float  # the logarithm of its chance, less a constant
    error_mgal: Floats  # what it added to each row
    lasts: bool = False  # whether it would be in a new reading too


@dataclass(frozen=True)
class Case:
    snapshot: Snapshot
    run: Run
    day: Day  # a row for each of the run's stays

    def tried(
        self, suggestion: Suggestion, chance: float, error_mgal: Floats, lasts: bool = False
    ) -> Iterator[Cause]:
        """The cause, if taking its errors out leaves a sound day.

        `chance` is how often it is the culprit. These are judgements, and only order the causes.
        """
        trial = self.day.exactly(error_mgal)
        if trial.explains:
            yield Cause(suggestion, trial.score + log(chance), error_mgal, lasts)
