"""An operator's height entries: an aneroid, a pressure, or the sights of a levelling book."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from tieback.drivers.errors import InputError
from tieback.drivers.readings import UNSOUND, Reading
from tieback.drivers.units import typed_value, unit_names
from tieback.logger.recording.recorder import Recorder
from tieback.logger.recording.stamps import stamped
from tieback.logger.recording.surroundings import FRESH_S
from tieback.logger.survey.instruments import Instrument, save_instrument
from tieback.logger.survey.store.readings import read_readings
from tieback.logger.survey.traverses import SIGHTS

TRACE_S = 600.0
_AVERAGE_S = 5.0


@dataclass(frozen=True)
class Trace:
    minutes: list[float]  # before now, so negative
    values: list[float]
    mean: float  # of the last few seconds
    details: Mapping[str, Any]  # to be saved with it


def quantity_of(instrument: Instrument) -> str:
    return "altimeter" if instrument.kind == "altimeter" else "pressure"


def live_trace(recorder: Recorder, instrument: Instrument) -> Trace | None:
    """None if nothing has come lately."""
    now_s = recorder.clock.utc_s()
    trace = recorder.live[instrument.name].since(quantity_of(instrument), now_s - TRACE_S)
    trace = [sample for sample in trace if not sample.has(*UNSOUND)]
    if not trace or now_s - trace[-1].time_s > FRESH_S["pressure"]:
        return None
    window = [one.value for one in trace if one.time_s >= trace[-1].time_s - _AVERAGE_S]
    minutes = [(sample.time_s - now_s) / 60 for sample in trace]
    details = {**(trace[-1].details or {}), "samples": len(window)}
    return Trace(minutes, [one.value for one in trace], fmean(window), details)


def save_height_entry(recorder: Recorder, instrument: Instrument, form: Mapping[str, str]) -> range:
    """Check and commit an altimeter's or barometer's `reading`; if it is empty, the live one."""
    filled, quantity = _filled(form), quantity_of(instrument)
    details: Mapping[str, Any] = {}
    if "reading" in filled:
        value = _value(filled, "reading", quantity)
    elif live := live_trace(recorder, instrument):
        value, details = live.mean, live.details
    else:
        raise InputError(f"nothing is coming from {instrument.name}; type its reading")
    if "air_temperature" in filled:
        air_c = _value(filled, "air_temperature", "air_temperature", "air_unit")
        filled["air_temperature"] = f"{air_c!r} C"
    reading = stamped(recorder, quantity, value, filled, instrument.role)
    reading = reading._replace(details={**(reading.details or {}), **details})
    return recorder.save_entry(instrument.name, form, [reading])


def save_sights(recorder: Recorder, level: str, form: Mapping[str, str]) -> range:
    """Check and commit the sights of the staff on one station. A first sight defines the level."""
    filled = _filled(form)
    if "intermediate_sight" in filled and filled.keys() & {"backsight", "foresight"}:
        raise InputError("an intermediate sight goes alone, without a foresight or a backsight")
    run = filled.get("run")
    earlier = read_readings(recorder.store, SIGHTS, instrument=level)
    last = [one for one in earlier if one.sight.get("run") == run][-1:]
    set_up = bool(last) and last[0].quantity != "foresight"
    if not set_up and filled.keys() & {"foresight", "intermediate_sight"}:
        raise InputError("take a backsight first, on a known height or the last foresight's point")
    readings = [
        _sight(recorder, quantity, filled)
        for quantity in ("intermediate_sight", "foresight", "backsight")
        if quantity in filled
    ]
    with recorder.store.transaction():
        if level not in recorder.instruments:
            save_instrument(recorder.store, level, kind="level")
        ids = recorder.save_entry(level, form, readings)
    recorder.reconfigure()
    return ids


def _sight(recorder: Recorder, quantity: str, filled: Mapping[str, str]) -> Reading:
    stamp = stamped(recorder, quantity, _value(filled, quantity, "staff"), filled)
    details = {**(stamp.details or {}), **({"run": filled["run"]} if "run" in filled else {})}
    distance = "back_distance" if quantity == "backsight" else "fore_distance"
    if distance in filled:
        details["distance_m"] = _value(filled, distance, "sight_distance")
    # The laptop is at the level, so its fix is not that of the staff's station.
    return stamp._replace(latitude=None, longitude=None, gps_height_m=None, details=details)


def _filled(form: Mapping[str, str]) -> dict[str, str]:
    return {key: text.strip() for key, text in form.items() if text.strip()}


def _value(filled: Mapping[str, str], key: str, quantity: str, unit_key: str = "unit") -> float:
    """A unit typed after the number will do as well as one in its own field."""
    what = key.replace("_", " ")
    if unit_key not in filled and not filled[key][-1].isalpha():
        raise InputError(f"give the unit of the {what}: {unit_names(quantity) or 'm, ft'}")
    return typed_value(filled[key], quantity, filled.get(unit_key), what)
