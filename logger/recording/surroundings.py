"""The air and the position of this moment, as the live instruments give them."""

from typing import TYPE_CHECKING, Any

from tieback.drivers.protocols.nmea.sentences import NO_GEOID
from tieback.drivers.readings import UNSOUND, Reading
from tieback.drivers.units import QUANTITY_OF_KIND
from tieback.logger.recording.occupation import LONGEST_S, Occupation, occupation
from tieback.logger.survey.instruments import Instrument
from tieback.logger.survey.traverses import ON_STATION

if TYPE_CHECKING:
    from tieback.logger.recording.recorder import Recorder

# How old a value may be. Position and pressure change with every step; the air warms slowly.
FRESH_S = {"gps_fix": 5.0, "pressure": 15.0, "air_temperature": 120.0}
# A reading from longer ago, as in a memory dump, was not taken here.
_PRESENT_S = 60.0
# A receiver may give a poor fix just before the good one of the same second.
_SAME_FIX_S = 1.5


def live_reading(recorder: "Recorder", quantity: str, role: str = "rover") -> Reading | None:
    """The latest from an instrument of that role, if it is fresh."""
    found = _live_source(recorder, quantity, role)
    return found[1] if found else None


def live_occupation(recorder: "Recorder", role: str = "rover") -> Occupation | None:
    """What a station read now would be stamped with."""
    if not (found := _live_source(recorder, "gps_fix", role)):
        return None
    receiver, fix = found
    return occupation(recorder.live[receiver.name].since("gps_fix", fix.time_s - LONGEST_S), fix)


def antenna_height_m(recorder: "Recorder", role: str = "rover") -> float | None:
    """The option of the receiver that gives the fixes."""
    found = _live_source(recorder, "gps_fix", role)
    return found[0].option_values.get("antenna_height") if found else None


def _live_source(
    recorder: "Recorder", quantity: str, role: str
) -> tuple[Instrument, Reading] | None:
    """An instrument made for the quantity goes before one that gives it on the side."""
    now_s = recorder.clock.utc_s()
    sources = [one for one in recorder.instruments.values() if one.role == role and one.port]
    for one in sorted(sources, key=lambda one: QUANTITY_OF_KIND.get(str(one.kind)) != quantity):
        live = recorder.live.get(one.name)
        reading = live.fresh(quantity, now_s, FRESH_S[quantity]) if live else None
        if live and reading and quantity == "gps_fix" and reading.gps_height_m is None:
            recent = live.since(quantity, reading.time_s - _SAME_FIX_S)
            heighted = [fix for fix in recent if fix.gps_height_m is not None]
            reading = heighted[-1] if heighted else reading
        if reading and not reading.has(*UNSOUND):
            return one, reading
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
        if reading.quantity in ON_STATION and (mean := live_occupation(recorder, role)):
            details = {**geoid_details(fix), **mean.details}
            if (antenna_m := antenna_height_m(recorder, role)) is not None:
                details["antenna_height_m"] = antenna_m
            reading = reading._replace(
                latitude=mean.latitude,
                longitude=mean.longitude,
                gps_height_m=mean.height_m,
                details={**details, **(reading.details or {})} or None,
            )
    return reading


def geoid_details(fix: Reading) -> dict[str, Any]:
    """What goes with a stamped GPS height, to say what it was measured from."""
    if NO_GEOID in fix.flags.split():
        return {"no_geoid": True}
    separation_m = (fix.details or {}).get("geoid_separation_m")
    return {} if separation_m is None else {"geoid_separation_m": separation_m}
