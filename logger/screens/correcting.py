"""The dialogs that amend one reading. Each ends with a line that says what it did."""

from collections.abc import Callable, Iterator, Mapping
from datetime import tzinfo
from math import isclose

from tieback.drivers import typed
from tieback.drivers.coordinates import parse_position
from tieback.drivers.errors import InputError
from tieback.drivers.readings import UNITS
from tieback.drivers.units import typed_value
from tieback.logger.screens.asking import FormDialog
from tieback.logger.screens.form import Field
from tieback.logger.screens.station import number_text, position_text
from tieback.logger.survey import amending
from tieback.logger.survey.electrodes import POSITION_KEYS, layout_texts
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.amendments import read_amendments
from tieback.logger.survey.store.evidence import describe_source
from tieback.logger.survey.store.readings import Saved, readings_by_id
from tieback.logger.survey.times import local

REASON = Field("reason", "Reason", None, "Why. It is kept with the change. It may stay empty.")
_NOTE = Field("note", "Note", None, "Anything worth remembering. Empty takes the note away.")
_STAMPS = (
    Field("station", "Station", 24, "Of this entry only. Other readings keep their name."),
    Field("time", "Time", 24, "On the crew's clock. A time alone keeps the date."),
    Field("position", "Position", 34, "As it was noted with this reading."),
    Field("air_temperature_c", "Air °C", 10, "70 F is Fahrenheit."),
    Field("pressure_hpa", "Air hPa", 10, "Or as 29.92 inHg."),
)
_DETAILS = (
    Field("instrument_height_m", "Instrument m", 10, "The meter's height above the mark."),
    Field("feedback_mgal", "Feedback mGal", 14),
    Field("distance_m", "Sight length m", 10),
    Field("voltage_v", "Voltage V", 14, "In volts. The resistance follows it."),
    Field("current_a", "Current A", 14, "In amperes. The resistance follows it."),
    Field("loop", "Loop", 14, "A name, to say yourself where a loop begins."),
    Field("run", "Run", 14, "The name of this line of levels."),
)
_LAYOUT = (
    Field("spacing", "Spacing", 14, "AB/2 or a in metres, or n, as the form asks for it."),
    Field("dipole", "MN/2 or dipole m", 14),
    Field("centre", "Centre m", 14, "Along the line."),
    *(Field(key, f"{key[0].upper()} m", 34, "x, or x y, or x y z.") for key in POSITION_KEYS),
)
# A gravity reading may be given these although it was saved without them.
_OF_GRAVITY = ("instrument_height_m", "loop")
_MOST_VALUES = 5


def reading_name(reading: Saved, zone: tzinfo) -> str:
    place = f" at {reading.station}" if reading.station else ""
    when = local(reading.time_s, zone, "%Y-%m-%d %H:%M")
    return f"{_quantity(reading)} {reading.value:.10g}{place}, {when}"


def history(snapshot: Snapshot, reading: Saved) -> Iterator[str]:
    source = describe_source(snapshot.store, reading.evidence_id, reading.line)
    yield f"Reading {reading.id} of {reading.instrument}, {source}" + ", VOIDED" * reading.voided
    for amendment in read_amendments(snapshot.store, reading.id):
        yield f"  {amendment.kind} {amendment.summary}; reason: {amendment.reason}"


def correct_dialog(snapshot: Snapshot, reading: Saved, first: str | None = None) -> FormDialog:
    """Only the fields that the operator changes are amended."""
    store, zone = snapshot.store, snapshot.settings.zone
    entry = [reading, *(one for one in _saved_with(snapshot, reading) if not one.voided)]
    values = {f"value {one.id}": one for one in entry[:_MOST_VALUES]}
    is_gravity = reading.quantity in ("dial", "gravity")
    details = [
        field
        for field in _DETAILS
        if field.key in reading.details or (is_gravity and field.key in _OF_GRAVITY)
    ]
    layout = layout_texts(reading)
    shown = {
        **layout,
        **{key: number_text(one.value) for key, one in values.items()},
        **{field.key: number_text(reading.details.get(field.key)) for field in (*details, _NOTE)},
        "station": reading.station or "",
        "time": local(reading.time_s, zone, "%Y-%m-%d %H:%M:%S"),
        "position": position_text(reading.latitude, reading.longitude),
        "air_temperature_c": number_text(reading.air_temperature_c),
        "pressure_hpa": number_text(reading.pressure_hpa),
    }

    def save(texts: dict[str, str]) -> str:
        changed = dialog.changed(texts)
        changed.pop("reason", None)
        changes: dict[int, dict[str, str]] = {reading.id: {}}
        for key, text in changed.items():
            if key in values:
                changes.setdefault(values[key].id, {})["value"] = text
            else:
                changes[reading.id] |= _as_amended(snapshot, reading, key, text)
        changes[reading.id] = _following_value(reading, changes[reading.id]) | changes[reading.id]
        reason = _reason(texts, "corrected")
        with store.transaction():
            done = [amending.correct(store, *one, reason) for one in changes.items() if one[1]]
        return "; ".join(done)

    fields = [Field(key, _value_label(one), 16) for key, one in values.items()]
    fields += [field for field in _LAYOUT if field.key in layout]
    fields += [*_STAMPS, *details, _NOTE, REASON]
    heading = f"Correct {reading_name(reading, zone)}"
    dialog = FormDialog(heading, fields, shown, save, [*history(snapshot, reading)], first)
    return dialog


