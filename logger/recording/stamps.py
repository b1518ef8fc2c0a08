"""The time, air and position that go with every reading an operator takes."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import cast

from tieback.drivers import typed
from tieback.drivers.coordinates import parse_position
from tieback.drivers.details import GravityDetails
from tieback.drivers.gnss import typed_antenna_m
from tieback.drivers.readings import Reading
from tieback.drivers.units import typed_value
from tieback.logger.recording.recorder import Recorder
from tieback.logger.recording.surroundings import with_surroundings
from tieback.logger.survey.instruments import Instrument, volts_to_mgal
from tieback.logger.survey.settings import read_settings
from tieback.logger.survey.store.readings import read_readings
from tieback.reduce.gravity.steadiness import steadiness

# How long a typed air temperature stands in for later readings.
CARRY_TEMPERATURE_S = 3600.0


def stamped(
    recorder: Recorder, quantity: str, value: float, form: Mapping[str, str], role: str = "rover"
) -> Reading:
    """A reading taken now, at the form's `station`."""
    station = typed.name(form.get("station", ""), "the station")
    return stamp(recorder, Reading(quantity, value, recorder.clock.utc_s(), station), form, role)


def stamp(
    recorder: Recorder, reading: Reading, form: Mapping[str, str], role: str = "rover"
) -> Reading:
    """Stamp a reading from the form's station, position, antenna height, temperature and pressure.

    What was not typed comes from the live instruments of that role. Failing those, the last air
    temperature stands in for a while.
    """
    reading = with_surroundings(recorder, _with_typed(recorder, reading, form, role), role)
    if reading.air_temperature_c is None:
        return _with_earlier_temperature(recorder, reading, role)
    return reading


def _with_typed(
    recorder: Recorder, reading: Reading, form: Mapping[str, str], role: str
) -> Reading:
    if text := form.get("station", "").strip():
        reading = reading._replace(station=typed.name(text, "the station"))
    if text := form.get("position", "").strip():
        latitude, longitude = parse_position(text, read_settings(recorder.store).crs)
        reading = reading._replace(latitude=latitude, longitude=longitude)
    if text := form.get("antenna_height", "").strip():
        antenna_m = typed_antenna_m(text)
        reading = reading._replace(
            details={**(reading.details or {}), "antenna_height_m": antenna_m}
        )
    if text := form.get("air_temperature", "").strip():
        unit = _unit_read_by_eye(recorder, "thermometer", role)
        reading = reading._replace(air_temperature_c=typed_value(text, "air_temperature", unit))
    if text := form.get("air_pressure", "").strip():
        unit = _unit_read_by_eye(recorder, "barometer", role)
        reading = reading._replace(pressure_hpa=typed_value(text, "pressure", unit))
    return reading


def _unit_read_by_eye(recorder: Recorder, kind: str, role: str) -> str | None:
    for one in recorder.instruments.values():
        if (one.driver, one.kind, one.role) == ("manual", kind, role):
            return one.options.get("unit")
    return None


def _with_earlier_temperature(recorder: Recorder, reading: Reading, role: str) -> Reading:
    elsewhere = {name for name, one in recorder.instruments.items() if one.role != role}
    recent = read_readings(recorder.store, start_s=reading.time_s - CARRY_TEMPERATURE_S)
    for earlier in reversed(list(recent)):
        measured = "temperature_age_s" not in earlier.stamps
        age_s = round(reading.time_s - earlier.time_s)
        near = earlier.instrument not in elsewhere and abs(age_s) <= CARRY_TEMPERATURE_S
        if earlier.air_temperature_c is not None and measured and near:
            details = {**(reading.details or {}), "temperature_age_s": age_s}
            return reading._replace(air_temperature_c=earlier.air_temperature_c, details=details)
    return reading


def feedback_fields(meter: Instrument, window: Sequence[Reading]) -> tuple[str, GravityDetails]:
    """The flag and the details that a dial takes from these samples."""
    last = window[-1]
    in_volts = last.quantity == "feedback_voltage"
    values_mgal = [volts_to_mgal(meter, one.value) if in_volts else one.value for one in window]
    state = steadiness(values_mgal, meter.option_values["steady_mgal"])
    details = cast(GravityDetails, dict(last.details or {}))
    details["feedback_v" if in_volts else "feedback_mgal"] = fmean(one.value for one in window)
    details |= {
        "sd_mgal": state.scatter_mgal,
        "samples": state.samples,
        "window_s": [window[0].time_s, last.time_s],
    }
    return "" if state.steady else "unsteady", details
