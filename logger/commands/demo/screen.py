"""The demo's day in the real field screen, with the model crew at the keys."""

import asyncio
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Static

from tieback.drivers.errors import InputError
from tieback.drivers.protocols.transmitter import ON
from tieback.logger.commands.demo.day import SOUNDING, FullDay
from tieback.logger.methods.gravity.tab import GravityTab
from tieback.logger.methods.heights.tab import HeightsTab
from tieback.logger.methods.magnetics.tab import MagneticsTab
from tieback.logger.methods.resistivity.alarms import KEY_REST_S
from tieback.logger.methods.resistivity.entry import step_texts
from tieback.logger.methods.resistivity.plan import Step, parse_step
from tieback.logger.methods.resistivity.tab import ResistivityTab
from tieback.logger.recording.stopping import Stopping
from tieback.logger.screens.app import FieldApp
from tieback.logger.screens.check_tab import CheckTab
from tieback.logger.screens.form import Form
from tieback.logger.screens.links_tab import LinksTab
from tieback.logger.screens.session import watchdog
from tieback.logger.screens.tab import Tab
from tieback.logger.screens.table import ReadingTable
from tieback.logger.survey.store.readings import read_readings

# If a key has had no effect by then, the crew presses it again.
_RETRY_S = 5.0


class DemoApp(FieldApp):
    LIVE_INTERVAL_S = 0.2
    BINDINGS = [
        Binding("f9", "take_over", show=False, priority=True, tooltip="Take over, or hand back")
    ]

    def __init__(self, day: FullDay, stopping: Stopping | None = None, pace_s: float = 0.04):
        super().__init__(day.recorder, stopping)
        self._day, self._pace_s = day, pace_s
        self._user_reads = False
        self._doing = self._task_for_user = ""
        self.finished = False
        self.banner = Static(markup=False, classes="heading")

    def compose(self) -> ComposeResult:
        yield from super().compose()
        yield self.banner

    def on_ready(self) -> None:
        self.run_worker(self._play())

    def action_take_over(self) -> None:
        self._user_reads = not self._user_reads
        self._tell(self._doing, self._task_for_user)

    async def _play(self) -> None:
        day = self._day
        self._tell("Seven simulated instruments, each on its own port.")
        self._visit(self.query_one(LinksTab))
        for number, site in enumerate(day.route):
            if number:
                self._tell(f"The crew walks to {site.name}, on a fast clock.")
            await self._run(day.walk(site), 2 if number else 10)
            await self._read_station(site.name)
            if site == day.sounding_site:
                await self._sound()
            day.pause()
        self._visit(self.query_one(GravityTab))
        self._tell("Back at the base: the loop is closed.")
        await asyncio.sleep(60 * self._pace_s)
        self._visit(self.query_one(CheckTab))
        self.finished = True
        self._tell("The day is done. F3 shows the other tabs; Ctrl-Q writes the report.")

    async def _read_station(self, name: str) -> None:
        gravity, form = self.query_one(GravityTab), self._day.form()
        task = f"The dial shows {form['dial']}: type it, wait for STEADY, Enter."
        self._tell(f"The gravimeter settles at {name}.", task)
        saved = self._saved("dial")
        self._visit(gravity)
        gravity.form.fill({**form, "dial": ""})
        await self._run(self._day.settle(), 2)
        await self._enter(gravity, gravity.form, form, "dial", saved)

        magnetics, station = self.query_one(MagneticsTab), {"station": name}
        self._tell(f"The magnetometer reads {name}.", "Enter triggers the magnetometer.")
        await self._ask(magnetics, magnetics.form, station, "field", "total_field")
        heights = self.query_one(HeightsTab)
        self._tell(f"The barometer gives {name} its height.", "Enter takes the live pressure.")
        await self._ask(heights, heights.traverse_form, station, "reading", "pressure")

    async def _ask(
        self, tab: Tab, form: Form, texts: Mapping[str, str], field: str, quantity: str
    ) -> None:
        saved = self._saved(quantity)
        self._visit(tab)
        form.fill(texts)
        form.go_to(field)
        await self._enter(tab, form, texts, field, saved)

    async def _enter(
        self, tab: Tab, form: Form, texts: Mapping[str, str], field: str, saved: Callable[[], bool]
    ) -> None:
        """The crew, or else the user, makes one entry."""
        retry_s = 0.0
        while not saved():
            if self._crew_may_type and time.monotonic() >= retry_s:
                self._visit(tab)
                form.fill(texts)
                await asyncio.sleep(6 * self._pace_s)
                if self._crew_may_type and not saved():
                    form.fill(texts)
                    await form.inputs[field].action_submit()
                    retry_s = time.monotonic() + _RETRY_S
            await asyncio.sleep(self._pace_s + 0.02)
        await asyncio.sleep(15 * self._pace_s)

    async def _sound(self) -> None:
        tab = self.query_one(ResistivityTab)
        self._visit(tab)
        for step in self._day.spacings:
            self._tell(f"A sounding: F8 sends current at AB/2 {step.spacing:g} m.", "Press F8.")
            self._day.pause()
            await self._measure(tab, step)
        await asyncio.sleep(40 * self._pace_s)

    async def _measure(self, tab: ResistivityTab, step: Step) -> None:
        """Even the crew gets current only by the key, and only after the key has had its rest."""
        saved, press_s = self._saved("resistance"), time.monotonic() + KEY_REST_S
        while not saved() or ON in tab.transmitters.states().values():
            if self._crew_may_type and time.monotonic() >= press_s and not saved():
                self._visit(tab)
                tab.form.fill({"station": SOUNDING, **step_texts(step)})
                self.post_message(events.Key("f8", None))
                press_s = time.monotonic() + _RETRY_S
            await asyncio.sleep(10 * self._pace_s + 0.02)
            # The cable goes where the form says, since the user may have chosen another spacing.
            texts = tab.form.texts()
            with suppress(InputError):
                self._day.lay(parse_step("schlumberger", texts["spacing"], texts["dipole"]))
            self._day.stack()
        tab.show_live()

    async def _run(self, steps: Iterator[None], paces: int) -> None:
        for _ in steps:
            await asyncio.sleep(paces * self._pace_s)

    @property
    def _crew_may_type(self) -> bool:
        is_in_table = isinstance(self.focused, ReadingTable)
        return not self._user_reads and len(self.screen_stack) == 1 and not is_in_table

    def _visit(self, tab: Tab) -> None:
        if self.front is not tab:
            self.bring_forward(tab)

    def _saved(self, quantity: str) -> Callable[[], bool]:
        """A test of whether a station has had a reading of it since now."""

        def count() -> int:
            return len(list(read_readings(self.recorder.store, [quantity], with_voided=True)))

        before = count()
        return lambda: count() > before

    def _tell(self, doing: str, task_for_user: str = "") -> None:
        self._doing, self._task_for_user = doing, task_for_user
        text = f"{task_for_user or doing} F9 hands back." if self._user_reads else doing
        offer = "" if self._user_reads or self.finished else " F9 takes over."
        self.banner.update(f"DEMO  {text}{offer}", layout=False)


def play_on_screen(day: FullDay) -> bool:
    """False if it was ended by a signal or a fault, and not by the user's key."""
    with Stopping() as stopping, watchdog(day.recorder, stopping):
        app = DemoApp(day, stopping)
        app.run()
        return not (stopping.due or app.return_code)
