"""Readings that took something from a stream follow it: means, copies and stamps."""

from collections.abc import Iterator
from statistics import fmean
from typing import Any

from tieback.drivers.readings import UNSOUND, Reading
from tieback.logger.exchange.reparsing.ledger import Ledger, as_reading
from tieback.logger.exchange.reparsing.streams import POSITION, STAMPED_STREAMS
from tieback.logger.recording.stamps import feedback_fields
from tieback.logger.recording.surroundings import FRESH_S, geoid_details
from tieback.logger.survey.instruments import Instrument
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.amendments import recorded_state
from tieback.logger.survey.store.readings import Saved, find_channels
from tieback.logger.survey.store.replaying import arrived_samples, stamped_live
from tieback.logger.survey.traverses import ON_STATION, SIGHTS

_PRESENT_S = 60.0  # a reading from longer ago came in a memory dump
_SENT_FIELDS = ("value", "time_s", "instrument_time", "flags")
_MEAN_DETAILS = ("feedback_mgal", "feedback_v", "sd_mgal", "samples")
_FEEDBACK_FLAGS = ("unsteady", "no-feedback")
# For each stream: the stamps that it gives, what they are called there, and the form's field.
_STAMPS = {
    "air_temperature": (("air_temperature_c",), ("value",), "air_temperature"),
    "pressure": (("pressure_hpa",), ("value",), "air_pressure"),
    "gps_fix": (POSITION, POSITION, "position"),
}
_UNSTAMPED = {(sight, "position") for sight in SIGHTS}  # a staff is not where the laptop is


def follow_streams(snapshot: Snapshot, ledger: Ledger) -> None:
    for held, time_s, form in _followers(snapshot):
        reading, voided = as_reading(held), held.voided
        if held.quantity == "dial":
            reading = _with_feedback(ledger, _instrument(snapshot, held), reading, time_s)
        elif "streamed_s" in held.details:
            reading, voided = _as_streamed(ledger, held)
        elif held.quantity in ("pressure", "altimeter") and "samples" in held.details:
            reading, voided = _with_mean(ledger, held, time_s)
        for quantity, (_, _, field) in _STAMPS.items():
            if not form.get(field, "").strip() and (held.quantity, field) not in _UNSTAMPED:
                reading = _restamped(snapshot, ledger, held, reading, quantity, time_s)
        if (reading, voided) != (as_reading(held), held.voided):
            account = ledger.account(f"{held.instrument}, as taken from streams")
            ledger.revise(account, held, reading, voided)


def _followers(snapshot: Snapshot) -> Iterator[tuple[Saved, float, dict[str, str]]]:
    """Typed readings and those that rovers sent as they took them: with when, and any form."""
    store = snapshot.store
    rovers = {one.name for one in snapshot.instruments.values() if one.role == "rover"}
    stamped = find_channels(store, STAMPED_STREAMS)
    channels = [number for number, (name, _) in stamped.items() if name in rovers]
    return stamped_live(store, channels, _PRESENT_S)


def _instrument(snapshot: Snapshot, reading: Saved) -> Instrument:
    return snapshot.instruments.get(reading.instrument, Instrument(reading.instrument))


def _with_feedback(ledger: Ledger, meter: Instrument, dial: Reading, time_s: float) -> Reading:
    details, flags = dict(dial.details or {}), dial.flags.split()
    has_stream = "average_s" in meter.option_values
    is_typed = "feedback_mgal" in details and "window_s" not in details
    if is_typed or not has_stream:
        return dial
    span_s = details.get("window_s") or (time_s - meter.option_values["average_s"], time_s)
    quantity = "feedback_voltage" if "mgal_per_volt" in meter.option_values else "feedback"
    window = arrived_samples(ledger.store, meter.name, quantity, *span_s)
    if not ledger.touched.has_any(one.id for one in window):
        return dial
    details = {key: value for key, value in details.items() if key not in _MEAN_DETAILS}
    standing = [as_reading(one) for one in window if not one.voided and not one.has(*UNSOUND)]
    flag, taken = feedback_fields(meter, standing) if standing else ("no-feedback", {})
    flags = [flag, *(word for word in flags if word not in _FEEDBACK_FLAGS)]
    details |= {**taken, "window_s": list(span_s)}
    return dial._replace(flags=" ".join(flags).strip(), details=details)


def _with_mean(ledger: Ledger, held: Saved, time_s: float) -> tuple[Reading, bool]:
    """A barometer's entry that is the mean of its last samples; and whether it is void."""
    start_s = time_s - 2 * FRESH_S["pressure"]
    recent = arrived_samples(ledger.store, held.instrument, held.quantity, start_s, time_s)
    stable = [one for one in recent if not one.has(*UNSOUND)]
    window = stable[-held.details["samples"] :]
    if not ledger.touched.has_any(one.id for one in window):
        return as_reading(held), held.voided
    values = [one.value for one in window if not one.voided]
    return as_reading(held)._replace(value=fmean(values or [held.value])), not values


def _as_streamed(ledger: Ledger, held: Saved) -> tuple[Reading, bool]:
    """A station's copy of what the magnetometer sent; and whether it is void."""
    copy = as_reading(held)
    sent_s = recorded_state(ledger.store, held.id)["details.streamed_s"]
    for sample, (before, after) in ledger.changes(held.quantity, sent_s, sent_s):
        if sample.instrument != held.instrument or "streamed_s" in sample.details:
            continue
        if after:
            details = {**held.details, **(after.details or {}), "streamed_s": after.time_s}
            taken = {key: getattr(after, key) for key in _SENT_FIELDS}
            return copy._replace(**taken, details=details), False
        if before:
            return copy, True
    return copy, held.voided


def _restamped(
    snapshot: Snapshot, ledger: Ledger, held: Saved, reading: Reading, quantity: str, time_s: float
) -> Reading:
    """A stamp follows the sample that it equalled. A missing one takes a sample that is new."""
    stamps, sources, _ = _STAMPS[quantity]
    stamp = [getattr(reading, key) for key in stamps]
    time_s = held.details.get("trigger_s", time_s)
    if quantity == "air_temperature":
        time_s -= held.details.get("temperature_age_s", 0)

    def values(sample: Reading | None) -> list[Any]:
        return [sample and getattr(sample, key) for key in sources]

    here = (_instrument(snapshot, held).role, held.run)
    # A second's grace: the stamp was taken a moment before the entry was saved.
    for sample, (before, after) in ledger.changes(quantity, time_s - FRESH_S[quantity] - 1, time_s):
        if sample.station is not None or (_instrument(snapshot, sample).role, sample.run) != here:
            continue
        if values(before) == stamp and (before or after and not after.has(*UNSOUND)):
            changes = dict(zip(stamps, values(after), strict=True))
            if quantity == "pressure" and after:  # a coarse source's details say how coarse
                changes["details"] = {**(reading.details or {}), **(after.details or {})}
            if quantity == "gps_fix" and after and held.quantity in ON_STATION:
                changes["details"] = {**(reading.details or {}), **geoid_details(after)}
            return reading._replace(**changes)
    return reading
