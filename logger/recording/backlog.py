"""What has come and is not yet on disk. It waits in bounded memory for as long as it must."""

import sqlite3
import threading
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from tieback.drivers.protocol import Notice
from tieback.drivers.readings import Reading
from tieback.drivers.rhythm import gap_notice
from tieback.drivers.transport import Traffic
from tieback.logger.survey.store.evidence import Event, add_event, add_traffic
from tieback.logger.survey.store.file import Store, savepoint
from tieback.logger.survey.store.imports import without_repeats
from tieback.logger.survey.store.readings import add_readings

FAULT = "fault"
# Over a day of a 1 s base record.
MOST_BYTES = 100_000_000
_OBJECT_BYTES = 400
# To a commit. An operator's entry never waits behind more, and a full disk is tried with no more.
_BATCH = 250


class Backlog:
    """Any thread may add to it."""

    def __init__(self) -> None:
        self.held_readings = 0
        self.lost_readings = 0
        self._waiting: deque[Traffic | Event] = deque()
        self._bytes = 0
        self._losing_s: dict[str, tuple[float, float]] = {}  # by instrument: from, and to
        self._lock, self._writing = threading.Lock(), threading.Lock()

    @property
    def is_losing(self) -> bool:
        return bool(self._losing_s)

    def add(self, item: Traffic | Event) -> None:
        """When memory is full the newest is dropped, unless it was measured at a station."""
        readings = _readings(item)
        with self._lock:
            if self._bytes < MOST_BYTES or any(one.station for one in readings):
                self._hold(item)
            elif isinstance(item, Traffic):
                self.lost_readings += len(readings)
                start_s, _ = self._losing_s.get(item.instrument, (item.time_s, 0))
                self._losing_s[item.instrument] = start_s, item.time_s

    def write_to(self, store: Store) -> None:
        """Commit all that is waiting now. What cannot be written stays waiting."""
        with self._writing:
            left = len(self._waiting)
            while left:
                with self._lock:
                    batch = list(islice(self._waiting, min(left, _BATCH)))
                _commit(store, batch)
                with self._lock:
                    for _ in batch:
                        self._count(self._waiting.popleft(), -1)
                    left += self._record_losses() - len(batch)

    def _hold(self, item: Traffic | Event) -> None:
        self._waiting.append(item)
        self._count(item, +1)

    def _count(self, item: Traffic | Event, sign: int) -> None:
        size = _OBJECT_BYTES
        if isinstance(item, Traffic):
            size += 2 * len(item.data) + _OBJECT_BYTES * len(item.outputs)
        self._bytes += sign * size
        self.held_readings += sign * len(_readings(item))

    def _record_losses(self) -> int:
        """Record what was dropped, as a break that `reparse` will not join a line across."""
        losing_s, self._losing_s = self._losing_s, {}
        for name, (start_s, end_s) in losing_s.items():
            gap = gap_notice(end_s - start_s, "it could not be saved, and memory was full")
            self._hold(Traffic(name, "closed", start_s, b"", ()))
            self._hold(Traffic(name, "opened", end_s, b"", [gap]))
        return 2 * len(losing_s)


def _readings(item: Traffic | Event) -> list[Reading]:
    outputs = item.outputs if isinstance(item, Traffic) else ()
    return [output for output in outputs if isinstance(output, Reading)]


def _commit(store: Store, batch: Sequence[Traffic | Event]) -> None:
    with savepoint(store) as take_back:
        try:
            for item in batch:
                _write(store, item)
        except Exception as error:
            if isinstance(error, OSError) or _is_disk(error):
                raise
            # A reading that cannot be stored must not hold up all that comes after it.
            take_back()
            if len(batch) > 1:
                for item in batch:
                    _commit(store, [item])
            elif isinstance(batch[0], Traffic):
                fault = Notice(FAULT, f"only the bytes could be saved: {error!r}")
                _write(store, replace(batch[0], outputs=[fault]))


def _is_disk(error: Exception) -> bool:
    return type(error) in (sqlite3.OperationalError, sqlite3.DatabaseError)


def _write(store: Store, item: Traffic | Event) -> None:
    if isinstance(item, Event):
        add_event(store, item)
        return
    name, time_s = item.instrument, item.time_s
    evidence_id = add_traffic(store, name, item.kind, time_s, item.data)
    if readings := _readings(item):
        add_readings(store, name, evidence_id, without_repeats(store, name, readings))
    for output in item.outputs:
        if isinstance(output, Notice):
            add_event(store, Event.of(time_s, name, output))
