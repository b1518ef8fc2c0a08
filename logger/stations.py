"""What is given about a station, as against what is measured there."""

from collections.abc import Mapping
from typing import Any

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.estimates import check_estimates
from tieback.logger.store.definitions import define, read_definitions
from tieback.logger.store.file import Store

LIMITS = {
    "latitude": (-90.0, 90.0),
    "longitude": (-180.0, 360.0),
    "elevation_m": (-5000.0, 9000.0),
    "elevation_sd_m": (0.0, 1000.0),
    "surface_elevation_m": (-5000.0, 9000.0),
    "gravity_mgal": (-1e6, 1e6),
    "gravity_sd_mgal": (0.0, 100.0),
    "tunnel_radius_m": (0.1, 50.0),
    "portal_distance_m": (0.0, 100_000.0),
    "shaft_radius_m": (0.1, 50.0),
    "shaft_bottom_m": (-5000.0, 9000.0),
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
            typed.number(str(value), f"{key} of {name}", *LIMITS[key])
    if (values.get("latitude") is None) != (values.get("longitude") is None):
        raise InputError(f"{name} needs both a latitude and a longitude, or neither")
    check_estimates(values.get("hammer") or {}, values.get("sketch") or [])
    define(store, "station", name, {"defined": True, **values}, evidence_id)
