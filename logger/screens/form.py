"""A compact form with a status line. Enter in any field submits it."""

import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from rich.cells import cell_len
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical
from textual.events import DescendantFocus
from textual.geometry import Size
from textual.message import Message
from textual.reactive import Reactive
from textual.widgets import Input, Label, Static

from tieback.drivers.errors import InputError
from tieback.logger.formats import printable
from tieback.logger.store.trouble import store_trouble


class Field(NamedTuple):
    key: str
    label: str
    width: int | None = None  # None takes the rest of the row
    hint: str = ""  # shown in the status line while the field has the focus


class _Box(Input):
    # Its size is fixed, so a key need not lay out the whole screen again.
    virtual_size = Reactive(Size(0, 0))


class Form(Vertical):
    BINDINGS = [
        Binding("down", "app.focus_next", show=False),
        Binding("up", "app.focus_previous", show=False),
    ]

    @dataclass
    class Submitted(Message):
        texts: dict[str, str]
        key: str  # the field in which Enter was pressed

    def __init__(self, *rows: Sequence[Field]) -> None:
        super().__init__()
        self._rows = rows
        self._hints = {field.key: field.hint for row in rows for field in row}
        self.inputs = {key: _Box(name=key, compact=True) for key in self._hints}
        self.status = Static(classes="status", markup=False)
        self._keep_status = False

    def compose(self) -> ComposeResult:
        for row in self._rows:
            with Horizontal():
                for field in row:
                    box = self.inputs[field.key]
                    box.styles.width = field.width or "1fr"
                    box.cursor_blink = False  # a blink redraws the screen, on battery
                    yield Label(field.label, markup=False)
                    yield box
        yield self.status

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self.post_message(self.Submitted(self.texts(), str(event.input.name)))

    def on_descendant_focus(self, event: DescendantFocus) -> None:
        hint = self._hints.get(str(event.widget.name))
        if hint and not self._keep_status:
            self.say(hint)
        self._keep_status = False

    def texts(self) -> dict[str, str]:
        return {key: box.value for key, box in self.inputs.items()}

    def fill(self, texts: Mapping[str, str]) -> None:
        for key, text in texts.items():
            self.inputs[key].value = printable(text)

    def show_row(self, key: str, shown: bool) -> None:
        """Show or hide the row that holds a field."""
        self.inputs[key].query_ancestor(Horizontal).display = shown

    def go_to(self, key: str) -> None:
        """Move the focus, and leave the status line as it is."""
        self._keep_status = not self.inputs[key].has_focus
        self.inputs[key].focus()
        self.inputs[key].select_all()

    def say(self, message: str, trouble: bool = False) -> None:
        text, (width, height) = printable(message), self.status.size
        self.status.update(text, layout=height != 1 or cell_len(text) > width)
        self.status.set_class(trouble, "trouble")

    @contextmanager
    def reporting(self, failure: str = "NOT SAVED") -> Iterator[None]:
        """Show bad input or a failed write in the status line. What was typed stays."""
        try:
            yield
        except (InputError, OSError, sqlite3.Error) as error:
            self.say(f"{failure}: {store_trouble(error)}", trouble=True)
            self.app.bell()
