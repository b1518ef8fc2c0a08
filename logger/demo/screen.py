"""The demo's day in the real field screen, with the model crew at the keys."""

import asyncio

from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Static

from tieback.logger.demo.day import Day
from tieback.logger.screens.app import FieldApp
from tieback.logger.screens.tabs.gravity import GravityTab


class DemoApp(FieldApp):
    LIVE_INTERVAL_S = 0.2
    BINDINGS = [Binding("f9", "take_over", "Take over", priority=True)]

    def __init__(self, day: Day, pace_s: float = 0.05) -> None:
        super().__init__(day.recorder)
        self._day, self._pace_s = day, pace_s
        self._user_reads = False
        self.finished = False
        self.banner = Static(markup=False, classes="heading")

    def compose(self) -> ComposeResult:
        yield from super().compose()
        yield self.banner

    def on_ready(self) -> None:
        self.run_worker(self._play())

    def action_take_over(self) -> None:
        self._user_reads = not self._user_reads

    async def _play(self) -> None:
        tab = self.query_one(GravityTab)
        for site in self._day.route:
            self._day.walk_to(site)
            await self._read_station(tab)
            await asyncio.sleep(10 * self._pace_s)
        self.finished = True
        self.banner.update("DEMO  The day is done. F4 enlarges the results; Ctrl-Q leaves.")

    async def _read_station(self, tab: GravityTab) -> None:
        """The crew fills in all but the dial. It, or the user, does the rest."""
        form, before = self._day.form(), self._saved(tab)
        tab.form.fill({**form, "dial": ""})
        for _ in self._day.settle():
            self._tell(form)
            await asyncio.sleep(self._pace_s)
            if self._saved(tab) > before:
                return
        while self._saved(tab) <= before:
            self._tell(form)
            if not self._user_reads and len(self.screen_stack) == 1:
                tab.form.fill(form)
                await asyncio.sleep(8 * self._pace_s)
                await tab.form.inputs["dial"].action_submit()
            await asyncio.sleep(4 * self._pace_s)

    def _saved(self, tab: GravityTab) -> int:
        return len(tab.state.rows) if tab.state else 0

    def _tell(self, form: dict[str, str]) -> None:
        yours = f"The dial shows {form['dial']}: type it, wait for STEADY, Enter. F9 hands back."
        theirs = "A model crew reads a loop on a fast clock. F9 lets you take over."
        self.banner.update(f"DEMO  {yours if self._user_reads else theirs}", layout=False)
