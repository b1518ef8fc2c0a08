"""One point for each electrode layout, with its repeats averaged."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

from tieback.logger.results.resistivity.measurements import layout_of
from tieback.logger.store.readings import Saved
from tieback.reduce.resistivity.curve import CurvePoint
from tieback.reduce.resistivity.geometry import Layout, geometric_factor_m


class Doubt(NamedTuple):
    flag: str
    text: str  # states the number and its limit
    value: float | None = None
    limit: float | None = None


@dataclass
class Point:
    readings: list[Saved]
    layout: Layout | None  # None where the source gives none that has a geometric factor
    k_m: float | None
    resistance_ohm: float | None
    apparent_ohm_m: float | None
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def flags(self) -> list[str]:
        own = [word for one in self.readings for word in one.flags.split() if word != "no-time"]
        return list(dict.fromkeys([*(doubt.flag for doubt in self.doubts), *own]))

    @property
    def spread_percent(self) -> float | None:
        """The range of the repeats over their mean size."""
        values = _values(self.readings, self.k_m)
        if len(values) < 2 or not any(values):
            return None
        return 100 * (max(values) - min(values)) / fmean(map(abs, values))

    @property
    def on_curve(self) -> CurvePoint:
        assert self.layout is not None and self.apparent_ohm_m is not None
        return CurvePoint(self.layout.spacing_m, self.layout.mn2_m or 0.0, self.apparent_ohm_m)

    def mean_detail(self, key: str) -> float | None:
        sizes = [abs(one.details[key]) for one in self.readings if one.details.get(key) is not None]
        return fmean(sizes) if sizes else None


def gather_points(readings: Sequence[Saved]) -> list[Point]:
    """One sounding's or line's points, in the order that they were first read."""
    groups: dict[object, list[Saved]] = {}
    for reading in readings:
        source = (reading.evidence_id, reading.line, reading.quantity)
        groups.setdefault(layout_of(reading.details) or source, []).append(reading)
    return [_point(key if isinstance(key, Layout) else None, own) for key, own in groups.items()]


def _point(layout: Layout | None, readings: list[Saved]) -> Point:
    if layout:
        with suppress(ValueError):
            k_m = geometric_factor_m(*layout)
            apparent_ohm_m = fmean(_values(readings, k_m))
            resistances = [
                one.value if one.quantity == "resistance" else one.value / k_m for one in readings
            ]
            return Point(readings, layout, k_m, fmean(resistances), apparent_ohm_m)
    # Without a geometric factor of our own, the source's word is all that there is.
    first, mean = readings[0], fmean(one.value for one in readings)
    stated_k_m, stated_ohm_m = first.details.get("stated_k_m"), first.details.get("stated_ohm_m")
    why = "electrodes that give no geometric factor" if layout else "no electrode positions"
    doubts = [Doubt("no-geometry", why)]
    if first.quantity != "resistance":
        return Point(readings, None, stated_k_m, None, mean, doubts)
    apparent = stated_k_m * mean if stated_k_m else stated_ohm_m
    return Point(readings, None, stated_k_m, mean, apparent, doubts)


def _values(readings: Sequence[Saved], k_m: float | None) -> list[float]:
    return [one.value * ((k_m or 1) if one.quantity == "resistance" else 1) for one in readings]
