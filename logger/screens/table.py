"""The table of an entry tab: a cursor, and as many rows and columns as the terminal holds."""

import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from rich.cells import cell_len
from rich.text import Text
from textual import events
from textual.binding import Binding
from textual.message import Message
from textual.widget import Widget

from tieback.logger.survey.formats import printable
from tieback.logger.survey.store.readings import Saved

_LONGEST_CELL = 24
# Kept free even while no row has a flag, so that the columns seldom move.
_LEAST_FOR_FLAGS = 12
_HEADING_STYLE, _CURSOR_STYLE = "bold #ffffff on #000000", "bold #000000 on #ffe600"


class Column(NamedTuple):
    heading: str
    rank: int = 0  # 0 is always shown; the others in this order, while there is room
    is_text: bool = False


class Line(NamedTuple):
    cells: Mapping[str, str]  # by heading
    flags: Sequence[str] = ()
    style: str = ""
    summary: str = ""  # on a line of its own, over the row


class Row(NamedTuple):
    readings: Sequence[Saved]  # what it was made from, the latest last
    line: Callable[[], Line]  # called only while the row is in view


class ReadingTable(Widget):
    """It takes the focus only when asked, so that Tab stays within the form."""

    DEFAULT_CSS = "ReadingTable { height: 1fr; }"
    BINDINGS = [
        Binding("enter", "ask('correct')", "Correct", tooltip="Correct the marked reading"),
        Binding("v", "ask('void')", "Void/restore", tooltip="Void or restore the marked reading"),
        Binding("n", "ask('note')", "Note", tooltip="Add a note to the marked reading"),
        Binding("t", "ask('tare')", "Tare", tooltip="Declare a tare before the marked reading"),
        Binding("x", "ask('explain')", "Explain", tooltip="Explain the marked reading"),
        Binding("s", "ask('station')", "Station", tooltip="Edit the marked reading's station"),
        Binding("escape,tab,shift+tab", "ask('leave')", "Form", key_display="Esc"),
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("home", "end(0)", show=False),
        Binding("end", "end(-1)", show=False),
    ]

    class Asked(Message):
        def __init__(self, what: str) -> None:
            super().__init__()
            self.what = what

    def __init__(self) -> None:
        super().__init__(id="readings")
        self.columns: Sequence[Column] = ()
        self.rows: Sequence[Row] = ()
        self.remark = ""  # after the headings
        self.cursor = self._first = 0
        self._drawn: list[int] = []  # the row on each line under the headings

    @property
    def marked(self) -> Row | None:
        return self.rows[self.cursor] if self.rows else None

    def show(self, columns: Sequence[Column], rows: Sequence[Row], remark: str = "") -> None:
        """The cursor stays on its reading, unless a new one comes while the form is in use."""
        marked, is_longer = self.marked, len(rows) > len(self.rows)
        has_new_top = bool(rows and self.rows) and _top_id(rows) > _top_id(self.rows)
        self.columns, self.rows, self.remark = columns, rows, remark
        if marked is None or ((is_longer or has_new_top) and not self.can_focus):
            self.cursor = 0
        elif not self.mark([one.id for one in marked.readings]):
            self.action_move(0)
        self.refresh()

    def mark(self, ids: Iterable[int]) -> bool:
        """Put the cursor on the first row that holds one of these readings, if any does."""
        wanted = set(ids)
        for index, row in enumerate(self.rows):
            if any(one.id in wanted for one in row.readings):
                self.action_move(index - self.cursor)
                return True
        return False

    def enter(self) -> None:
        self.can_focus = True
        self.focus()

    def on_blur(self) -> None:
        # A dialog, or another window, takes the keys only for a while.
        self.can_focus = self.screen.focused is self or not self.app.app_focus

    def on_click(self, event: events.Click) -> None:
        if 0 < event.y <= len(self._drawn):
            self.action_move(self._drawn[event.y - 1] - self.cursor)
            self.enter()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action != "ask" or parameters == ("leave",):
            return True
        row = self.marked
        return row is not None and (
            parameters != ("tare",) or row.readings[-1].quantity in ("dial", "gravity")
        )

    def action_ask(self, what: str) -> None:
        self.post_message(self.Asked(what))

    def action_move(self, by: int) -> None:
        self.cursor = max(0, min(self.cursor + by, len(self.rows) - 1))
        self.refresh()

    def action_end(self, index: int) -> None:
        self.action_move(index % (len(self.rows) or 1) - self.cursor)

    def page(self, pages: int) -> None:
        by = pages * max(1, len(set(self._drawn)))
        self._first = max(0, min(self._first + by, len(self.rows) - 1))
        self.action_move(by)

    def render(self) -> Text:
        width, room = self.size.width, max(1, self.size.height - 1)
        self._first = max(min(self._first, self.cursor), self.cursor - room + 1)
        lines = [row.line() for row in self.rows[self._first : self._first + room]]
        widths = fitted_widths(self.columns, lines, width - 1, self.remark)
        blocks = [_texts(line, widths, width - 1) for line in lines]
        while self._first < self.cursor:
            if sum(map(len, blocks[: self.cursor - self._first + 1])) <= room:
                break
            del blocks[0], lines[0]
            self._first += 1
        headings = _cells({column.heading: column.heading for column in widths}, widths)
        drawn = [Text(f" {headings}{self.remark}".ljust(width), _HEADING_STYLE)]
        self._drawn = []
        for index, (line, block) in enumerate(zip(lines, blocks, strict=True), self._first):
            if self._drawn and len(self._drawn) + len(block) > room:
                break  # a row without its last flags would look better than it is
            is_marked = index == self.cursor
            style = _CURSOR_STYLE if is_marked and self.has_focus else line.style
            signs = [" "] * len(block)
            signs[bool(line.summary)] = ">" if is_marked else " "
            pairs = zip(signs, block, strict=True)
            drawn += [Text((sign + text).ljust(width), style) for sign, text in pairs]
            self._drawn += [index] * len(block)
        for text in drawn:
            text.truncate(width)
        return Text("\n", no_wrap=True).join(drawn)


