"""Arguments and output that several commands share."""

import glob
import os
import platform
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tieback.drivers.errors import InputError

if TYPE_CHECKING:
    from datetime import tzinfo

    from tieback.logger.survey.formats import Table
    from tieback.logger.survey.snapshot import Snapshot


survey_argument = click.argument("survey", type=click.Path(dir_okay=False, path_type=Path))
format_option = click.option(
    "--format", "layout", type=click.Choice(["table", "csv", "json"]), default="table"
)
day_option = click.option("--day", metavar="DATE", help="Only this day, as YYYY-MM-DD.")


@contextmanager
def looking_at(survey: Path, day: str | None = None) -> Iterator["Snapshot"]:
    """The survey, for a command that only reads it."""
    from tieback.logger.survey.snapshot import Snapshot
    from tieback.logger.survey.store.file import Store
    from tieback.logger.survey.times import parse_date

    with Store(survey) as store:
        yield Snapshot(store, parse_date(day) if day else None)


def pairs(texts: Iterable[str]) -> dict[str, str]:
    found = {}
    for text in texts:
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"write {text!r} as KEY=VALUE")
        found[key.strip().lower()] = value
    return found


def say(message: str) -> None:
    """A message for the operator. Only data goes to stdout."""
    from tieback.logger.survey.formats import printable

    click.echo(printable(message), err=True)


def print_table(table: "Table", layout: str, zone: "tzinfo") -> None:
    from tieback.logger.survey.formats import write_table

    write_table(table, layout, zone, sys.stdout)
    if layout != "table":
        for note in table.notes:
            say(note)


class Typed(click.ParamType):  # type: ignore[type-arg]
    """A number as a sheet may hold it: with a decimal comma, a unit, or minutes and seconds."""

    name = "float"

    def __init__(self, quantity: str = "") -> None:
        self._quantity = quantity

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        from tieback.drivers.coordinates import parse_angle
        from tieback.drivers.typed import number
        from tieback.drivers.units import typed_value

        text, what = str(value), param.opts[0] if param else "value"
        if self._quantity in ("latitude", "longitude"):
            return parse_angle(text, self._quantity)
        return (
            typed_value(text, self._quantity, what=what) if self._quantity else number(text, what)
        )


def expand_file_names(context: click.Context, parameter: click.Parameter, given: Any) -> Any:
    """Do for file names what a Unix shell would have done, and Windows' shells do not."""
    if given is None or platform.system() != "Windows":
        return given
    if isinstance(given, tuple):
        return tuple(path for one in given for path in _matches(one))
    found = _matches(given)
    if len(found) > 1:
        raise click.BadParameter(f"{given} fits {len(found)} files; name one")
    return found[0]


def _matches(path: Path) -> list[Path]:
    if os.path.lexists(path):
        return [path]
    name = os.path.expandvars(os.path.expanduser(path))
    return [Path(one) for one in sorted(glob.glob(name, recursive=True)) or [name]]
