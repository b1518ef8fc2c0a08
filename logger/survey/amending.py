"""The ways to amend a survey. Each needs a reason and returns a line that says what it did."""

import json
import math
from collections.abc import Collection, Mapping, Sequence
from operator import attrgetter
from typing import Any

from tieback.drivers import typed
from tieback.drivers.coordinates import parse_angle
from tieback.drivers.errors import InputError
from tieback.drivers.gnss import typed_antenna_m
from tieback.drivers.units import PLAUSIBLE, typed_value
from tieback.logger.survey import electrodes
from tieback.logger.survey.instruments import find_instrument
from tieback.logger.survey.settings import read_settings
from tieback.logger.survey.stations import read_stations, save_station
from tieback.logger.survey.store.amendments import ACCEPT, REOPEN, add_amendment, read_acceptances
from tieback.logger.survey.store.definitions import define
from tieback.logger.survey.store.evidence import evidence_bytes
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.imports import histories, undone_evidence
from tieback.logger.survey.store.readings import Saved, read_readings, readings_by_id
from tieback.logger.survey.times import parse_time

# The quantity of each that is a number. Those of a position are angles.
_NUMBER_COLUMNS = {
    "value": "",
    "air_temperature_c": "air_temperature",
    "pressure_hpa": "pressure",
    "latitude": "",
    "longitude": "",
    "gps_height_m": "elevation",
}
# Details that may be added to a reading that lacks them. Any that it has may be corrected.
_NUMBER_DETAILS = {
    "instrument_height_m": "length",
    "antenna_height_m": "length",
    "feedback_mgal": "feedback",
    "reduced_level_m": "elevation",
}
_TEXT_DETAILS = ("loop", "note")
_ENTRY_S = 86400.0  # the readings of one entry lie within this of each other
# It stands in a printed command where the operator is to write a reason.
ANY_REASON = "WHY"


def void(store: Store, ids: Sequence[int], reason: str) -> str:
    return _set_voided(store, "void", ids, reason)


def restore(store: Store, ids: Sequence[int], reason: str) -> str:
    return _set_voided(store, "restore", ids, reason)


def with_entry(store: Store, ids: Sequence[int]) -> list[int]:
    """These readings and all that were saved with them, from one form or one row of a sheet."""
    entry = attrgetter("evidence_id", "line", "instrument", "station")
    entries, found = set(map(entry, readings := _existing(store, ids))), set(ids)
    for instrument, time_s in {(one.instrument, one.time_s) for one in readings}:
        near = read_readings(
            store,
            instrument=instrument,
            with_voided=True,
            start_s=time_s - _ENTRY_S,
            end_s=time_s + _ENTRY_S,
        )
        found.update(one.id for one in near if entry(one) in entries)
    return sorted(found)


def undo_entry(store: Store, reading: Saved) -> dict[str, str]:
    """Void the entry that a reading came from, and return its form as it was typed."""
    if reading.line is not None:
        raise InputError(f"reading {reading.id} was imported; press Ctrl-L to void or correct it")
    void(store, with_entry(store, [reading.id]), "undone on the field screen")
    form: dict[str, str] = json.loads(evidence_bytes(store, reading.evidence_id))
    return form


def correct(store: Store, reading_id: int, texts: Mapping[str, str], reason: str) -> str:
    """Give a reading's fields new values, as typed. An empty text clears a field.

    A key that ends in + or * adds to the field, or multiplies it.
    """
    (reading,) = _existing(store, [reading_id])
    texts = dict(_worked_out(reading, key, text) for key, text in texts.items())
    changes: dict[str, Any] = {}
    layout = {key: texts[key] for key in texts if key in electrodes.LAYOUT_KEYS}
    for key, text in texts.items():
        if key in layout:
            continue
        if key == "time":
            changes["time_s"] = parse_time(text, read_settings(store).zone)
        elif key == "station":
            if reading.station is None:
                raise InputError(f"reading {reading_id} is part of a stream, which has no station")
            changes[key] = typed.name(text, "a station")
        elif key == "flags":
            changes[key] = " ".join(text.split())
        elif key in _NUMBER_COLUMNS:
            cleared = not text and key != "value"
            changes[key] = None if cleared else _number(reading, key, text)
        else:
            changes.setdefault("details", {})[key] = _detail(reading, key, text)
    if not changes and not layout:
        raise InputError("say what to correct, such as value=2014.965")
    # The altimeter read with a dial was read at the same place and time.
    shared = {key: changes[key] for key in changes.keys() - {"value", "flags", "details"}}
    if "antenna_height_m" in texts:
        shared["details"] = {"antenna_height_m": changes["details"]["antenna_height_m"]}
    others = [number for number in with_entry(store, [reading_id]) if number != reading_id]
    summary = f"{_describe(reading)}: " + ", ".join(f"{key}={text}" for key, text in texts.items())
    with store.transaction():
        if layout:
            moved = {"details": electrodes.corrected_layout(reading, layout)}
            add_amendment(store, "correct", _measured_with(store, reading), moved, reason, summary)
        if changes:
            add_amendment(store, "correct", [reading_id], changes, reason, summary)
        if shared and others:
            add_amendment(store, "correct", others, shared, reason, f"saved with {summary}")
    return f"corrected {summary}"


