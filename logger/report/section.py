"""What a section of the report is made of. Every string here is text, never markup."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from matplotlib.figure import Figure

from tieback.logger.results.table import Table


class Picture(NamedTuple):
    figure: Figure
    caption: str


class Listing(NamedTuple):
    title: str
    table: Table
    columns: str = ""  # the names of those to show, with blanks between; empty shows all
    most_rows: int = 200


Block: TypeAlias = Picture | Listing | str  # a string is a paragraph


class Section(NamedTuple):
    title: str
    summary: str  # a few words, for the list of contents
    blocks: Sequence[Block]


def rows_where(table: Table, column: str, wanted: Callable[[object], bool]) -> Table:
    index = [one.name for one in table.columns].index(column)
    return Table(table.columns, [row for row in table.rows if wanted(row[index])], table.notes)


def left_out(shown: int, total: int, what: str) -> list[Block]:
    """A season's pictures are too many to send. Say so, if some are missing."""
    if total <= shown:
        return []
    return [f"Only {shown} of {total} {what} are drawn. A report with --day draws that day's."]
