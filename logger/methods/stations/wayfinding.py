"""From where the crew stands: the way to a station, which one this is, and if a name can be it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tieback.logger.methods.stations.roster import Station
from tieback.logger.survey.places import Position
from tieback.reduce.arrays import Floats
from tieback.reduce.bearing import bearing_deg
from tieback.reduce.distance import distance_m

# The crew is at a station this near, if no other is within two errors of a hand-held fix of that.
_AT_M, _CLEAR_BY_M = 50.0, 15.0
# A position to three decimals is up to 80 m out. A planned station is moved for access.
_FAR_M, _FAR_FROM_PLAN_M = 100.0, 250.0
# While the crew is at another station, less is far.
_FAR_WHEN_ELSEWHERE_M = 30.0
_POINTS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


class Way(NamedTuple):
    metres: float
    bearing_deg: float  # from true north

    def __str__(self) -> str:
        point = _POINTS[round(self.bearing_deg / 45) % len(_POINTS)]
        return f"{length_text(self.metres)} {round(self.bearing_deg) % 360:03}° {point}"


def length_text(metres: float) -> str:
    """
    >>> [length_text(one) for one in (7.4, 999.7, 12_345, 250_000)]
    ['7 m', '1.00 km', '12.3 km', '250 km']
    """
    if metres < 999.5:
        return f"{metres:.0f} m"
    return f"{metres / 1000:.{2 if metres < 9995 else 1 if metres < 99_950 else 0}f} km"


def way(start: Position, end: Position) -> Way:
    return Way(float(distance_m(*start, *end)), float(bearing_deg(*start, *end)))


class Outlook(NamedTuple):
    """Of the stations that have a position."""

    fix: Position
    here: Station | None
    nearest_due: Station | None  # other than the one here
    nearest_base: Station | None


class Chart:
    """The stations, with their positions as arrays, so that thousands cost little at each fix."""

    def __init__(self, stations: Mapping[str, Station]) -> None:
        self.stations = stations
        self.placed = [one for one in stations.values() if one.position]
        places = np.array([one.position for one in self.placed], dtype=float).reshape(-1, 2)
        self.latitude, self.longitude = places.T
        self.states = np.array([one.state for one in self.placed], dtype=str)
        self._due = np.array([one.is_due for one in self.placed], dtype=bool)

    def distances_m(self, fix: Position) -> Floats:
        return distance_m(*fix, self.latitude, self.longitude)

    def outlook(self, fix: Position) -> Outlook:
        away_m = self.distances_m(fix)
        here = self._nearest(away_m)
        if here and (away_m.min() > _AT_M or np.sum(away_m < away_m.min() + _CLEAR_BY_M) > 1):
            here = None
        is_elsewhere = away_m > away_m.min() if here else True
        due = self._nearest(np.where(self._due & is_elsewhere, away_m, np.inf))
        base = self._nearest(np.where(self.states == "base", away_m, np.inf))
        return Outlook(fix, here, due, base)

    def _nearest(self, away_m: Floats) -> Station | None:
        return self.placed[int(away_m.argmin())] if np.isfinite(away_m).any() else None

    def doubt(self, name: str, outlook: Outlook) -> str:
        """Why a reading taken here can hardly be of that station, or nothing."""
        station, here = self.stations.get(name), outlook.here
        if station is None or station.position is None or station is here:
            return ""
        is_planned = station.position_source == "planned"
        limit_m = _FAR_WHEN_ELSEWHERE_M if here else _FAR_FROM_PLAN_M if is_planned else _FAR_M
        there = way(outlook.fix, station.position)
        if there.metres <= limit_m:
            return ""
        said = f"{name} is {'planned ' * is_planned}{length_text(there.metres)} away"
        return f"{said}, and this is {here.name}" if here else said
