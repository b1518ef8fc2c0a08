from pathlib import Path

import click

from tieback.logger.commands._shared import say, survey_argument


@click.command("import")
@survey_argument
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--instrument", metavar="NAME", help="The instrument that was read.")
@click.option("--date", "day", metavar="DATE", help="The day of a sheet that has no dates.")
@click.option("--timezone", metavar="ZONE", help="The zone of its times, if not the survey's.")
def command(
    survey: Path,
    files: tuple[Path, ...],
    instrument: str | None,
    day: str | None,
    timezone: str | None,
) -> None:
    """Read field sheets into the survey."""
    from tieback.logger.importing.importer import import_file
    from tieback.logger.store.file import Store
    from tieback.logger.times import parse_date, parse_zone

    zone = parse_zone(timezone) if timezone else None
    with Store(survey, "import") as store:
        for path in files:
            say(import_file(store, path, instrument, parse_date(day) if day else None, zone))