def correct_each(store: Store, ids: Sequence[int], texts: Mapping[str, str], reason: str) -> str:
    with store.transaction():
        first, *others = [correct(store, number, texts, reason) for number in dict.fromkeys(ids)]
    return first + (f", and {len(others)} more likewise" if others else "")


def move_station(store: Store, name: str, latitude: float, longitude: float, reason: str) -> str:
    """Give a station another position, which overrides any stamped on its readings."""
    if name not in read_stations(store) and all(r.station != name for r in read_readings(store)):
        raise InputError(f"there is no station {name!r}")
    summary = f"{name} to {latitude:.6f}, {longitude:.6f}"
    with store.transaction():
        save_station(store, name, {"latitude": latitude, "longitude": longitude})
        add_amendment(store, "move", [], {}, reason, summary)
    return f"moved {summary}"


def rename_station(store: Store, old: str, new: str, reason: str) -> str:
    """Rename a station in every reading. Renaming onto an existing station joins the two."""
    new = typed.name(new, "a station")
    stations = read_stations(store)
    named = [one for one in read_readings(store, with_voided=True) if one.station == old]
    # An import is often undone so that its namesake can be renamed. It must keep its own name.
    undone = undone_evidence(store)
    standing = [one for one in named if not (one.voided and one.evidence_id in undone)]
    ids = [one.id for one in standing or named]
    if not ids and old not in stations:
        raise InputError(f"there is no station {old!r}")
    if new == old:
        raise InputError(f"the station is already called {new}")
    given, existing = stations.get(old, {}), stations.get(new, {})
    if clashes := [key for key in given if existing.get(key, given[key]) != given[key]]:
        raise InputError(f"{old} and {new} differ in {', '.join(clashes)}; make them agree first")
    summary = f"{old} to {new}"
    with store.transaction():
        add_amendment(store, "rename", ids, {"station": new}, reason, summary)
        # Each value keeps its source, so that it is compared with what the other name had.
        sources = histories(store, "station").get(old, {})
        for key in (key for key in given if key not in existing):
            define(store, "station", new, {key: given[key]}, sources[key][-1].evidence_id)
        define(store, "station", old, dict.fromkeys(given))
    return f"renamed {summary} in {len(ids)} readings"


def part_stations(
    store: Store,
    old: str,
    new: str,
    ids: Sequence[int],
    given: Mapping[str, Any],
    lent: Sequence[str],
    reason: str,
) -> str:
    """Take a rename back: `old` gets its readings and values again, and `new` loses those lent."""
    summary = f"{new} back to {old}"
    with store.transaction():
        add_amendment(store, "rename", ids, {"station": old}, reason, summary)
        define(store, "station", old, given)
        define(store, "station", new, dict.fromkeys(lent))
    return f"renamed {summary} in {len(ids)} readings"


def shift_clock(
    store: Store,
    instrument: str,
    shift_s: float,
    reason: str,
    start_s: float = -math.inf,
    end_s: float = math.inf,
    *,
    only: Collection[int] = (),
) -> str:
    """Add `shift_s` to the times of an instrument's readings between two times, both included."""
    find_instrument(store, instrument)
    if not 0 < abs(shift_s) < 100 * 366 * 86400:
        raise InputError("give a shift that is not zero and under 100 years")
    chosen = read_readings(
        store,
        instrument=instrument,
        streams=None,
        start_s=start_s,
        end_s=math.nextafter(end_s, math.inf),
        with_voided=True,
    )
    wanted = set(only)
    ids = [reading.id for reading in chosen if reading.id in wanted or not only]
    if not ids:
        raise InputError(f"{instrument} has no readings in that time")
    summary = f"{instrument} by {shift_s:+.10g} s"
    add_amendment(store, "shift", ids, {"shift_s": shift_s}, reason, summary)
    return f"shifted {len(ids)} readings of {summary}"


def declare_step(
    store: Store, kind: str, reading_id: int, size_mgal: float | None, reason: str
) -> str:
    """Declare a tare or reset just before a reading. Without a size, the adjustment finds it."""
    (reading,) = _existing(store, [reading_id])
    if reading.quantity not in ("dial", "gravity"):
        raise InputError(
            f"{_describe(reading)} is not a gravimeter's; give the first dial or gravity reading "
            f"after the {kind}"
        )
    size = ""
    if size_mgal is not None:
        size = f" of {typed.within(size_mgal, 'the size in mGal', -1e4, 1e4):+.10g} mGal"
    summary = f"of {reading.instrument}{size} before {_describe(reading)}"
    details = {"step": kind, "step_mgal": size_mgal}
    add_amendment(store, kind, [reading_id], {"details": details}, reason, summary)
    return f"declared a {kind} {summary}"


