"""What each source of error adds to a station's anomaly."""

import math
from dataclasses import replace
from typing import NamedTuple

from tieback.logger.results.gravity.stations import StationGravity
from tieback.logger.results.heights import mgal_per_metre
from tieback.logger.settings import Settings
from tieback.reduce.distance import EARTH_RADIUS_M
from tieback.reduce.gravity import anomaly

# A survey does not record how well it knows a position, so that of a hand-held GPS is taken.
POSITION_SD_M = 10.0


class Budget(NamedTuple):
    """Standard deviations in mGal. None is unknown, never zero."""

    reading: float | None
    height: float | None
    position: float | None
    terrain: float | None

    @property
    def total_mgal(self) -> float:
        """Of those that are known, taken as independent."""
        return math.hypot(*(part for part in self if part is not None))


def error_budget(settings: Settings, station: StationGravity) -> Budget:
    height = position = terrain = None
    if station.height and station.height.sd_m is not None:
        # Underground, a metre gained below the station is also lost above it.
        density = settings.density * (2 if station.depth_m else 1)
        height = mgal_per_metre(replace(settings, density=density)) * station.height.sd_m
    if station.position:
        here = abs(station.position.latitude)
        there = here - math.degrees(POSITION_SD_M / EARTH_RADIUS_M)
        normal = anomaly.normal_gravity_mgal([here, there], settings.normal_gravity)
        position = abs(float(normal[0] - normal[1]))
    if station.terrain and station.terrain.unit_sd_mgal is not None:
        terrain = station.terrain.unit_sd_mgal * settings.density
    return Budget(station.sd_mgal, height, position, terrain)
