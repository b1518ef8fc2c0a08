"""A table with its columns matched to the fields of one kind of sheet."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import ColumnUse, Contents, Hints, Question
from tieback.drivers.files.sheets import remarks
from tieback.drivers.files.sheets.column import Cells, Column, is_missing
from tieback.drivers.files.sheets.grid import BLANKS, Row
from tieback.drivers.files.sheets.headings import Field, match, parse_heading
from tieback.drivers.files.sheets.layout import Layout, rejoin
from tieback.drivers.typed import decimal_mark
from tieback.drivers.units import plain

Result = TypeVar("Result")

_UNIT_COLUMN = re.compile(r"(?:units?|unidad|unite|satuan)(.*)|(.+?)units?")
_MOST_LINES = 50
_NOTHING = Field("nothing")


@dataclass(frozen=True)
class Kind:
    """A kind of sheet. Each is the KIND of a module in `kinds`."""

    name: str
    fields: Sequence[Field]
    fits: Callable[["Sheet"], bool]
    read: Callable[["Sheet"], Sequence[Contents]]
    order: int = 50  # where several fit, the lowest is taken
    # The headings of a known layout that has none, given the words of its first row.
    headless: Callable[[Cells], Sequence[str] | None] = lambda words: None


class Sheet:
    def __init__(
        self, layout: Layout, kind: Kind, hints: Hints, chosen: Mapping[str, list[int]]
    ) -> None:
        """`chosen` has the columns that --column gave to fields."""
        self.layout, self.kind, self.hints = layout, kind, hints
        self.headings = [parse_heading(text) for text in layout.headings]
        self.chosen = chosen
        self.found = match(kind.fields, self.headings, chosen)
        self.facts = dict(layout.facts)  # from the title, and from remarks as `each` passes them
        self.tables = 1  # how often `each` has passed the headings
        self.left_out: list[str] = []
        self.warnings: list[str] = []
        self.questions: list[Question] = []
        self.uses: list[ColumnUse] = []
        self.stated_units: dict[str, str] = {}  # by --column
        self._fields = {field.name: field for field in kind.fields}
        self._used: dict[int, tuple[str, str]] = {}  # what each was taken for, and its unit
        self._skipped: dict[str, list[int]] = {}

    def has(self, *names: str) -> bool:
        """Whether it has a column for any of these fields."""
        return any(name in self.found for name in names)

    def __getitem__(self, name: str) -> Column:
        columns = self.columns(name)
        if len(columns) > 1:
            raise InputError(
                f"{' and '.join(repr(one.heading) for one in columns)} may each be the {name}; "
                f"say which by heading or number, as in --column {name}={self.found[name][0] + 1}"
            )
        return columns[0] if columns else Column(self._fields.get(name, _NOTHING))

    def columns(self, name: str) -> list[Column]:
        return [self.column(self._fields[name], index) for index in self.found.get(name, [])]

    def column(self, field: Field, index: int) -> Column:
        """Any column, read as this field. It no longer counts as left out."""
        heading, unit_index = self.headings[index], self._unit_columns.get(index)
        unit = self.stated_units.get(field.name) or field.unit_in(heading)
        is_length = "ft" in field.units and field.name not in ("easting", "northing")
        if is_length and not unit and unit_index is None and "feet" in self.facts:
            unit = "ft"
            self.warn(
                f"{heading.text} is taken as feet, by the title; if not, head it with its unit"
            )
        self._used[index] = field.name, unit if unit in field.units else field.default_unit
        if unit_index is not None:
            self._used[unit_index] = f"unit of {field.name}", ""
        return Column(
            field,
            index,
            heading.text,
            unit,
            unit_index=unit_index,
            decimal=decimal_mark(self.sample(index)) or self._decimal,
            warn=self.warn,
        )

    def unit(self, name: str) -> str:
        """The unit that the heading of a field's first column states."""
        stated = self._fields[name].unit_in(self.headings[self.found[name][0]])
        return self.stated_units.get(name) or stated

    def sample(self, index: int) -> list[str]:
        """The filled cells near the top of a column."""
        return [cells[index] for cells in self.sample_rows if not is_missing(cells[index])]

    def typical(self, name: str) -> float:
        """Roughly how large a field's values are; 0 if it has none."""
        if not self.has(name):
            return 0.0
        texts, sizes = self.sample(self.found[name][0]), []
        column = Column(_NOTHING, decimal=decimal_mark(texts) or self._decimal or ".")
        for text in texts[:25]:
            with suppress(InputError):
                sizes.append(abs(column.parse(re.sub(r" ?[^\d.,]+$", "", text), "") or 0.0))
        sizes.sort()
        factor = self._fields[name].units.get(self.unit(name), 1)
        return sizes[len(sizes) // 2] * factor if sizes and not isinstance(factor, tuple) else 0.0

    def spare_figures(self) -> list[int]:
        """The columns of numbers that no field has claimed."""
        claimed = {index for indexes in self.found.values() for index in indexes}
        return [
            index
            for index, heading in enumerate(self.headings)
            if index not in claimed and plain(heading.text) and (texts := self.sample(index))
            if sum(bool(re.fullmatch(r"[-+−\d.,' eE]+", text)) for text in texts) > len(texts) / 2
        ]

    def warn(self, message: str) -> None:
        if (message := self._placed(message)) not in self.warnings:
            self.warnings.append(message)

    def ask(self, kind: str, message: str, answer: str, line: int | None = None) -> None:
        """A guess, and what settles it. Asked again of another line, it stays one question."""
        question = Question(kind, self._placed(message), answer, (line,) if line else ())
        for at, asked in enumerate(self.questions):
            if asked.message == question.message:
                if line not in (None, *asked.lines) and len(asked.lines) < _MOST_LINES:
                    self.questions[at] = replace(asked, lines=asked.lines + question.lines)
                return
        self.questions.append(question)

    def skip(self, line: int, reason: str) -> None:
        lines = self._skipped.setdefault(reason, [])
        if line not in lines[-1:]:
            lines.append(line)

    def each(self, read_row: Callable[[int, Cells], Result]) -> Iterator[Result]:
        """Read every row of data, blaming its line for bad input. Then say what was left out."""
        width, line = len(self.headings), 0
        try:
            for line, cells in self.layout.rows():
                # Most rows of a long record need no closer look.
                if len(cells) == width and cells[0][:1].isdigit() and cells[-1][-1:].isdigit():
                    yield read_row(line, cells)
                elif fitted := self._data(line, cells):
                    yield read_row(line, fitted)
        except InputError as error:
            where = "" if str(error).startswith("line ") else f"line {line}: "
            raise InputError(f"{where}{error}") from error
        self._report()

    def read_all(self, read_row: Callable[[int, Cells], None]) -> None:
        for _ in self.each(read_row):
            pass

    def _data(self, line: int, cells: list[str]) -> list[str] | None:
        by_blanks = self.layout.grid.separator == BLANKS
        if self.layout.repeats_heading(cells):
            self.tables += 1
            return None
        if remarks.is_aside(cells, len(self.headings), by_blanks):
            self._refuse_other_headings(cells)
            facts = remarks.facts_in(cells, by_blanks)
            self.facts.update(facts)
            if not facts:
                self.skip(line, "a remark")
            return None
        return self._fitted(cells)

    def _refuse_other_headings(self, cells: list[str]) -> None:
        """The rows under them may be in another order, or in other units."""
        if any(remarks.is_figure(cell) or ":" in cell for cell in cells):
            return
        named = match(self.kind.fields, [*map(parse_heading, cells)], {})
        if len(named) > max(1, len(self.found) / 2) and len(cells) <= 2 * len(self.headings):
            raise InputError("other headings begin here; put each table in a sheet of its own")

    def _fitted(self, cells: list[str]) -> list[str]:
        """The row with one cell for each heading, unless its values may have moved sideways."""
        width, separator = len(self.headings), self.layout.grid.separator
        if separator == BLANKS and not self.layout.ragged:
            ends_in_note = self.found.get("note") == [width - 1]
            cells = rejoin(cells, width, ends_in_note)
            if not width - ends_in_note <= len(cells) <= width:
                raise InputError(
                    f"it has {len(cells)} values under {width} headings; with only blanks between "
                    "them, write - for a missing one and put quotes round one that holds a blank"
                )
        elif separator == "," and any(cells[width:]):
            raise InputError(
                f"it has {len(cells)} values under {width} headings; put quotes round any that "
                "holds a comma, or use decimal points"
            )
        return (cells + [""] * width)[:width]

    @cached_property
    def sample_rows(self) -> list[list[str]]:
        width, rows = len(self.headings), []
        by_blanks = self.layout.grid.separator == BLANKS
        for _, cells in self.layout.sample:
            try:
                aside = remarks.is_aside(cells, width, by_blanks)
                if not aside and not self.layout.repeats_heading(cells):
                    rows.append(self._fitted(cells))
            except InputError:
                continue  # `each` will name it
        return rows

    def all_rows(self) -> Iterator[Row]:
        """A second pass, for what must be known before the first row can be read."""
        width = len(self.headings)
        return ((line, cells + [""] * (width - len(cells))) for line, cells in self.layout.rows())

    @cached_property
    def _decimal(self) -> str | None:
        separator = self.layout.grid.separator
        if separator is None:
            return "."
        measured = [
            index
            for name, indexes in self.found.items()
            if self._fields[name].units
            for index in indexes
        ]
        texts = [
            text for index in (*measured, *self.spare_figures()) for text in self.sample(index)
        ]
        if mark := decimal_mark(texts):
            return mark
        with_comma = any("," in text for text in texts)
        return "," if separator == ";" and with_comma else None

    @cached_property
    def _unit_columns(self) -> dict[int, int]:
        """For each column whose unit stands in another, that other."""
        keys = [heading.readings[0][0] for heading in self.headings]
        return {
            keys.index(owner) if owner and owner in keys else index - 1: index
            for index, key in enumerate(keys)
            if (unit := _UNIT_COLUMN.fullmatch(key))
            and not any(map(remarks.is_figure, self.sample(index)))
            for owner in [unit[1] or unit[2]]
        }

    def _report(self) -> None:
        is_ascii = all(cell.isascii() for cells in self.sample_rows for cell in cells)
        if self.layout.grid.guessed_encoding and not is_ascii:
            self.warn(
                "it is not Unicode, so its text is read as Western European; if names look wrong, "
                "save it as UTF-8"
            )
        first = self.layout.block.start if self.layout.block else 0
        self.uses[:] = [
            ColumnUse(
                first + at + 1, one.text, *self._used.get(at, (None, "")), self.layout.grid.name
            )
            for at, one in enumerate(self.headings)
            if at in self._used or self.sample(at)
        ]
        unused = [
            heading.text or f"number {index + 1}"
            for index, heading in enumerate(self.headings)
            if index not in self._used and self.sample(index)
        ]
        if unused:
            columns = f"column{'s' * (len(unused) > 1)} {', '.join(unused)}"
            self.left_out.append(self._placed(f"{columns} (--column can name one)"))
        for reason, lines in self._skipped.items():
            listed = ", ".join(map(str, lines[:5])) + f" and {len(lines) - 5} more" * (
                len(lines) > 5
            )
            self.left_out.append(self._placed(f"line{'s' * (len(lines) > 1)} {listed}: {reason}"))

    def _placed(self, message: str) -> str:
        name = self.layout.grid.name
        return f"sheet {name}, {message}" if name else message
