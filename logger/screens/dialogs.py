"""The help page, the list of tabs, and the offer of a backup on leaving."""

import asyncio
import sqlite3
from collections.abc import Sequence
from contextlib import suppress

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.events import Key
from textual.screen import ModalScreen, Screen
from textual.widgets import Footer, Static

from tieback.logger.exchange.backup import back_up, parse_place
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.form import AlarmLine, Field, Form
from tieback.logger.screens.tab import Tab

_EVERYWHERE = """\
Ctrl-P         every command, by name: settings, report, export, all the F-keys
Ctrl-L         goes to the table of readings. There: Enter corrects, V voids or
               restores, N notes, T declares a tare, X explains, S edits the
               station, Esc goes back to the form.
Tab, Up, Down  move between fields     F2      set up instruments and the base
F3             next tab                Ctrl-T  then its number: go to a tab
Ctrl-Q         offers a backup; again, it leaves. All that was saved stays.
"""

_OFFER = """
 Make a backup before you go? Recording goes on until you leave.

 Enter    copies the survey and verifies the copy
 Ctrl-Q   leaves now; all that was saved stays
 Esc      goes back to work

 Name a folder or a new file, best on another disk. Left empty,
 the copy goes beside the survey, named by the date and time.
"""


class HelpScreen(Screen[None]):
    BINDINGS = [Binding("escape,f1", "dismiss", "Back", key_display="Esc")]

    def __init__(self, title: str, text: str) -> None:
        super().__init__()
        self._title, self._text = title, text

    def compose(self) -> ComposeResult:
        yield Static(f"Help: {self._title}", classes="heading")
        yield AlarmLine()
        with VerticalScroll():
            yield Static(f"{self._text}\n{_EVERYWHERE}", markup=False)
        yield Footer()


def top_line(tabs: Sequence[Tab], front: Tab | None, clock: str, width: int) -> str:
    """Names stay whole. The tabs' numbers give way first, then the clock's seconds and zone."""
    numbered = [f"{number} {tab.TITLE}" for number, tab in enumerate(tabs, start=1)]
    plain = [tab.TITLE for tab in tabs]
    for names, time in ((numbered, clock), (plain, clock), (plain, clock[:5]), (plain, "")):
        pairs = zip(tabs, names, strict=True)
        left = " ".join(f"[{name}]" if tab is front else name for tab, name in pairs)
        left = left or " No instrument yet: press F2"
        if len(left) + len(time) < width:
            return left + time.rjust(width - len(left))
    return f"[{front.TITLE}]  Ctrl-T lists the others" if front else ""


class TabChooser(ModalScreen[Tab | None]):
    """One key chooses: a tab's number or its first letter. Any other goes back."""

    def __init__(self, tabs: Sequence[Tab]) -> None:
        super().__init__()
        self._tabs = list(enumerate(tabs, start=1))

    def compose(self) -> ComposeResult:
        names = "\n".join(f"{number}  {tab.TITLE}" for number, tab in self._tabs)
        yield AlarmLine()
        text = f"Go to: press its number\n\n{names}\n\nEsc goes back"
        yield Static(text, id="names", markup=False)

    def on_key(self, event: Key) -> None:
        event.stop()
        if self.is_current:
            typed = (event.character or "").upper()
            chosen = (tab for number, tab in self._tabs if typed in (str(number), tab.TITLE[0]))
            self.dismiss(next(chosen, None))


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
            done = await asyncio.to_thread(back_up_now, self._recorder, place)
            self.form.say(f"DONE: {done}. Ctrl-Q leaves.")
        self._copying = False


def back_up_now(recorder: Recorder, place: str) -> str:
    # A full disk must not stand in the way of a copy to another one; its alarm is up.
    with suppress(sqlite3.Error, OSError):
        recorder.flush()
    return back_up(recorder.store, parse_place(place))
