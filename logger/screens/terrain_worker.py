"""Keeps the corrections from attached grids up to date while the crew goes on typing."""

import sqlite3
from functools import partial
from itertools import islice

from textual.widget import Widget
from textual.worker import Worker, WorkerState

from tieback.logger.results.terrain.attached import Attached
from tieback.logger.results.terrain.grids import GridResults, SiteResults, save_grid_results
from tieback.logger.screens.tab import Tab
from tieback.logger.store.file import Store
from tieback.logger.terrain import OpenGrids, reopen_grids
from tieback.reduce.terrain.rings import Site

# Few enough that a new station, or the operator who wants to leave, waits only a moment.
_BATCH = 200


class TerrainWorker(Widget):
    """Never seen. Its thread only computes: the store may close before the thread ends."""

    DEFAULT_CSS = "TerrainWorker { display: none; }"

    def __init__(self, store: Store) -> None:
        super().__init__()
        self.trouble = ""
        self._store = store
        self._grids: OpenGrids | None = None
        self._busy = False

    def catch_up(self, grids: GridResults) -> None:
        """Start on the newest stations that are due. Each batch ends in a call for more."""
        if not (grids.attached and grids.due):
            self.trouble = ""
        elif not self._busy:
            self._busy = True
            batch = list(islice(reversed(grids.due.items()), _BATCH))
            work = partial(self._compute, grids.attached, batch)
            self.run_worker(work, "terrain", thread=True, exit_on_error=False)

    def on_worker_state_changed(self, event: Worker.StateChanged) -> None:
        if event.state == WorkerState.ERROR:
            self._busy, self.trouble = False, str(event.worker.error)
        elif event.state == WorkerState.SUCCESS and event.worker.result:
            self._busy = False
            try:
                save_grid_results(self._store, *event.worker.result)
            except (sqlite3.Error, OSError) as error:
                self.trouble = str(error)
            else:
                self.trouble = ""
                self.post_message(Tab.Changed())

    def _compute(
        self, attached: Attached, batch: list[tuple[str, Site]]
    ) -> tuple[Attached, SiteResults]:
        survey = self._store.path
        if self._grids is None or self._grids.attached != attached or attached.changed(survey):
            self._grids = reopen_grids(attached, survey)
        return attached, self._grids.compute(batch)
