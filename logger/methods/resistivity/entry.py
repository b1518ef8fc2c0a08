"""An operator's resistivity entry: where the electrodes stand, and any value that was typed."""

from collections.abc import Mapping, Sequence
from typing import Any

from tieback.drivers.errors import InputError
from tieback.drivers.readings import Reading
from tieback.drivers.units import typed_value
from tieback.logger.methods.resistivity.plan import Step, parse_step
from tieback.logger.methods.resistivity.points import ELECTRODE_KEYS, QUANTITIES
from tieback.logger.recording.recorder import Recorder
from tieback.logger.recording.stamps import stamped
from tieback.logger.survey import amending
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.readings import Saved
from tieback.reduce.resistivity.geometry import Layout, Position, geometric_factor_m, lay_out

VALUE_FIELDS = ("resistance", "repeat", "millivolts", "milliamperes")
_REMOTE = ("", "-", "inf", "remote")


def blank_reading(recorder: Recorder, array: str, form: Mapping[str, str]) -> Reading:
    """All of a reading but its value. A bad form is refused here, before any current flows."""
    details: dict[str, Any] = {"array": array}
    if array == "general":
        layout = Layout(*(_parse_position(form[key], key.upper()) for key in "abmn"))
    else:
        details["step"] = step = parse_step(array, form["spacing"], form["dipole"], form["centre"])
        layout = lay_out(array, *step)
    try:
        geometric_factor_m(*layout)
    except ValueError as error:
        raise InputError(f"check the positions: {error}") from error
    details |= {key: place for key, place in zip(ELECTRODE_KEYS, layout, strict=True) if place}
    stamp = stamped(recorder, "resistance", 0.0, form)
    return stamp._replace(details={**(stamp.details or {}), **details})


def save_typed(recorder: Recorder, meter: str, blank: Reading, form: Mapping[str, str]) -> None:
    filled = {key: form[key] for key in VALUE_FIELDS if form[key].strip()}
    if filled.keys() <= {"resistance", "repeat"}:
        ohms = [typed_value(text, "resistance", what="R") for text in filled.values()]
        readings = [blank._replace(value=value) for value in ohms]
    elif filled.keys() == {"millivolts", "milliamperes"}:
        voltage_v = typed_value(filled["millivolts"], "voltage", "mV", "V")
        current_a = typed_value(filled["milliamperes"], "current", "mA", "I")
        details = {**(blank.details or {}), "voltage_v": voltage_v, "current_a": current_a}
        readings = [blank._replace(value=voltage_v / current_a, details=details)]
    else:
        raise InputError("type either R, or both V and I")
    recorder.save_entry(meter, form, readings)


def taken_here(snapshot: Snapshot) -> list[Saved]:
    """The readings that were typed or triggered, not imported."""
    return [reading for reading in snapshot.readings(*QUANTITIES) if reading.line is None]


def steps_read(readings: Sequence[Saved], array: str) -> list[Step]:
    details = [one.resistivity for one in readings if one.resistivity.get("array") == array]
    return [Step(*one["step"]) for one in details if "step" in one]


def step_texts(step: Step | None) -> dict[str, str]:
    if step is None:
        return {"spacing": "", "dipole": ""}
    return dict(zip(("spacing", "dipole", "centre"), (f"{one:.10g}" for one in step), strict=True))


def undo_last(snapshot: Snapshot, name: str) -> dict[str, str]:
    """Void a sounding's latest entry or measurement, and give the form that would retake it."""
    taken = [reading for reading in taken_here(snapshot) if reading.station == name]
    if not taken:
        raise InputError(f"no reading of {name!r} was taken here; for an imported one press Ctrl-L")
    details = taken[-1].resistivity
    if "trigger_s" not in details:
        return amending.undo_entry(snapshot.store, taken[-1])
    ids = [one.id for one in taken if one.resistivity.get("trigger_s") == details["trigger_s"]]
    amending.void(snapshot.store, ids, "undone on the field screen")
    if "step" in details:
        return step_texts(Step(*details["step"]))
    places = {key[0]: taken[-1].details.get(key, ()) for key in ELECTRODE_KEYS}
    return {letter: " ".join(f"{x:.10g}" for x in place) for letter, place in places.items()}


def _parse_position(text: str, electrode: str) -> Position | None:
    if text.strip().lower() in _REMOTE and electrode in "BN":
        return None
    parts = [part.strip(",") for part in text.split()]
    if not 1 <= len(parts) <= 3:
        raise InputError(f"{electrode}: give x, or x y, or x y z, in metres")
    return (*(typed_value(part, "length", what=electrode) for part in parts), 0.0, 0.0)[:3]
