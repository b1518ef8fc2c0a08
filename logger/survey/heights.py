"""Each station's one height: given, levelled, barometric or from the GPS, in that order."""

import math
from dataclasses import replace
from statistics import fmean, mode

from tieback.drivers.protocols.nmea.sentences import NO_GEOID
from tieback.logger.survey.claims import compare_claims
from tieback.logger.survey.places import stations_ever_read
from tieback.logger.survey.settings import Settings
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.traverses import (
    SIGHTS,
    barometric_traverses,
    joined_runs,
    levelling,
    stamped_readings,
)
from tieback.logger.survey.turning_points import Reuse, is_another_place, reused_names, set_apart
from tieback.reduce.heights.datums import GPS_DATUM, UNSURE_DATUM
from tieback.reduce.heights.network import Height, Heights, carry_heights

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
    levelled = set_apart(levelling(snapshot).traverses, parted_turning_points(snapshot))
    given = _given(snapshot)
    return carry_heights(given, [*joined_runs(levelled, given), *barometric], gps_heights(snapshot))


@once
def parted_turning_points(snapshot: Snapshot) -> list[Reuse]:
    """Those that have an earlier run's name, but not its height."""
    traverses = levelling(snapshot).traverses
    if not reused_names(traverses, ()):
        return []
    given = _given(snapshot)
    occupied = {name for name, read in stations_ever_read(snapshot).items() if read - {*SIGHTS}}
    reuses = reused_names(traverses, given.keys() | occupied)
    apart = carry_heights(given, joined_runs(set_apart(traverses, reuses), given), {}).stations
    return [one for one in reuses if is_another_place(one, apart)]


@once
def _given(snapshot: Snapshot) -> dict[str, Height]:
    """Of heights typed with readings, the commonest is used, or else the first."""
    typed: dict[str, list[Height]] = {}
    for one in snapshot.readings("elevation"):
        height = Height(one.value, None, "given", one.details.get("height_datum"))
        typed.setdefault(str(one.station), []).append(height)
    found = {station: mode(own) for station, own in typed.items()}
    for station, given in snapshot.stations.items():
        if "elevation_m" in given:
            sd_m, datum = given.get("elevation_sd_m"), given.get("height_datum")
            found[station] = Height(given["elevation_m"], sd_m, "given", datum)
    for station in compare_claims(snapshot, "height").conflicts.keys() & found.keys():
        found[station] = replace(found[station], flags=("repeats-differ",))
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
        return Height(fmean(own_m), sd_m, "gps", GPS_DATUM)
    return Height(fmean(own_m), math.hypot(sd_m, _GEOID_RMS_M), "gps", UNSURE_DATUM, (NO_GEOID,))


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
