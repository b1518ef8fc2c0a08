import sys
from pathlib import Path

import click

from tieback.logger.commands._shared import say


@click.command("demo")
@click.option("--headless", is_flag=True, help="Print the results, as when there is no terminal.")
@click.option("--keep", type=click.Path(path_type=Path), metavar="SURVEY", help="Keep its file.")
def command(headless: bool, keep: Path | None) -> None:
    """Play a simulated field day."""
    from tempfile import TemporaryDirectory

    from tieback.logger.demo.day import model_day
    from tieback.logger.demo.headless import play_headless, result_lines
    from tieback.logger.results.snapshot import Snapshot

    with TemporaryDirectory() as folder, model_day(keep or Path(folder, "demo.db")) as day:
        if headless or not (sys.stdin.isatty() and sys.stdout.isatty()):
            play_headless(day)
        else:
            from tieback.logger.demo.screen import DemoApp

            DemoApp(day).run()
        click.echo("\n".join(result_lines(Snapshot(day.recorder.store), day.scene.world)))
    if keep:
        say(f"kept {keep}")
