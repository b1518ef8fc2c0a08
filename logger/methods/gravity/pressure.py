"""The air pressure correction of each reading, or the reason why it has none."""

from typing import NamedTuple

from tieback.logger.survey.heights import elevation_of
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.readings import Saved
from tieback.reduce.gravity.pressure import pressure_correction_mgal, standard_pressure_hpa

# Weather rarely moves the pressure this far. A wrong height or a sea-level barometer does.
MOST_EXCESS_HPA = 70.0
AIR_PROBLEMS = {
    "no-pressure": "no pressure was recorded",
    "pressure-no-height": "the station has no height",
    "pressure-doubt": f"the pressure is over {MOST_EXCESS_HPA:g} hPa from the standard there",
}


class Air(NamedTuple):
    mgal: float = 0.0
    excess_hpa: float | None = None  # over the standard atmosphere
    flag: str | None = None  # why the correction is left out


def air_of(snapshot: Snapshot, reading: Saved) -> Air | None:
    """None while the setting is off."""
    if snapshot.settings.air_pressure == "off":
        return None
    if reading.pressure_hpa is None:
        return Air(flag="no-pressure")
    if (elevation_m := elevation_of(snapshot, reading)) is None:
        return Air(flag="pressure-no-height")
    excess_hpa = reading.pressure_hpa - float(standard_pressure_hpa(elevation_m))
    if not abs(excess_hpa) <= MOST_EXCESS_HPA:
        return Air(0.0, excess_hpa, "pressure-doubt")
    return Air(float(pressure_correction_mgal(reading.pressure_hpa, elevation_m)), excess_hpa)
