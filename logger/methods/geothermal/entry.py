"""An operator's reading of a shallow hole."""

import re
from collections.abc import Mapping

from tieback.drivers import typed
from tieback.drivers.files.sheets.kinds.ground_temperature import GROUND_RANGE_C
from tieback.drivers.units import parse_unit
from tieback.logger.recording.recorder import Recorder
from tieback.logger.recording.stamps import stamped
from tieback.logger.survey.instruments import Instrument
from tieback.logger.survey.stations import LIMITS


def save_ground_entry(recorder: Recorder, meter: Instrument, form: Mapping[str, str]) -> range:
    """Check the form and commit it. The first id is the temperature's."""
    value_c = _celsius(form["temperature"], meter.options.get("unit") or "C")
    reading = stamped(recorder, "ground_temperature", value_c, form)
    readings = [reading]
    if note := form["note"].strip():
        readings = [reading._replace(details={**(reading.details or {}), "note": note})]
    if form["elevation"].strip():
        elevation_m = typed.number(form["elevation"], "elevation", *LIMITS["elevation_m"])
        readings.append(reading._replace(quantity="elevation", value=elevation_m, details=None))
    return recorder.save_entry(meter.name, form, readings)


def _celsius(text: str, usual_unit: str) -> float:
    """Hot ground is well past what `typed_value` allows for the air."""
    figures = re.sub(r"[\s°º]*[CFK]?$", "", text.strip(), flags=re.IGNORECASE)
    letter = text.strip()[len(figures) :].strip(" °º")
    unit = parse_unit(letter or usual_unit, "the thermometer's unit", "air_temperature")
    low, high = (limit_c / unit.factor + unit.zero for limit_c in GROUND_RANGE_C)
    return (typed.number(figures, f"ground in {unit.name}", low, high) - unit.zero) * unit.factor
