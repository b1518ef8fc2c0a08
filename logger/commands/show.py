from pathlib import Path

import click

from tieback.logger.commands._shared import format_option, print_table, survey_argument


@click.command("show")
@survey_argument
@click.argument("table")
@format_option
def command(survey: Path, table: str, layout: str) -> None:
    """Print a table, such as readings, loops or gravity.

    A wrong name lists them all. CSV and JSON have every column, at full precision.
    """
    from tieback.logger.results.snapshot import Snapshot
    from tieback.logger.store.file import Store
    from tieback.logger.tables import build_table

    with Store(survey) as store:
        snapshot = Snapshot(store)
        print_table(build_table(snapshot, table), layout, snapshot.settings.zone)
