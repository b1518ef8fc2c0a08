"""Whether a day's fields can be believed: against the IGRF, their repeats and their neighbours."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from statistics import median
from typing import NamedTuple
from zlib import crc32

import numpy as np

from tieback.drivers.typed import counted, is_number
from tieback.logger.methods.magnetics.days import MagneticDay
from tieback.logger.methods.magnetics.points import MOST_REPEATS, grid_places, same_point
from tieback.logger.methods.magnetics.rover import Corrected, labels
from tieback.logger.survey.findings import Finding, listed
from tieback.logger.survey.snapshot import Snapshot
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.distance import EARTH_RADIUS_M
from tieback.reduce.magnetics.igrf import igrf_nt
from tieback.reduce.magnetics.neighbours import lone_values
from tieback.reduce.outliers import mirrored

# Rock seldom gives more, except over iron ore and on young lava.
ANOMALY_NT = 2500.0
_REPEAT_NT = 20.0
_MOST_SINGLY = 5
_READ_AGAIN = "Compare it with the field book and correct it, or read it again and void this one."
_LOOK_FOR_IRON = "Look for iron there. If there is none, the sensor lost its signal: void them."


class _Doubt(NamedTuple):
    rows: Sequence[Corrected]
    problem: str
    size_nt: float
    limit_nt: float


def value_findings(
    snapshot: Snapshot, day: MagneticDay, rows: Sequence[Corrected]
) -> Iterator[Finding]:
    """A reading that one test doubts is not given to the next."""
    rows = [one for one in rows if not one.reading.has("no-signal")]
    if not rows:
        return
    placed = [one for one in rows if one.igrf_nt is not None]
    usual_nt = median([one.best_anomaly_nt or 0.0 for one in placed] or [0.0])
    is_off = abs(usual_nt) > ANOMALY_NT and len(placed) > 2
    if is_off:
        yield _whole_day(day, placed, usual_nt)
    far = list(_far(rows, usual_nt if is_off else 0.0))
    yield from _findings(snapshot, day, "magnetic-igrf", far)
    doubted = {one.rows[0].reading.id for one in far}
    named = [one for one in rows if one.reading.station and one.reading.id not in doubted]
    points = _by_point([one for one in named if not {"poor-signal", "storm"} & {*one.flags}])
    yield from _two_places(day, points)
    repeats = list(_repeats(day, points))
    yield from _findings(snapshot, day, "magnetic-repeat", repeats)
    steady = [own for own in points if all(own is not one.rows for one in repeats)]
    yield from _findings(snapshot, day, "magnetic-outlier", list(_lone(day, steady)))


def _whole_day(day: MagneticDay, placed: Sequence[Corrected], usual_nt: float) -> Finding:
    message = (
        f"{day.day}: the rover's fields are typically {usual_nt:+,.0f} nT from the IGRF at their "
        f"positions (limit {ANOMALY_NT:,.0f})"
    )
    middle = sorted(placed, key=lambda one: one.best_anomaly_nt or 0.0)[len(placed) // 2]
    for how, (latitude, longitude) in mirrored(*(middle.position or (0, 0))).items():
        there_nt = igrf_nt([latitude], [longitude], [0.0], [middle.reading.time_s])[0]
        if abs(middle.best_nt - there_nt) < ANOMALY_NT / 2:
            message += f". They would fit if {how[0].lower()}{how[1:]}"
            break
    action = (
        "Check the positions' hemisphere and crs, the year, the field's unit, the console's "
        "tuning, and any magnetic_datum that was set."
    )
    key = f"{day.day}:{round(usual_nt, -3):.0f}"
    return Finding(
        "magnetic-level", "warn", (), message, action, usual_nt, ANOMALY_NT, unsettled=True, key=key
    )


def _far(rows: Sequence[Corrected], usual_nt: float) -> Iterator[_Doubt]:
    """Without a position, the day's median stands in for the IGRF."""
    median_nt = median(one.best_nt for one in rows)
    for one in rows:
        if (anomaly_nt := one.best_anomaly_nt) is None:
            size_nt, what = one.best_nt - median_nt, "the day's median"
        else:
            size_nt, what = anomaly_nt - usual_nt, "the day's median" if usual_nt else "the IGRF"
        if abs(size_nt) > ANOMALY_NT:
            problem = f"reads {one.reading.value:.1f} nT, {size_nt:+,.0f} from {what}"
            yield _Doubt([one], problem, size_nt, ANOMALY_NT)


def _by_point(rows: Sequence[Corrected]) -> list[list[Corrected]]:
    """Consoles count afresh on each line, so one name may be several points."""
    by_name: dict[Hashable, list[list[Corrected]]] = defaultdict(list)
    for row in rows:
        points = by_name[row.reading.station]
        own = next(
            (own for own in reversed(points) if same_point(own[0].reading, row.reading)), None
        )
        if own is None:
            points.append(own := [])
        own.append(row)
    return [own for points in by_name.values() for own in points if len(own) <= MOST_REPEATS]


