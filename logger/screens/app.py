"""The field screen: a top line, an alarm line, and one tab for each method in use."""

from pathlib import Path
from typing import Any

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Container
from textual.theme import Theme
from textual.widgets import Static

from tieback.drivers.clock import real_s
from tieback.logger.discovery import load_modules
from tieback.logger.recording.recorder import NOT_SAVING, Recorder
from tieback.logger.recording.stopping import Stopping
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.screens.alarm_line import AlarmLine
from tieback.logger.screens.faults import Faults
from tieback.logger.screens.footer import SteadyFooter
from tieback.logger.screens.help import HelpScreen
from tieback.logger.screens.key_order import KeysInOrder
from tieback.logger.screens.setup import SetupScreen
from tieback.logger.screens.tab import Tab
from tieback.logger.screens.tab_bar import TabChooser, tab_titles
from tieback.logger.times import local

_RING_AGAIN_S = 5.0
_SUNLIGHT = Theme(
    "sunlight",
    primary="#000000",
    secondary="#000000",
    accent="#000000",
    foreground="#000000",
    background="#ffffff",
    surface="#ffffff",
    panel="#ffffff",
    dark=False,
)


class FieldApp(KeysInOrder):
    CSS_PATH = Path(__file__).with_name("field.tcss")
    ENABLE_COMMAND_PALETTE = False
    LIVE_INTERVAL_S = 0.5
    BINDINGS = [
        Binding("f1", "help", "Help"),
        Binding("f2", "set_up", "Setup"),
        Binding("f3", "next_tab", "Tab", key_display="f3 ^t"),
        # With priority, so that a digit typed straight after it cannot land in a field.
        Binding("ctrl+t", "choose_tab", show=False, priority=True),
        Binding("ctrl+q", "quit", "Quit", priority=True),
        Binding("ctrl+c", "quit", show=False, priority=True),
    ]

    def __init__(
        self, recorder: Recorder, stopping: Stopping | None = None, offers_backup: bool = False
    ) -> None:
        super().__init__()
        self.recorder, self._stopping = recorder, stopping or Stopping()
        self.snapshot = Snapshot(recorder.store)
        self.faults, self._offers_backup, self._rung_s = Faults(recorder), offers_backup, 0.0
        self.tabs: list[Tab] = []
        self.front: Tab | None = None
        self.top_line = Static(id="top", markup=False)
        self.alarm_line = AlarmLine()
        self._tab_holder = Container(id="tabs")
        self.register_theme(_SUNLIGHT)
        self.theme = _SUNLIGHT.name
        self.animation_level = "none"

    def compose(self) -> ComposeResult:
        yield self.top_line
        yield self.alarm_line
        yield self._tab_holder
        yield SteadyFooter()

    async def on_mount(self) -> None:
        await self._open_tabs()
        # The line's own timer, because it stops when the line is taken down.
        self.top_line.set_interval(self.LIVE_INTERVAL_S, self.show_live)
        if not self.snapshot.instruments:
            self.action_set_up()

    async def on_event(self, event: events.Event) -> None:
        # Here no tab, dialog or queue of keys can take it first. A terminal reports Esc that is
        # followed quickly by another key as Alt with that key.
        if isinstance(event, events.Key) and {"escape", "alt"} & set(event.key.split("+")):
            self.recorder.switch_off()
        await super().on_event(event)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        changes_tab = action in ("next_tab", "choose_tab")
        if (changes_tab or action in ("help", "set_up")) and len(self.screen_stack) > 1:
            return False
        return not changes_tab or len(self.tabs) > 1

    async def on_tab_changed(self) -> None:
        self.snapshot = self.snapshot.renewed()
        # An import can bring new instruments, and with them a use for another tab.
        if self.snapshot.instruments != self.recorder.instruments:
            self.recorder.reconfigure()
        await self._add_tabs()
        self._show_results()

    def _show_results(self) -> None:
        if self.front:
            with self.faults.caught(f"the results of {self.front.TITLE}"):
                self.front.show_results(self.snapshot)
        self.show_live()

    def show_live(self) -> None:
        if self._stopping.due:
            self.exit()
        clock = local(self.recorder.clock.utc_s(), self.snapshot.settings.zone, "%H:%M:%S %Z")
        room = max(0, self.size.width - len(clock) - 1)
        left = tab_titles(self.tabs, self.front, room) or " No instrument yet: press F2"
        self.top_line.update(f"{left[:room]:<{room}} {clock}", layout=False)
        if self.front:
            with self.faults.caught(f"the {self.front.TITLE} tab"):
                self.front.show_live()
        self._show_alarms()

    def _show_alarms(self) -> None:
        of_tabs = []
        for tab in self.tabs:
            with self.faults.caught(f"the alarms of {tab.TITLE}"):
                of_tabs += tab.alarms()
        alarms = [*self.recorder.alarms(), *self.faults.alarms(), *of_tabs]
        is_dire = any(alarm.startswith(NOT_SAVING) for alarm in alarms)
        if self.alarm_line.show(alarms) or (is_dire and real_s() > self._rung_s + _RING_AGAIN_S):
            self._rung_s = real_s()
            self.bell()
        if len(self.screen_stack) > 1:
            for line in self.screen.query(AlarmLine):
                line.show(alarms)

    async def run_action(self, *arguments: Any, **named: Any) -> bool:
        with self.faults.caught("the last key's work", is_repeated=False):
            return await super().run_action(*arguments, **named)
        return True

    async def action_quit(self) -> None:
        from tieback.logger.screens.leaving import LeavingScreen

        if self._offers_backup and not isinstance(self.screen, LeavingScreen):
            self.push_screen(LeavingScreen(self.recorder))  # it switches transmitters off
        else:
            self.exit()

    def bring_forward(self, tab: Tab) -> None:
        self.front = tab
        for other in self.tabs:
            other.display = other is tab
        self.snapshot = self.snapshot.renewed()
        self._show_results()
        tab.entered()

    def action_next_tab(self) -> None:
        if self.front:
            self.bring_forward(self.tabs[(self.tabs.index(self.front) + 1) % len(self.tabs)])

    def action_choose_tab(self) -> None:
        def go(tab: Tab | None) -> None:
            if tab:
                self.bring_forward(tab)

        self.push_screen(TabChooser(self.tabs), go)

    def action_help(self) -> None:
        title, text = (self.front.TITLE, self.front.HELP_TEXT) if self.front else ("tieback", "")
        self.push_screen(HelpScreen(title, text))

    def action_set_up(self) -> None:
        self.push_screen(SetupScreen(self.recorder.store), self._after_set_up)

    async def _after_set_up(self, saved: bool | None) -> None:
        if saved:
            self.recorder.reconfigure()
            self.snapshot = self.snapshot.renewed()
            await self._open_tabs()

    async def _open_tabs(self) -> None:
        """Show the first of those that are new, or else stay."""
        added = await self._add_tabs()
        if tab := min(added, key=lambda tab: tab.ORDER, default=self.front):
            self.bring_forward(tab)
        self.show_live()

    async def _add_tabs(self) -> list[Tab]:
        kinds = [module.TAB for module in load_modules("tieback.logger.screens.tabs")]
        shown = {type(tab) for tab in self.tabs}
        added = [
            kind(self.recorder)
            for kind in kinds
            if kind not in shown and kind.wanted(self.snapshot)
        ]
        if added:
            for tab in added:
                tab.display = False
            await self._tab_holder.mount_all(added)
            self.tabs = sorted([*self.tabs, *added], key=lambda tab: tab.ORDER)
            self.refresh_bindings()
        return added
