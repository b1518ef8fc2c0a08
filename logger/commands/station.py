from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click

from tieback.drivers.errors import InputError
from tieback.logger.commands._shared import pairs, say, survey_argument

_Command = Callable[..., None]
_CLEARED = {
    "gravity": ("gravity_mgal", "gravity_sd_mgal"),
    "elevation": ("elevation_m", "elevation_sd_m", "height_datum"),
    "position": ("latitude", "longitude"),
    "hammer": ("hammer",),
    "sketch": ("sketch",),
    "surface": ("surface_elevation_m",),
    "tunnel": ("tunnel_radius_m", "portal_distance_m"),
    "shaft": ("shaft_radius_m", "shaft_bottom_m"),
}
# A value, the one without which it means nothing, and the option that gives that.
_NEEDS = (
    ("gravity_sd_mgal", "gravity_mgal", "--gravity"),
    ("portal_distance_m", "tunnel_radius_m", "--tunnel-radius"),
    ("shaft_bottom_m", "shaft_radius_m", "--shaft-radius"),
)


def _metres(option: str, meaning: str | None = None) -> Callable[[_Command], _Command]:
    key = f"{option.removeprefix('--').replace('-', '_')}_m"
    return click.option(option, key, type=float, metavar="M", help=meaning)


@click.command("station")
@survey_argument
@click.argument("name")
@click.option("--gravity", "gravity_mgal", type=float, metavar="MGAL", help="Makes it a base.")
@click.option(
    "--gravity-sd", "gravity_sd_mgal", type=float, metavar="MGAL", help="Without it, it is fixed."
)
@_metres("--elevation")
@_metres("--elevation-sd")
@click.option("--datum", "height_datum", help="What the elevation is above, such as MSL.")
@click.option("--latitude", type=float, metavar="DEG", help="North is positive.")
@click.option("--longitude", type=float, metavar="DEG", help="East is positive.")
@click.option(
    "--hammer",
    multiple=True,
    metavar="ZONE=HEIGHTS",
    help="Metres above or below the station in each sector of zone B, C, D or E: B=1,0,-2,0",
)
@click.option(
    "--sketch",
    multiple=True,
    metavar="D,H,SLOPE",
    help="A feature within 20 m: at D metres the ground steps by H, then slopes in degrees.",
)
@_metres("--surface-elevation", "Of the ground above it. Makes it an underground station.")
@_metres("--tunnel-radius", "Of the tunnel on whose floor it is.")
@_metres("--portal-distance", "Along that tunnel to its mouth.")
@_metres("--shaft-radius", "Of the shaft on whose axis it is.")
@_metres("--shaft-bottom", "That shaft's lowest elevation, if it goes on down.")
@click.option(
    "--clear", multiple=True, type=click.Choice(list(_CLEARED)), help="Withdraw what was given."
)
def command(
    survey: Path,
    name: str,
    clear: tuple[str, ...],
    hammer: tuple[str, ...],
    sketch: tuple[str, ...],
    **given: Any,
) -> None:
    """Give what is known of a station.

    Example: tieback station v.db VT001 --elevation 170
    """
    from tieback.logger.estimates import changed_zones, parse_sketch
    from tieback.logger.results.gravity.terrain_text import terrain_summary
    from tieback.logger.results.snapshot import Snapshot
    from tieback.logger.stations import read_stations, save_station
    from tieback.logger.store.file import Store

    name = name.strip()
    values: dict[str, Any] = {key: None for word in clear for key in _CLEARED[word]}
    values |= {key: value for key, value in given.items() if value is not None}
    with Store(survey, "station") as store:
        with store.transaction():
            if hammer:
                kept = {} if "hammer" in clear else read_stations(store).get(name, {})
                values["hammer"] = changed_zones(kept.get("hammer", {}), pairs(hammer)) or None
            if sketch:
                values["sketch"] = parse_sketch(";".join(sketch)) or None
            save_station(store, name, values)
            saved = read_stations(store)[name]
            _require_sense(name, saved)
        summary = terrain_summary(Snapshot(store), name)
    stated = " ".join(f"{key}={saved[key]}" for key in given if key in saved)
    if stated or not summary:
        say(f"{name}: {stated or 'saved'}")
    if summary:
        say(summary)


def _require_sense(name: str, saved: Mapping[str, Any]) -> None:
    for key, needed, option in _NEEDS:
        if key in saved and needed not in saved:
            raise InputError(f"{name} has {key}, so it needs {option} too")
    if (elevation_m := saved.get("elevation_m")) is not None:
        if saved.get("surface_elevation_m", elevation_m) < elevation_m:
            raise InputError(f"{name} is at {elevation_m:g} m, so its surface cannot be lower")
        if saved.get("shaft_bottom_m", elevation_m) > elevation_m:
            raise InputError(f"{name} is at {elevation_m:g} m, so its shaft cannot end higher")