def _two_places(day: MagneticDay, points: Sequence[Sequence[Corrected]]) -> Iterator[Finding]:
    """A plain number may be a console's count, and many places under one name are a walk."""
    by_name = defaultdict(list)
    for first in (own[0].reading for own in points):
        if first.latitude is not None and not is_number(first.station or ""):
            by_name[first.station or "", first.magnetic.get("survey_line")].append(first)
    for (name, _), firsts in by_name.items():
        if len(firsts) == 2:
            ids = " and ".join(str(one.id) for one in firsts)
            yield Finding(
                "magnetic-name",
                "warn",
                (name,),
                f"{day.day}: readings {ids} are both called {name}, but were taken at two places",
                "Correct the name or the position of one of them.",
                unsettled=True,
                key=f"{name}:{firsts[1].latitude}:{firsts[1].longitude}",
            )


def _repeats(day: MagneticDay, points: Sequence[Sequence[Corrected]]) -> Iterator[_Doubt]:
    told = {tie.first.reading.id for tie in day.ties if tie.is_missed}
    told |= {one.id for loops in day.loops for visit in loops.visited for one in visit}
    for own in points:
        values_nt = [one.corrected_nt for one in own if one.corrected_nt is not None]
        if len(values_nt) < 2 or any(one.reading.id in told for one in own):
            continue
        limit_nt = _REPEAT_NT + 3 * max(one.diurnal_sd_nt or 0.0 for one in own)
        if (spread_nt := max(values_nt) - min(values_nt)) > limit_nt:
            problem = f"has {len(values_nt)} readings that differ by {spread_nt:.1f} nT"
            yield _Doubt(own, problem, spread_nt, limit_nt)


def _lone(day: MagneticDay, points: Sequence[Sequence[Corrected]]) -> Iterator[_Doubt]:
    """A base point may lie anywhere, and its repeats vouch for it."""
    at_base = {tie.first.reading.id for tie in day.ties if tie.last}
    at_base |= {loops.visited[0][0].id for loops in day.loops}
    points = [own for own in points if own[0].reading.id not in at_base]
    places_m = _plane_m([own[0] for own in points])
    # The first at each place stands for it.
    _, kept = np.unique(places_m, axis=0, return_index=True)
    kept = kept[np.isfinite(places_m[kept, 0])]
    values_nt = [
        median(one.best_nt - (one.igrf_nt or 0.0) for one in points[at]) for at in kept.tolist()
    ]
    for lone in lone_values(places_m[kept], floats(values_nt)):
        own = points[kept[lone.at]]
        problem = (
            f"reads {own[0].reading.value:.1f} nT (id {own[0].reading.id}), "
            f"{lone.departure_nt:+,.0f} nT from what its "
            "neighbours suggest"
        )
        yield _Doubt(own, problem, lone.departure_nt, lone.limit_nt)


def _plane_m(rows: Sequence[Corrected]) -> Floats:
    """By latitude and longitude, or on their grid, or else in a line in the order read."""
    nowhere = (np.nan, np.nan)
    if 2 * sum(one.igrf_nt is not None for one in rows) > len(rows):
        north, east = np.radians([one.igrf_nt and one.position or nowhere for one in rows]).T
        east = (east - np.nanmedian(east) + np.pi) % (2 * np.pi) - np.pi
        return floats(EARTH_RADIUS_M * np.column_stack([east * np.cos(np.nanmedian(north)), north]))
    places = grid_places([one.reading for one in rows])
    if 2 * sum(map(bool, places)) <= len(rows):
        places = [(float(index), 0.0) for index in range(len(rows))]
    own = [not one.igrf_nt and place or nowhere for one, place in zip(rows, places, strict=True)]
    return floats(own).reshape(-1, 2)


def _findings(
    snapshot: Snapshot, day: MagneticDay, check: str, doubts: Sequence[_Doubt]
) -> Iterator[Finding]:
    """One for each, so that each can be accepted. A crowd of them, or a walk's, is one."""
    is_crowd = len(doubts) > _MOST_SINGLY or any(not one.rows[0].reading.station for one in doubts)
    for group in [doubts] if is_crowd else [[one] for one in doubts]:
        worst = max(group, key=lambda one: abs(one.size_nt))
        readings = [row.reading for one in group for row in one.rows]
        names, name = labels(snapshot, readings), labels(snapshot, [worst.rows[0].reading])[0]
        message = f"{day.day}: {name} {worst.problem} (limit {worst.limit_nt:,.0f})"
        values = ",".join(f"{one.value:.1f}" for one in readings)
        key = f"{name}:{values}"
        if len(group) > 1:
            message += f"; it is the worst of {counted(len(group), 'place')}: {listed(names)}"
            key = f"{day.day}:{len(group)}:{crc32(values.encode()):08x}"
        yield Finding(
            check,
            "warn",
            names,
            message,
            _READ_AGAIN if worst.rows[0].reading.station else _LOOK_FOR_IRON,
            worst.size_nt,
            worst.limit_nt,
            unsettled=True,
            key=key,
        )
