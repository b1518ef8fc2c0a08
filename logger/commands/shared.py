"""Arguments and output that several commands share."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tieback.drivers.errors import InputError

if TYPE_CHECKING:
    from datetime import tzinfo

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
