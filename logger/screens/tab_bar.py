"""The tabs' names in the top line, and the list that jumps to one."""

from collections.abc import Sequence

from textual.app import ComposeResult
from textual.events import Key
from textual.screen import ModalScreen
from textual.widgets import Static

from tieback.logger.screens.alarm_line import AlarmLine
from tieback.logger.screens.tab import Tab


def tab_titles(tabs: Sequence[Tab], front: Tab | None, room: int) -> str:
    """The front tab is bracketed. The others are cut only as much as the room demands."""
    text = ""
    for most in range(max((len(tab.TITLE) for tab in tabs), default=0), 0, -1):
        text = " ".join(
            f"[{number} {tab.TITLE}]" if tab is front else f"{number} {tab.TITLE[:most]}"
            for number, tab in enumerate(tabs, start=1)
        )
        if len(text) <= room:
            break
    return text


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
