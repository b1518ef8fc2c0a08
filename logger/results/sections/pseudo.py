"""Apparent resistivities at their distance and median depth."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.results.finding import listed
from tieback.logger.results.resistivity.points import Point
from tieback.logger.results.resistivity.soundings import Sounding, soundings
from tieback.logger.results.sections.line import find_name
from tieback.logger.results.sections.spots import Spot, sounding_spots
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.sections.pseudo import (
    along_and_across_m,
    interpolated_ohm_m,
    median_depths_m,
    plotting_distance_m,
    without_remote,
)

_CROOKED = 0.02  # of the line's length
_ONE_LEVEL = 0.05  # depths that differ by less are those of a traverse at one spacing
_CELLS = 300


class PseudoPoint(NamedTuple):
    sounding: str
    distance_m: float
    depth_m: float
    ground_m: float | None
    apparent_ohm_m: float
    flags: str


@dataclass(frozen=True)
class Pseudosection:
    title: str
    points: list[PseudoPoint]
    spots: list[Spot]  # the soundings, or the electrodes without names
    own_notes: list[str]

    @property
    def notes(self) -> list[str]:
        notes = [
            "In metres and ohm m. Depth is each layout's median depth of investigation in uniform "
            "ground, not the depth of what it sensed.",
            *self.own_notes,
        ]
        if flags := Counter(flag for point in self.points for flag in point.flags.split()):
            counts = ", ".join(f"{count} {flag}" for flag, count in flags.items())
            notes.append(f"Flagged points are included: {counts}.")
        return notes

    def between(self) -> tuple[Floats, Floats, Floats] | None:
        """Distances, elevations and values between the positive points, each [depth, distance]."""
        points = [point for point in self.points if point.apparent_ohm_m > 0]
        places_m = floats([(point.distance_m, point.depth_m) for point in points])
        if len(points) < 3 or np.ptp(places_m[:, 1]) < _ONE_LEVEL * places_m[:, 1].max():
            return None
        x, z = np.meshgrid(*(np.linspace(own.min(), own.max(), _CELLS) for own in places_m.T))
        values = floats([point.apparent_ohm_m for point in points])
        values = interpolated_ohm_m(places_m, values, np.dstack([x, z]))
        known_m = [spot.distance_m for spot in self.spots]
        if self.spots[0].name:  # nothing is known below a short sounding between long ones
            reach_m = [places_m[places_m[:, 0] == one, 1].max(initial=0) for one in known_m]
            values[z > np.interp(x, known_m, reach_m)] = np.nan
        return x, np.interp(x, known_m, [spot.ground_m or 0 for spot in self.spots]) - z, values

    def table(self) -> Table:
        columns = (
            Column("sounding"),
            Column("distance_m", 2, "distance"),
            Column("depth_m", 2, "depth"),
            Column("ground_m", 2, "ground"),
            Column("apparent_ohm_m", 2, "rho"),
            Column("flags"),
        )
        return Table(columns, self.points, self.notes)


def electrode_lines(snapshot: Snapshot) -> list[str]:
    """The multi-electrode lines and traverses that can be drawn."""
    return [
        name
        for name, one in soundings(snapshot).items()
        if one.kind != "sounding" and any(point.layout for point in one.points)
    ]


def pseudosection(snapshot: Snapshot, name: str | None) -> Pseudosection:
    line = _chosen(snapshot, name)
    points = [(point.layout, point) for point in line.points if point.layout]
    electrodes = without_remote(sorted({place for one, _ in points for place in one if place}))
    along_m, across_m = along_and_across_m(floats(electrodes)[:, :2])
    distance_of = dict(zip(electrodes, along_m.tolist(), strict=True))
    points = [(layout, one) for layout, one in points if distance_of.keys() & layout]
    ground = sorted((distance_of[place], place[2]) for place in electrodes)
    distances_m = [
        plotting_distance_m(
            [distance_of[place] for place in layout[:2] if place in distance_of],
            [distance_of[place] for place in layout[2:] if place in distance_of],
        )
        for layout, _ in points
    ]
    depths_m = median_depths_m([layout for layout, _ in points]).tolist()
    grounds_m = np.interp(distances_m, *floats(ground).T).tolist()
    has_heights = any(elevation for _, elevation in ground)
    rows = [
        _row(line.name, x, z, top if has_heights else None, one)
        for (_, one), x, z, top in zip(points, distances_m, depths_m, grounds_m, strict=True)
    ]
    notes = []
    if lost := len(line.points) - len(points):
        notes.append(f"Left out, having no electrode on the line: {typed.counted(lost, 'point')}.")
    if np.ptp(across_m) > _CROOKED * np.ptp(along_m):
        notes.append(
            f"Caution: the electrodes spread {np.ptp(across_m):.3g} m across the line, "
            "and are all drawn on it."
        )
    title = line.name if line.array == "general" else f"{line.name}, {line.array}"
    spots = [Spot("", x, top if has_heights else None) for x, top in ground]
    return Pseudosection(title, rows, spots, notes)


def apparent_section(snapshot: Snapshot, names: Sequence[str]) -> Pseudosection:
    """Several soundings' curves, each hung below its place on the line."""
    found = {
        name: [(point.layout, point) for point in one.points if point.layout]
        for name, one in soundings(snapshot).items()
        if one.kind == "sounding" and any(point.layout for point in one.points)
    }
    spots, notes = sounding_spots(snapshot, found, names)
    rows = []
    for name, x, top in spots:
        depths_m = median_depths_m([layout for layout, _ in found[name]]).tolist()
        rows += [
            _row(name, x, z, top, one) for (_, one), z in zip(found[name], depths_m, strict=True)
        ]
    return Pseudosection("", rows, spots, notes)


def _row(
    name: str, distance_m: float, depth_m: float, ground_m: float | None, point: Point
) -> PseudoPoint:
    apparent_ohm_m = point.on_curve.apparent_ohm_m
    return PseudoPoint(name, distance_m, depth_m, ground_m, apparent_ohm_m, " ".join(point.flags))


def _chosen(snapshot: Snapshot, name: str | None) -> Sounding:
    found, lines = soundings(snapshot), electrode_lines(snapshot)
    if name is None and not lines:
        raise InputError("the survey has no multi-electrode line with electrode positions")
    if name is None and len(lines) > 1:
        raise InputError(f"name one of the lines: {listed(tuple(lines), 30)}")
    line = found[lines[0] if name is None else find_name(name, found, "resistivity line")]
    if line.kind == "sounding":
        raise InputError(f"{line.name} is one sounding; for several, use `model SURVEY soundings`")
    if line.name not in lines:
        raise InputError(f"{line.name} has no electrode positions, so it cannot be drawn")
    return line
