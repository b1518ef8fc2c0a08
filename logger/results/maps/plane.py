"""Positions as eastings and northings in true metres."""

from collections.abc import Sequence

import numpy as np
from pyproj import Proj

from tieback.drivers.coordinates import transformer, unit_m
from tieback.logger.results.positions import Position
from tieback.reduce.arrays import Floats

_SCALE_LIMIT = 0.01


def project(places: Sequence[Position], crs: str | None) -> tuple[Floats, str]:
    """[place, easting or northing], and their system: the survey's if it will do, or else UTM."""
    latitudes, longitudes = np.transpose(places)
    middle = Position(
        *(float(np.quantile(one, 0.5, method="lower")) for one in (latitudes, longitudes))
    )
    if crs is None or not _keeps_distances(crs, middle):
        zone = int((middle.longitude + 180) % 360 // 6) + 1
        crs = f"EPSG:{(32600 if middle.latitude >= 0 else 32700) + zone}"
    plane = transformer(crs).transform(longitudes, latitudes, direction="INVERSE")
    return np.column_stack(plane), crs


def _keeps_distances(crs: str, place: Position) -> bool:
    system = transformer(crs).source_crs
    if not system or not system.is_projected or unit_m(crs) != 1:
        return False
    if {axis.direction for axis in system.axis_info} >= {"west", "south"}:
        return False  # the map would be upside down
    scales = Proj(crs).get_factors(place.longitude, place.latitude)
    return bool(abs(scales.parallel_scale - 1) < _SCALE_LIMIT)
