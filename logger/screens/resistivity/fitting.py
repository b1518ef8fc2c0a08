"""The layers that fit the sounding so far, found in a thread while the crew goes on typing."""

from functools import partial

from textual.message import Message
from textual.widgets import Static
from textual.worker import Worker, WorkerState

from tieback.logger.results.layered import words
from tieback.logger.results.layered.compute import invert
from tieback.logger.results.layered.datasets import Dataset, dc_dataset
from tieback.logger.results.layered.model import Inversion
from tieback.logger.results.layered.options import Options
from tieback.logger.results.resistivity.soundings import Sounding

_LEAST_SPACINGS = 5


class LayersLine(Static):
    """Hidden until there is a fit. One runs at a time, and nothing is stored."""

    DEFAULT_CSS = "LayersLine { display: none; height: auto; max-height: 2; padding: 0 1; }"

    class Fitted(Message):
        pass

    def __init__(self) -> None:
        super().__init__(markup=False)
        self.inversion: Inversion | None = None
        self._wanted: Dataset | None = None
        self._started: Dataset | None = None

    def follow(self, sounding: Sounding) -> None:
        dataset = dc_dataset(sounding) if sounding.kind == "sounding" else None
        if dataset and len({datum.x for datum in dataset.data}) < _LEAST_SPACINGS:
            dataset = None
        if dataset == self._wanted:
            return
        self._wanted = dataset
        # The last fit of this sounding stays for the moment that the next takes, to spare a blink.
        if dataset is None or (self.inversion and self.inversion.sounding != dataset.name):
            self._show(None)
        if self._started is None:
            self._start()

    def on_worker_state_changed(self, event: Worker.StateChanged) -> None:
        if event.state not in (WorkerState.SUCCESS, WorkerState.ERROR):
            return
        if self._started != self._wanted:
            self._start()
            return
        self._started = None
        self._show(event.worker.result, f"No layers: {event.worker.error}")
        self.post_message(self.Fitted())

    def _start(self) -> None:
        self._started = self._wanted
        if self._wanted:
            work = partial(invert, self._wanted, Options(), with_ranges=False)
            self.run_worker(work, "layers", description="fit", thread=True, exit_on_error=False)

    def _show(self, inversion: Inversion | None, otherwise: str = "") -> None:
        self.inversion = inversion
        self.update(words.in_a_line(inversion) if inversion else otherwise)
        self.display = bool(inversion or otherwise)
