"""Positions against the route walked, the coordinate system and the time zone."""

import hashlib
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from tieback.drivers.coordinates import transformer
from tieback.logger.survey.claims import compare_claims, stops
from tieback.logger.survey.findings import Finding, Move, Suggestion, Verdict, listed
from tieback.logger.survey.places import Position, is_of_interest, positions, stations_ever_read
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.times import duration, utc
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.distance import distance_m
from tieback.reduce.outliers import middle, mirrored
from tieback.reduce.route import FASTEST_M_S, detours, too_fast

_TIMES_NEARER = 20.0
# A system is often used a little outside its area, and a UTM zone into the next one.
_MARGIN_DEG, _MOST_MARGIN_DEG = 1.0, 6.0
# Clocks in western China run three hours ahead of the sun.
_MOST_HOURS_OFF = 3.5
# Nearer than the first to a zone's city, no sign is doubted: Brest and Barcelona lie 500 km from
# theirs, across the meridian. Undoing a slip must bring a position within the second.
_NEAR_CITY_KM, _IN_ZONE_KM = 800.0, 2500.0
_NEAR_CITY_IF_SWAPPED_KM = 400.0
_WIDEST_ZONE_KM = 5500.0
_CITY = re.compile(r"^\w\w\t([+-]\d\d)(\d\d)\d*([+-]\d{3})(\d\d)\d*\t(\S+)", re.MULTILINE)

Places = Mapping[str, Position]


class _Route(NamedTuple):
    """One instrument's timed stops. Leg n runs from stop n to the next."""

    stations: list[str]
    places: Floats
    legs_m: Floats
    legs_s: Floats


@once
def misplaced_stations(snapshot: Snapshot) -> list[Finding]:
    """No station is in two findings, nor in one while its own positions disagree."""
    read, disputed = stations_ever_read(snapshot), compare_claims(snapshot, "position").conflicts
    placed = {name: one for name, one in positions(snapshot).items() if name not in disputed}
    # A list may hold a country's bases, of which few are used.
    places = {name: one for name, one in placed.items() if name in read} or placed
    found: list[Finding] = []
    for check in (_far_off, _outside_crs, _outside_zone, _off_the_route):
        new = list(check(snapshot, places)) if places else []
        named = {name for one in new for name in one.stations}
        places = {name: one for name, one in places.items() if name not in named}
        found += [one for one in new if any(is_of_interest(snapshot, x) for x in one.stations)]
    return found


def _far_off(snapshot: Snapshot, places: Places) -> Iterator[Finding]:
    if len(places) < 3:
        return
    latitude, longitude = np.transpose(list(places.values()))
    centre, limit_m = middle(latitude, longitude)
    away_m = dict(zip(places, distance_m(*centre, latitude, longitude).tolist(), strict=True))
    far = [name for name in places if away_m[name] > limit_m]
    unreachable = {
        max(route.stations[leg : leg + 2], key=away_m.__getitem__)
        for route in (_routes(snapshot, places) if far else ())
        for leg in too_fast(route.legs_m, route.legs_s)
    }
    for name in far:
        here, far_km, limit_km = places[name], away_m[name] / 1000, limit_m / 1000
        slips = {
            how: to
            for how, to in mirrored(*here).items()
            if distance_m(*centre, *to) < away_m[name] / _TIMES_NEARER
        }
        # A distant base that the crew had the time to drive from is no mistake.
        if slips or name in unreachable:
            verdict: Verdict = "fail" if slips and name in unreachable else "warn"
            message = (
                f"{name}, at {_stated(here)}, is {far_km:.0f} km from the other stations "
                f"(limit {limit_km:.0f})"
            )
            action = f"Check the position of {name}: its results depend on it."
            finding = _doubt("position-far", {name: here}, message, action, far_km, limit_km)
            yield replace(finding, verdict=verdict, suggestions=_moves(name, here, slips))


