"""What is given about a station, as against what is measured there.

Terrain judged by eye is two values: `hammer` maps a zone to its sectors' heights, and `sketch`
lists features, each as its distance, step and slope.
"""

import re
from collections.abc import Container, Mapping, Sequence
from typing import Any

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.units import PLAUSIBLE
from tieback.logger.survey.store.definitions import define, read_definitions
from tieback.logger.survey.store.file import Store
from tieback.reduce.terrain.near import HAMMER_ZONES, SKETCH_RADIUS_M

LIMITS = {
    "latitude": (-90.0, 90.0),
    "longitude": (-180.0, 360.0),
    "elevation_m": PLAUSIBLE["elevation"],
    "elevation_sd_m": (0.0, 1000.0),
    "surface_elevation_m": PLAUSIBLE["elevation"],
    "gravity_mgal": PLAUSIBLE["gravity"],
    "gravity_sd_mgal": (0.0, 100.0),
    "gravity_height_m": (-3.0, 3.0),  # above the mark, where the given gravity holds
    "gradient_mgal_per_m": (0.02, 0.6),  # how fast gravity falls with height
    "gradient_sd_mgal_per_m": (0.0, 0.3),
    "tunnel_radius_m": (0.1, 50.0),
    "portal_distance_m": (0.0, 100_000.0),
    "shaft_radius_m": (0.1, 50.0),
    "shaft_bottom_m": PLAUSIBLE["elevation"],
}

Hammer = Mapping[str, Sequence[float]]
Sketch = Sequence[Sequence[float]]

_LEVEL_WORDS = ("0", "flat", "level")
_FEATURE_LIMITS = {
    "distance in metres": (0, SKETCH_RADIUS_M),
    "step in metres": (-2000, 2000),
    "slope in degrees": (-89, 89),
}


def read_stations(store: Store) -> dict[str, dict[str, Any]]:
    """Each defined station's given values: those of LIMITS, `height_datum`, `hammer`, `sketch`."""
    return read_definitions(store, "station")


def save_station(
    store: Store, name: str, values: Mapping[str, Any], evidence_id: int | None = None
) -> None:
    """Create or update. None clears a value."""
    name = typed.name(name, "a station")
    for key, value in values.items():
        if key in LIMITS and value is not None:
            typed.within(value, f"{key} of {name}", *LIMITS[key])
    if (values.get("latitude") is None) != (values.get("longitude") is None):
        raise InputError(f"{name} needs both a latitude and a longitude, or neither")
    check_estimates(values.get("hammer") or {}, values.get("sketch") or [])
    define(store, "station", name, {"defined": True, **values}, evidence_id)


def changed_zones(hammer: Hammer, texts: Mapping[str, str]) -> Hammer:
    """`hammer` with these zones typed anew. An empty text withdraws one, and a lone 0 is level.

    >>> changed_zones({"C": [1] * 6}, {"b": "1,5 0 -2 0", "C": ""})
    {'B': [1.5, 0.0, -2.0, 0.0]}
    """
    zones = dict(hammer)
    for letter, text in texts.items():
        zone = typed.choice(letter, "Hammer zone", *HAMMER_ZONES)
        level = text.strip().lower() in _LEVEL_WORDS
        zones[zone] = (
            [0.0] * HAMMER_ZONES[zone].sectors if level else _numbers(text, f"zone {zone}")
        )
    return {zone: heights_m for zone, heights_m in sorted(zones.items()) if heights_m}


def parse_sketch(text: str) -> Sketch:
    """Features parted by semicolons.

    >>> parse_sketch("2 3 30; 10,-4,0")
    [[2.0, 3.0, 30.0], [10.0, -4.0, 0.0]]
    """
    if text.strip().lower() in _LEVEL_WORDS:
        return [[0.0, 0.0, 0.0]]
    return [_numbers(part, "sketch") for part in text.split(";") if part.strip()]


def zone_text(heights_m: Sequence[float]) -> str:
    return " ".join(f"{height:.10g}" for height in heights_m)


def sketch_text(sketch: Sketch) -> str:
    return "; ".join(map(zone_text, sketch))


def check_estimates(hammer: Hammer, sketch: Sketch) -> None:
    for zone, heights_m in hammer.items():
        if zone not in HAMMER_ZONES:
            raise InputError(f"Hammer zone: {zone!r} is not one of {', '.join(HAMMER_ZONES)}")
        if len(heights_m) != (sectors := HAMMER_ZONES[zone].sectors):
            raise InputError(
                f"zone {zone} has {sectors} sectors, not {len(heights_m)}: give a height for each"
            )
        for height_m in heights_m:
            typed.within(height_m, f"zone {zone}", -2000, 2000)
    for feature in sketch:
        if len(feature) != len(_FEATURE_LIMITS):
            raise InputError("sketch: give each feature's distance, step and slope, such as 2 3 30")
        for value, (what, limits) in zip(feature, _FEATURE_LIMITS.items(), strict=True):
            typed.within(value, f"sketch {what}", *limits)


def _numbers(text: str, what: str) -> list[float]:
    """Parted by blanks, which leaves commas to be decimal marks, or else by commas."""
    words = re.split(r"[,;]?\s+|;", text.strip())
    if len(words) == 1:
        words = words[0].split(",")
    return [typed.number(word, what, -2000, 2000) for word in words if word]


def following_name(name: str, taken: Container[str]) -> str:
    """The next free name in a series.

    >>> following_name("L1-009N", ["L1-010N"]), following_name("BASE", [])
    ('L1-011N', 'S01')
    """
    parts = re.fullmatch(r"(.*?)(\d+)(\D*)", name)
    stem, digits, ending = parts.groups() if parts else ("S", "00", "")
    number = int(digits) + 1
    while (candidate := f"{stem}{number:0{len(digits)}}{ending}") in taken:
        number += 1
    return candidate
