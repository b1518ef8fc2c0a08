"""A table of results, ready for any format."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple


class Column(NamedTuple):
    name: str
    decimals: int | None = None  # shown to people; files get full precision
    heading: str | None = None  # a shorter name for a narrow terminal; "" leaves the column out


@dataclass(frozen=True)
class Table:
    """A cell is None, a bool, a number, a string, an aware datetime, or a list or dict of those."""

    columns: Sequence[Column]
    rows: Iterable[Sequence[Any]]  # may be a generator, to be read once
    notes: Sequence[str] = ()  # conventions and cautions that belong with the numbers
