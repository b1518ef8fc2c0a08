from pathlib import Path

import click

from tieback.logger.commands._shared import say, survey_argument


@click.command("backup")
@survey_argument
@click.argument("place", required=False, metavar="[FILE_OR_FOLDER]")
@click.option("--overwrite", is_flag=True, help="Replace FILE if it exists.")
def command(survey: Path, place: str | None, overwrite: bool) -> None:
    """Make a verified copy in one file, also while logging goes on.

    In a folder, by default the survey's own, the copy is named by the date and time.

    Example: tieback backup v.db E:/
    """
    from tieback.logger.backup import back_up, parse_place
    from tieback.logger.store.file import Store

    with Store(survey) as store:
        say(back_up(store, parse_place(place or ""), overwrite))
