"""The diurnal from one magnetometer's returns to a base point (Breiner 1973, tie-line method)."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tieback.reduce.arrays import Floats, floats

_HOUR_S = 3600.0
READING_SD_NT = 1.0  # a sensor put back over its peg
# Few visits cannot show how restless the day is, so it is never taken as quieter than this.
_LEAST_WANDER_NT2_PER_H = 4.0**2
# A quiet field changes by less than a fixed part, plus a rate, up to a most.
_CHANGE_NT, _CHANGE_NT_PER_H, _MOST_CHANGE_NT = 10.0, 30.0, 50.0


class Visit(NamedTuple):
    """One or more readings in a row at the base point."""

    start_s: float
    end_s: float
    field_nt: float

    @property
    def time_s(self) -> float:
        return (self.start_s + self.end_s) / 2


class Leg(NamedTuple):
    """From one visit to the next."""

    start: Visit
    end: Visit

    @property
    def length_s(self) -> float:
        return self.end.time_s - self.start.time_s

    @property
    def change_nt(self) -> float:
        return self.end.field_nt - self.start.field_nt

    @property
    def limit_nt(self) -> float:
        return min(_MOST_CHANGE_NT, _CHANGE_NT + _CHANGE_NT_PER_H * self.length_s / _HOUR_S)

    @property
    def jumps(self) -> bool:
        return abs(self.change_nt) > self.limit_nt

    def holds(self, time_s: float) -> bool:
        return self.start.end_s < time_s < self.end.start_s


@dataclass(frozen=True)
class VisitRecord:
    """At least one visit, in order of time."""

    visits: list[Visit]

    @cached_property
    def legs(self) -> list[Leg]:
        return [Leg(*pair) for pair in pairwise(self.visits)]

    def encloses(self, time_s: float) -> bool:
        return self.visits[0].start_s <= time_s <= self.visits[-1].end_s

    def field_nt(self, time_s: Floats) -> Floats:
        """B(t) = B₁ + (B₂ − B₁)(t − t₁)/(t₂ − t₁). Beyond the ends, the nearest visit's."""
        return floats(np.interp(time_s, self._times_s, [one.field_nt for one in self.visits]))

    def sd_nt(self, time_s: Floats) -> Floats:
        """The uncertainty of that field, taken as a random walk that is pinned at each visit.

        σ² = σ₀² + q (t − t₁)(t₂ − t)/(t₂ − t₁), or σ₀² + q |t − t₁| beyond an end. The rate q is
        Σ(ΔB)²/ΣΔt over the legs. That counts a steady trend as wander, so it errs on the safe side.
        """
        index = self._times_s.searchsorted(time_s)
        ends_s = np.concatenate([[-np.inf], self._times_s, [np.inf]])
        with np.errstate(divide="ignore"):
            free_s = 1 / (1 / np.abs(time_s - ends_s[index]) + 1 / (ends_s[index + 1] - time_s))
        hours = sum(leg.length_s for leg in self.legs) / _HOUR_S
        seen = sum(leg.change_nt**2 for leg in self.legs) / hours if hours else 0.0
        wander_nt2_per_h = max(seen, _LEAST_WANDER_NT2_PER_H)
        return floats(np.sqrt(READING_SD_NT**2 + wander_nt2_per_h * free_s / _HOUR_S))

    @cached_property
    def _times_s(self) -> Floats:
        return floats([one.time_s for one in self.visits])
