from pathlib import Path

import click

from tieback.logger.commands._shared import survey_argument


@click.command("explain")
@survey_argument
@click.argument("station")
def command(survey: Path, station: str) -> None:
    """Show each term from a station's raw readings to its anomaly."""
    from tieback.logger.formats import printable
    from tieback.logger.results.gravity.explanation import explain_station
    from tieback.logger.results.snapshot import Snapshot
    from tieback.logger.store.file import Store

    with Store(survey) as store:
        click.echo("\n".join(map(printable, explain_station(Snapshot(store), station))))
