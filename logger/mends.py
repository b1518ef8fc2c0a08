"""Amendments that a check can suggest. Each can be applied, undone, or written as a command."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from math import ceil, floor
from typing import Self

from tieback.logger import amending
from tieback.logger.store.file import Store
from tieback.logger.times import utc


@dataclass(frozen=True)
class Correct:
    ids: Sequence[int]
    texts: Mapping[str, str]
    texts_back: Mapping[str, str]

    def words(self) -> list[str]:
        pairs = [f"{key}={text}" for key, text in self.texts.items()]
        return ["correct", id_ranges(self.ids), *pairs]

    def apply(self, store: Store, reason: str) -> str:
        return amending.correct_each(store, self.ids, self.texts, reason)

    def reverse(self) -> Self:
        return replace(self, texts=self.texts_back, texts_back=self.texts)


@dataclass(frozen=True)
class Void:
    ids: Sequence[int]
    back: bool = False

    def words(self) -> list[str]:
        return ["restore" if self.back else "void", *map(str, self.ids)]

    def apply(self, store: Store, reason: str) -> str:
        return (amending.restore if self.back else amending.void)(store, self.ids, reason)

    def reverse(self) -> Self:
        return replace(self, back=not self.back)


@dataclass(frozen=True)
class Tare:
    reading_id: int
    size_mgal: float
    back: bool = False

    def words(self) -> list[str]:
        how = "--withdraw" if self.back else f"--size={self.size_mgal}"
        return ["tare", str(self.reading_id), how]

    def apply(self, store: Store, reason: str) -> str:
        if self.back:
            return amending.withdraw_step(store, self.reading_id, reason)
        return amending.declare_step(store, "tare", self.reading_id, self.size_mgal, reason)

    def reverse(self) -> Self:
        return replace(self, back=not self.back)


@dataclass(frozen=True)
class Shift:
    instrument: str
    hours: float
    start_s: float
    end_s: float

    def words(self) -> list[str]:
        start, end = (f"{utc(time_s):%Y-%m-%dT%H:%M:%SZ}" for time_s in self._span_s)
        hours = f"--hours={self.hours:g}"
        return ["shift", self.instrument, hours, f"--start={start}", f"--end={end}"]

    def apply(self, store: Store, reason: str) -> str:
        shift_s = self.hours * 3600
        return amending.shift_clock(store, self.instrument, shift_s, reason, *self._span_s)

    def reverse(self) -> Self:
        start_s, end_s = (time_s + self.hours * 3600 for time_s in self._span_s)
        return replace(self, hours=-self.hours, start_s=start_s, end_s=end_s)

    @property
    def _span_s(self) -> tuple[int, int]:
        return floor(self.start_s), ceil(self.end_s)


@dataclass(frozen=True)
class Move:
    station: str
    to: tuple[float, float]
    back_to: tuple[float, float]

    def words(self) -> list[str]:
        return ["move", self.station, f"--latitude={self.to[0]}", f"--longitude={self.to[1]}"]

    def apply(self, store: Store, reason: str) -> str:
        return amending.move_station(store, self.station, *self.to, reason)

    def reverse(self) -> Self:
        return replace(self, to=self.back_to, back_to=self.to)


Mend = Correct | Void | Tare | Shift | Move


def id_ranges(ids: Sequence[int]) -> str:
    """
    >>> id_ranges([1, 2, 3, 7])
    '1-3,7'
    """
    runs = groupby(enumerate(sorted(ids)), key=lambda pair: pair[1] - pair[0])
    spans = [[number for _, number in run] for _, run in runs]
    return ",".join(f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in spans)
