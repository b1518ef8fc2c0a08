"""Stations whose anomaly does not fit their neighbours', and which figure was likely miswritten.

Only this can show a slip at a station read once.
"""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from math import log
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from tieback.logger.methods.gravity.anomalies import gravity
from tieback.logger.methods.gravity.diagnosis.misreadings import (
    instrument_height_m,
    misreadings,
    miswritings,
    other_units,
)
from tieback.logger.methods.gravity.diagnosis.runs import Case, Cause, readings_of
from tieback.logger.methods.gravity.loops import loops, read_on_the_day, visits
from tieback.logger.methods.gravity.observations import observations
from tieback.logger.survey.findings import Finding, Move, Suggestion
from tieback.logger.survey.heights import mgal_per_metre
from tieback.logger.survey.places import Position
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.store.imports import standing_imports
from tieback.reduce.arrays import Floats, floats, grouped
from tieback.reduce.distance import distance_m
from tieback.reduce.gravity.anomaly import normal_gravity_mgal
from tieback.reduce.gravity.loops import Visit
from tieback.reduce.gravity.slips import pen_slips
from tieback.reduce.kriging import Expected, Field
from tieback.reduce.outliers import (
    LEAST_SD_MGAL,
    Outlier,
    anomaly_outliers,
    in_space_m,
    lone_points,
)

# An anomaly this many times its limit fails, if a common slip in its reading is likeliest.
# Some rare slip fits almost any anomaly, even a real one.
_GROSS, _COMMON = 3.0, 0.01
# A cause is named unless another is this many times likelier.
_ODDS, _MOST_NAMED = 30.0, 3
# No ground is smoother than this between stations.
_LEAST_SD_M = 0.3
# A lone station is tried among this many, and only for a slip that moves its anomaly this much.
_NEIGHBOURS, _MOVES_MGAL = 16, 0.5
# The neighbours alone do not rule a cause out: they make it at most this many times less likely.
_SMOOTHNESS_ODDS, _FEWEST_STATIONS = 12.0, 5


class _Station(NamedTuple):
    name: str
    latitude: float
    longitude: float
    elevation_m: float
    elevation_sd_m: float
    anomaly_mgal: float


class _Mending(NamedTuple):
    suggestion: Suggestion
    chance: float
    mended: _Station  # as it would be without the slip


class _Fit(NamedTuple):
    """For each mending: the station as it would be, and what its neighbours expect there."""

    places_m: Floats
    mgal: Floats
    height_m: Floats
    anomaly: Expected
    ground: Expected
    scores: Floats  # the logarithm of its chance, less a constant


def _placed(snapshot: Snapshot) -> list[_Station]:
    """Those on the surface that have an anomaly."""
    return [
        _Station(name, *one.position, one.height.elevation_m, one.height.sd_m or 0.0, mgal)
        for name, one in gravity(snapshot).stations.items()
        if one.position and one.height and not one.depth_m
        if (mgal := one.bouguer_mgal) is not None
    ]


def by_smoothness(case: Case, causes: list[Cause]) -> list[Cause]:
    """Favour the causes that leave smooth anomalies.

    Repeats cannot tell which of two visits is wrong, but the stations around them can.
    """
    stations = gravity(case.snapshot).stations
    placed = [
        (name, *one.position, one.terms.bouguer_anomaly_mgal(0.0))
        for name in case.day.names
        if (one := stations[name]).position and one.terms
    ]
    if len(causes) < 2 or len(placed) < _FEWEST_STATIONS:
        return causes
    names, latitude, longitude, reductions_mgal = zip(*placed, strict=True)
    mended = (case.day.stations_mgal(cause.error_mgal) for cause in causes)
    anomalies = floats([[mgal[name] for name in names] for mgal in mended]) + reductions_mgal
    field = Field(in_space_m(latitude, longitude), anomalies[0], LEAST_SD_MGAL)
    # Halved, since the ground is only roughly like the model of it.
    scores = floats([field.smoothness(mgal) / 2 for mgal in anomalies])
    scores = np.maximum(scores - scores.max(), -log(_SMOOTHNESS_ODDS))
    pairs = zip(causes, scores.tolist(), strict=True)
    return [replace(cause, score=cause.score + score) for cause, score in pairs]


def outlying_anomalies(
    snapshot: Snapshot, misplaced: Container[str], doubts_mgal: Mapping[str, float]
) -> Iterator[Finding]:
    """Faults that are reported already may have moved a station by `doubts_mgal`."""
    stations = [one for one in _placed(snapshot) if one.name not in misplaced]
    chosen = [at for at, one in enumerate(stations) if one.name in read_on_the_day(snapshot)]
    if not chosen:
        return
    names, latitude, longitude, _, sd_m, mgal = zip(*stations, strict=True)
    sd_mgal = mgal_per_metre(snapshot.settings) * floats(sd_m)
    sd_mgal += [doubts_mgal.get(name, 0.0) for name in names]
    for outlier in anomaly_outliers(latitude, longitude, mgal, sd_mgal, chosen):
        near = [stations[at] for at in outlier.neighbours]
        chosen.remove(outlier.at)
        yield _finding(snapshot, stations[outlier.at], near, outlier)
    if len(stations) > _FEWEST_STATIONS:
        places_m = in_space_m(latitude, longitude)
        lone, spacing_m = lone_points(places_m)
        for at in sorted(set(lone).intersection(chosen)):
            yield from islice(_strayed(snapshot, stations, places_m, at, spacing_m), 1)


