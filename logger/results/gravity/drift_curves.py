"""Each meter's drift through each day, as the adjustment found it."""

from datetime import date
from typing import NamedTuple

from tieback.logger.results.gravity.loops import loops
from tieback.logger.results.magnetics.bases import day_of
from tieback.logger.results.snapshot import Snapshot
from tieback.reduce.gravity.loops import Loop
from tieback.reduce.gravity.stage import Fitted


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
    by_loop: dict[int, list[Fitted]] = {}
    for one in closed.solution.fitted:
        by_loop.setdefault(one.loop, []).append(one)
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
