"""A table with its columns matched to the fields of one kind of sheet."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import chain
from typing import TypeVar

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import ColumnUse, Contents, Hints, Question
from tieback.drivers.files.sheets import remarks
from tieback.drivers.files.sheets.column import Cells, Column, has_thousands, is_missing
from tieback.drivers.files.sheets.grid import Row
from tieback.drivers.files.sheets.headings import Field, match, parse_heading
from tieback.drivers.files.sheets.layout import Layout
from tieback.drivers.files.sheets.notes import Note, clauses, note_of
from tieback.drivers.files.sheets.rows import Rows, as_above, is_total
from tieback.drivers.files.sheets.words import DITTOS
from tieback.drivers.typed import decimal_mark
from tieback.drivers.units import UNIT_SPELLINGS, plain

Result = TypeVar("Result")

_UNIT_COLUMN = re.compile(r"(?:units?|unidade?s?|unite|einheit|satuan)(.*)|(.+?)units?")
_WORD_OR_DATE = re.compile(r"[^\W\d]{2}|\d[-/]\d|\d\.\d\d?\.")
_MOST_LINES = 50
_MOST_NOTES = 500
_HOLDING_FACTS = {"date", "timezone", "meter", "sounding", "array"}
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
        self,
        layout: Layout,
        kind: Kind,
        hints: Hints,
        chosen: Mapping[str, list[int]],
        declined: Collection[int] = (),
        kept: Collection[int] = (),
    ) -> None:
        """By --column, some are `chosen` for fields, `declined`, or `kept` as mere figures."""
        self.layout, self.kind, self.hints = layout, kind, hints
        self.headings = [parse_heading(text) for text in layout.headings]
        self.chosen, self.declined, self.kept = chosen, declined, kept
        self.found = match(kind.fields, self.headings, {**chosen, "": [*declined, *kept]})
        self.found.pop("", None)
        self.others: Sequence[Sheet] = ()  # the file's other tables
        self.tables = 1  # how often `each` has passed the headings
        self.is_dated_by_option = False  # its rows have times, and no day but that of --date
        self.last_day: date | None = None  # once its rows are read
        self.used: dict[int, Column] = {}
        self.doubted: set[int] = set()  # the columns that are asked about as a whole
        self.stated_units: dict[str, str] = {}  # by --column
        self.reviews: list[Callable[[], None]] = []  # run after the last row, to ask questions
        self.left_out: list[str] = []
        self.warnings: list[str] = []
        self.questions: list[Question] = []
        self.uses: list[ColumnUse] = []
        self._fields = {field.name: field for field in kind.fields}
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
        unit = self.stated_units.get(self._name_of(field, index)) or field.unit_in(heading)
        is_bare = unit not in UNIT_SPELLINGS and unit not in field.units and unit_index is None
        own = self._fields.get(self._name_of(field, index), field)
        noted, line = self._noted_unit(own) if is_bare and field.units else ("", 0)
        if noted and field.units.get(noted) != field.units.get(field.default_unit):
            self.warn(f"{heading.text} is taken as {noted}, by line {line}")
        self.used[index] = Column(
            field,
            index,
            heading.text,
            noted or unit,
            unit_index=unit_index,
            is_noted=bool(noted),
            decimal=decimal_mark(self.sample(index)) or self._decimal,
            warn=self.warn,
            has_thousands=has_thousands(self.sample(index)),
        )
        return self.used[index]

    def is_used(self, index: int) -> bool:
        return index in self.used or any(self._unit_columns.get(at) == index for at in self.used)

    def claim(self, name: str, index: int) -> None:
        """Give a column to a field, whatever its heading made of it."""
        others = {own: [at for at in found if at != index] for own, found in self.found.items()}
        self.found = {own: found for own, found in others.items() if found} | {name: [index]}

    def set_apart(self, indexes: Collection[int]) -> None:
        """Leave out columns that seem to be another table, unless --column has named one."""
        filled = [index for index in indexes if self.sample(index)]
        if filled and all(map(self.is_free, filled)):
            self.declined = [*self.declined, *filled]
            self.found = match(
                self.kind.fields, self.headings, {**self.chosen, "": [*self.declined, *self.kept]}
            )
            del self.found[""]
            self.kind.fits(self)
            numbers = "+".join(str(self.layout.number(index)) for index in filled)
            self.ask(
                "second-table",
                f"the columns from {self.headings[filled[0]].text} on seem to be another table, "
                "and are left out",
                f"move them to a sheet of their own; or if they are not needed, "
                f"give --column unused={numbers}",
            )

    def is_free(self, index: int) -> bool:
        """Whether there is such a column, and --column has not spoken for it."""
        spoken = chain(self.declined, self.kept, *self.chosen.values())
        return 0 <= index < len(self.headings) and index not in spoken

    def _name_of(self, field: Field, index: int | None) -> str:
        return next((name for name, found in self.found.items() if index in found), field.name)

    def option(self, column: Column, unit: str = "") -> str:
        """The --column that confirms what a column is taken for."""
        name = self._name_of(column.field, column.index)
        indexes = self.found.get(name) or [column.index or 0]
        numbers = "+".join(str(self.layout.number(index)) for index in indexes)
        unit = unit or column.unit_used or ("degrees" if name in ("latitude", "longitude") else "")
        return f'--column "{name}={numbers} ({unit})"' if unit else f"--column {name}={numbers}"

    def is_settled(self, column: Column) -> bool:
        """Whether --column has said all that a heading could."""
        name = self._name_of(column.field, column.index)
        stated = self.stated_units.get(name)
        if column.field.units:
            return stated in column.field.units
        if name in ("latitude", "longitude"):  # a heading given whole says nothing new
            return bool(stated) and stated != column.field.unit_in(self.headings[column.index or 0])
        return name in self.chosen

    def _noted_unit(self, field: Field) -> tuple[str, int]:
        """The unit that a title or footnote gives to this field, or to every one, and its line."""
        for note in self.notes if field.units else ():
            for clause in clauses(note.text, self.kind.fields) if note.holds else ():
                if clause.gives_unit_to(field):
                    return clause.unit, note.line
        return "", 0

    def unit(self, name: str) -> str:
        """The unit that the heading of a field's first column states, or else a note."""
        stated = self._fields[name].unit_in(self.headings[self.found[name][0]])
        return self.stated_units.get(name) or stated or self._noted_unit(self._fields[name])[0]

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
        claimed = set(chain(self.declined, *self.found.values()))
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

    def ask_of_note(self, kind: str, note: Note, taken: str, answer: str) -> None:
        otherwise = f"if that line changes nothing, give --remarks {note.line}"
        self.ask(kind, f"{note}, but {taken}", f"{answer}; or {otherwise}", note.line)

    def skip(self, line: int, reason: str) -> None:
        lines = self._skipped.setdefault(reason, [])
        if line not in lines[-1:]:
            lines.append(line)

    def each(self, read_row: Callable[[int, Cells], Result]) -> Iterator[Result]:
        """Read every row of data, blaming its line for bad input. Then say what was left out."""
        width, line = len(self.headings), 0
        above: Cells = ()
        carried = self._carried
        # A column may be empty at the top, and filled further down.
        unseen = [at for at in range(width) if not self.is_used(at) and not self.sample(at)]
        for line, cells in self.layout.titles:
            self._list_remark(line, cells, "a title")
        try:
            for line, cells in self.layout.rows():
                # Most rows of a long record need no closer look.
                is_plain = cells[0][:1].isdigit() and cells[-1][-1:].isdigit()
                if not (is_plain and len(cells) == width) and not (
                    cells := self._data(line, cells)
                ):
                    continue
                if carried or not DITTOS.isdisjoint(cells):
                    cells = as_above(cells, above, carried)
                for at in unseen:
                    if not is_missing(cells[at]) and not self.is_used(at):
                        self.skip(line, f"a cell in column {self.layout.number(at)}")
                above = cells
                yield read_row(line, cells)
        except InputError as error:
            where = "" if str(error).startswith("line ") else f"line {line}: "
            raise InputError(f"{where}{error}") from error
        self._report()
        for review in reversed(self.reviews):  # the general ones ask only of what is left
            review()

    def read_all(self, read_row: Callable[[int, Cells], None]) -> None:
        for _ in self.each(read_row):
            pass

    def _data(self, line: int, cells: list[str]) -> list[str]:
        """The row's cells; none if it is no row of data."""
        if self.layout.repeats_heading(cells):
            self.tables += 1
            return []
        if self.rows.is_aside(cells):
            self._refuse_other_headings(cells)
            self._take_remark(line, cells)
            return []
        fitted = self.rows.fitted(cells)
        beyond = " ".join(filter(None, cells[len(self.headings) :]))
        if beyond and (self.layout.ragged or not self.rows.by_blanks):
            self.skip(line, "cells beyond the last heading")
            self._add_note(Note(line, beyond))
        return fitted

    @cached_property
    def rows(self) -> Rows:
        def columns(is_wanted: Callable[[Field], bool]) -> list[int]:
            return [
                at
                for name, found in self.found.items()
                if is_wanted(self._fields[name])
                for at in found
            ]

        return Rows(
            self.layout,
            names=columns(lambda field: field.name in ("station", "sample")),
            times=self.found.get("time") or self.found.get("date", []),
            measured=columns(lambda one: bool(one.units) or one.name in ("latitude", "longitude")),
            carried=columns(lambda field: field.carried),
            ends_in_note=self.found.get("note") == [len(self.headings) - 1],
            names_are_sure="station" in self.chosen,
        )

    @property
    def _carried(self) -> list[int]:
        fields = (self.found[name] for name in self.found if self._fields[name].carried)
        return [*chain(*fields), *self._unit_columns.values()]

    def _take_remark(self, line: int, cells: list[str]) -> None:
        self._list_remark(line, cells, "totals" if is_total(cells) else "a remark")
        if line in self.hints.remark_lines:
            return
        self.facts.update(self.facts_of(cells))
        rows, note = self.rows, note_of(line, cells)
        is_plain = plain(note.text).startswith(("total", "sum", "average"))
        is_at_top = bool(rows.sample) and line < rows.sample[0][0] and not self.facts_of(cells)
        if rows.has_figures(cells) and rows.is_timed(cells):
            self.ask_of_note("guessed-row", note, "it is left out as a comment", "take the # away")
        elif is_at_top and any(plain("".join(cells[at : at + 1])) for at in rows.measured if at):
            self.ask_of_note(
                "heading-word",
                note,
                "it is not understood as a row of headings or units",
                "put the units in the headings",
            )
        elif not is_total(cells) or not rows.has_figures(cells):
            self._add_note(note)
        elif rows.is_named(cells) and not is_plain and not rows.sums_up(cells):
            self.ask_of_note(
                "guessed-row",
                note,
                "it is left out as a row of totals",
                f"if it is a station, give --column station={self.layout.number(rows.names[0])}",
            )

    def _list_remark(self, line: int, cells: Cells, reason: str) -> None:
        """One that states only a fact which holds for the rows is not left out."""
        facts = self.facts_of(cells) if line not in self.hints.remark_lines else {}
        if sum(map(bool, cells)) > 2 * len(facts) or not facts.keys() <= _HOLDING_FACTS:
            self.skip(line, reason)

    def _add_note(self, note: Note) -> None:
        is_new = all(note.text != other.text for other in self.notes)
        if is_new and len(self.notes) < _MOST_NOTES and note.line not in self.hints.remark_lines:
            self.notes.append(note)

    def facts_of(self, cells: Cells) -> dict[str, str]:
        return remarks.facts_in(cells, self.rows.by_blanks)

    @cached_property
    def facts(self) -> dict[str, str]:
        """From titles and footnotes, and from other remarks as `each` passes them."""
        between, around = map(self._heeded, self.rows.asides)
        changing = {key for _, cells in between for key in self.facts_of(cells)} | {
            "date",
            "sounding",
        }
        facts: dict[str, str] = {}
        for _, cells in around:
            facts |= {key: one for key, one in self.facts_of(cells).items() if key not in changing}
        for _, cells in self._heeded(self.layout.titles):
            facts |= self.facts_of(cells)
        return facts | dict(self.layout.facts)

    @cached_property
    def notes(self) -> list[Note]:
        """All that is said beside the data. `each` adds what lies below the sample."""
        between, around = map(self._heeded, self.rows.asides)
        titles = self._heeded(self.layout.titles)
        if self.rows.by_blanks:
            titles = [(line, [" ".join(cells)]) for line, cells in titles]
        return [
            *(note_of(*row, holds=True) for row in (*titles, *around)),
            *(note_of(*row, between_rows=True) for row in between),
        ]

    @property
    def names(self) -> list[Note]:
        """The file's and the page's. They may raise a question, but never change a value."""
        texts = dict.fromkeys((self.layout.grid.name, self.hints.name))
        is_heeded = 0 not in self.hints.remark_lines
        return [Note(0, text.replace("_", " ")) for text in texts if text and is_heeded]

    def remarks_in_cells(self) -> Iterator[Note]:
        """Each text once: those of columns that are not read, and a workbook's comments."""
        skipped, seen = self.hints.remark_lines, {""}
        prose = [
            at
            for at in range(len(self.headings))
            if at in self.found.get("note", ()) or (self.is_free(at) and not self.is_used(at))
            if at not in self.doubted
        ]
        texts = ((line, cells[at]) for line, cells in self.rows.sample for at in prose)
        for line, text in chain(texts, self.layout.grid.comments):
            if text not in seen and _WORD_OR_DATE.search(text):
                seen.add(text)
                if line not in skipped:
                    yield Note(line, text, in_cell=True)

    def _heeded(self, rows: Sequence[Row]) -> list[Row]:
        return [row for row in rows if row[0] not in self.hints.remark_lines]

    def _refuse_other_headings(self, cells: list[str]) -> None:
        """The rows under them may be in another order, or in other units."""
        if any(remarks.is_figure(cell) or ":" in cell for cell in cells):
            return
        named = match(self.kind.fields, [*map(parse_heading, cells)], {})
        if len(named) > max(1, len(self.found) / 2) and len(cells) <= 2 * len(self.headings):
            raise InputError("other headings begin here; put each table in a sheet of its own")

    @cached_property
    def sample_rows(self) -> list[list[str]]:
        return [cells for _, cells in self.rows.sample]

    def all_rows(self) -> Iterator[Row]:
        """A second pass, for what must be known before the first row can be read."""
        return iter(self.rows)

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
        self.uses[:] = [
            ColumnUse(self.layout.number(at), one.text, *self._use_of(at), self.layout.grid.name)
            for at, one in enumerate(self.headings)
            if self.is_used(at) or self.sample(at)
        ]
        unused = [one.heading or f"number {one.number}" for one in self.uses if not one.taken_for]
        if unused:
            columns = f"column{'s' * (len(unused) > 1)} {', '.join(unused)}"
            self.left_out.append(self._placed(f"{columns} (--column can name one)"))
        for reason, lines in self._skipped.items():
            listed = ", ".join(map(str, lines[:5])) + f" and {len(lines) - 5} more" * (
                len(lines) > 5
            )
            self.left_out.append(self._placed(f"line{'s' * (len(lines) > 1)} {listed}: {reason}"))

    def _use_of(self, index: int) -> tuple[str | None, str]:
        if column := self.used.get(index):
            return self._name_of(column.field, index), column.unit_used
        owners = (one for at, one in self.used.items() if self._unit_columns.get(at) == index)
        return next((f"unit of {one.field.name}" for one in owners), None), ""

    def _placed(self, message: str) -> str:
        name = self.layout.grid.name
        return f"sheet {name}, {message}" if name else message
