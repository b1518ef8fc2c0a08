"""Each sounding, traverse or multi-electrode line."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from tieback.logger.results.resistivity.doubts import curve_doubts, point_doubts
from tieback.logger.results.resistivity.measurements import measurements
from tieback.logger.results.resistivity.points import Point, gather_points
from tieback.logger.results.resistivity.stated import StatedFigures
from tieback.logger.results.snapshot import Snapshot, once
from tieback.logger.store.readings import Saved
from tieback.reduce.resistivity.geometry import Layout

Kind = Literal["sounding", "traverse", "line"]

_SAME_CENTRE_M = 0.05
_MOST_TRAVERSE_SPACINGS = 3


@dataclass(frozen=True)
class Sounding:
    name: str
    kind: Kind  # a sounding keeps its centre; a traverse moves a few fixed spacings
    array: str  # `general` if its layouts are of several arrays
    points: list[Point]

    @property
    def is_symmetric(self) -> bool:
        """Whether AB/2 and MN/2 describe its layouts."""
        return self.array in ("schlumberger", "wenner")

    def place(self, point: Point) -> str:
        """Where a point is, as the crew would say it."""
        layout, first = point.layout, point.readings[0]
        if layout is None or self.kind == "line":
            return f"reading {first.id}" if first.line is None else f"file line {first.line}"
        words = "AB/2" if self.is_symmetric else "spacing"
        words += f" {layout.spacing_m:g}" + (f" MN/2 {layout.mn2_m:g}" if layout.mn2_m else "")
        return words if self.kind == "sounding" else f"{words} at {layout.centre[0]:g} m"


@once
def soundings(snapshot: Snapshot) -> dict[str, Sounding]:
    stations = measurements(snapshot).by_station
    return {name: reduce_sounding(name, readings) for name, readings in stations.items()}


def reduce_sounding(name: str, readings: Sequence[Saved]) -> Sounding:
    points = gather_points(readings)
    layouts = [point.layout for point in points if point.layout]
    kind, array = _kind(layouts, bool(points)), _array(layouts, readings)
    stated = StatedFigures(readings)
    for point in points:
        point.doubts += [*point_doubts(point, kind != "line"), *stated.doubts(point)]
    if kind == "sounding":
        for point, doubt in curve_doubts([point for point in points if point.layout], array):
            point.doubts.append(doubt)
    return Sounding(name, kind, array, points)


def _kind(layouts: Sequence[Layout], has_points: bool) -> Kind:
    if not layouts:
        return "line" if has_points else "sounding"
    centre = layouts[0].centre[:2]
    if all(math.dist(centre, layout.centre[:2]) <= _SAME_CENTRE_M for layout in layouts):
        return "sounding"
    shapes = {(round(one.spacing_m, 2), round(one.mn2_m or 0, 2)) for one in layouts}
    return "traverse" if len(shapes) <= _MOST_TRAVERSE_SPACINGS else "line"


def _array(layouts: Sequence[Layout], readings: Sequence[Saved]) -> str:
    arrays = {layout.array for layout in layouts}
    # Wenner is the Schlumberger layout with MN = AB/3, which many soundings pass through.
    named = {reading.details.get("array") for reading in readings} if len(layouts) == 1 else set()
    if "wenner" in arrays and "schlumberger" in arrays | named:
        arrays = arrays - {"wenner"} | {"schlumberger"}
    return arrays.pop() if len(arrays) == 1 else "general"
