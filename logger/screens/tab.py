"""What the field screen asks of each of its tabs."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, ClassVar, TypeVar

from rich.text import Text
from textual.binding import Binding
from textual.containers import Vertical
from textual.message import Message
from textual.widgets import Static

from tieback.logger.recording.live import Alarm
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.form import Form
from tieback.logger.survey.snapshot import Snapshot

Row = TypeVar("Row")


class Tab(Vertical):
    """A tab shows results and computes none. The app keeps F1 to F3, F9, Ctrl-C, -Q and -T."""

    TITLE: ClassVar[str]
    ORDER: ClassVar[int]  # its place in the top line
    HELP_TEXT: ClassVar[str]

    class Changed(Message):
        """Posted after a tab wrote to the survey, so that results are derived again."""

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(id=self.TITLE.lower())
        self.recorder = recorder

    @classmethod
    def wanted(cls, snapshot: Snapshot) -> bool:
        """Whether this survey has a use for the tab."""
        return True

    def entered(self) -> None:
        """It came to the front: put the focus where typing should go."""

    def show_results(self, snapshot: Snapshot) -> None:
        """Called when it comes to the front, and there whenever the survey changes."""

    def show_live(self) -> None:
        """Called a few times a second while it is in front."""

    def alarms(self) -> list[Alarm]:
        """For the alarm line, whichever tab is in front. Called as often as `show_live`."""
        return []


class EntryTab(Tab):
    """A form for an operator's readings, over a table of the latest. A method fills in the rest."""

    DEFAULT_CSS = """
    EntryTab #headings { height: 1; background: black; color: white; text-style: bold; }
    EntryTab #readings { height: 1fr; text-wrap: nowrap; text-overflow: ellipsis; }
    """
    BINDINGS = [
        Binding("ctrl+z", "undo", "Undo"),
        Binding("pageup", "page(-1)", show=False, priority=True),
        Binding("pagedown", "page(1)", show=False, priority=True),
    ]
    FIRST_FIELD: ClassVar[str]  # where typing begins

    form: Form

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        self.headings = Static(id="headings", markup=False)
        self.table = Static(id="readings", markup=False)
        self.snapshot = Snapshot(recorder.store)
        self.meter_index = 0
        self.offered = ""  # the station's name that the form was last given
        self._rows: Sequence[Any] = ()
        self._row_text: Callable[[Any], Text | str] = str
        self._first_row = 0

    def missing_field(self, texts: Mapping[str, str], key: str) -> str | None:
        """Where Enter, pressed in the field `key`, should go instead of saving."""
        return None

    def save(self, texts: dict[str, str]) -> None:
        """Commit the entry, and make the form ready for the next. Raise InputError to refuse it."""
        raise NotImplementedError

    def undo(self) -> tuple[Mapping[str, str], str]:
        """Void the last entry. Returns the form that would take it anew, and what to say."""
        raise NotImplementedError

    def entered(self) -> None:
        self.form.inputs[self.FIRST_FIELD].focus()

    def on_form_submitted(self, event: Form.Submitted) -> None:
        if event.key not in self.form.inputs:
            return
        texts = self.form.texts()  # as they are now, so that a bouncing Enter saves once
        if missing := self.missing_field(texts, event.key):
            self.ask_for(missing)
            return
        with self.form.reporting():
            self.save(texts)
            self.post_message(self.Changed())

    def ask_for(self, key: str) -> None:
        """The field that typing begins in needs no hint, which would hide the last message."""
        if key == self.FIRST_FIELD:
            self.form.go_to(key)
        else:
            self.form.inputs[key].focus()

    def start_entry(
        self, texts: Mapping[str, str], message: str, is_alarm: bool = False, key: str | None = None
    ) -> None:
        """Leave only these texts in the form, with the focus at `key` or where typing begins."""
        self.form.fill({key: texts.get(key, "") for key in self.form.inputs})
        self.form.say(message, is_alarm)
        self.form.go_to(key or self.FIRST_FIELD)

    def action_undo(self) -> None:
        with self.form.reporting("NOT UNDONE"):
            self.start_entry(*self.undo())
            self.offered = ""
            self.post_message(self.Changed())

    def offer_station(self, name: str) -> None:
        """Unless the operator has typed another."""
        if self.form.inputs["station"].value in ("", self.offered):
            self.offered = name
            self.form.fill({"station": name})

    def go_to_station(self, name: str, key: str | None = None) -> None:
        self.form.fill({"station": name})
        self.form.go_to(key or self.FIRST_FIELD)

    def show_rows(
        self, rows: Sequence[Row], line: Callable[[Row], Text | str], from_top: bool = True
    ) -> None:
        """Only the rows in view are ever made into lines."""
        self._rows, self._row_text = rows, line
        self._first_row = 0 if from_top else self._first_row
        self.action_page(0)

    def action_page(self, pages: int) -> None:
        first = self._first_row + pages * self.table.size.height
        self._first_row = max(0, min(first, len(self._rows) - 1))
        shown = self._rows[self._first_row : self._first_row + self.app.size.height]
        lines = (Text.assemble(self._row_text(row)) for row in shown)
        self.table.update(Text("\n", no_wrap=True, overflow="ellipsis").join(lines), layout=False)