def fitted_widths(
    columns: Sequence[Column], lines: Sequence[Line], room: int, remark: str = ""
) -> dict[Column, int]:
    """Flags get their room before any column that can be done without."""
    flags = [remark, *(" ".join(line.flags) for line in lines)]
    room -= max(_LEAST_FOR_FLAGS, *map(cell_len, flags))
    widths = {}
    for column in sorted(columns, key=lambda column: column.rank):
        cells = [printable(line.cells.get(column.heading, "")) for line in lines]
        width = min(_LONGEST_CELL, max(map(cell_len, [column.heading, *cells])))
        if not column.rank or (any(cells) and width < room):
            widths[column] = width
            room -= width + 1
    spare = int(room >= len(widths))
    return {column: widths[column] + spare for column in columns if column in widths}


def _cells(cells: Mapping[str, str], widths: Mapping[Column, int]) -> str:
    line = ""
    for column, width in widths.items():
        text = printable(cells.get(column.heading, ""))
        while cell_len(text) > width:  # names in a series differ at the end
            text = "…" + text[2:]
        blanks = " " * (width - cell_len(text))
        line += f"{text}{blanks} " if column.is_text else f"{blanks}{text} "
    return line


def _texts(line: Line, widths: Mapping[Column, int], room: int) -> list[str]:
    """Flags that do not fit beside the figures go under them."""
    cells, flags = _cells(line.cells, widths), printable(" ".join(line.flags))
    over = [f"  {line.summary}"] if line.summary else []
    if cell_len(cells + flags) <= room:
        return [*over, cells + flags]
    below = textwrap.wrap(flags, max(1, room - 2), break_on_hyphens=False)
    return [*over, cells, *(f"  {one}" for one in below)]


def _top_id(rows: Sequence[Row]) -> int:
    return rows[0].readings[-1].id
