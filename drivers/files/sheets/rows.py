"""Which rows under a table's headings are data, and what their cells stand for."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from tieback.drivers.errors import InputError
from tieback.drivers.files.sheets import remarks, totals
from tieback.drivers.files.sheets.column import Cells
from tieback.drivers.files.sheets.grid import BLANKS, Row
from tieback.drivers.files.sheets.layout import Layout, rejoin
from tieback.drivers.files.sheets.words import DITTOS

_CLOCK = re.compile(r"(.*[ T])?\d\d?[:h.]\d\d|\d{3,6}(h|$)")
_FIGURES = re.compile(r"[-+−]?[\d.,' ]*\d( ?[^\d\s]{1,5})?|.*\d°.*")


@dataclass(frozen=True)
class Rows:
    """The columns are those that the headings gave to fields."""

    layout: Layout
    names: Sequence[int]
    times: Sequence[int]
    measured: Sequence[int]
    carried: Collection[int]  # in which an empty cell is the one above
    ends_in_note: bool
    names_are_sure: bool  # --column has named them, so one such as Max is no total

    @property
    def by_blanks(self) -> bool:
        return self.layout.grid.separator == BLANKS

    def is_aside(self, cells: Cells) -> bool:
        """A row with a time and a reading is data, whatever its station is called."""
        width = len(self.layout.headings)
        if not remarks.is_aside(cells, width, self.by_blanks):
            return False
        if remarks.is_comment(cells) or not self.has_figures(cells):
            return True
        if self.is_timed(cells):
            return False
        if not self.is_named(cells) or (self.by_blanks and len(cells) != width):
            return True
        return is_total(cells) and (not self.names_are_sure or self.sums_up(cells))

    def has_figures(self, cells: Cells) -> bool:
        return any(_FIGURES.fullmatch(_cell(cells, at)) for at in self.measured)

    def is_timed(self, cells: Cells) -> bool:
        return any(_CLOCK.match(_cell(cells, at)) for at in self.times)

    def is_named(self, cells: Cells) -> bool:
        """Whether its first text stands where a station's name would."""
        label = next(filter(None, cells))
        return not label.endswith(":") and any(_cell(cells, at) == label for at in self.names)

    def sums_up(self, cells: Cells) -> bool:
        """Whether a labelled row holds a sum, a mean or the like of the rows above it."""
        above = []
        for _, other in self.layout.sample:
            if other == cells:
                break
            if not is_total(other):
                above.append(other)
        return any(
            totals.summed_up(_cell(cells, at), [_cell(one, at) for one in above], labelled=True)
            for at in self.measured
        )

    def fitted(self, cells: list[str]) -> list[str]:
        """The row with one cell for each heading, unless its values may have moved sideways."""
        width = len(self.layout.headings)
        if self.by_blanks and not self.layout.ragged:
            cells = rejoin(cells, width, self.ends_in_note)
            if not width - self.ends_in_note <= len(cells) <= width:
                raise InputError(
                    f"it has {len(cells)} values under {width} headings; with only spaces between "
                    "them, write - for a missing one and put quotes round one that holds a blank"
                )
        elif self.layout.grid.separator == "," and any(cells[width:]):
            raise InputError(
                f"it has {len(cells)} values under {width} headings; put quotes round any that "
                "holds a comma, or use decimal points"
            )
        return (cells + [""] * width)[:width]

    @cached_property
    def sample(self) -> list[Row]:
        rows: list[Row] = []
        for line, cells in self.layout.sample:
            with suppress(InputError):  # it is named when the rows are read
                if not self.layout.repeats_heading(cells) and not self.is_aside(cells):
                    above = rows[-1][1] if rows else ()
                    rows.append((line, as_above(self.fitted(cells), above, self.carried)))
        return rows

    @cached_property
    def asides(self) -> tuple[list[Row], list[Row]]:
        """The sample's remarks: those between rows of data, and those that speak for them all."""
        data = {line for line, _ in self.sample}
        first = min(data, default=0)
        last = max(data, default=0) if self.layout.is_whole else math.inf
        between: list[Row] = []
        around: list[Row] = []
        for line, cells in self.layout.sample:
            if line not in data and not self.layout.repeats_heading(cells) and not is_total(cells):
                (between if first < line < last else around).append((line, cells))
        return between, around

    def __iter__(self) -> Iterator[Row]:
        """Every row with more than one cell. It is quick, and lets some remarks through."""
        width = len(self.layout.headings)
        above: Cells = ()
        for line, cells in self.layout.rows():
            cells = cells + [""] * (width - len(cells))
            if cells.count("") < len(cells) - 1:
                if self.carried or not DITTOS.isdisjoint(cells):
                    cells = as_above(cells, above, self.carried)
                above = cells
                yield line, cells


def is_total(cells: Cells) -> bool:
    return totals.is_total_label(next(filter(None, cells)))


def as_above(cells: list[str], above: Cells, carried: Collection[int]) -> list[str]:
    """With the cell above for each ditto mark, and for each blank in a `carried` column."""
    return [
        above[at] if at < len(above) and (cell in DITTOS or (not cell and at in carried)) else cell
        for at, cell in enumerate(cells)
    ]


def _cell(cells: Cells, index: int) -> str:
    return cells[index] if index < len(cells) else ""
