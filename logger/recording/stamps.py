"""The time, temperature and position that go with every reading an operator takes."""

from collections.abc import Mapping

from tieback.drivers import typed
from tieback.drivers.coordinates import unproject
from tieback.drivers.errors import InputError
from tieback.drivers.readings import Reading
from tieback.logger.recording.recorder import Recorder
from tieback.logger.settings import read_settings
from tieback.logger.stations import LIMITS
from tieback.logger.store.readings import read_readings

# How long a typed air temperature stands in for later readings.
CARRY_TEMPERATURE_S = 3600.0


def stamped(recorder: Recorder, quantity: str, value: float, form: Mapping[str, str]) -> Reading:
    """A reading taken now, from the form's fields `station`, `air_temperature` and `position`."""
    now_s = recorder.clock.utc_s()
    reading = Reading(quantity, value, now_s, typed.name(form.get("station", ""), "the station"))
    if text := form.get("position", "").strip():
        latitude, longitude = parse_position(text, read_settings(recorder.store).crs)
        reading = reading._replace(latitude=latitude, longitude=longitude)
    if text := form.get("air_temperature", "").strip():
        return reading._replace(air_temperature_c=typed.number(text, "air temperature", -90, 70))
    recent = read_readings(recorder.store, start_s=now_s - CARRY_TEMPERATURE_S)
    for earlier in reversed(list(recent)):
        if earlier.air_temperature_c is not None and "temperature_age_s" not in earlier.details:
            age = {"temperature_age_s": round(now_s - earlier.time_s)}
            return reading._replace(air_temperature_c=earlier.air_temperature_c, details=age)
    return reading


def parse_position(text: str, crs: str | None) -> tuple[float, float]:
    """Latitude and longitude in degrees, or an easting and a northing in the survey's system."""
    parts = [part.strip(",") for part in text.replace(";", " ").split() if part.strip(",")]
    parts = parts[0].split(",") if len(parts) == 1 else parts
    if len(parts) != 2:
        raise InputError("position: give latitude and longitude, or easting and northing")
    first, second = (typed.number(part, "position") for part in parts)
    if max(abs(first), abs(second)) > 360:
        return unproject(first, second, crs)
    return typed.number(parts[0], "latitude", *LIMITS["latitude"]), second
