import sys
import time
from collections.abc import Callable
from pathlib import Path

import click

from tieback.logger.commands._shared import pairs, say, survey_argument


@click.command("import")
@survey_argument
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--instrument", metavar="NAME", help="The instrument that was read; may be new.")
@click.option(
    "--role", type=click.Choice(["base", "rover"]), help="Whether it stayed or travelled."
)
@click.option("--format", "format_name", metavar="F", help="The format, if it is not recognised.")
@click.option("--date", metavar="DATE", help="The first day, where a file lacks it or its year.")
@click.option("--date-order", type=click.Choice(["dmy", "mdy"]), help="How to read 05/04/2019.")
@click.option("--timezone", metavar="ZONE", help="The zone of its times, if not the survey's.")
@click.option(
    "--column",
    "columns",
    multiple=True,
    metavar="OURS=THEIRS",
    help="Which heading, or column number, holds a value. OURS= ignores that value.",
)
@click.option("--undo", is_flag=True, help="Take these files out again.")
def command(
    survey: Path,
    files: tuple[Path, ...],
    format_name: str | None,
    columns: tuple[str, ...],
    undo: bool,
    **texts: str | None,
) -> None:
    """Read instrument dumps, typed sheets and calibration tables into the survey.

    Each file is recognised by its content, and goes in whole or not at all.

    Example: tieback import v.db loop.csv --instrument G565 --date 2007-05-02
    """
    from tieback.drivers.errors import InputError
    from tieback.logger.importing.importer import Options, import_file
    from tieback.logger.importing.undo import find_import, undo_import
    from tieback.logger.store.file import Store

    options = Options.parse(texts, pairs(columns))
    refusals = []
    with Store(survey, "import") as store:
        for path in files:
            try:
                if undo:
                    lines = undo_import(store, find_import(store, path))
                else:
                    lines = import_file(store, path, options, format_name, progress=_progress(path))
            except InputError as error:
                refusals.append(str(error))
                continue
            for line in lines:
                say(line)
    if refusals:
        raise InputError("\n".join(refusals))


def _progress(path: Path) -> Callable[[int], None]:
    """Speaks only once an import has run for a while."""
    every_s = 1.0 if sys.stderr.isatty() else 3.0
    due_s = time.monotonic() + every_s

    def show(count: int) -> None:
        nonlocal due_s
        if time.monotonic() >= due_s:
            due_s = time.monotonic() + every_s
            say(f"{path}: {count:,} readings so far")

    return show
