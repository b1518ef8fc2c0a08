"""The help page."""

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.screen import Screen
from textual.widgets import Footer, Static

from tieback.logger.screens.alarm_line import AlarmLine

_EVERYWHERE = """\
Tab, Up, Down  move between fields     F2      set up instruments and the base
F3             next tab                Ctrl-T  then its number: go to a tab
Ctrl-Q         offers a backup; again, it leaves. All that was saved stays.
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
