import sys
from pathlib import Path

import click

from tieback.logger.commands._shared import say


@click.command("demo")
@click.option("--headless", is_flag=True, help="Print the results, as when there is no terminal.")
@click.option("--keep", type=click.Path(path_type=Path), metavar="SURVEY", help="Keep its file.")
def command(headless: bool, keep: Path | None) -> None:
    """Play a simulated field day, and write its report."""
    from tempfile import TemporaryDirectory

    from tieback.logger.demo.full_day import full_day
    from tieback.logger.demo.headless import play_headless
    from tieback.logger.demo.report import write_demo_report
    from tieback.logger.demo.truth import result_lines
    from tieback.logger.results.snapshot import Snapshot
    from tieback.logger.store.file import Store

    with TemporaryDirectory() as folder:
        survey = keep or Path(folder, "tieback-demo.db")
        with full_day(survey) as day:
            if headless or not (sys.stdin.isatty() and sys.stdout.isatty()):
                play_headless(day)
            else:
                from tieback.logger.demo.screen import play_on_screen

                if not play_on_screen(day):
                    sys.exit(1)
        with Store(survey) as store:
            snapshot = Snapshot(store)
            click.echo("\n".join(result_lines(snapshot, day)))
            report = write_demo_report(snapshot, keep or Path(survey.name))
    if keep:
        say(f"kept {keep}")
    say(f"wrote the day's report; open it in a browser: {report}")
