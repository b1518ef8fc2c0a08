"""Commands that move readings between files."""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import click

from tieback.logger.commands.shared import day_option, looking_at, say, survey_argument


@click.command("import")
@survey_argument
@click.argument("files", nargs=-1, type=click.Path(path_type=Path))
@click.option("--instrument", metavar="NAME", help="The instrument that was read. It may be new.")
@click.option(
    "--role",
    type=click.Choice(["base", "rover"]),
    help="A base stayed in one place, and a rover travelled.",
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
@click.option(
    "--remarks", metavar="LINES", help="The lines of notes that change no value, such as 1,14."
)
@click.option(
    "--planned",
    "positions",
    flag_value="planned",
    help="A station list says where stations are to be. No result will use it.",
)
@click.option(
    "--measured",
    "positions",
    flag_value="measured",
    help="GPX waypoints were marked on the stations, so they are not a plan.",
)
@click.option("--dry-run", is_flag=True, help="Show how each file is read, and save nothing.")
@click.option(
    "--again",
    is_flag=True,
    help="Read these imports again from the survey, adding the options given. "
    "Without FILES: all that were read under another crs or timezone.",
)
@click.option("--undo", is_flag=True, help="Take these files out again.")
def import_command(
    survey: Path,
    files: tuple[Path, ...],
    format_name: str | None,
    columns: tuple[str, ...],
    dry_run: bool,
    again: bool,
    undo: bool,
    **texts: str | None,
) -> None:
    """Read instrument dumps, typed sheets, calibration tables and GPX into the survey.

    Each file is recognised by its content, and goes in whole or not at all. What had to be guessed
    is a question, which stays in check until it is answered.

    Example: tieback import v.db loop.csv --instrument G565 --date 2007-05-02
    """
    from tieback.drivers.errors import InputError
    from tieback.logger.exchange.importing.importer import Importer
    from tieback.logger.exchange.importing.options import Options, column_pairs
    from tieback.logger.exchange.importing.undoing import undo_file
    from tieback.logger.survey.store.file import Store, is_being_recorded

    options = Options.parse(texts, column_pairs(columns))
    if undo and (again or dry_run):
        raise InputError("--undo goes with neither --again nor --dry-run")
    if not files and (not again or options.given() or format_name):
        raise click.UsageError("Missing argument 'FILES...'.")
    refusals = []
    with Store(survey, None if dry_run else "import", keep_format=dry_run) as store:
        recording = not dry_run and is_being_recorded(survey)
        importer = Importer(store, options, format_name, recording=recording, dry_run=dry_run)
        if not files:
            for line in importer.outdated():
                say(line)
        for path in files:
            importer.progress = _progress(path)
            try:
                if undo:
                    lines = undo_file(store, path, recording)
                else:
                    lines = importer.again(path) if again else importer.file(path)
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


@click.command("export")
@survey_argument
@click.argument("table")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option(
    "--format",
    "format_name",
    metavar="NAME",
    help="The format, if the file's ending does not tell it.",
)
@click.option("--sounding", metavar="NAME", help="Which line or sounding, if there are several.")
def export_command(
    survey: Path, table: str, file: Path, format_name: str | None, sounding: str | None
) -> None:
    """Write a table to a file for another program.

    \b
    Format    Ending    Holds
    csv       .csv      any table
    json      .json     any table
    geojson   .geojson  a table whose rows have positions, for QGIS
    xyz       .xyz      the same, for Geosoft
    gpx       .gpx      a table's stations, for a hand-held receiver
    res2dinv  .dat      resistivity: one line or sounding
    unified   .ohm      the same, for pyGIMLi
    gsolve              readings: those of gravimeters

    For example: tieback export v.db gravity stations.geojson
    """
    from tieback.logger.exchange.export import export

    with looking_at(survey) as snapshot:
        for line in export(snapshot, table, file, format_name, sounding):
            say(line)


@click.command("merge")
@survey_argument
@click.argument("others", nargs=-1, required=True, type=click.Path(dir_okay=False, path_type=Path))
@click.option(
    "--rename",
    "renames",
    multiple=True,
    metavar="OLD=NEW",
    help="OLD in the other file is a different instrument. Call it NEW.",
)
@click.option(
    "--same", multiple=True, metavar="NAME", help="NAME is the same instrument in both files."
)
def merge_command(
    survey: Path, others: tuple[Path, ...], renames: tuple[str, ...], same: tuple[str, ...]
) -> None:
    """Add all that other survey files hold, and this one lacks.

    Nothing is doubled or overwritten, conflicts are listed, and the others are only read.

    Example: tieback merge v.db base.db resistivity.db
    """
    from tieback.drivers.errors import InputError
    from tieback.logger.exchange.merge import merge_surveys
    from tieback.logger.survey.store.file import Store

    # Not `pairs`, which lowers its keys: an instrument's name keeps its case.
    if wrong := [text for text in renames if "=" not in text]:
        raise InputError(f"write --rename {wrong[0]} as OLD=NEW")
    names = dict(text.split("=", 1) for text in renames)
    with Store(survey, "merge") as store:
        for line in merge_surveys(store, others, names, same, say):
            say(line)


@click.command("reparse")
@survey_argument
@click.option("--instrument", metavar="NAME", help="Only this instrument's traffic and files.")
@day_option
@click.option("--dry-run", is_flag=True, help="Say what would change, and change nothing.")
def reparse_command(survey: Path, instrument: str | None, day: str | None, dry_run: bool) -> None:
    """Rebuild readings from the kept bytes, after a driver or its options were corrected.

    Amendments stay, and so does every reading as it was first recorded.

    Example: tieback reparse v.db --instrument baro
    """
    from tieback.logger.exchange.reparsing.reparser import reparse
    from tieback.logger.survey.store.file import Store
    from tieback.logger.survey.times import parse_date

    def progress(count: int) -> None:
        say(f"{count:,} readings so far")

    with Store(survey, "reparse") as store:
        for line in reparse(store, instrument, parse_date(day) if day else None, dry_run, progress):
            say(line)


@click.command("backup")
@survey_argument
@click.argument("place", required=False, metavar="[FILE_OR_FOLDER]")
@click.option("--overwrite", is_flag=True, help="Replace FILE if it exists.")
def backup_command(survey: Path, place: str | None, overwrite: bool) -> None:
    """Make a verified copy in one file, also while logging goes on.

    In a folder, by default the survey's own, the copy is named by the date and time.

    Example: tieback backup v.db E:/
    """
    from tieback.logger.exchange.backup import back_up, parse_place
    from tieback.logger.survey.store.file import Store

    with Store(survey) as store:
        say(back_up(store, parse_place(place or ""), overwrite))
