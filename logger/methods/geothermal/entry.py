"""An operator's reading of a shallow hole."""

from collections.abc import Mapping

from tieback.drivers.units import typed_value
from tieback.logger.recording.recorder import Recorder
from tieback.logger.recording.stamps import stamped
from tieback.logger.survey.instruments import Instrument


def save_ground_entry(recorder: Recorder, meter: Instrument, form: Mapping[str, str]) -> range:
    """Check the form and commit it. The first id is the temperature's."""
    value_c = typed_value(form["temperature"], "ground_temperature", meter.options.get("unit"))
    reading = stamped(recorder, "ground_temperature", value_c, form)
    readings = [reading]
    if note := form["note"].strip():
        readings = [reading._replace(details={**(reading.details or {}), "note": note})]
    if form["elevation"].strip():
        elevation_m = typed_value(form["elevation"], "elevation")
        readings.append(reading._replace(quantity="elevation", value=elevation_m, details=None))
    return recorder.save_entry(meter.name, form, readings)
