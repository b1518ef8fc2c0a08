"""Adjust some of a survey's loops together."""

from collections.abc import Container, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from math import hypot, isnan
from typing import NamedTuple, TypeVar

import numpy as np

from tieback.reduce.gravity.loops import Limits, Loop, Visit
from tieback.reduce.gravity.network import adjust
from tieback.reduce.gravity.residuals import outlier_scores

# However well the rest agree, an error smaller than this is not called an outlier.
SMALLEST_OUTLIER_MGAL = 0.03
# Beyond this, a weight is lost in rounding.
_WIDEST_SD_MGAL = 100.0

Key = TypeVar("Key", bound=Hashable)
# Over less time than this, a repeat tells more of the meter's scatter than of its drift.
_SHORTEST_LINE_S = 3600.0
_JOINT_TIGHTNESS = 30.0


@dataclass(frozen=True)
class Options:
    limits: Limits = field(default_factory=Limits)
    quadratic: bool = False
    fit_scale: bool = False


class Station(NamedTuple):
    gravity_mgal: float
    sd_mgal: float


class Scale(NamedTuple):
    factor: float
    sd: float


@dataclass(frozen=True)
class Datum:
    """What a stage starts from. One that follows another also takes over its meters' qualities."""

    stations: Mapping[str, Station]
    sd_factor: float | None = None
    scales: Mapping[str, Scale] = field(default_factory=dict)


class Fitted(NamedTuple):
    """visit.mgal + scale_mgal - drift_mgal - offset_mgal - residual_mgal = its station's gravity"""

    visit: Visit
    loop: int
    scale_mgal: float
    drift_mgal: float
    offset_mgal: float
    residual_mgal: float
    sd_mgal: float  # of the visit
    redundancy: float  # the share of the visit's own error that its residual shows
    score: float | None  # None if nothing checks the visit
    limit: float
    error_mgal: float | None  # how far the visit lies from what all the others say

    @property
    def is_outlier(self) -> bool:
        is_large = abs(self.error_mgal or 0.0) > SMALLEST_OUTLIER_MGAL
        return is_large and abs(self.score or 0.0) > self.limit


@dataclass(frozen=True)
class Stage:
    stations: dict[str, Station]  # with those of the datum
    fitted: list[Fitted] = field(default_factory=list)
    drifts: dict[int, float] = field(default_factory=dict)
    scales: dict[str, Scale] = field(default_factory=dict)
    sd_factor: float = 1.0