def _strayed(
    snapshot: Snapshot, stations: Sequence[_Station], places_m: Floats, at: int, spacing_m: float
) -> Iterator[Finding]:
    """A lone station has no neighbours to contradict it.

    It is doubted if one slip of its latitude would put it beside a station read next to it, and
    fit both the anomalies and the heights there.
    """
    station, numbers = stations[at], {one.name: number for number, one in enumerate(stations)}
    visit = _visits_at(snapshot)[station.name][0]
    others = (one for one in visits(snapshot) if numbers.get(one.station, at) != at)
    own = [one for one in others if one.meter == visit.meter]
    before = [one.station for one in own if one.time_s < visit.time_s][-1:]
    after = [one.station for one in own if one.time_s >= visit.time_s][:1]
    causes = list(_of_the_position(snapshot, station))
    # One of the two may be the base, or a repeat far back along the line.
    for beside in (*before, *after):
        beside_m = places_m[numbers[beside]]
        order = np.argsort(np.linalg.norm(places_m - beside_m, axis=1))
        fit = _fit(causes, [stations[number] for number in order[order != at][:_NEIGHBOURS]])
        fits = np.linalg.norm(fit.places_m - beside_m, axis=1) < 2 * spacing_m
        fits &= abs(fit.mgal - fit.anomaly.value) < np.minimum(3 * fit.anomaly.sd, _MOVES_MGAL)
        fits &= abs(fit.height_m - fit.ground.value) < 3 * fit.ground.sd
        fits &= abs(fit.mgal - station.anomaly_mgal) > _MOVES_MGAL
        if not fits.any():
            continue
        best = causes[int(np.where(fits, fit.scores, -np.inf).argmax())]
        away_km = float(np.linalg.norm(places_m[at] - beside_m)) / 1000
        message = (
            f"{station.name} lies alone, {away_km:.1f} km from {beside}, but its gravity and "
            f"height fit a place beside {beside}"
        )
        yield Finding(
            "anomaly-far",
            "warn",
            (station.name,),
            message,
            f"Check the position of {station.name} against the field book.",
            suggestions=(best.suggestion,),
            unsettled=True,
            key=f"{station.name}:{station.latitude:.5f}",
        )


def _fit(causes: Sequence[_Mending], near: Sequence[_Station]) -> _Fit:
    _, latitude, longitude, height_m, _, mgal = zip(*(one.mended for one in causes), strict=True)
    _, near_latitude, near_longitude, near_m, _, near_mgal = zip(*near, strict=True)
    places_m = in_space_m(latitude, longitude)
    near_places_m = in_space_m(near_latitude, near_longitude)
    anomaly = Field(near_places_m, floats(near_mgal), LEAST_SD_MGAL).at(places_m)
    ground = Field(near_places_m, floats(near_m), _LEAST_SD_M).at(places_m)
    scores = np.log([one.chance for one in causes])
    scores += anomaly.log_chance(floats(mgal)) + ground.log_chance(floats(height_m))
    return _Fit(places_m, floats(mgal), floats(height_m), anomaly, ground, scores)


def _finding(
    snapshot: Snapshot, station: _Station, near: Sequence[_Station], outlier: Outlier
) -> Finding:
    name, worth = station.name, mgal_per_metre(snapshot.settings)
    message = (
        f"The Bouguer anomaly at {name} is {outlier.departure:+.2f} mGal from its neighbours' "
        f"(limit {outlier.limit:.2f}). A height that is wrong by "
        f"{outlier.departure / worth:+.1f} m would do the same"
    )
    likely = _likeliest(snapshot, station, near, outlier)
    action = f"Check the height and position of {name} against the field book"
    if len(_visits_at(snapshot)[name]) == 1:
        action += f", and its dial; if in doubt, read {name} again, then the base"
    is_gross = abs(outlier.departure) > _GROSS * outlier.limit
    fails = is_gross and any(
        one.suggestion.readings and one.chance >= _COMMON for one in likely[:1]
    )
    return Finding(
        "anomaly-far",
        "fail" if fails else "warn",
        (name,),
        message,
        f"{action}. If all are right, the anomaly is real: accept it.",
        outlier.departure,
        outlier.limit,
        tuple(one.suggestion for one in likely),
        unsettled=not fails,
        key=f"{name}:{station.anomaly_mgal:z.1f}",
    )