def _outside_crs(snapshot: Snapshot, places: Places) -> Iterator[Finding]:
    crs = snapshot.settings.crs
    system = transformer(crs).source_crs if crs else None
    if system is None or system.area_of_use is None:
        return
    west, south, east, north = system.area_of_use.bounds
    width = (east - west) % 360 or 360
    margin = min(max(width, _MARGIN_DEG), _MOST_MARGIN_DEG)

    def is_inside(latitude: float, longitude: float) -> bool:
        is_across = (longitude - west + margin) % 360 <= width + 2 * margin
        return is_across and south - _MARGIN_DEG <= latitude <= north + _MARGIN_DEG

    if outside := {name: one for name, one in places.items() if not is_inside(*one)}:
        problem = (
            f"outside the area of {crs}, which is latitude {south:g} to {north:g} and longitude "
            f"{west:g} to {east:g}"
        )
        yield _out_of_place("position-crs", outside, problem, "crs", is_inside)


def _outside_zone(snapshot: Snapshot, places: Places) -> Iterator[Finding]:
    """UTC says nothing of the place, since crews keep it anywhere."""
    name, zone = snapshot.settings.timezone, snapshot.settings.zone
    offset = utc(snapshot.store.clock.utc_s()).astimezone(zone).utcoffset() or timedelta()
    hours = offset / timedelta(hours=1)
    city = _cities().get(name)
    if not (hours or city):
        return

    def fits_the_sun(longitude: float) -> bool:
        return abs((longitude / 15 - hours + 12) % 24 - 12) <= _MOST_HOURS_OFF

    def fits(latitude: float, longitude: float) -> bool:
        return fits_the_sun(longitude) and not (city and _is_astray(latitude, longitude, city))

    # A tenth of a degree is as good, and a long survey has few such cells.
    fits_cell = cache(fits)
    outside = {
        station: one
        for station, one in places.items()
        if not fits_cell(round(one.latitude, 1), round(one.longitude, 1))
    }
    if outside:
        problem = f"far from where clocks keep the time of {name}"
        if city:
            away_km = float(distance_m(*city, *next(iter(outside.values())))) / 1000
            problem = f"{away_km:.0f} km from the city of the time zone, {name}"
        yield _out_of_place("position-zone", outside, problem, "timezone", fits)


def _is_astray(latitude: float, longitude: float, city: Position) -> bool:
    """Whether a place is beyond any zone's reach, or much nearer once a usual slip is undone."""
    away_km = float(distance_m(latitude, longitude, *city)) / 1000
    if away_km > _WIDEST_ZONE_KM:
        return True
    for to in mirrored(latitude, longitude).values():
        is_swap = to == (longitude, latitude)
        least_km, times = (_NEAR_CITY_IF_SWAPPED_KM, 3) if is_swap else (_NEAR_CITY_KM, 2)
        if away_km > least_km and distance_m(*to, *city) / 1000 < min(away_km / times, _IN_ZONE_KM):
            return True
    return False


@cache
def _cities() -> dict[str, Position]:
    """The place that each zone is named after, from the tz database."""

    def angle(degrees: str, minutes: str) -> float:
        return float(degrees) + math.copysign(int(minutes) / 60, float(degrees))

    table = files("tzdata.zoneinfo").joinpath("zone.tab").read_text(encoding="utf-8")
    return {row[4]: Position(angle(*row[:2]), angle(*row[2:4])) for row in _CITY.findall(table)}


def _out_of_place(
    check: str, outside: Places, problem: str, setting: str, fits: Callable[[float, float], bool]
) -> Finding:
    name, here = next(iter(outside.items()))
    slips = {how: to for how, to in mirrored(*here).items() if fits(*to)}
    if len(outside) == 1:
        message = f"{name}, at {_stated(here)}, is {problem}"
    else:
        message = f"{listed(tuple(outside))}: {name} is at {_stated(here)}; they are {problem}"
    if slips:
        message += f". It would fit if {', or if '.join(how.lower() for how in slips)}"
    action = (
        "Correct the positions: for a sheet, undo its import, correct it and import it again. "
        f"If they are right, correct {setting} with tieback set."
    )
    moves = _moves(name, here, slips) if len(outside) == 1 else ()
    return replace(_doubt(check, outside, message, action), suggestions=moves)