def solve_stage(loops: Mapping[int, Loop], datum: Datum, options: Options) -> Stage:
    """Loops are keyed by their numbers in the survey, in order."""
    if not loops:
        return Stage(dict(datum.stations))
    is_main = datum.sd_factor is None
    fixed = {name for name, station in datum.stations.items() if not station.sd_mgal}
    # Between two fixed stations a wrong scale looks like drift, so the line must go on past them.
    line_of, read, joints = drift_lines(loops, () if options.fit_scale else fixed)
    rows = read + joints
    visits = [visit for _, visit in rows]
    lines = [line_of[number] for number, _ in rows]
    degrees = np.zeros(max(lines) + 1, dtype=int)
    for number, loop in loops.items():
        degrees[line_of[number]] = (loop.drift_mgal_per_hour is not None) * (1 + options.quadratic)
    stations, names = _numbered(visit.station for _, visit in read)
    stations += [len(names) + index // 2 for index in range(len(joints))]
    meters, meter_names = _numbered(visit.meter for visit in visits)
    known = {at: datum.stations[name] for at, name in enumerate(names) if name in datum.stations}
    mgal = np.array([visit.mgal for visit in visits])
    meter_mgal = mgal - [visit.added_mgal for visit in visits]
    inherited = np.array([datum.scales.get(name, Scale(1, 0)).factor for name in meter_names])
    inherited_mgal = meter_mgal * (inherited - 1)[meters]
    sd_mgal = np.array(
        [
            hypot(visit.sd_mgal * (datum.sd_factor or 1.0), _doubt(loops[number], visit, options))
            for number, visit in rows
        ]
    )
    sd_mgal = np.minimum(sd_mgal, _WIDEST_SD_MGAL)
    done = adjust(
        stations,
        lines,
        [visit.time_s for visit in visits],
        mgal + inherited_mgal,
        sd_mgal,
        {at: station.gravity_mgal for at, station in known.items()},
        {at: station.sd_mgal for at, station in known.items()},
        degree=degrees,
        zero=_numbered(zip(lines, (visit.steps for visit in visits), strict=True))[0],
        meter=meters if options.fit_scale and is_main else None,
        meter_mgal=meter_mgal + inherited_mgal,
        rescale_sd=is_main,
    )

    values = zip(names, done.gravity_mgal.tolist(), done.sd_mgal.tolist(), strict=False)
    found = {name: Station(value, sd) for name, value, sd in values if not isnan(value)}
    # The stations of an earlier stage keep their values, and residuals are taken from those.
    found = {**datum.stations, **found} if is_main else {**found, **datum.stations}
    moved_mgal = np.zeros(len(done.gravity_mgal))
    for at, name in enumerate(names):
        moved_mgal[at] = done.gravity_mgal[at] - found[name].gravity_mgal if name in found else 0
    scores, limit = outlier_scores(done.residual_mgal, sd_mgal, done.redundancy)
    errors_mgal = done.residual_mgal / np.where(np.isnan(scores), np.nan, done.redundancy)
    columns = (
        done.scale_mgal + inherited_mgal,
        done.drift_mgal,
        done.offset_mgal,
        done.residual_mgal + moved_mgal[stations],
        sd_mgal * done.sd_factor,
        done.redundancy,
    )
    fitted = [
        Fitted._make((visit, number, *terms, _or_none(score), limit, _or_none(error)))
        for (number, visit), terms, score, error in zip(
            read,
            np.transpose(columns).tolist(),
            scores.tolist(),
            errors_mgal.tolist(),
            strict=False,
        )
        if not isnan(terms[3])
    ]
    rates = done.drift_mgal_per_hour.tolist()
    scales = zip(meter_names, inherited, done.scale, done.scale_sd, strict=False)
    return Stage(
        found,
        fitted,
        {one.loop: rate for one in fitted if not isnan(rate := rates[line_of[one.loop]])},
        {
            name: Scale(float(old * new), float(old * sd))
            for name, old, new, sd in scales
            if new > 0
        },
        done.sd_factor,
    )


def _doubt(loop: Loop, visit: Visit, options: Options) -> float:
    """What a failed or open loop adds to a visit's standard deviation, in mGal."""
    if loop.verdict == "fail":
        return (loop.misclosure_mgal or 0.0) / 2
    if loop.drift_mgal_per_hour is None:
        return options.limits.drift_mgal(visit.time_s - loop.visits[0].time_s)
    return 0.0


def _numbered(keys: Iterable[Key]) -> tuple[list[int], list[Key]]:
    numbers: dict[Key, int] = {}
    return [numbers.setdefault(key, len(numbers)) for key in keys], list(numbers)


def _or_none(value: float) -> float | None:
    return None if isnan(value) else value


class DriftLines(NamedTuple):
    line_of: dict[int, int]  # by loop
    read: list[tuple[int, Visit]]  # the visits to adjust, with the numbers of their loops
    joints: list[tuple[int, Visit]]  # in pairs; each pair is to be a station of its own


def drift_lines(loops: Mapping[int, Loop], fixed: Container[str]) -> DriftLines:
    """Loops are keyed by their numbers in the survey, in order.

    If a loop ended on a station from an earlier loop and had a drift of its own, that drift would
    swallow the repeat. So passed loops that follow on share a line, until the meter reaches a fixed
    station or, after an hour or more, comes back to one on that line.

    A visit that ends one line and begins the next is one measurement, and is counted once. The
    lines are made to meet there by a joint: a made-up station that both read almost exactly.
    """
    found = DriftLines({}, [], [])
    latest: dict[str, int] = {}
    unfinished: dict[int, tuple[float, set[str]]] = {}  # start and stations, by the last loop
    count = 0
    for number, loop in loops.items():
        first, last, before = loop.visits[0], loop.visits[-1], latest.get(loop.meter, number)
        follows = loops[before].visits[-1] is first
        follows &= loops[before].verdict == loop.verdict == "pass"
        if follows and loop.may_join and before in unfinished:
            line, (start_s, seen) = found.line_of[before], unfinished.pop(before)
        else:
            line, start_s, seen, count = count, first.time_s, set(), count + 1
            if follows:
                joint = replace(first, sd_mgal=first.sd_mgal / _JOINT_TIGHTNESS)
                found.joints.extend([(before, joint), (number, joint)])
        found.line_of[number], latest[loop.meter] = line, number
        found.read.extend((number, visit) for visit in loop.visits[follows:])
        seen.update(visit.station for visit in loop.visits[:-1])
        is_closed = last.station in seen and last.time_s - start_s >= _SHORTEST_LINE_S
        if loop.may_join and not is_closed and last.station not in fixed:
            unfinished[number] = (start_s, seen)
    return found
