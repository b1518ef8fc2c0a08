"""Which readings of a file the survey holds already.

A held reading stands for one row of the file at most, so equal rows within a file all survive.
It counts both as first recorded and as amended, even if voided, unless its import was undone.
"""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from tieback.drivers.readings import Reading
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.imports import Held, held_readings, was_logged_live
from tieback.logger.survey.store.readings import find_channels, last_reading_id
from tieback.reduce.arrays import grouped

# How far the time of a reading logged live may lie from that of its twin in a file.
_SAME_CLOCK_S = 43_200.0  # where both give the same time by the instrument's own clock
_SAME_STATION_S = 600.0
_STREAM_S = 1.5
_CLOCK = re.compile(r"(\d\d?):?(\d\d):?(\d\d)(?:\.\d*)?$")
_PLACE_DETAILS = ("a_m", "b_m", "m_m", "n_m", "run", "frequency_hz", "component", "gate_s")


class Repeats:
    """Sifts one instrument's readings, a batch at a time, in bounded memory."""

    def __init__(self, store: Store, instrument: str, undated_s: float, newest: int) -> None:
        """`undated_s` is the stamp of rows with no date; `newest` the last id to compare with."""
        self._store, self._instrument = store, instrument
        self._undated_s, self._held = undated_s, partial(held_readings, store, last_id=newest)
        self._used = bytearray(last_reading_id(store) + 1)
        self._was_live = was_logged_live(store, instrument)
        # Each row that gives a held reading another value, and the id of that reading.
        self.rivals: list[tuple[int | None, int]] = []

    def sift(self, batch: Sequence[Reading]) -> Sequence[Reading]:
        """The readings that are new, in their order."""
        groups: dict[tuple[str, bool], dict[int, Reading]] = defaultdict(dict)
        for index, reading in enumerate(batch):
            groups[reading.quantity, reading.has("no-time")][index] = reading
        repeated: set[int] = set()
        for (quantity, is_untimed), readings in groups.items():
            repeated.update((self._untimed if is_untimed else self._timed)(quantity, readings))
        if not repeated:
            return batch
        return [one for index, one in enumerate(batch) if index not in repeated]

    def _timed(self, quantity: str, readings: Mapping[int, Reading]) -> Iterator[int]:
        times_s = {reading.time_s for reading in readings.values()}
        start_s, end_s = min(times_s), max(times_s)
        channels = find_channels(self._store, (quantity,), self._instrument)
        imported = grouped(
            (one for one in self._held(channels, (start_s, end_s)) if one.time_s in times_s),
            lambda held: held.time_s,
        )
        span_s = (start_s - _SAME_CLOCK_S, end_s + _SAME_CLOCK_S)
        logged = self._held(channels, span_s, only_live=True) if self._was_live else ()
        live = grouped(logged, lambda held: held.value)
        if not imported and not live:
            return
        unmatched = []
        for index, reading in readings.items():
            rivals = imported.get(reading.time_s, [])
            if reading.station is not None and reading.details and "m_m" in reading.details:
                rivals = [one for one in rivals if _held_place(one)[1:] == _place(reading)[1:]]
            twins = (one for one in live.get(reading.value, ()) if _logged_live(one, reading))
            if self._claim(rivals, reading) or self._claim(twins, reading):
                yield index
            elif rivals:
                unmatched.append((reading, rivals))
        self._note_rivals(unmatched)

    def _untimed(self, quantity: str, readings: Mapping[int, Reading]) -> Iterator[int]:
        """With no time to go by, a reading is known by its station and layout."""
        channels = find_channels(self._store, (quantity,), streams=False)
        held = grouped(self._held(channels, (-math.inf, math.inf)), _held_place)
        unmatched = []
        for index, reading in readings.items():
            rivals = [
                one
                for one in held.get(_place(reading), ())
                if reading.time_s == self._undated_s or abs(one.time_s - reading.time_s) <= 43_200
            ]
            if self._claim(rivals, reading):
                yield index
            elif rivals:
                unmatched.append((reading, rivals))
        self._note_rivals(unmatched)

    def _claim(self, candidates: Iterable[Held], reading: Reading) -> bool:
        for held in candidates:
            if not self._used[held.id] and math.isclose(held.value, reading.value, rel_tol=1e-12):
                self._used[held.id] = True
                return True
        return False

    def _note_rivals(self, unmatched: Iterable[tuple[Reading, list[Held]]]) -> None:
        for reading, rivals in unmatched:
            self.rivals += [(reading.line, x.id) for x in rivals if not self._used[x.id]][:1]


def _place(reading: Reading) -> tuple[Any, ...]:
    return _layout(reading.station, reading.details or {})


def _held_place(held: Held) -> tuple[Any, ...]:
    return _layout(held.station, json.loads(held.details or "{}"))


def _layout(station: str | None, details: Mapping[str, Any]) -> tuple[Any, ...]:
    parts = (details.get(key) for key in _PLACE_DETAILS)
    return (station, *(tuple(part) if isinstance(part, list) else part for part in parts))


def _logged_live(held: Held, reading: Reading) -> bool:
    """A live reading has the laptop's time, and its twin in a dump has the instrument's."""
    apart_s = abs(held.time_s - reading.time_s)
    ours, theirs = _clock(held.instrument_time), _clock(reading.instrument_time)
    if ours and theirs:
        return ours == theirs and apart_s <= _SAME_CLOCK_S
    if reading.station is None:
        return apart_s <= _STREAM_S
    return held.station == reading.station and apart_s <= _SAME_STATION_S


def _clock(text: str | None) -> tuple[int, ...] | None:
    match = _CLOCK.search(text or "")
    return tuple(map(int, match.groups())) if match else None
