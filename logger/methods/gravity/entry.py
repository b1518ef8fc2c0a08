"""An operator's gravity entry: the typed form, plus whatever feedback is streaming."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from tieback.drivers.details import GravityDetails
from tieback.drivers.errors import InputError
from tieback.drivers.readings import UNSOUND, Reading
from tieback.drivers.units import typed_value
from tieback.logger.recording.recorder import Recorder
from tieback.logger.recording.stamps import feedback_fields, stamped
from tieback.logger.survey.instruments import Instrument, calibrated_mgal, volts_to_mgal
from tieback.logger.survey.store.evidence import evidence_bytes
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import Saved
from tieback.reduce.gravity.steadiness import Steadiness, steadiness

TRACE_S = 60.0
# A stream that has paused for this long no longer tells of the present.
_FRESH_S = 5.0


@dataclass(frozen=True)
class Feedback:
    trace_s: list[float]  # before now, so negative
    trace_mgal: list[float]
    window: list[Reading]  # the samples that a reading taken now would average
    state: Steadiness


def live_feedback(recorder: Recorder, meter: Instrument) -> Feedback | None:
    """None if the meter has no feedback, or none has come lately."""
    if "average_s" not in meter.option_values:
        return None
    now_s, average_s = recorder.clock.utc_s(), meter.option_values["average_s"]
    in_volts = "mgal_per_volt" in meter.option_values
    quantity = "feedback_voltage" if in_volts else "feedback"
    trace = recorder.live[meter.name].since(quantity, now_s - max(TRACE_S, average_s))
    trace = [sample for sample in trace if not sample.has(*UNSOUND)]
    window = [sample for sample in trace if sample.time_s >= now_s - average_s]
    if not window or now_s - window[-1].time_s > _FRESH_S + meter.option_values.get("poll_s", 0):
        return None
    trace_mgal = [volts_to_mgal(meter, one.value) if in_volts else one.value for one in trace]
    state = steadiness(trace_mgal[-len(window) :], meter.option_values["steady_mgal"])
    return Feedback([sample.time_s - now_s for sample in trace], trace_mgal, window, state)


def save_gravity_entry(recorder: Recorder, meter: Instrument, form: Mapping[str, str]) -> range:
    """Check the form and commit it. The first ids are those of its dials."""
    filled = {key: text.strip() for key, text in form.items() if text.strip()}
    dials = _dials(filled.get("dial", ""))
    for dial in dials:
        calibrated_mgal(meter, dial)  # refuse it now, while the meter is still on the station
    stamp = stamped(recorder, "dial", dials[0], filled)
    flags, details = _feedback_details(recorder, meter, filled)
    if details and dials[1:]:
        raise InputError("each dial has its own feedback: save one, and press Ctrl-R for the next")
    if "loop" in filled:
        details["loop"] = filled["loop"]
    if "note" in filled:
        details["note"] = filled["note"]
    if "instrument_height" in filled:
        details["instrument_height_m"] = typed_value(
            filled["instrument_height"], "instrument_height"
        )
    first = stamp._replace(flags=flags, details={**(stamp.details or {}), **details})
    readings = [first._replace(value=dial) for dial in dials]
    if "altimeter" in filled:
        shown_m = typed_value(filled["altimeter"], "altimeter")
        readings.append(stamp._replace(quantity="altimeter", value=shown_m))
    if "elevation" in filled:
        elevation_m = typed_value(filled["elevation"], "elevation")
        readings.append(stamp._replace(quantity="elevation", value=elevation_m))
    return recorder.save_entry(meter.name, form, readings)


def _dials(text: str) -> list[float]:
    """One number, which may have a blank after its thousands, or several with spaces between."""
    try:
        return [typed_value(text, "dial")]
    except InputError:
        if len(words := _words(text)) < 2:
            raise
    return [typed_value(word, "dial") for word in words]


def _words(text: str) -> list[str]:
    return [word.rstrip(",") for word in text.replace(";", " ").split()]


def dial_as_typed(store: Store, reading: Saved) -> str:
    """With its last zeros, as the crew's book has it. One that was corrected shows as it now is."""
    if reading.line is None and reading.quantity == "dial":
        with suppress(ValueError, KeyError, InputError):
            for word in _words(json.loads(evidence_bytes(store, reading.evidence_id))["dial"]):
                if typed_value(word, "dial") == reading.value:
                    return word
    return f"{reading.value:.10g}"


def _feedback_details(
    recorder: Recorder, meter: Instrument, filled: Mapping[str, str]
) -> tuple[str, GravityDetails]:
    if "feedback" in filled:
        return "", {
            "feedback_mgal": typed_value(filled["feedback"], "feedback_by_eye", what="feedback")
        }
    feedback = live_feedback(recorder, meter)
    if feedback is None:
        return "no-feedback" if "average_s" in meter.option_values else "", {}
    return feedback_fields(meter, feedback.window)
