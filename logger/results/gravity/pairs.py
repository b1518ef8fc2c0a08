"""The density of the rock between an underground station and the surface station above it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from tieback.logger.results.gravity.anomalies import anomaly_terms
from tieback.logger.results.gravity.stations import StationGravity, gravity
from tieback.logger.results.snapshot import Snapshot, once
from tieback.logger.results.terrain.grids import sites
from tieback.reduce.distance import distance_m
from tieback.reduce.gravity.anomaly import FREE_AIR_MGAL_PER_M

# A partner lies this near the spot above, or within this share of the depth if that is more.
_NEAR_M, _NEAR_SHARE = 50.0, 0.25
_LEAST_THICKNESS_M = 1.0
# For a station whose own is not known.
_READING_SD_MGAL = 0.02


@dataclass(frozen=True)
class PairDensity:
    surface: str
    underground: str
    thickness_m: float
    density_kg_m3: float
    sd_kg_m3: float
    flags: tuple[str, ...]


@once
def pair_densities(snapshot: Snapshot) -> list[PairDensity]:
    """For each underground station, with the nearest surface station that is above it."""
    placed = sites(snapshot)
    usable = [one for one in gravity(snapshot).stations.values() if one.free_air_mgal is not None]
    tops = [one for one in usable if one.depth_m == 0]
    latitudes, longitudes, elevations_m, _ = np.reshape(
        [placed[top.station] for top in tops], (-1, 4)
    ).T
    pairs = []
    for below in usable:
        site = placed[below.station]
        if site.depth_m > 0 and tops:
            apart_m = distance_m(site.latitude, site.longitude, latitudes, longitudes)
            apart_m[elevations_m < site.elevation_m + _LEAST_THICKNESS_M] = np.inf
            if apart_m.min() <= max(_NEAR_M, _NEAR_SHARE * site.depth_m):
                pairs.append(_pair(snapshot, tops[apart_m.argmin()], below))
    return pairs


def _pair(snapshot: Snapshot, top: StationGravity, below: StationGravity) -> PairDensity:
    """The density that gives both the same complete Bouguer anomaly. No density is assumed."""
    thickness_m = sites(snapshot)[top.station].elevation_m
    thickness_m -= sites(snapshot)[below.station].elevation_m
    per_density = _unit_rock_mgal(snapshot, below) - _unit_rock_mgal(snapshot, top)
    density = ((top.free_air_mgal or 0) - (below.free_air_mgal or 0)) / per_density
    mgal_per_m = FREE_AIR_MGAL_PER_M - density * per_density / thickness_m
    errors_mgal = []
    for one in (top, below):
        errors_mgal += [
            _READING_SD_MGAL if one.sd_mgal is None else one.sd_mgal,
            mgal_per_m * (one.height and one.height.sd_m or 0),
            density * (one.terrain and one.terrain.unit_sd_mgal or 0),
        ]
    return PairDensity(
        top.station,
        below.station,
        thickness_m,
        density,
        math.hypot(*errors_mgal) / abs(per_density),
        tuple(flag for flag in dict.fromkeys(top.flags + below.flags) if flag != "base-terrain"),
    )


def _unit_rock_mgal(snapshot: Snapshot, station: StationGravity) -> float:
    """Every correction that grows with density, per kg/m³."""
    latitude, _, elevation_m, depth_m = sites(snapshot)[station.station]
    unit = replace(snapshot.settings, density=1.0)
    (terms,) = anomaly_terms(unit, [latitude], [elevation_m], [depth_m])
    terrain_mgal = station.terrain and station.terrain.unit_mgal or 0
    return terms.rock_mgal + terms.overburden_mgal + terrain_mgal
