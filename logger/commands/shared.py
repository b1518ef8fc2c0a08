"""Arguments and output that several commands share."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tieback.drivers.errors import InputError

if TYPE_CHECKING:
    from zoneinfo import ZoneInfo

    from tieback.logger.survey.formats import Table


survey_argument = click.argument("survey", type=click.Path(dir_okay=False, path_type=Path))
format_option = click.option(
    "--format", "layout", type=click.Choice(["table", "csv", "json"]), default="table"
)
day_option = click.option("--day", metavar="DATE", help="Only this day, as YYYY-MM-DD.")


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


def print_table(table: "Table", layout: str, zone: "ZoneInfo") -> None:
    from tieback.logger.survey.formats import write_table

    write_table(table, layout, zone, sys.stdout)
    if layout != "table":
        for note in table.notes:
            say(note)
