import re
from collections.abc import Callable
from functools import partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tieback.logger.commands.shared import Typed, pairs, say, survey_argument

if TYPE_CHECKING:
    from tieback.logger.survey.store.file import Store

_MOST_IDS, _MOST_SHIFTED = 10_000, 3_000_000  # a month of a base record


def _id_ranges(
    context: click.Context,
    parameter: click.Parameter,
    given: str | tuple[str, ...] | None,
    most: int = _MOST_IDS,
) -> list[int]:
    if given is None:
        return []
    text = given if isinstance(given, str) else ",".join(given)
    ids: list[int] = []
    for part in text.split(","):
        ends = re.fullmatch(r"\s*(\d{1,15})(?:-(\d{1,15}))?\s*", part)
        span = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else range(0)
        if not 0 < len(span) <= most:
            raise click.BadParameter(f"write {text!r} as 7, 7,9 or 7-12 ({most} at most)")
        ids += span
    return ids


id_argument = click.argument("reading_id", metavar="ID", type=click.IntRange(1, 2**62))
ids_argument = click.argument("ids", nargs=-1, required=True, callback=_id_ranges)
entry_option = click.option(
    "--entry", is_flag=True, help="Include the readings that were saved with them."
)


def _with_store(amend: Callable[..., None]) -> Callable[..., None]:
    """Give an amendment its reason, and the survey open for writing."""

    @click.option("--reason", required=True, help="Say why. The reason is kept with the change.")
    @click.pass_obj
    @wraps(amend)
    def run(survey: Path, /, **given: object) -> None:
        from tieback.logger.survey.store.file import Store

        with Store(survey, "amend") as store:
            amend(store, **given)

    return run


@click.group("amend")
@survey_argument
@click.pass_context
def command(context: click.Context, survey: Path) -> None:
    """Correct or void readings, or accept a value that is in doubt.

    The original readings are always kept. To find their ids, run tieback show SURVEY readings.

    Example: tieback amend v.db void 7 --reason "meter knocked"
    """
    context.obj = survey


@command.command()
@ids_argument
@entry_option
@_with_store
def void(store: "Store", ids: tuple[int, ...], entry: bool, reason: str) -> None:
    """Leave readings out of every result."""
    from tieback.logger.survey import amending

    say(amending.void(store, amending.with_entry(store, ids) if entry else ids, reason))


@command.command()
@ids_argument
@entry_option
@_with_store
def restore(store: "Store", ids: tuple[int, ...], entry: bool, reason: str) -> None:
    """Bring voided readings back."""
    from tieback.logger.survey import amending

    say(amending.restore(store, amending.with_entry(store, ids) if entry else ids, reason))


@command.command()
@click.argument("ids", callback=_id_ranges)
@click.argument("changes", nargs=-1, required=True, metavar="FIELD=VALUE...")
@_with_store
def correct(store: "Store", ids: list[int], changes: tuple[str, ...], reason: str) -> None:
    """Change a reading's value, station, time or other field.

    IDS is one id (7), a list (7,9) or a range (7-12).
    FIELD+=N adds to a number, and FIELD*=N multiplies it.
    For resistivity, FIELD may be spacing, dipole or centre, or a_m to n_m in an imported row.
    A change of place, time or temperature also applies to the readings saved with it.

    Example: tieback amend v.db correct 7 value=2012.280 --reason "misread"
    """
    from tieback.logger.survey import amending

    say(amending.correct_each(store, ids, pairs(changes), reason))


@command.command()
@click.argument("old")
@click.argument("new")
@_with_store
def rename(store: "Store", old: str, new: str, reason: str) -> None:
    """Rename a station, or join it to another."""
    from tieback.logger.survey import amending

    say(amending.rename_station(store, old, new, reason))


@command.command()
@click.argument("station")
@click.option(
    "--latitude", type=Typed("latitude"), required=True, metavar="DEG", help="North is positive."
)
@click.option(
    "--longitude", type=Typed("longitude"), required=True, metavar="DEG", help="East is positive."
)
@_with_store
def move(store: "Store", station: str, latitude: float, longitude: float, reason: str) -> None:
    """Correct a station's position."""
    from tieback.logger.survey import amending

    say(amending.move_station(store, station, latitude, longitude, reason))


@command.command()
@click.argument("instrument")
@click.option("--hours", type=Typed(), default=0.0, help="Add this many hours. It may be negative.")
@click.option(
    "--seconds", type=Typed(), default=0.0, help="Add this many seconds. It may be negative."
)
@click.option(
    "--start", metavar="TIME", help="Move only the readings that now show this time or later."
)
@click.option("--end", metavar="TIME", help="Move only the readings up to this time.")
@click.option(
    "--ids",
    callback=partial(_id_ranges, most=_MOST_SHIFTED),
    metavar="IDS",
    help="Move only these readings, such as 7-12.",
)
@_with_store
def shift(
    store: "Store",
    instrument: str,
    hours: float,
    seconds: float,
    start: str | None,
    end: str | None,
    ids: list[int],
    reason: str,
) -> None:
    """Move the times of an instrument whose clock was wrong."""
    from tieback.logger.survey import amending
    from tieback.logger.survey.settings import read_settings
    from tieback.logger.survey.times import parse_time

    zone = read_settings(store).zone
    limits = {"start_s": start, "end_s": end}
    span = {key: parse_time(text, zone) for key, text in limits.items() if text}
    say(amending.shift_clock(store, instrument, hours * 3600 + seconds, reason, only=ids, **span))


@command.command()
@click.argument("check")
@click.argument("key", required=False)
@click.option("--all", "every", is_flag=True, help="Accept every finding that this check has now.")
@click.option("--withdraw", is_flag=True, help="Take the acceptance back.")
@_with_store
def accept(
    store: "Store", check: str, key: str | None, every: bool, withdraw: bool, reason: str
) -> None:
    """Accept that a value in doubt is right.

    The command tieback check prints this command for each doubt.

    The finding stays in view with the reason, and is raised again if the value changes.

    Example: tieback amend v.db accept name-case BASE/base --reason "two pegs"
    """
    from tieback.logger.methods import find_doubts
    from tieback.logger.survey import amending

    if every == bool(key):
        raise click.UsageError("give the KEY that tieback check prints, or else --all")
    doubts = find_doubts(store, check, key, accepted=withdraw)
    with store.transaction():
        done = [
            amending.reopen(store, check, one.key, reason)
            if withdraw
            else amending.accept(store, check, one.key, reason, one.message)
            for one in doubts
        ]
    for line in done:
        say(line)


def _step_command(kind: str, meaning: str) -> None:
    @command.command(
        kind,
        help=f"""{meaning}

        ID is the first reading after it. Without --size, the adjustment finds the size.

        Example: tieback amend v.db {kind} 11 --reason "see the field book"
        """,
    )
    @id_argument
    @click.option(
        "--size",
        type=Typed("gravity"),
        metavar="MGAL",
        help="Give what the step added to the readings.",
    )
    @click.option("--withdraw", is_flag=True, help="Take back what was declared there.")
    @_with_store
    def step(
        store: "Store", reading_id: int, size: float | None, withdraw: bool, reason: str
    ) -> None:
        from tieback.logger.survey import amending

        if withdraw and size is not None:
            raise click.UsageError("give --size or --withdraw, not both")
        if withdraw:
            say(amending.withdraw_step(store, reading_id, reason))
        else:
            say(amending.declare_step(store, kind, reading_id, size, reason))


_step_command("tare", "Declare a jump in a gravimeter's readings.")
_step_command("reset", "Declare that a model D's range was reset.")