def _likeliest(
    snapshot: Snapshot, station: _Station, near: Sequence[_Station], outlier: Outlier
) -> list[_Mending]:
    """Undo each slip, and see how well anomaly, height and route then fit those around."""
    causes = [
        *_of_the_reading(snapshot, station),
        *_of_the_height(station, mgal_per_metre(snapshot.settings)),
        *_of_the_position(snapshot, station),
    ]
    fit = _fit(causes, near)
    scores = fit.scores + _route_scores(snapshot, station, near, fit.places_m)
    # Only a slip whose undoing would clear the finding is worth naming.
    left_mgal = abs(fit.mgal - fit.anomaly.value)
    clears = left_mgal < min(outlier.limit, abs(outlier.departure) / 2)
    ranked = [at for at in np.argsort(-scores).tolist() if clears[at]]
    likely = [at for at in ranked if scores[at] > scores[ranked[0]] - log(_ODDS)]
    # The best of each kind goes before a second value of any.
    best = {causes[at].suggestion.cause: at for at in reversed(likely)}.values()
    likely.sort(key=lambda at: at not in best)
    return [causes[at] for at in likely[:_MOST_NAMED]]


def _of_the_reading(snapshot: Snapshot, station: _Station) -> Iterator[_Mending]:
    """A second visit vouches for the first, and a base has its value without one."""
    visit, *others = _visits_at(snapshot)[station.name]
    meter = snapshot.instruments.get(visit.meter)
    if not meter or others or station.name in loops(snapshot).given_mgal:
        return

    def without(error_mgal: float) -> _Station:
        return station._replace(anomaly_mgal=station.anomaly_mgal - error_mgal)

    readings = readings_of(snapshot, visit)
    dumps = {one.evidence_id for one in standing_imports(snapshot.store) if one.format != "sheet"}
    written = () if readings[0].reading.evidence_id in dumps else miswritings(readings)
    for one in (*misreadings(meter, readings), *written):
        yield _Mending(one.suggestion(), one.slip.chance, without(one.error_mgal))
    rest = (one for one in observations(snapshot).usable if one.reading.instrument == meter.name)
    others_m = (instrument_height_m(one) for one in rest if one.station != station.name)
    # An odd instrument height is evidence in itself, so it outranks any slip that fits as well.
    for unit in other_units(readings, others_m):
        error_mgal = fmean(one.height_mgal for one in readings) * (1 - unit.metres)
        yield _Mending(unit.suggestion, unit.chance, without(error_mgal))


def _of_the_height(station: _Station, mgal_per_m: float) -> Iterator[_Mending]:
    written_m = round(station.elevation_m, 3)
    for slip in pen_slips(written_m, 1, 0):
        message = (
            f"The height of {station.name}, {written_m:.10g} m, was likely {slip.value:.10g} "
            f"({slip.how}); correct it with tieback station --elevation"
        )
        anomaly_mgal = station.anomaly_mgal + mgal_per_m * (slip.value - written_m)
        mended = station._replace(elevation_m=slip.value, anomaly_mgal=anomaly_mgal)
        yield _Mending(Suggestion("height", message), slip.chance, mended)


def _of_the_position(snapshot: Snapshot, station: _Station) -> Iterator[_Mending]:
    here = station.latitude, station.longitude
    moves = [("latitude", slip, (slip.value, here[1])) for slip in pen_slips(here[0], 3, 3)]
    moves += [("longitude", slip, (here[0], slip.value)) for slip in pen_slips(here[1], 3, 3)]
    moves = [move for move in moves if abs(move[2][0]) <= 90 and abs(move[2][1]) <= 180]
    normal_mgal, *others = normal_gravity_mgal([here[0], *(to[0] for _, _, to in moves)]).tolist()
    for (what, slip, to), there_mgal in zip(moves, others, strict=True):
        message = f"The {what} of {station.name} was likely {slip.value:.10g} ({slip.how})"
        anomaly_mgal = station.anomaly_mgal + normal_mgal - there_mgal
        mended = station._replace(latitude=to[0], longitude=to[1], anomaly_mgal=anomaly_mgal)
        suggestion = Suggestion("position", message, (), Move(station.name, to, here))
        yield _Mending(suggestion, slip.chance / 2, mended)


def _route_scores(
    snapshot: Snapshot, station: _Station, near: Sequence[_Station], places_m: Floats
) -> Floats:
    """A crew seldom goes far out of its way: the chance of a place falls with the detour to it."""
    stations = gravity(snapshot).stations
    visit = _visits_at(snapshot)[station.name][0]
    route = [one for one in visits(snapshot) if one.meter == visit.meter]
    at = route.index(visit)
    before, after = (
        [
            place
            for one in part
            if one.station != station.name and (place := stations[one.station].position)
        ]
        for part in (route[max(at - 6, 0) : at], route[at + 1 : at + 7])
    )
    ends = [*before[-1:], *after[:1]] or [Position(near[0].latitude, near[0].longitude)]
    steps_m = [float(distance_m(*one, *other)) for one, other in pairwise([*before, *after])]
    away_m = np.linalg.norm(places_m[:, None] - in_space_m(*np.transpose(ends)), axis=2)
    usual_m = max(median(steps_m or [0.0]), 1.0)
    scores: Floats = -1.5 * np.log1p((away_m / usual_m) ** 2).sum(axis=1)
    return scores


@once
def _visits_at(snapshot: Snapshot) -> dict[str, list[Visit]]:
    return grouped(visits(snapshot), lambda visit: visit.station)
