"""A compact form with a status line, and the alarm line and footer that every screen has."""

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
from textual.screen import Screen
from textual.widgets import Footer, Input, Label, Static
from textual.widgets._footer import FooterKey

from tieback.drivers.errors import InputError
from tieback.logger.recording.live import Alarm
from tieback.logger.survey.formats import printable
from tieback.logger.survey.store.inspection import describe_error

_ROWS = 3


class Field(NamedTuple):
    key: str
    label: str
    width: int | None = None  # None takes the rest of the row
    hint: str = ""  # shown in the status line while the field has the focus


class _Box(Input):
    # Its size is fixed, so a key need not lay out the whole screen again.
    virtual_size = Reactive(Size(0, 0))

    def __init__(self, key: str) -> None:
        self.key = key
        super().__init__(compact=True)

    @property
    def name(self) -> str:
        return self.key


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
        self.inputs = {key: _Box(key) for key in self._hints}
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
        row = self.inputs[key].query_ancestor(Horizontal)
        if row.display != shown:  # setting it lays out the whole screen again
            row.display = shown

    def reuse_rows(self, keys: Sequence[str], fields: Sequence[Field]) -> None:
        """Give rows of one field each to other fields. Even a hidden row slows the screen."""
        for box, field in zip([self.inputs.pop(key) for key in keys], fields, strict=True):
            self.inputs[field.key], self._hints[field.key] = box, field.hint
            if box.key != field.key:
                box.key = field.key
                box.query_ancestor(Horizontal).query_one(Label).update(field.label)

    def go_to(self, key: str) -> None:
        """Move the focus, and leave the status line as it is."""
        self._keep_status = not self.inputs[key].has_focus
        self.inputs[key].focus()
        self.inputs[key].select_all()

    def say(self, message: str, is_alarm: bool = False) -> None:
        text, (width, height) = printable(message), self.status.size
        self.status.update(text, layout=height != 1 or cell_len(text) > width)
        self.status.set_class(is_alarm, "alarm")

    @contextmanager
    def reporting(self, failure: str = "NOT SAVED") -> Iterator[None]:
        """Show bad input or a failed write in the status line. What was typed stays."""
        try:
            yield
        except (InputError, OSError, sqlite3.Error) as error:
            self.say(f"{failure}: {describe_error(error)}", is_alarm=True)
            self.app.bell()


class AlarmLine(Static):
    def __init__(self) -> None:
        super().__init__(markup=False)
        self.display = False
        self.alarms: Sequence[Alarm] = ()
        self._counts = (0, 0)

    def on_mount(self) -> None:
        """A dialog shows at once what the screen beneath it shows."""
        for line in self.app.screen_stack[0].query(AlarmLine):
            self.show(line.alarms)

    def show(self, alarms: Sequence[Alarm]) -> bool:
        """True if there is a new one, to ring the bell for."""
        self.alarms = alarms
        ordered = sorted(alarms, key=lambda alarm: alarm.urgency != "danger")
        lines = [f"! {printable(alarm)}" for alarm in ordered]
        if len(lines) > _ROWS:
            lines[_ROWS - 1 :] = [f"(+{len(lines) - _ROWS} more) {lines[_ROWS - 1]}"]
        # One long alarm must not wrap over the others.
        self.set_class(len(lines) > 1, "crowded")
        if (text := "\n".join(lines)) != self.content:
            self.update(text)
            self.display = bool(text)
        before = self._counts
        self._counts = len(alarms), sum(alarm.urgency == "danger" for alarm in alarms)
        return any(now > then for now, then in zip(self._counts, before, strict=True))


class SteadyFooter(Footer):
    """Rebuilt only when its keys change.

    Textual's is rebuilt at each move to another field, and never lets go of the old keys. Each
    entry of a day would then be slower than the last.
    """

    _shown: object = None

    def on_resize(self) -> None:
        self.call_after_refresh(self.recompose)

    def compose(self) -> ComposeResult:
        """Keys that do not fit whole are left out."""
        room = self.app.size.width
        for key in super().compose():
            if isinstance(key, FooterKey):
                room -= cell_len(key.key_display + key.description) + 2
            if room >= 0:
                yield key

    def bindings_changed(self, screen: Screen[object]) -> None:
        shown = [(one.binding, one.enabled) for one in screen.active_bindings.values()]
        shown = [(binding, enabled) for binding, enabled in shown if binding.show]
        # Without the terminal's focus, Textual would skip the change.
        if shown != self._shown and self.app.app_focus:
            self._shown = shown
            super().bindings_changed(screen)
