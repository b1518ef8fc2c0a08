"""Correcting where the electrodes of a resistivity reading stood."""

from collections.abc import Mapping
from typing import Any

from tieback.drivers.errors import InputError
from tieback.drivers.units import typed_value
from tieback.logger.survey.store.readings import Saved

STEP_KEYS = ("spacing", "dipole", "centre")
POSITION_KEYS = ("a_m", "b_m", "m_m", "n_m")
LAYOUT_KEYS = (*STEP_KEYS, *POSITION_KEYS)


def layout_texts(reading: Saved) -> dict[str, str]:
    """What can be corrected: the spacings if they were typed so, or else each electrode's place."""
    details = reading.details
    if "step" in details:
        texts = dict(zip(STEP_KEYS, (f"{one:.10g}" for one in details["step"]), strict=True))
        return {key: text for key, text in texts.items() if (key, text) != ("dipole", "0")}
    places = {key: details[key] for key in POSITION_KEYS if details.get(key)}
    return {key: " ".join(f"{x:.10g}" for x in place) for key, place in places.items()}


def corrected_layout(reading: Saved, texts: Mapping[str, str]) -> dict[str, Any]:
    """The details that change. Spacings and positions change together, so they always agree."""
    from tieback.reduce.resistivity.geometry import geometric_factor_m, lay_out  # it loads numpy

    held, details = layout_texts(reading), reading.details
    if unknown := [key for key in texts if key not in held]:
        has = f"; correct its {', '.join(held)}" if held else ""
        raise InputError(f"reading {reading.id} has no {unknown[0]}{has}")
    changes: dict[str, Any]
    if "step" in details:
        step = [
            typed_value(texts[key], "length" if key == "centre" else "spacing", what=key)
            if key in texts
            else old
            for key, old in zip(STEP_KEYS, details["step"], strict=True)
        ]
        if details["array"] == "schlumberger" and step[1] >= step[0]:
            raise InputError(f"MN/2 {step[1]:g} must be less than AB/2 {step[0]:g}")
        places = zip(POSITION_KEYS, lay_out(details["array"], *step), strict=True)
        changes = {"step": step, **{key: list(place) for key, place in places if place}}
    else:
        changes = {key: _position(key, text, details[key]) for key, text in texts.items()}
    try:
        a, b, m, n = (tuple({**details, **changes}.get(key) or ()) or None for key in POSITION_KEYS)
        geometric_factor_m(a, b, m, n)
    except ValueError as error:
        raise InputError(f"check the positions: {error}") from error
    return changes


def have_one_layout(one: Saved, other: Saved) -> bool:
    return all(one.details.get(key) == other.details.get(key) for key in POSITION_KEYS)


def _position(key: str, text: str, old: list[float]) -> list[float]:
    """The coordinates that are not typed stay as they were."""
    parts, name = [part.strip(",") for part in text.split()], key[0].upper()
    if not 1 <= len(parts) <= 3:
        raise InputError(f"{name}: give x, or x y, or x y z, in metres")
    return [*(typed_value(part, "length", what=name) for part in parts), *old[len(parts) :]]
