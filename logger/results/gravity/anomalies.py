"""The anomaly terms of stations, under a survey's settings."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tieback.logger.settings import Settings
from tieback.reduce.gravity import anomaly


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
