"""Each station's one height: given, levelled, barometric or from the GPS, in that order."""

import math
from statistics import fmean

from tieback.drivers.protocols.nmea.sentences import NO_GEOID
from tieback.logger.survey.settings import Settings
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.traverses import barometric_traverses, levelling, stamped_readings
from tieback.reduce.heights.network import Height, Heights, carry_heights

_DATUM, _UNSURE_DATUM = "GPS sea level", "GPS sea level or ellipsoid"
# A hand-held receiver's error, with that of its geoid and of the antenna's unknown height.
_GPS_SD_M = 8.0
# How far sea level lies from the ellipsoid, over the whole Earth.
_GEOID_RMS_M = 30.0


def mgal_per_metre(settings: Settings) -> float:
    """What a metre of height is worth in the Bouguer anomaly."""
    return settings.reduction.mgal_per_metre()


@once
def heights(snapshot: Snapshot) -> Heights:
    barometric = sorted(barometric_traverses(snapshot), key=lambda one: one.time_s(0))
    traverses = [*levelling(snapshot).traverses, *barometric]
    return carry_heights(_given(snapshot), traverses, gps_heights(snapshot))


def _given(snapshot: Snapshot) -> dict[str, Height]:
    found = {
        str(reading.station): Height(reading.value, None, "given")
        for reading in snapshot.readings("elevation")
    }
    for station, given in snapshot.stations.items():
        if "elevation_m" in given:
            sd_m, datum = given.get("elevation_sd_m"), given.get("height_datum")
            found[station] = Height(given["elevation_m"], sd_m, "given", datum)
    return found


def gps_heights(snapshot: Snapshot) -> dict[str, Height]:
    """The mean at each station. Its errors change slowly, so repeats earn no smaller one."""
    fixes: dict[str, list[Saved]] = {}
    for one in stamped_readings(snapshot):
        if one.gps_height_m is not None:
            fixes.setdefault(str(one.station), []).append(one)
    return {station: _mean_height(own) for station, own in fixes.items()}


def _mean_height(fixes: list[Saved]) -> Height:
    """Heights that came without a geoid count only where there is no other."""
    sound = [one for one in fixes if not one.stamps.get("no_geoid")]
    own_m = [one.gps_height_m for one in sound or fixes if one.gps_height_m is not None]
    sd_m = max(_GPS_SD_M, (max(own_m) - min(own_m)) / 2)
    if sound:
        return Height(fmean(own_m), sd_m, "gps", _DATUM)
    return Height(fmean(own_m), math.hypot(sd_m, _GEOID_RMS_M), "gps", _UNSURE_DATUM, (NO_GEOID,))


def elevation_of(snapshot: Snapshot, reading: Saved) -> float | None:
    """Its station's height. The reading's own GPS height goes before one that is no better."""
    given_m: float | None = snapshot.stations.get(reading.station or "", {}).get("elevation_m")
    if given_m is not None:  # this spares reducing every traverse
        return given_m
    height = heights(snapshot).stations.get(reading.station) if reading.station else None
    if height is None:
        return reading.gps_height_m
    is_rough = height.source == "gps" or "assumed-datum" in height.flags
    return (
        reading.gps_height_m
        if is_rough and reading.gps_height_m is not None
        else height.elevation_m
    )
