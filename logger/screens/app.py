"""Keys typed ahead take effect strictly in order.

Textual sends each key to the field that has the focus when it arrives, and acts on Tab or Enter
only later. So in a burst, digits would land in the field before, or join the number being saved.
"""

import asyncio
import traceback
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from textual import events
from textual.app import App, ComposeResult
from textual.binding import Binding
from textual.containers import Container
from textual.filter import LineFilter
from textual.message_pump import MessagePump
from textual.theme import Theme
from textual.widgets import Input, Static

from tieback.drivers.clock import real_s
from tieback.logger.methods import parts
from tieback.logger.recording.live import Alarm
from tieback.logger.recording.recorder import Recorder
from tieback.logger.recording.stopping import Stopping
from tieback.logger.screens.background import Background
from tieback.logger.screens.check_tab import CheckTab
from tieback.logger.screens.dialogs import HelpScreen, TabChooser, top_line
from tieback.logger.screens.form import AlarmLine, SteadyFooter
from tieback.logger.screens.import_tab import ImportTab
from tieback.logger.screens.links_tab import LinksTab
from tieback.logger.screens.palette import open_palette
from tieback.logger.screens.plot import PlainFont, Plot
from tieback.logger.screens.setup import SetupScreen
from tieback.logger.screens.tab import Tab
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.times import local

# A key rises to the app, the form's answer rises after it, and then the focus moves.
_ROUNDS = 3
_LOOK_S = 0.02

# For one that no later success can clear.
_SHOWN_S = 60.0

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


class KeysInOrder(App[None]):
    def __init__(self) -> None:
        super().__init__()
        self._held_keys: deque[events.Event] = deque()
        self._released_key: events.Event | None = None
        self._key_feeder: asyncio.Task[None] | None = None

    @property
    def has_keys_waiting(self) -> bool:
        return self._key_feeder is not None and not self._key_feeder.done()

    async def on_event(self, event: events.Event) -> None:
        is_typed = isinstance(event, events.Key | events.Paste) and not event.is_forwarded
        if is_typed and not self.screen_stack:  # the app is closing
            return
        if is_typed and event is not self._released_key:
            if self.has_keys_waiting:
                self._held_keys.append(event)
                return
            if not self._is_text(event):
                self._key_feeder = asyncio.create_task(self._feed_keys())
        await super().on_event(event)

    def _is_text(self, event: events.Event) -> bool:
        """Text only joins the queue of its own field, so nothing need wait for it."""
        is_printable = not isinstance(event, events.Key) or event.is_printable
        return is_printable and bool(self.screen_stack) and isinstance(self.focused, Input)

    async def _feed_keys(self) -> None:
        await self._settle()
        while self._held_keys:
            self._released_key = key = self._held_keys.popleft()
            is_text = self._is_text(key)
            self.post_message(key)
            await (_drained(self) if is_text else self._settle())

    async def _settle(self) -> None:
        await _drained(self)
        for _ in range(_ROUNDS):
            if self.screen_stack:
                for node in (self.focused or self.screen).ancestors_with_self:
                    await _drained(node)


async def _drained(pump: MessagePump) -> None:
    """Wait until it has handled all that it has been sent so far, or has been removed."""
    reached = asyncio.get_running_loop().create_future()
    if pump.call_later(reached.set_result, None):
        while pump.is_running and not reached.done():
            await asyncio.wait([reached], timeout=_LOOK_S)


class Faults:
    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self._standing: dict[str, tuple[str, float]] = {}  # by place: what, and until when
        self.reported: set[str] = set()

    def alarms(self) -> list[Alarm]:
        return [
            Alarm(f"FAULT in {place}: do not trust what it shows. Recording goes on. {what}")
            for place, (what, until_s) in self._standing.items()
            if real_s() < until_s
        ]

    def add(self, place: str, what: str, shown_s: float = _SHOWN_S) -> None:
        is_new = place not in self._standing or real_s() >= self._standing[place][1]
        self._standing[place] = what, real_s() + shown_s
        if is_new:
            self.reported.add(f"{place}: {what}")
            self._recorder.report_fault(f"{place}: {what}")

    @contextmanager
    def caught(self, place: str, is_repeated: bool = True) -> Iterator[None]:
        """The alarm of work that is repeated stands until that work next succeeds."""
        try:
            yield
        except Exception as error:
            last = traceback.extract_tb(error.__traceback__)[-1]
            what = f"{error!r} at {Path(last.filename).name}:{last.lineno}"
            self.add(place, what, float("inf") if is_repeated else _SHOWN_S)
        else:
            if is_repeated:
                self._standing.pop(place, None)