def void_dialog(snapshot: Snapshot, reading: Saved) -> FormDialog:
    """It restores a reading that is voided."""
    verb, done = ("Restore", "restored") if reading.voided else ("Void", "voided")
    others = [one for one in _saved_with(snapshot, reading) if one.voided == reading.voided]

    def save(texts: dict[str, str]) -> str:
        is_whole = typed.choice(texts.get("whole", "no"), "whole entry", "yes", "no", "y", "n")
        ids = [reading.id, *(one.id for one in others if is_whole in ("yes", "y"))]
        amend = amending.restore if reading.voided else amending.void
        return amend(snapshot.store, ids, _reason(texts, done))

    fields, texts, about = [REASON], {}, [*history(snapshot, reading)]
    if others:
        fields.append(Field("whole", "Whole entry", 5, "yes or no: also what was saved with it."))
        # An altimeter goes with its dial, but a dial not with its altimeter, nor with its repeat.
        leads = all(one.id > reading.id and one.quantity != reading.quantity for one in others)
        texts["whole"] = "yes" if leads else "no"
        about += [f"Saved with it: {_quantity(one)} {one.value:.10g}" for one in others]
    heading = f"{verb} {reading_name(reading, snapshot.settings.zone)}"
    return FormDialog(heading, fields, texts, save, about)


def tare_dialog(snapshot: Snapshot, reading: Saved) -> FormDialog:
    def save(texts: dict[str, str]) -> str:
        kind = typed.choice(texts["kind"], "the kind", "tare", "reset", "none")
        reason = _reason(texts, "declared")
        if kind == "none":
            return amending.withdraw_step(snapshot.store, reading.id, reason)
        size = texts["size"].strip()
        size_mgal = typed_value(size, "gravity", what="the size") if size else None
        return amending.declare_step(snapshot.store, kind, reading.id, size_mgal, reason)

    fields = (
        Field(
            "size", "Size mGal", 12, "What it added to the readings. If empty, it is solved for."
        ),
        Field("kind", "Kind", 12, "tare, or reset for a model D's range. none takes it back."),
        REASON,
    )
    texts = {
        "size": number_text(reading.gravity.get("step_mgal")),
        "kind": reading.gravity.get("step", "tare"),
    }
    heading = f"A tare just before {reading_name(reading, snapshot.settings.zone)}"
    return FormDialog(heading, fields, texts, save, [*history(snapshot, reading)])


DIALOGS: Mapping[str, Callable[[Snapshot, Saved], FormDialog]] = {
    "correct": correct_dialog,
    "note": lambda snapshot, reading: correct_dialog(snapshot, reading, "note"),
    "void": void_dialog,
    "tare": tare_dialog,
}


def _saved_with(snapshot: Snapshot, reading: Saved) -> list[Saved]:
    entry = readings_by_id(snapshot.store, amending.with_entry(snapshot.store, [reading.id]))
    return [one for one in entry if one.id != reading.id]


def _as_amended(snapshot: Snapshot, reading: Saved, key: str, text: str) -> dict[str, str]:
    if key == "position":
        place = parse_position(text, snapshot.settings.crs) if text else ()
        angles = [f"{angle:.8f}" for angle in place] or ["", ""]
        return dict(zip(("latitude", "longitude"), angles, strict=True))
    if key == "time" and not text:
        raise InputError("a reading needs its time")
    if key == "time" and not set(text) & set("-/"):
        return {key: f"{local(reading.time_s, snapshot.settings.zone, '%Y-%m-%d')} {text}"}
    return {key: text}


def _following_value(reading: Saved, changes: Mapping[str, str]) -> dict[str, str]:
    """A resistance that was worked out as V/I is worked out again when either is corrected."""
    keys, details = ("voltage_v", "current_a"), reading.details
    if (
        reading.quantity != "resistance"
        or not details.keys() >= {*keys}
        or not {*keys} & {*changes}
    ):
        return {}
    if not isclose(reading.value * details["current_a"], details["voltage_v"], rel_tol=1e-6):
        return {}
    voltage_v, current_a = (typed.number(changes.get(key, f"{details[key]}"), key) for key in keys)
    if not current_a:
        raise InputError("the current cannot be zero")
    return {"value": f"{voltage_v / current_a:.12g}"}


def _reason(texts: Mapping[str, str], done: str) -> str:
    return texts["reason"].strip() or f"{done} on the field screen"


def _quantity(reading: Saved) -> str:
    return reading.quantity.replace("_", " ")


def _value_label(reading: Saved) -> str:
    unit = "" if reading.quantity == "dial" else UNITS[reading.quantity]
    return f"{_quantity(reading).capitalize()} {unit}"
