from pathlib import Path

import click

from tieback.logger.commands._shared import say, survey_argument


@click.command("merge")
@survey_argument
@click.argument("others", nargs=-1, required=True, type=click.Path(dir_okay=False, path_type=Path))
@click.option(
    "--rename",
    "renames",
    multiple=True,
    metavar="OLD=NEW",
    help="Their instrument OLD is not ours of that name; call it NEW.",
)
@click.option(
    "--same", multiple=True, metavar="NAME", help="Their instrument is ours, whatever differs."
)
def command(
    survey: Path, others: tuple[Path, ...], renames: tuple[str, ...], same: tuple[str, ...]
) -> None:
    """Add all that other survey files hold, and this one lacks.

    Nothing is doubled or overwritten, conflicts are listed, and the others are only read.

    Example: tieback merge v.db base.db resistivity.db
    """
    from tieback.drivers.errors import InputError
    from tieback.logger.merging.merger import merge_surveys
    from tieback.logger.store.file import Store

    # Not `pairs`, which lowers its keys: an instrument's name keeps its case.
    if wrong := [text for text in renames if "=" not in text]:
        raise InputError(f"write --rename {wrong[0]} as OLD=NEW")
    names = dict(text.split("=", 1) for text in renames)
    with Store(survey, "merge") as store:
        for line in merge_surveys(store, others, names, same, say):
            say(line)
