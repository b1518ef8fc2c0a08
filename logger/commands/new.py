from pathlib import Path

import click

from tieback.logger.commands._shared import say, survey_argument


@click.command("new")
@survey_argument
@click.option("--timezone", required=True, metavar="ZONE", help="Such as Asia/Manila or UTC+8.")
@click.option("--crs", metavar="EPSG:n", help="The system of any eastings and northings.")
def command(survey: Path, timezone: str, crs: str | None) -> None:
    """Make an empty survey file."""
    from tieback.logger.settings import parse_settings
    from tieback.logger.store.definitions import define
    from tieback.logger.store.file import Store

    settings = parse_settings({"timezone": timezone, "crs": crs or ""})
    with Store.create(survey, "new") as store:
        define(store, "setting", "survey", settings)
    say(f"made {survey}")
