"""The pressures and GPS heights that were stamped on readings at stations."""

from statistics import fmean

from tieback.logger.results.heights.traverse import Height
from tieback.logger.results.snapshot import Snapshot, once
from tieback.logger.store.readings import Saved, find_channels, in_channels, readings_by_id

_DATUM = "GPS sea level"
# A hand-held receiver's error, with that of its geoid and of the antenna's unknown height.
_GPS_SD_M = 8.0
# Those taken standing on a station that needs a height, as a magnetometer's many stops do not.
_ON_STATION = ("dial", "gravity", "altimeter", "pressure")


@once
def stamped_readings(snapshot: Snapshot) -> list[Saved]:
    """One reading from each entry that has either stamp."""
    channels = find_channels(snapshot.store, _ON_STATION, streams=False)
    rows = snapshot.store.query(
        f"SELECT min(id) FROM amended WHERE {in_channels(channels, snapshot.from_id)} "
        "AND NOT voided AND coalesce(pressure_hpa, gps_height_m) IS NOT NULL "
        "GROUP BY evidence_id, line, station, time_s"
    )
    return readings_by_id(snapshot.store, [number for (number,) in rows])


def gps_heights(snapshot: Snapshot) -> dict[str, Height]:
    """The mean at each station. Its errors change slowly, so repeats earn no smaller one."""
    fixes_m: dict[str, list[float]] = {}
    for one in stamped_readings(snapshot):
        if one.gps_height_m is not None:
            fixes_m.setdefault(str(one.station), []).append(one.gps_height_m)
    return {
        station: Height(fmean(own_m), max(_GPS_SD_M, (max(own_m) - min(own_m)) / 2), "gps", _DATUM)
        for station, own_m in fixes_m.items()
    }
