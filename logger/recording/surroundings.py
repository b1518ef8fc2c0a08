"""The air and the position of this moment, as the live instruments give them."""

from typing import TYPE_CHECKING

from tieback.drivers.readings import Reading
from tieback.drivers.units import QUANTITY_OF_KIND

if TYPE_CHECKING:
    from tieback.logger.recording.recorder import Recorder

# How old a value may be. Position and pressure change with every step; the air warms slowly.
FRESH_S = {"gps_fix": 5.0, "pressure": 15.0, "air_temperature": 120.0}
# A reading from longer ago, as in a memory dump, was not taken here.
_PRESENT_S = 60.0


def live_reading(recorder: "Recorder", quantity: str, role: str = "rover") -> Reading | None:
    """The latest from an instrument of that role, if it is fresh.

    An instrument made for the quantity goes before one that gives it on the side.
    """
    now_s = recorder.clock.utc_s()
    sources = [one for one in recorder.instruments.values() if one.role == role and one.port]
    for one in sorted(sources, key=lambda one: QUANTITY_OF_KIND.get(str(one.kind)) != quantity):
        live = recorder.live.get(one.name)
        reading = live.fresh(quantity, now_s, FRESH_S[quantity]) if live else None
        if reading and "unstable" not in reading.flags.split():
            return reading
    return None


def with_surroundings(recorder: "Recorder", reading: Reading, role: str = "rover") -> Reading:
    """Fill in the stamps that a reading lacks."""
    if abs(recorder.clock.utc_s() - reading.time_s) > _PRESENT_S:
        return reading
    air, pressure, fix = (
        live_reading(recorder, quantity, role)
        for quantity in ("air_temperature", "pressure", "gps_fix")
    )
    if air and reading.air_temperature_c is None:
        reading = reading._replace(air_temperature_c=air.value)
    if pressure and reading.pressure_hpa is None:
        # A coarse source's details say how coarse.
        details = {**(pressure.details or {}), **(reading.details or {})}
        reading = reading._replace(pressure_hpa=pressure.value, details=details or None)
    if fix and reading.latitude is None:
        reading = reading._replace(
            latitude=fix.latitude, longitude=fix.longitude, gps_height_m=fix.gps_height_m
        )
    return reading
