"""What the field screen asks of each of its tabs."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from heapq import merge
from math import inf
from typing import ClassVar

from textual.binding import Binding
from textual.containers import Vertical
from textual.message import Message

from tieback.logger.recording.live import Alarm
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.asking import ChoiceDialog, TextDialog
from tieback.logger.screens.background import with_own_file
from tieback.logger.screens.correcting import DIALOGS, history, reading_name
from tieback.logger.screens.form import Form
from tieback.logger.screens.station import station_dialog
from tieback.logger.screens.table import Column, Line, ReadingTable, Row
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import Saved, read_readings, readings_by_id

ADJUSTING = "ADJUSTING..."
# Voided readings are listed as far back as this many rows go.
_RECENT_ROWS = 100


class Tab(Vertical):
    """A tab shows results and computes none. The app keeps F1 to F3, F9, Ctrl-C, -P, -Q, -T.

    Each binding with an F-key or a `tooltip` is also an entry of the command palette.
    """

    TITLE: ClassVar[str]
    ORDER: ClassVar[int]  # its place in the top line
    HELP_TEXT: ClassVar[str]
    KEY_ONLY: ClassVar[tuple[str, ...]] = ()  # actions that the palette must never run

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

    BINDINGS = [
        Binding("ctrl+z", "undo", "Undo", tooltip="Undo the last entry"),
        Binding("ctrl+l", "list", "Edit", tooltip="Go to the table, to correct any reading"),
        Binding("pageup", "page(-1)", show=False, priority=True),
        Binding("pagedown", "page(1)", show=False, priority=True),
    ]
    FIRST_FIELD: ClassVar[str]  # where typing begins
    QUANTITIES: ClassVar[tuple[str, ...]] = ()  # of the readings that its table lists

    form: Form

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        self.table = ReadingTable()
        self.snapshot = Snapshot(recorder.store)
        self.meter_index = 0
        self.offered = ""  # the station's name that the form was last given

    def bare_cells(self, reading: Saved) -> Mapping[str, str]:
        """The cells of a reading that has no result, such as a voided one."""
        raise NotImplementedError

    def lists(self, reading: Saved) -> bool:
        """Whether a reading of its quantities belongs in the table as it now stands."""
        return True

    def turn_to(self, reading: Saved) -> None:
        """Change to the meter or the sounding whose table has this reading."""

    def explain(self, snapshot: Snapshot, reading: Saved) -> Iterable[str]:
        """More about a reading than its row says. It is called in a thread."""
        return ()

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

    def show_table(
        self, columns: Sequence[Column], rows: Sequence[Row], is_adjusting: bool = False
    ) -> None:
        """Rows come newest first. Readings that no row holds are listed among them, bare.

        While `is_adjusting`, rows may be out of date. Those whose reading has changed are bare too.
        """
        start_s = rows[_RECENT_ROWS - 1].readings[-1].time_s if rows[_RECENT_ROWS - 1 :] else -inf
        recent = read_readings(
            self.recorder.store, self.QUANTITIES, start_s=start_s, with_voided=True
        )
        fresh = {one.id: one for one in recent if self.lists(one)}
        if is_adjusting:
            rows = [row for row in rows if all(fresh.get(o.id, o) == o for o in row.readings)]
        held = {one.id for row in rows for one in row.readings}
        bare = [
            Row([one], partial(self._bare_line, one, "..." if is_adjusting else "not-used"))
            for one in fresh.values()
            if one.id not in held and (one.voided or one.time_s > start_s)
        ]
        merged = merge(rows, sorted(bare, key=_taken, reverse=True), key=_taken, reverse=True)
        self.table.show(columns, list(merged), ADJUSTING if is_adjusting else "")

    def _bare_line(self, reading: Saved, flag: str) -> Line:
        flags = ["VOIDED" if reading.voided else flag, *marks(reading)]
        return Line(self.bare_cells(reading), flags, "italic" if reading.voided else "")

    def go_to_reading(self, reading: Saved) -> None:
        """Put the cursor on its row. One from before the table's rows opens to be corrected."""
        self.turn_to(reading)
        if self.table.mark([reading.id]):
            self.enter_table()
        else:
            self._open("correct", None, reading)

    def action_page(self, pages: int) -> None:
        self.table.page(pages)

    def action_list(self) -> None:
        if not self.table.rows:
            self.form.say("There is no reading to correct yet.")
        elif self.table.has_focus:
            self.entered()
        else:
            self.enter_table()

    def enter_table(self) -> None:
        """A tab that can hide its table shows it first."""
        self.table.enter()

    def on_reading_table_asked(self, event: ReadingTable.Asked) -> None:
        row = self.table.marked
        if event.what == "leave" or row is None:
            self.entered()
        elif len(row.readings) == 1 or event.what == "station":
            self._open(event.what, row, row.readings[-1])
        elif self.screen.is_active:
            zone = self.snapshot.settings.zone
            choices = [(reading_name(one, zone), one) for one in reversed(row.readings)]
            dialog = ChoiceDialog("This row has several readings. Which one?", choices)
            self.app.push_screen(dialog, partial(self._open, event.what, row))

    def _open(self, what: str, row: Row | None, chosen: Saved | None) -> None:
        if chosen is None or not self.screen.is_active:
            return
        snapshot = self.snapshot.renewed()
        (reading,) = readings_by_id(snapshot.store, [chosen.id])
        if what == "explain":
            lines = partial(self._explanation, reading, row.line() if row else Line({}))
            heading = f"Explain {reading_name(reading, snapshot.settings.zone)}"
            self.app.push_screen(TextDialog(heading, with_own_file(snapshot.store, lines)))
        elif what != "station":
            self.app.push_screen(DIALOGS[what](snapshot, reading), self.amended)
        elif reading.station:
            self.app.push_screen(station_dialog(snapshot, reading.station), self.amended)

    def _explanation(self, reading: Saved, line: Line, store: Store) -> list[str]:
        snapshot = Snapshot(store)
        cells = {**line.cells, "Flags": " ".join(line.flags), "Note": reading.stamps.get("note")}
        shown = [f"  {heading:<12}{text}" for heading, text in cells.items() if text]
        return [*self.explain(snapshot, reading)] or [*history(snapshot, reading), "", *shown]

    def amended(self, done: str | None) -> None:
        """Back to the form, so that the next reading cannot be typed into the table."""
        if done:
            self.form.say(f"Amended: {done}")
            self.form.go_to(self.FIRST_FIELD)
            self.post_message(self.Changed())


def marks(reading: Saved) -> list[str]:
    """What the operator has said of a reading, to stand among its flags."""
    step = reading.gravity.get("step")
    return [*([f"{step}-before"] if step else []), *["note"] * ("note" in reading.stamps)]


def _taken(row: Row) -> tuple[float, int]:
    return row.readings[-1].time_s, row.readings[-1].id
