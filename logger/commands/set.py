from pathlib import Path

import click

from tieback.logger.commands._shared import format_option, pairs, print_table, say, survey_argument


@click.command("set")
@survey_argument
@click.argument("changes", nargs=-1, metavar="[KEY=VALUE]...")
@format_option
def command(survey: Path, changes: tuple[str, ...], layout: str) -> None:
    """Change settings, or list them with their meanings.

    Example: tieback set v.db density=2500 tide=longman
    """
    from tieback.logger.results.snapshot import Snapshot
    from tieback.logger.settings import change_settings
    from tieback.logger.store.file import Store
    from tieback.logger.tables import build_table

    texts = pairs(changes)
    with Store(survey, "set" if texts else None) as store:
        snapshot = Snapshot(store)
        if texts:
            change_settings(store, texts)
            say(snapshot.settings.stated(*texts))
        else:
            print_table(build_table(snapshot, "settings"), layout, snapshot.settings.zone)
