from pathlib import Path

import click

from tieback.logger.commands._shared import day_option, say, survey_argument


@click.command("reparse")
@survey_argument
@click.option("--instrument", metavar="NAME", help="Only this instrument's traffic and files.")
@day_option
@click.option("--dry-run", is_flag=True, help="Say what would change, and change nothing.")
def command(survey: Path, instrument: str | None, day: str | None, dry_run: bool) -> None:
    """Rebuild readings from the kept bytes, after a driver or its options were corrected.

    Amendments stay, and so does every reading as it was first recorded.

    Example: tieback reparse v.db --instrument baro
    """
    from tieback.logger.reparsing.reparser import reparse
    from tieback.logger.store.file import Store
    from tieback.logger.times import parse_date

    def progress(count: int) -> None:
        say(f"{count:,} readings so far")

    with Store(survey, "reparse") as store:
        for line in reparse(store, instrument, parse_date(day) if day else None, dry_run, progress):
            say(line)