def withdraw_step(store: Store, reading_id: int, reason: str) -> str:
    (reading,) = _existing(store, [reading_id])
    if "step" not in reading.gravity:
        raise InputError(f"no tare or reset is declared before reading {reading_id}")
    summary = f"the {reading.gravity['step']} before {_describe(reading)}"
    details = {"step": None, "step_mgal": None}
    add_amendment(store, "withdraw", [reading_id], {"details": details}, reason, summary)
    return f"withdrew {summary}"


def accept(store: Store, check: str, key: str, reason: str, about: str = "") -> str:
    """Take a doubted value as right, for as long as its finding has this key.

    `about` is the finding's message, for the list of amendments.
    """
    if not key:
        raise InputError(f"this finding of {check} cannot be accepted; do what its advice says")
    if reason.strip() == ANY_REASON:
        raise InputError(f"write your own reason in place of {ANY_REASON}, in double quotes")
    summary = f"{check}: {about or key}"
    add_amendment(store, ACCEPT, [], {"check": check, "key": key}, reason, summary)
    return f"accepted {summary}"


def reopen(store: Store, check: str, key: str, reason: str) -> str:
    """Take an acceptance back."""
    if (check, key) not in read_acceptances(store):
        raise InputError(f"{check} {key} has not been accepted")
    summary = f"{check}: {key}"
    add_amendment(store, REOPEN, [], {"check": check, "key": key}, reason, summary)
    return f"reopened {summary}"


def _set_voided(store: Store, kind: str, ids: Sequence[int], reason: str) -> str:
    voided = kind == "void"
    readings = [reading for reading in _existing(store, ids) if reading.voided != voided]
    if not readings:
        raise InputError(f"reading {ids[0]} is {'already' if voided else 'not'} voided")
    summary = _describe(readings[0]) + (f" and {len(readings) - 1} more" if readings[1:] else "")
    add_amendment(store, kind, [one.id for one in readings], {"voided": voided}, reason, summary)
    return f"{'voided' if voided else 'restored'} {summary}"


def _measured_with(store: Store, reading: Saved) -> list[int]:
    """This reading, and those of its entry or trigger that had the same electrodes."""
    entry, trigger_s = with_entry(store, [reading.id]), reading.resistivity.get("trigger_s")
    start_s, end_s = reading.time_s - _ENTRY_S, reading.time_s + _ENTRY_S
    return [
        one.id
        for one in read_readings(store, with_voided=True, start_s=start_s, end_s=end_s)
        if (one.id in entry or (trigger_s and one.resistivity.get("trigger_s") == trigger_s))
        and electrodes.have_one_layout(one, reading)
    ]


def _existing(store: Store, ids: Sequence[int]) -> list[Saved]:
    readings = readings_by_id(store, ids)
    for missing in set(ids) - {reading.id for reading in readings}:
        raise InputError(f"there is no reading {missing}; see: tieback show {store.path} readings")
    return readings


def _describe(reading: Saved) -> str:
    place = f" at {reading.station}" if reading.station else ""
    return f"reading {reading.id} ({reading.quantity} {reading.value:.10g}{place})"


def _worked_out(reading: Saved, key: str, text: str) -> tuple[str, str]:
    if not key.endswith(("+", "*")):
        return key, text
    field = key[:-1].strip()
    old = getattr(reading, field) if field in _NUMBER_COLUMNS else reading.details.get(field)
    if not isinstance(old, int | float):
        raise InputError(f"{_describe(reading)} has no number {field!r} to work from")
    by = typed.number(text, field)
    return field, f"{old + by if key.endswith('+') else old * by:.12g}"


def _detail(reading: Saved, key: str, text: str) -> float | str | None:
    if key in _TEXT_DETAILS or isinstance(reading.details.get(key), str):
        return text.strip() or None
    if key in _NUMBER_DETAILS or isinstance(reading.details.get(key), int | float):
        return _number(reading, key, text) if text else None
    fields = ["station", "time", "flags", *_NUMBER_COLUMNS, *_NUMBER_DETAILS, *_TEXT_DETAILS]
    raise InputError(f"a reading has no field {key!r}; it has {', '.join(fields)}")


def _number(reading: Saved, key: str, text: str) -> float:
    if key in ("latitude", "longitude"):
        return parse_angle(text, key)
    if key == "antenna_height_m":
        return typed_antenna_m(text)
    quantity = reading.quantity if key == "value" else (_NUMBER_COLUMNS | _NUMBER_DETAILS).get(key)
    if quantity in PLAUSIBLE:
        return typed_value(text, str(quantity), what=key)
    return typed.number(text, key)