class FieldApp(KeysInOrder):
    CSS_PATH = Path(__file__).with_name("field.tcss")
    ENABLE_COMMAND_PALETTE = False
    LIVE_INTERVAL_S = 0.5
    BINDINGS = [
        Binding("ctrl+p", "palette", "Menu", priority=True),
        Binding("f1", "help", "Help", tooltip="Help for this tab"),
        Binding("f2", "set_up", show=False, tooltip="Set up instruments and the base"),
        Binding("f3", "next_tab", show=False, tooltip="Next tab"),
        # With priority, so that a digit typed straight after it cannot land in a field.
        Binding("ctrl+t", "choose_tab", "Tab", priority=True),
        Binding("ctrl+q", "quit", "Quit", priority=True, tooltip="Quit"),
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
        self._review: Background[list[str]] = Background(self._reviewed, lambda _: None)
        self.register_theme(_SUNLIGHT)
        self.theme = _SUNLIGHT.name
        self.animation_level = "none"

    def compose(self) -> ComposeResult:
        yield self.top_line
        yield self.alarm_line
        yield self._tab_holder
        yield self._review
        yield SteadyFooter()

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *([] if Plot.in_braille else [PlainFont()])]

    async def on_mount(self) -> None:
        await self._open_tabs()
        # The line's own timer, because it stops when the line is taken down.
        self.top_line.set_interval(self.LIVE_INTERVAL_S, self._tick)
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
        if (changes_tab or action in ("help", "set_up", "palette")) and len(self.screen_stack) > 1:
            return False
        return not changes_tab or len(self.tabs) > 1

    def _tick(self) -> None:
        with self.faults.caught("following other commands"):
            if self.recorder.follow_survey():
                self.post_message(Tab.Changed())
        self.show_live()

    async def on_tab_changed(self) -> None:
        if not self.is_running:  # the tabs are being taken down
            return
        self.snapshot = self.snapshot.renewed()
        # An import can bring new instruments, and with them a use for another tab.
        if self.snapshot.instruments != self.recorder.instruments:
            self.recorder.reconfigure()
        await self._add_tabs()
        if self.front is None and self.tabs:
            self.bring_forward(self.tabs[0])
        else:
            self._show_results()

    def _show_results(self) -> None:
        if self.front and self.is_running:
            with self.faults.caught(f"the results of {self.front.TITLE}"):
                self.front.show_results(self.snapshot)
        self.show_live()

    def show_live(self) -> None:
        if not self.is_running:
            return
        if self._stopping.due:
            self.exit()
        clock = local(self.recorder.clock.utc_s(), self.snapshot.settings.zone, "%H:%M:%S %Z")
        self.top_line.update(top_line(self.tabs, self.front, clock, self.size.width), layout=False)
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
        is_dire = any(alarm.urgency == "dire" for alarm in alarms)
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
        from tieback.logger.screens.dialogs import LeavingScreen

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

    def action_palette(self) -> None:
        open_palette(self)

    def action_help(self) -> None:
        title, text = (self.front.TITLE, self.front.HELP_TEXT) if self.front else ("tieback", "")
        self.push_screen(HelpScreen(title, text))

    def action_set_up(self) -> None:
        self.push_screen(SetupScreen(self.recorder), self._after_set_up)

    async def _after_set_up(self, saved: bool | None) -> None:
        if saved:
            self.follow_settings()
            self.snapshot = self.snapshot.renewed()
            await self._open_tabs()

    def follow_settings(self) -> None:
        """Some drivers and imported files go by the zone and the coordinate system."""
        from tieback.logger.exchange.importing.outdated import review_imports

        self.recorder.reconfigure()
        self._review.request(lambda: review_imports(self.recorder.store))

    def _reviewed(self, lines: list[str]) -> None:
        """The check has the same finding, so this need not stay."""
        if lines:
            self.notify("\n".join(lines), severity="warning", timeout=15, markup=False)

    async def _open_tabs(self) -> None:
        """Show the first of those that are new, or else stay."""
        added = await self._add_tabs()
        if tab := min(added, key=lambda tab: tab.ORDER, default=self.front):
            self.bring_forward(tab)
        self.show_live()

    async def _add_tabs(self) -> list[Tab]:
        kinds: list[type[Tab]] = [*parts("tab", "TAB"), CheckTab, ImportTab, LinksTab]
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
