"""Stations that lie far from the rest, and meters whose zone does not fit where they were."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from tieback.logger.methods.gravity.anomalies import StationGravity, gravity
from tieback.logger.methods.gravity.diagnosis.causes import shifted
from tieback.logger.methods.gravity.diagnosis.misreadings import explaining
from tieback.logger.methods.gravity.diagnosis.runs import readings_of
from tieback.logger.methods.gravity.loops import visits
from tieback.logger.methods.gravity.observations import Observation, observations, tide_places
from tieback.logger.survey.findings import Finding, Move, Suggestion, Verdict
from tieback.logger.survey.heights import mgal_per_metre
from tieback.logger.survey.places import positions
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.times import utc
from tieback.reduce.distance import distance_m
from tieback.reduce.outliers import Outlier, anomaly_outliers, middle, mirrored

_FASTEST_M_S = 150 / 3.6
_SETTING_UP_S = 600.0  # allowed on top, for times written roughly
_TIMES_NEARER = 20.0
_MOST_SLIPS = 3
# An anomaly this many times its limit fails, if a slip of the dial would explain it.
_GROSS = 3.0

_WIDEST_ZONE_H = 3.0


@once
def read_on_the_day(snapshot: Snapshot) -> set[str]:
    return {visit.station for visit in visits(snapshot) if snapshot.covers(visit.time_s)}


def far_positions(snapshot: Snapshot) -> list[Finding]:
    located = positions(snapshot)
    read = [name for name in gravity(snapshot).stations if name in located]
    if len(read) < 3:
        return []
    places = np.transpose([located[name] for name in read])
    centre, limit_m = middle(*places)
    away_m = dict(zip(read, distance_m(*centre, *places).tolist(), strict=True))
    far = [name for name in read if away_m[name] > limit_m and name in read_on_the_day(snapshot)]
    impossible = _out_of_reach(snapshot, away_m) if far else set()
    found = []
    for name in far:
        here, far_km, limit_km = located[name], away_m[name] / 1000, limit_m / 1000
        suggestions = tuple(
            Suggestion("position", f"{how}: {to[0]:.6f}, {to[1]:.6f}", (), Move(name, to, here))
            for how, to in mirrored(*here).items()
            if distance_m(*centre, *to) < away_m[name] / _TIMES_NEARER
        )
        # A distant base that the crew had the time to drive from is no mistake.
        if suggestions or name in impossible:
            verdict: Verdict = "fail" if suggestions and name in impossible else "warn"
            message = (
                f"{name}, at {here[0]:.5f}, {here[1]:.5f}, is {far_km:.0f} km from the other "
                f"stations (limit {limit_km:.0f})"
            )
            action = f"Check the position of {name}: its anomaly and tide depend on it."
            finding = Finding("position-far", verdict, (name,), message, action, far_km, limit_km)
            found.append(replace(finding, suggestions=suggestions))
    return found


def _out_of_reach(snapshot: Snapshot, away_m: Mapping[str, float]) -> set[str]:
    """The farther end of each move that was too quick to have been driven."""
    return {
        max(one.station, after.station, key=away_m.__getitem__)
        for one, after in pairwise(one for one in visits(snapshot) if one.station in away_m)
        if one.meter == after.meter
        and abs(away_m[one.station] - away_m[after.station])
        > _FASTEST_M_S * (abs(after.time_s - one.time_s) + _SETTING_UP_S)
    }


def outlying_anomalies(
    snapshot: Snapshot, misplaced: Container[str], doubts_mgal: Mapping[str, float]
) -> Iterator[Finding]:
    """Only this can show a slip at a station read once. Other faults may add `doubts_mgal`."""
    worth = mgal_per_metre(snapshot.settings)
    stations = [
        one
        for one in gravity(snapshot).stations.values()
        if one.bouguer_mgal is not None and one.station not in misplaced and not one.depth_m
    ]
    chosen = [at for at, one in enumerate(stations) if one.station in read_on_the_day(snapshot)]
    if not chosen:
        return
    latitude, longitude = np.transpose([one.position or () for one in stations])
    for outlier in anomaly_outliers(
        latitude,
        longitude,
        [one.bouguer_mgal or 0.0 for one in stations],
        [
            worth * (one.height and one.height.sd_m or 0.0) + doubts_mgal.get(one.station, 0.0)
            for one in stations
        ],
        chosen,
    ):
        yield _outlier_finding(snapshot, stations, outlier, worth)


def _outlier_finding(
    snapshot: Snapshot, stations: Sequence[StationGravity], outlier: Outlier, mgal_per_m: float
) -> Finding:
    name = stations[outlier.at].station
    message = (
        f"The Bouguer anomaly at {name} is {outlier.departure:+.2f} mGal from its neighbours' "
        f"(limit {outlier.limit:.2f}), or {outlier.departure / mgal_per_m:+.0f} m of height"
    )
    suggestions: tuple[Suggestion, ...] = ()
    own = [visit for visit in visits(snapshot) if visit.station == name]
    if len(own) == 1 and (meter := snapshot.instruments.get(own[0].meter)):
        within_mgal = min(outlier.limit, abs(outlier.departure) / 3)
        slips = explaining(meter, readings_of(snapshot, own[0]), outlier.departure, within_mgal)
        suggestions = tuple(one.suggestion() for one in slips[:_MOST_SLIPS])
    action = f"Check the height and position of {name}"
    action += "." if own[1:] else f"; read {name} again, then the base."
    is_gross = suggestions and abs(outlier.departure) > _GROSS * outlier.limit
    verdict: Verdict = "fail" if is_gross else "warn"
    return Finding(
        "anomaly-far",
        verdict,
        (name,),
        message,
        action,
        outlier.departure,
        outlier.limit,
        suggestions,
    )


def doubted_zones(snapshot: Snapshot) -> dict[str, Finding]:
    """By meter. One shift corrects every day, so the readings of other days are taken in too."""
    doubted: dict[str, list[Observation]] = {}
    for one in observations(snapshot).usable:
        if "zone-doubt" in one.flags:
            doubted.setdefault(one.reading.instrument, []).append(one)
    return {
        meter: _zone_finding(snapshot, readings)
        for meter, readings in doubted.items()
        if any(snapshot.covers(one.reading.time_s) for one in readings)
    }


def _zone_finding(snapshot: Snapshot, readings: list[Observation]) -> Finding:
    first = readings[0].reading
    set_h = first.gravity["gmt_diff_h"]
    longitude = (first.gravity.get("meter_position") or tide_places(snapshot, [first])[0])[1]
    solar_h = -longitude / 15
    # What GMT DIFF should have been, for each zone that the clock may have kept.
    zone = snapshot.settings.zone
    offset = utc(first.time_s).astimezone(zone).utcoffset()
    usual_h = -set_h if abs(-set_h - solar_h) <= _WIDEST_ZONE_H else round(solar_h)
    zones = {-offset.total_seconds() / 3600: str(zone)} if offset else {}
    zones.setdefault(usual_h, f"UTC{-usual_h:+g}")
    zones.setdefault(usual_h - 1, f"summer time, UTC{1 - usual_h:+g}")
    suggestions = tuple(
        shifted(readings, hours - set_h, f"if its clock kept {name}")
        for hours, name in zones.items()
        if abs(hours - solar_h) <= _WIDEST_ZONE_H and hours != set_h
    )
    message = (
        f"The zone set in {first.instrument}, GMT DIFF {set_h:+g}, is {abs(set_h - solar_h):.0f} h "
        f"from that of longitude {longitude:.1f} (limit {_WIDEST_ZONE_H:g}; west is positive), so "
        f"{len(readings)} readings have the wrong time and tide"
    )
    action = "Compare the meter's clock with a GPS or a phone, amend to match, and set GMT DIFF."
    stations = tuple(dict.fromkeys(one.station for one in readings))
    return Finding(
        "clock-zone",
        "fail",
        stations,
        message,
        action,
        set_h - solar_h,
        _WIDEST_ZONE_H,
        suggestions,
    )
