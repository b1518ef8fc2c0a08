from pathlib import Path
from typing import Any

import click

from tieback.logger.commands._shared import say, survey_argument


@click.command("station")
@survey_argument
@click.argument("name")
@click.option("--gravity", "gravity_mgal", type=float, metavar="MGAL", help="Makes it a base.")
@click.option("--elevation", "elevation_m", type=float, metavar="M")
@click.option("--elevation-sd", "elevation_sd_m", type=float, metavar="M")
@click.option("--datum", "height_datum", help="What the elevation is above, such as MSL.")
@click.option("--latitude", type=float, metavar="DEG", help="North is positive.")
@click.option("--longitude", type=float, metavar="DEG", help="East is positive.")
@click.option(
    "--clear",
    multiple=True,
    type=click.Choice(["gravity", "elevation", "position"]),
    help="Withdraw what was given.",
)
def command(survey: Path, name: str, clear: tuple[str, ...], **given: Any) -> None:
    """Give what is known of a station.

    Example: tieback station v.db VT001 --elevation 170
    """
    from tieback.logger.stations import read_stations, save_station
    from tieback.logger.store.file import Store

    keys = {
        "gravity": ("gravity_mgal",),
        "elevation": ("elevation_m", "elevation_sd_m", "height_datum"),
        "position": ("latitude", "longitude"),
    }
    values = {key: None for word in clear for key in keys[word]}
    values |= {key: value for key, value in given.items() if value is not None}
    with Store(survey, "station") as store:
        save_station(store, name, values)
        saved = read_stations(store)[name.strip()]
    say(f"{name}: " + " ".join(f"{key}={saved[key]}" for key in given if key in saved))
