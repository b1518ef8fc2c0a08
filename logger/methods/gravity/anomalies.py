"""Each station's anomalies under the survey's settings, and their error budget."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from tieback.logger.methods.gravity.loops import values
from tieback.logger.methods.gravity.terrain.corrections import Terrain, terrain
from tieback.logger.methods.gravity.terrain.grids import sites
from tieback.logger.survey.heights import heights, mgal_per_metre
from tieback.logger.survey.places import Position, positions
from tieback.logger.survey.settings import Settings
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.traverses import Height
from tieback.reduce.distance import EARTH_RADIUS_M
from tieback.reduce.gravity import anomaly

# What leaves a correction without its part from the grids, or with a wrong one.
_TERRAIN_DOUBTS = {"terrain-stale", "terrain-due", "off-grid", "off-height"}

# A survey does not record how well it knows a position, so that of a hand-held GPS is taken.
POSITION_SD_M = 10.0


@dataclass(frozen=True, slots=True)
class AnomalyTerms:
    """Each is signed, to be added to gravity."""

    normal_mgal: float
    free_air_mgal: float
    atmosphere_mgal: float
    rock_mgal: float  # below the station
    overburden_mgal: float  # above it, if it is underground

    def __sub__(self, base: "AnomalyTerms") -> "AnomalyTerms":
        return AnomalyTerms(
            self.normal_mgal - base.normal_mgal,
            self.free_air_mgal - base.free_air_mgal,
            self.atmosphere_mgal - base.atmosphere_mgal,
            self.rock_mgal - base.rock_mgal,
            self.overburden_mgal - base.overburden_mgal,
        )


def anomaly_terms(
    settings: Settings,
    latitudes: Sequence[float],
    elevations_m: Sequence[float],
    depths_m: Sequence[float] | float = 0.0,
) -> list[AnomalyTerms]:
    gradient = None if isinstance(settings.free_air, str) else settings.free_air
    rock = anomaly.bouguer_cap_mgal if settings.bouguer == "cap" else anomaly.bouguer_slab_mgal
    columns = (
        -anomaly.normal_gravity_mgal(latitudes, settings.normal_gravity),
        anomaly.free_air_correction_mgal(elevations_m, latitudes, gradient),
        anomaly.atmosphere_correction_mgal(elevations_m) * (settings.atmosphere == "on"),
        -rock(elevations_m, settings.density),
        anomaly.overburden_mgal(depths_m, settings.density, settings.bouguer == "cap"),
    )
    return [AnomalyTerms(*row) for row in np.transpose(np.broadcast_arrays(*columns)).tolist()]


@dataclass(frozen=True, slots=True)
class StationGravity:
    station: str
    position: Position | None
    height: Height | None
    gravity_mgal: float | None
    sd_mgal: float | None
    terms: AnomalyTerms | None
    flags: tuple[str, ...]  # each a reason for doubt, or for a missing value
    depth_m: float  # below the ground
    terrain: Terrain | None
    terrain_mgal: float | None  # its own, even where anomalies are relative
    base_terrain_mgal: float | None  # what relative anomalies take off; zero for absolute ones

    @property
    def free_air_mgal(self) -> float | None:
        if self.gravity_mgal is None or self.terms is None:
            return None
        terms = self.terms
        return self.gravity_mgal + terms.normal_mgal + terms.free_air_mgal + terms.atmosphere_mgal

    @property
    def bouguer_mgal(self) -> float | None:
        if self.free_air_mgal is None or self.terms is None:
            return None
        return self.free_air_mgal + self.terms.rock_mgal + self.terms.overburden_mgal

    @property
    def complete_bouguer_mgal(self) -> float | None:
        if self.bouguer_mgal is None or self.terrain_mgal is None or self.base_terrain_mgal is None:
            return None
        return self.bouguer_mgal + self.terrain_mgal - self.base_terrain_mgal


@dataclass(frozen=True)
class Gravity:
    stations: dict[str, StationGravity]  # in the order first read
    relative_to: str | None


@once
def gravity(snapshot: Snapshot) -> Gravity:
    solved, located, levels = values(snapshot), positions(snapshot), heights(snapshot).stations
    base, placed, relief = solved.relative_to, sites(snapshot), terrain(snapshot)
    terms = _terms(snapshot, base)
    terrain_mgal = {
        name: one.unit_mgal * snapshot.settings.density
        for name, one in relief.items()
        if one.unit_mgal is not None
    }
    base_terrain_mgal = 0.0 if base is None else terrain_mgal.get(base)
    base_in_doubt = base_terrain_mgal is None or (
        base in relief and not _TERRAIN_DOUBTS.isdisjoint(relief[base].flags)
    )

    stations = {}
    for name, value in solved.stations.items():
        height, own = levels.get(name), relief.get(name)
        raised = {
            "no-position": name not in located,
            "no-height": height is None,
            "base-unplaced": name in placed and name not in terms,
            "base-terrain": base_in_doubt and name in terrain_mgal and name != base,
        }
        flags = (
            *value.flags,
            *(flag for flag, is_raised in raised.items() if is_raised),
            *(_height_flags(height, base) if height else ()),
            *(own.flags if own else ()),
        )
        stations[name] = StationGravity(
            name,
            located.get(name),
            height,
            value.gravity_mgal,
            value.sd_mgal,
            terms.get(name),
            flags,
            placed[name].depth_m if name in placed else 0.0,
            own,
            terrain_mgal.get(name),
            base_terrain_mgal,
        )
    return Gravity(stations, base)


def _terms(snapshot: Snapshot, base: str | None) -> dict[str, AnomalyTerms]:
    placed = sites(snapshot)
    found = anomaly_terms(
        snapshot.settings,
        [site.latitude for site in placed.values()],
        [site.elevation_m for site in placed.values()],
        [site.depth_m for site in placed.values()],
    )
    terms = dict(zip(placed, found, strict=True))
    if base is None:
        return terms
    return {name: own - terms[base] for name, own in terms.items()} if base in terms else {}


def _height_flags(height: Height, base: str | None) -> list[str]:
    """An assumed datum shifts every anomaly alike, which does no harm to relative ones."""
    shown = ("provisional", "misclosed", "repeats-differ", *(() if base else ("assumed-datum",)))
    return [f"height-{flag}" for flag in height.flags if flag in shown]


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
