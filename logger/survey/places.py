"""Where each station is, and which were read on the day of interest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tieback.logger.survey.snapshot import Snapshot, kept_while, once
from tieback.logger.survey.store.readings import Saved, last_reading_id
from tieback.logger.survey.store.series import position_stamps, quantities_by_station
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.distance import EARTH_RADIUS_M, distance_m
from tieback.reduce.outliers import middle

# Places scattered less widely than this, for their length, are a line.
_LINE_WIDTH = 0.2


class Position(NamedTuple):
    latitude: float
    longitude: float


@once
def positions(snapshot: Snapshot) -> dict[str, Position]:
    """A station's given position, or else the one stamped on its latest reading."""
    return stamped_positions(snapshot) | {
        station: Position(given["latitude"], given["longitude"])
        for station, given in snapshot.stations.items()
        if "latitude" in given
    }


@once
def stamped_positions(snapshot: Snapshot) -> dict[str, Position]:
    """Each station's latest. A renewed snapshot reads only the readings added since."""
    stamps, last_id = _stamps(snapshot), last_reading_id(snapshot.store)
    if last_id > stamps.last_id:
        added = position_stamps(snapshot.store, stamps.last_id + 1)
        found = {name: Position(*place) for name, *place in added}
        stamps.found = stamps.found | found if stamps.found else found
        stamps.last_id = last_id
    return stamps.found


class Places(NamedTuple):
    near: dict[str, Position]
    remote_km: dict[str, float]  # from the middle of the rest


def position_of(snapshot: Snapshot, reading: Saved) -> Position | None:
    """The station's given position, else the reading's own, else the station's last stamped."""
    given = snapshot.stations.get(reading.station or "", {})
    if "latitude" in given:
        return Position(given["latitude"], given["longitude"])
    if reading.latitude is not None and reading.longitude is not None:
        return Position(reading.latitude, reading.longitude)
    return stamped_positions(snapshot).get(reading.station) if reading.station else None


@dataclass
class _Stamps:
    last_id: int
    found: dict[str, Position]


@kept_while(lambda snapshot: snapshot.edition.last_amendment)
def _stamps(snapshot: Snapshot) -> _Stamps:
    return _Stamps(0, {})


@once
def stations_read(snapshot: Snapshot) -> dict[str, frozenset[str]]:
    """The quantities read at each station on the day of interest, in the order first read."""
    return quantities_by_station(snapshot.store, snapshot.span_s)


@once
def stations_ever_read(snapshot: Snapshot) -> dict[str, frozenset[str]]:
    if snapshot.day is None:
        return stations_read(snapshot)
    return quantities_by_station(snapshot.store, (-math.inf, math.inf))


def is_of_interest(snapshot: Snapshot, station: str) -> bool:
    """A check of one day speaks only of the stations read on it."""
    return snapshot.day is None or station in stations_read(snapshot)


@once
def station_places(snapshot: Snapshot) -> Places:
    """The stations read. One far from all the others would shrink them to a dot on a picture."""
    known = positions(snapshot)
    places = {name: known[name] for name in stations_read(snapshot) if name in known}
    out_km = dict(zip(places, remote_distances_km(list(places.values())), strict=True))
    near = {name: one for name, one in places.items() if not out_km[name]}
    return Places(near, {name: km for name, km in out_km.items() if km})


def remote_distances_km(places: Sequence[Position]) -> list[float]:
    """Each one's distance from the middle if it is remote, and otherwise zero."""
    if len(places) < 4:
        return [0.0] * len(places)
    latitude, longitude = np.transpose(places)
    centre, limit_m = middle(latitude, longitude)
    out_m = distance_m(latitude, longitude, *centre)
    return [one / 1000 if one > limit_m else 0.0 for one in out_m.tolist()]


class Profile(NamedTuple):
    along_km: Floats
    bearing_deg: float | None  # None where it follows the route, as over an area

    @property
    def label(self) -> str:
        if self.bearing_deg is None:
            return "km along the route, in the order first read"
        return f"km along the line, bearing {self.bearing_deg:03.0f}°"


def profile_of(places: Sequence[Position]) -> Profile:
    """Places near one straight line are projected on it, whatever the order they were read in."""
    latitude, longitude = np.transpose(places)
    east = np.unwrap(longitude, period=360) * np.cos(np.radians(latitude.mean()))
    plane_km = np.radians([east - east.mean(), latitude - latitude.mean()]) * EARTH_RADIUS_M / 1000
    (across, along), axes = np.linalg.eigh(plane_km @ plane_km.T)
    if across >= _LINE_WIDTH**2 * along:
        legs_m = distance_m(latitude[:-1], longitude[:-1], latitude[1:], longitude[1:])
        return Profile(floats(np.cumsum([0, *legs_m])) / 1000, None)
    way = axes[:, 1] * (-1 if axes[:, 1] @ plane_km[:, 0] > 0 else 1)  # away from the first
    along_km = way @ plane_km
    return Profile(along_km - along_km.min(), float(np.degrees(np.arctan2(*way)).round() % 360))
