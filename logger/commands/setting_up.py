"""Commands that make a survey and describe it."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click

from tieback.drivers.errors import InputError
from tieback.logger.commands.shared import (
    Typed,
    format_option,
    pairs,
    print_table,
    say,
    survey_argument,
)

_Command = Callable[..., None]
_CLEARED = {
    "gravity": ("gravity_mgal", "gravity_sd_mgal", "gravity_height_m"),
    "gradient": ("gradient_mgal_per_m", "gradient_sd_mgal_per_m"),
    "elevation": ("elevation_m", "elevation_sd_m", "height_datum"),
    "position": ("latitude", "longitude"),
    "hammer": ("hammer",),
    "sketch": ("sketch",),
    "gnss": ("gnss",),
    "surface": ("surface_elevation_m",),
    "tunnel": ("tunnel_radius_m", "portal_distance_m"),
    "shaft": ("shaft_radius_m", "shaft_bottom_m"),
}
# A value, the one without which it means nothing, and the option that gives that.
_NEEDS = (
    ("gravity_sd_mgal", "gravity_mgal", "--gravity"),
    ("gravity_height_m", "gravity_mgal", "--gravity"),
    ("gradient_sd_mgal_per_m", "gradient_mgal_per_m", "--gradient"),
    ("portal_distance_m", "tunnel_radius_m", "--tunnel-radius"),
    ("shaft_bottom_m", "shaft_radius_m", "--shaft-radius"),
)


@click.command("new")
@survey_argument
@click.option(
    "--timezone",
    required=True,
    metavar="ZONE",
    help="The time zone of the crew's clocks, such as Asia/Manila or UTC+8.",
)
@click.option("--crs", metavar="EPSG:n", help="The coordinate system of eastings and northings.")
def new_command(survey: Path, timezone: str, crs: str | None) -> None:
    """Make an empty survey file."""
    from tieback.logger.survey.settings import parse_settings
    from tieback.logger.survey.store.definitions import define
    from tieback.logger.survey.store.file import Store

    settings = parse_settings({"timezone": timezone, "crs": crs or ""})
    with Store.create(survey, "new") as store:
        define(store, "setting", "survey", settings)
    say(f"made {survey}")


@click.command("set")
@survey_argument
@click.argument("changes", nargs=-1, metavar="[KEY=VALUE]...")
@format_option
def set_command(survey: Path, changes: tuple[str, ...], layout: str) -> None:
    """Change settings, or list them with their meanings.

    Example: tieback set v.db density=2500 tide=longman
    """
    from tieback.logger.exchange.importing.outdated import review_imports
    from tieback.logger.methods import build_table
    from tieback.logger.survey.settings import change_settings
    from tieback.logger.survey.snapshot import Snapshot
    from tieback.logger.survey.store.file import Store

    texts = pairs(changes)
    with Store(survey, "set" if texts else None) as store:
        snapshot = Snapshot(store)
        if texts:
            change_settings(store, texts)
            say(snapshot.settings.stated(*texts))
            for line in review_imports(store):
                say(line)
        else:
            print_table(build_table(snapshot, "settings"), layout, snapshot.settings.zone)


@click.command("instrument")
@survey_argument
@click.argument("name")
@click.option("--driver", help="How the instrument talks. The default is manual.")
@click.option(
    "--kind", help="The kind of instrument, such as gravimeter, if the driver does not tell."
)
@click.option("--port", help="A device, such as COM3 or /dev/ttyUSB0, or a pyserial URL.")
@click.option(
    "--role",
    type=click.Choice(["base", "rover"]),
    help="A base stays in one place, and a rover travels.",
)
@click.option(
    "--table", "table_file", type=click.Path(path_type=Path), help="A model G calibration table."
)
@click.option("--factor", type=Typed(), help="A model D's mGal per dial division.")
@click.option("--scale", type=Typed(), help="A scale factor on top of the calibration.")
@click.option(
    "--sensor-offset",
    "sensor_offset_m",
    type=Typed("length"),
    metavar="M",
    help="How far a gravimeter's sensor is above the point to which you measure its height.",
)
@click.option(
    "--option",
    "options",
    multiple=True,
    metavar="KEY=VALUE",
    help="A driver option or port setting. KEY= removes it.",
)
def instrument_command(survey: Path, name: str, options: tuple[str, ...], **changes: Any) -> None:
    """Add an instrument, or change one.

    Example: tieback instrument v.db G565 --driver aliod --port COM3 --table G565.csv
    """
    from tieback.logger.recording.events import note_port_given
    from tieback.logger.survey.instruments import (
        calibration_warnings,
        read_instruments,
        save_instrument,
    )
    from tieback.logger.survey.store.file import Store

    with Store(survey, "instrument") as store, store.transaction():
        before = read_instruments(store).get(name)
        saved = save_instrument(store, name, options=pairs(options), **changes)
        warnings = calibration_warnings(store, before, saved)
        if changes["port"] and saved.port:
            note_port_given(store, saved.name, saved.port)
    port = f" on {saved.port}" if saved.port else ""
    say(f"{saved.name}: {saved.kind}, driver {saved.driver}{port}")
    for warning in warnings:
        say(warning)


def _metres(option: str, meaning: str | None = None) -> Callable[[_Command], _Command]:
    key = f"{option.removeprefix('--').replace('-', '_')}_m"
    return click.option(option, key, type=Typed("length"), metavar="M", help=meaning)


@click.command("station")
@survey_argument
@click.argument("name")
@click.option(
    "--gravity",
    "gravity_mgal",
    type=Typed("gravity"),
    metavar="MGAL",
    help="Its known gravity. This makes it a base.",
)
@click.option(
    "--gravity-sd",
    "gravity_sd_mgal",
    type=Typed("gravity"),
    metavar="MGAL",
    help="The standard deviation of that gravity. Without it, the value is held fixed.",
)
@_metres("--gravity-height", "The height above the mark at which that gravity holds.")
@click.option(
    "--gradient",
    "gradient_mgal_per_m",
    type=Typed(),
    metavar="MGAL/M",
    callback=lambda context, option, value: value and abs(value),  # it is printed with either sign
    help="How fast gravity falls with height here. The default is 0.3086.",
)
@click.option("--gradient-sd", "gradient_sd_mgal_per_m", type=Typed(), metavar="MGAL/M")
@_metres("--elevation")
@_metres("--elevation-sd")
@click.option("--datum", "height_datum", help="What the elevation is above, such as MSL.")
@click.option("--latitude", type=Typed("latitude"), metavar="DEG", help="North is positive.")
@click.option("--longitude", type=Typed("longitude"), metavar="DEG", help="East is positive.")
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
@_metres("--surface-elevation", "The elevation of the ground above an underground station.")
@_metres("--tunnel-radius", "The radius of the tunnel in which it stands.")
@_metres("--portal-distance", "The distance along that tunnel to its mouth.")
@_metres("--shaft-radius", "The radius of the shaft in whose centre it stands.")
@_metres("--shaft-bottom", "That shaft's lowest elevation, if it goes on down.")
@click.option(
    "--clear", multiple=True, type=click.Choice(list(_CLEARED)), help="Withdraw what was given."
)
def station_command(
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
    from tieback.logger.methods.gravity.explain import terrain_summary
    from tieback.logger.survey.snapshot import Snapshot
    from tieback.logger.survey.stations import (
        changed_zones,
        parse_sketch,
        read_stations,
        save_station,
    )
    from tieback.logger.survey.store.file import Store
    from tieback.reduce.heights.datums import datum_kind

    name = name.strip()
    values: dict[str, Any] = {key: None for word in clear for key in _CLEARED[word]}
    values |= {key: value for key, value in given.items() if value is not None}
    with Store(survey, "station") as store:
        with store.transaction():
            held = read_stations(store).get(name, {})
            # A new height is seldom above the ellipsoid, so it has to be said again.
            loses_datum = datum_kind(held.get("height_datum")) == "ellipsoid" and (
                "elevation_m" in values and "height_datum" not in values
            )
            if loses_datum:
                values["height_datum"] = None
            if hammer:
                kept = {} if "hammer" in clear else held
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
    if loses_datum:
        say("the old height was above the ellipsoid; if this one is too, add --datum ellipsoid")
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


@click.command("sample")
@survey_argument
@click.argument("name")
@click.option("--air", "in_air_g", type=Typed(), metavar="G", help="Its weight in air.")
@click.option(
    "--water", "in_water_g", type=Typed(), metavar="G", help="Its weight hanging in water."
)
@click.option(
    "--sd",
    "balance_sd_g",
    type=Typed(),
    metavar="G",
    help="The standard deviation of the balance. The default is 0.5.",
)
@click.option("--remove", is_flag=True, help="Leave it out of the density table.")
def sample_command(survey: Path, name: str, remove: bool, **weights_g: float | None) -> None:
    """Give a rock sample's weights, for the density table.

    Example: tieback sample v.db andesite-1 --air 1556.8 --water 928.5
    """
    from tieback.logger.methods.gravity.densities import remove_sample, save_sample
    from tieback.logger.survey.store.file import Store

    with Store(survey, "sample") as store:
        if remove:
            remove_sample(store, name)
            say(f"removed sample {name}")
        else:
            density = save_sample(store, name, **weights_g).density
            say(f"{name}: {density.kg_m3:.0f} ± {density.sd_kg_m3:.0f} kg/m³")
