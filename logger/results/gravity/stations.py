"""Each station's gravity and anomalies."""

from dataclasses import dataclass

from tieback.logger.results.gravity.anomalies import AnomalyTerms, anomaly_terms
from tieback.logger.results.gravity.values import values
from tieback.logger.results.heights import Height, heights
from tieback.logger.results.positions import Position, positions
from tieback.logger.results.snapshot import Snapshot, once


@dataclass(frozen=True)
class StationGravity:
    station: str
    position: Position | None
    height: Height | None
    gravity_mgal: float | None
    sd_mgal: float | None
    terms: AnomalyTerms | None
    flags: tuple[str, ...]  # each a reason for doubt, or for a missing value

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
        return self.free_air_mgal + self.terms.rock_mgal


@dataclass(frozen=True)
class Gravity:
    stations: dict[str, StationGravity]  # in the order first read
    relative_to: str | None


@once
def gravity(snapshot: Snapshot) -> Gravity:
    solved, located, levels = values(snapshot), positions(snapshot), heights(snapshot).stations
    placed = [name for name in solved.stations if name in located and name in levels]
    latitudes = [located[name].latitude for name in placed]
    elevations_m = [levels[name].elevation_m for name in placed]
    found = anomaly_terms(snapshot.settings, latitudes, elevations_m)
    terms = dict(zip(placed, found, strict=True))
    base = solved.relative_to
    if base is not None:
        terms = {name: own - terms[base] for name, own in terms.items()} if base in terms else {}

    stations = {}
    for name, value in solved.stations.items():
        height = levels.get(name)
        raised = {
            "no-position": name not in located,
            "no-height": height is None,
            "height-provisional": height is not None and "provisional" in height.flags,
            "base-unplaced": height is not None and name in located and name not in terms,
        }
        flags = (*value.flags, *(flag for flag, is_raised in raised.items() if is_raised))
        stations[name] = StationGravity(
            name,
            located.get(name),
            height,
            value.gravity_mgal,
            value.sd_mgal,
            terms.get(name),
            flags,
        )
    return Gravity(stations, base)
