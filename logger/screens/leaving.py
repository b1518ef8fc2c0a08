"""The offer of a backup, on leaving the field screen."""

import asyncio
import sqlite3
from contextlib import suppress

from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen
from textual.widgets import Footer, Static

from tieback.logger.backup import back_up, parse_place
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.alarm_line import AlarmLine
from tieback.logger.screens.form import Field, Form

_OFFER = """
 Make a backup before you go? Recording goes on until you leave.

 Enter    copies the survey and verifies the copy
 Ctrl-Q   leaves now; all that was saved stays
 Esc      goes back to work

 Name a folder or a new file, best on another disk. Left empty,
 the copy goes beside the survey, named by the date and time.
"""


class LeavingScreen(Screen[None]):
    """The app's own key for leaving, pressed here, leaves."""

    BINDINGS = [Binding("escape", "dismiss", "Back", key_display="Esc")]

    def __init__(self, recorder: Recorder) -> None:
        super().__init__()
        self._recorder = recorder
        self._copying = False
        self.form = Form([Field("place", "Back up to")])

    def compose(self) -> ComposeResult:
        yield Static("Leaving", classes="heading")
        yield AlarmLine()
        yield Static(_OFFER, markup=False)
        yield self.form
        yield Footer()

    def on_mount(self) -> None:
        self._recorder.switch_off()
        self.form.go_to("place")

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return not (action == "dismiss" and self._copying)

    def on_form_submitted(self, event: Form.Submitted) -> None:
        event.stop()
        if not self._copying:
            self._copying = True
            self.form.say("Copying. Leave the disk in.")
            self.run_worker(self._back_up(event.texts["place"]))

    async def _back_up(self, place: str) -> None:
        with self.form.reporting("NO BACKUP"):
            done = await asyncio.to_thread(self._copy, place)
            self.form.say(f"DONE: {done}. Ctrl-Q leaves.")
        self._copying = False

    def _copy(self, place: str) -> str:
        # A full disk must not stand in the way of a copy to another one; its alarm is up.
        with suppress(sqlite3.Error, OSError):
            self._recorder.flush()
        return back_up(self._recorder.store, parse_place(place))
