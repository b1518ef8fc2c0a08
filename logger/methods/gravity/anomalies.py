"""Each station's anomalies under the survey's settings, and their error budget."""

from collections.abc import Mapping
from dataclasses import dataclass

from tieback.logger.methods.gravity.corrections import correction_sds_mgal
from tieback.logger.methods.gravity.loops import values
from tieback.logger.methods.gravity.terrain.corrections import Terrain, terrain
from tieback.logger.methods.gravity.terrain.grids import sites
from tieback.logger.survey.heights import heights
from tieback.logger.survey.places import Position, positions
from tieback.logger.survey.settings import Settings
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.reduce.gravity.anomaly import AnomalyTerms, Budget
from tieback.reduce.heights.network import Height

# What leaves a correction without its part from the grids, or with a wrong one.
_TERRAIN_DOUBTS = {"terrain-stale", "terrain-due", "off-grid", "off-height"}

# A survey does not record how well it knows a position, so that of a hand-held GPS is taken.
POSITION_SD_M = 10.0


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
    correction_sds_mgal: Mapping[str, float | None]  # by the name of each one in use

    @property
    def free_air_mgal(self) -> float | None:
        if self.gravity_mgal is None or self.terms is None:
            return None
        return self.terms.free_air_anomaly_mgal(self.gravity_mgal)

    @property
    def bouguer_mgal(self) -> float | None:
        if self.gravity_mgal is None or self.terms is None:
            return None
        return self.terms.bouguer_anomaly_mgal(self.gravity_mgal)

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
            correction_sds_mgal(snapshot).get(name, {}),
        )
    return Gravity(stations, base)


def _terms(snapshot: Snapshot, base: str | None) -> dict[str, AnomalyTerms]:
    placed = sites(snapshot)
    found = snapshot.settings.reduction.terms(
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
    shown = ["provisional", "misclosed", "repeats-differ", "poor-fix"]
    shown += [] if base else ["assumed-datum"]
    return [f"height-{flag}" for flag in height.flags if flag in shown]


def error_budget(settings: Settings, station: StationGravity) -> Budget:
    budget = settings.reduction.budget(
        station.sd_mgal,
        station.height.sd_m if station.height else None,
        station.position.latitude if station.position else None,
        POSITION_SD_M,
        station.terrain.unit_sd_mgal if station.terrain else None,
        bool(station.depth_m),
    )
    return budget._replace(corrections=tuple(station.correction_sds_mgal.values()))
