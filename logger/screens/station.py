"""The dialog for what is given about one station: its position, height and gravity."""

from collections.abc import Iterator
from typing import Any

from tieback.drivers import typed
from tieback.drivers.coordinates import parse_position
from tieback.drivers.units import typed_value
from tieback.logger.screens.asking import FormDialog
from tieback.logger.screens.form import Field
from tieback.logger.survey.heights import heights
from tieback.logger.survey.places import positions
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.stations import save_station

_FIELDS = (
    Field("position", "Position", 34, "Latitude and longitude, or easting and northing."),
    Field("elevation_m", "Elevation m", 14, "Above sea level, in metres, or as 4265 ft."),
    Field("elevation_sd_m", "  its error m", 14, "One standard deviation, if it is known."),
    Field("gravity_mgal", "Given gravity mGal", 14, "Only for a base whose value is known."),
    Field("gravity_sd_mgal", "  its error mGal", 14, "One standard deviation, if it is known."),
)
_QUANTITIES = {"elevation_m": "elevation", "gravity_mgal": "gravity"}


def number_text(value: float | str | None) -> str:
    return f"{value:.10g}" if isinstance(value, int | float) else value or ""


def position_text(latitude: float | None, longitude: float | None) -> str:
    return "" if latitude is None or longitude is None else f"{latitude:.6f} {longitude:.6f}"


def station_dialog(
    snapshot: Snapshot, name: str, first: str | None = None, remark: str = ""
) -> FormDialog:
    """It ends with what was saved, which may be nothing. `first` is the key of a field."""
    given = snapshot.stations.get(name, {})
    shown = {field.key: number_text(given.get(field.key)) for field in _FIELDS}
    shown["position"] = position_text(given.get("latitude"), given.get("longitude"))

    def save(texts: dict[str, str]) -> str:
        changed = dialog.changed(texts)
        values: dict[str, Any] = {}
        for key, text in changed.items():
            if key == "position":
                place = parse_position(text, snapshot.settings.crs) if text else (None, None)
                values["latitude"], values["longitude"] = place
            else:
                values[key] = _number(key, text) if text else None
        if not values:
            return ""
        save_station(snapshot.store, name, values)
        said = (f"{key}={number_text(value) or 'none'}" for key, value in values.items())
        return f"gave {name} {', '.join(said)}"

    heading = f"Station {name}   {remark}"
    dialog = FormDialog(heading, _FIELDS, shown, save, [*_in_use(snapshot, name)], first)
    return dialog


def _number(key: str, text: str) -> float:
    if key in _QUANTITIES:
        return typed_value(text, _QUANTITIES[key])
    return typed.number(text, "the error")


def _in_use(snapshot: Snapshot, name: str) -> Iterator[str]:
    position, height = positions(snapshot).get(name), heights(snapshot).stations.get(name)
    yield f"Position in use: {position_text(*position) if position else 'none'}"
    yield "Height in use:   " + (
        f"{height.elevation_m:.2f} m ({height.source})" if height else "none"
    )
    yield "What is given here goes before what was measured."
