"""Positions, as given, into latitude and longitude."""

import math
from functools import cache
from typing import TYPE_CHECKING

from tieback.drivers.errors import InputError

if TYPE_CHECKING:
    from pyproj import Transformer


@cache
def transformer(crs: str) -> "Transformer":
    """From a system's easting and northing to WGS 84 longitude and latitude."""
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        return Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except ProjError as error:
        raise InputError(f"{crs!r} is not a known coordinate system; try EPSG:32648") from error


def unproject(easting: float, northing: float, crs: str | None) -> tuple[float, float]:
    """Latitude and longitude in degrees."""
    if crs is None:
        raise InputError("eastings and northings need a coordinate system: set crs=EPSG:n")
    longitude, latitude = transformer(crs).transform(easting, northing)
    if not (math.isfinite(longitude) and abs(latitude) <= 90):
        raise InputError(f"{easting:.10g}, {northing:.10g} lies outside {crs}")
    return latitude, longitude