def _off_the_route(snapshot: Snapshot, places: Places) -> Iterator[Finding]:
    told: set[str] = set()
    for route in _routes(snapshot, places):
        names, fast = route.stations, too_fast(route.legs_m, route.legs_s)
        spikes = {leg + 1 for leg in fast if leg + 1 in fast}
        spikes |= set(detours(route.places[:, 0], route.places[:, 1], route.legs_s))
        # Each is a leg, and the stations that may be out of place.
        doubts = [(stop - 1, names[stop : stop + 1]) for stop in sorted(spikes)]
        doubts += [(leg, names[leg : leg + 2]) for leg in fast]
        for leg, suspects in doubts:
            if told.isdisjoint(suspects):
                told.update(suspects)
                yield _leg_finding(
                    route, leg, {name: places[name] for name in suspects}, leg in fast
                )


def _leg_finding(route: _Route, leg: int, suspects: Places, is_impossible: bool) -> Finding:
    start, end = route.stations[leg : leg + 2]
    length_km = float(route.legs_m[leg]) / 1000
    message = (
        f"{end} is {length_km:.2f} km from {start}, but was read "
        f"{duration(float(route.legs_s[leg]))} after it"
    )
    if is_impossible:
        message += f" (limit {FASTEST_M_S * 3.6:.0f} km/h)"
    else:
        usual_km = np.median(route.legs_m) / 1000
        message += f", and the route then turns back; a usual leg is {usual_km:.2f} km"
    action = f"Check the position and time of {' and of '.join(suspects)}."
    return _doubt("position-route", suspects, message, action, length_km)


def _routes(snapshot: Snapshot, places: Places) -> Iterator[_Route]:
    visits: dict[str, list[tuple[float, str, tuple[float, float]]]] = {}
    for one in stops(snapshot):
        if one.is_timed and one.station in places:
            place: tuple[float, float] = places[one.station]
            is_given = "latitude" in snapshot.stations.get(one.station, {})
            if not is_given and one.latitude is not None and one.longitude is not None:
                place = one.latitude, one.longitude
            visits.setdefault(one.instrument, []).append((one.time_s, one.station, place))
    for own in visits.values():
        own.sort(key=lambda visit: visit[0])
        moves = [at for at in range(1, len(own)) if own[at][1] != own[at - 1][1]]
        if moves:
            arrivals = [own[at] for at in (0, *moves)]
            points = floats([place for _, _, place in arrivals])
            legs_m = distance_m(*points[:-1].T, *points[1:].T)
            legs_s = floats([own[at][0] - own[at - 1][0] for at in moves])
            yield _Route([station for _, station, _ in arrivals], points, legs_m, legs_s)


def _doubt(check: str, places: Places, message: str, action: str, *numbers: float) -> Finding:
    stated = " ".join(f"{name}:{_stated(place)}" for name, place in sorted(places.items()))
    key = hashlib.sha256(stated.encode(errors="replace")).hexdigest()[:8]
    value, limit = (*numbers, None, None)[:2]
    return Finding(
        check, "warn", tuple(places), message, action, value, limit, unsettled=True, key=key
    )


def _moves(
    name: str, here: Position, slips: Mapping[str, tuple[float, float]]
) -> tuple[Suggestion, ...]:
    return tuple(
        Suggestion("position", f"{how}: {to[0]:.6f}, {to[1]:.6f}", (), Move(name, to, here))
        for how, to in slips.items()
    )


def _stated(place: Sequence[float]) -> str:
    return f"{place[0]:.5f}, {place[1]:.5f}"
