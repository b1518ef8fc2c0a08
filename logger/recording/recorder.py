"""Runs every instrument's link, and commits what they deliver from a thread of its own."""

import sqlite3
import threading
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

from tieback.drivers.protocol import Notice, Output
from tieback.drivers.readings import Reading
from tieback.drivers.transport import Link, Traffic
from tieback.logger.instruments import Instrument, read_instruments
from tieback.logger.recording.live import Live
from tieback.logger.recording.repeats import without_repeats
from tieback.logger.recording.surroundings import with_surroundings
from tieback.logger.settings import read_settings
from tieback.logger.store.evidence import Event, add_event, add_form, add_traffic
from tieback.logger.store.file import Store
from tieback.logger.store.readings import add_readings

_COMMIT_S = 0.5
# What a rover's instrument sends of these is a measurement of the place where it stands.
_STAMPED_STREAMS = ("total_field", "resistance")


class Recorder:
    """A context manager. Leaving it closes every port and commits all that was received."""

    def __init__(self, store: Store) -> None:
        self.store, self.clock = store, store.clock
        self.instruments: dict[str, Instrument] = {}
        self.links: dict[str, Link] = {}
        self.live: defaultdict[str, Live] = defaultdict(Live)
        self._waiting: deque[Traffic] = deque()
        self._write_trouble = ""
        self._zone = read_settings(store).zone
        self._flushing = threading.Lock()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)

    def __enter__(self) -> Self:
        self.reconfigure()
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.close_ports()
        self._stopping.set()
        self._thread.join()
        self.flush()

    def close_ports(self) -> None:
        _stop(list(self.links.values()))

    def reconfigure(self) -> None:
        """Follow the survey's instruments. Links of unchanged ones are left running."""
        before, self.instruments = self.instruments, read_instruments(self.store)
        zone_before, self._zone = self._zone, read_settings(self.store).zone
        changed = [
            name
            for name in self.links
            if before[name] != self.instruments.get(name) or self._zone != zone_before
        ]
        _stop([self.links.pop(name) for name in changed])
        for name, one in self.instruments.items():
            if one.port and name not in self.links:
                self.live[name] = Live()
                # The zone is for instruments whose clocks name none.
                driver, options = (
                    one.load_driver(),
                    {**one.option_values, "survey_zone": self._zone},
                )
                self.links[name] = Link(name, one.port, driver, options, self.clock, self._take)
                self.links[name].start()

    def save_entry(
        self, instrument: str, form: Mapping[str, Any], readings: Sequence[Reading]
    ) -> range:
        """Commit an operator's entry. It is on disk when this returns, and not if it raises."""
        with self.store.transaction():
            evidence_id = add_form(self.store, instrument, self.clock.utc_s(), form)
            return add_readings(self.store, instrument, evidence_id, readings)

    def command(self, instrument: str, name: str, **arguments: Any) -> bool:
        """Pass on the operator's key. False if the instrument is not connected."""
        return instrument in self.links and self.links[instrument].command(name, arguments)

    def alarms(self) -> list[str]:
        """What the operator must know now, the worst first."""
        alarms = [f"NOT SAVING: {self._write_trouble}"] if self._write_trouble else []
        links = list(self.links.items())
        alarms += [f"{name} NO LINK: {link.trouble}" for name, link in links if link.trouble]
        return alarms + [f"{name}: {warning}" for name, link in links for warning in link.warnings]

    def flush(self) -> None:
        """Commit what is waiting. It stays waiting if that fails."""
        with self._flushing:
            batch = [self._waiting.popleft() for _ in range(len(self._waiting))]
            if not batch:
                return
            try:
                with self.store.transaction():
                    for traffic in batch:
                        self._write(traffic)
            except BaseException:
                self._waiting.extendleft(reversed(batch))
                raise

    def _take(self, traffic: Traffic) -> None:
        source = self.instruments.get(traffic.instrument)
        if source and source.role == "rover":
            traffic = replace(traffic, outputs=[self._stamp(one) for one in traffic.outputs])
        self._waiting.append(traffic)
        self.live[traffic.instrument].take(traffic)

    def _stamp(self, output: Output) -> Output:
        if isinstance(output, Reading) and output.quantity in _STAMPED_STREAMS:
            return with_surroundings(self, output)
        return output

    def _run(self) -> None:
        while not self._stopping.wait(_COMMIT_S):
            try:
                self.flush()
            except (sqlite3.Error, OSError) as error:
                self._write_trouble = str(error)
            else:
                self._write_trouble = ""

    def _write(self, traffic: Traffic) -> None:
        name, time_s = traffic.instrument, traffic.time_s
        evidence_id = add_traffic(self.store, name, traffic.kind, time_s, traffic.data)
        if readings := [output for output in traffic.outputs if isinstance(output, Reading)]:
            add_readings(self.store, name, evidence_id, without_repeats(self.store, name, readings))
        for output in traffic.outputs:
            if isinstance(output, Notice):
                add_event(self.store, Event(time_s, name, output.event, output.detail))


def _stop(links: Sequence[Link]) -> None:
    for link in links:
        link.stop()
    for link in links:
        link.join()
