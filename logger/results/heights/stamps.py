"""The pressures and GPS heights that were stamped on readings at stations."""

import math
from statistics import fmean

from tieback.drivers.protocols.nmea.epoch import NO_GEOID
from tieback.logger.results.heights.traverse import Height
from tieback.logger.results.snapshot import Snapshot, once
from tieback.logger.store.readings import Saved, find_channels, in_channels, readings_by_id

_DATUM, _UNSURE_DATUM = "GPS sea level", "GPS sea level or ellipsoid"
# A hand-held receiver's error, with that of its geoid and of the antenna's unknown height.
_GPS_SD_M = 8.0
# How far sea level lies from the ellipsoid, over the whole Earth.
_GEOID_RMS_M = 30.0
# Those taken standing on a station that needs a height, as a magnetometer's many stops do not.
ON_STATION = ("dial", "gravity", "altimeter", "pressure")


@once
def stamped_readings(snapshot: Snapshot) -> list[Saved]:
    """One reading from each entry that has either stamp."""
    channels = find_channels(snapshot.store, ON_STATION, streams=False)
    rows = snapshot.store.query(
        f"SELECT min(id) FROM amended WHERE {in_channels(channels, snapshot.from_id)} "
        "AND NOT voided AND coalesce(pressure_hpa, gps_height_m) IS NOT NULL "
        "GROUP BY evidence_id, line, station, time_s"
    )
    return readings_by_id(snapshot.store, [number for (number,) in rows])


def gps_heights(snapshot: Snapshot) -> dict[str, Height]:
    """The mean at each station. Its errors change slowly, so repeats earn no smaller one."""
    fixes: dict[str, list[Saved]] = {}
    for one in stamped_readings(snapshot):
        if one.gps_height_m is not None:
            fixes.setdefault(str(one.station), []).append(one)
    return {station: _mean_height(own) for station, own in fixes.items()}


def _mean_height(fixes: list[Saved]) -> Height:
    """Heights that came without a geoid count only where there is no other."""
    sound = [one for one in fixes if not one.details.get("no_geoid")]
    own_m = [one.gps_height_m for one in sound or fixes if one.gps_height_m is not None]
    sd_m = max(_GPS_SD_M, (max(own_m) - min(own_m)) / 2)
    if sound:
        return Height(fmean(own_m), sd_m, "gps", _DATUM)
    return Height(fmean(own_m), math.hypot(sd_m, _GEOID_RMS_M), "gps", _UNSURE_DATUM, (NO_GEOID,))
