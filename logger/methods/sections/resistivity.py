"""Resistivity under a line: the layers of soundings, or apparent values at their median depth."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.methods.layered import words
from tieback.logger.methods.layered.datasets import Dataset, datasets
from tieback.logger.methods.layered.inversion import Inversion
from tieback.logger.methods.layered.stored import current_inversion
from tieback.logger.methods.resistivity.points import Point
from tieback.logger.methods.resistivity.soundings import Sounding, soundings
from tieback.logger.methods.sections.line import Spot, find_name, sounding_spots
from tieback.logger.survey.findings import listed
from tieback.logger.survey.formats import Column, Table
from tieback.logger.survey.snapshot import Snapshot
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.sections.between import Layers, between_ohm_m
from tieback.reduce.sections.pseudo import (
    along_and_across_m,
    interpolated_ohm_m,
    median_depths_m,
    plotting_distance_m,
    without_remote,
)

_PREFERRED = ("dc", "mt", "tem")  # where one name has several
_BELOW_LAST = 1.25  # the last layer has no base, but must be seen
_POOR_PERCENT = 15
_LAYER_CELLS = 240
_NOTE = "Top and base are depths in metres. To change a sounding's layers, use tieback invert."

_CROOKED = 0.02  # of the line's length
_ONE_LEVEL = 0.05  # depths that differ by less are those of a traverse at one spacing
_CELLS = 300


class Log(NamedTuple):
    """One sounding's layers, down to where its drawing ends."""

    spot: Spot
    inversion: Inversion
    bottom_m: float


@dataclass(frozen=True)
class LayerSection:
    logs: list[Log]
    notes: list[str]

    def between(self) -> tuple[Floats, Floats, Floats]:
        """Distances, elevations and resistivities, each [depth, distance]."""
        known_m = [log.spot.distance_m for log in self.logs]
        distances_m = np.union1d(known_m, np.linspace(known_m[0], known_m[-1], _LAYER_CELLS))
        grounds_m = np.interp(distances_m, known_m, [log.spot.ground_m or 0 for log in self.logs])
        bottoms_m = np.interp(distances_m, known_m, [log.bottom_m for log in self.logs])
        depths_m = np.outer(np.linspace(0, 1, _LAYER_CELLS), bottoms_m)
        models = [
            Layers(log.inversion.tops_m, log.inversion.resistivities_ohm_m) for log in self.logs
        ]
        counts = np.interp(distances_m, known_m, range(len(models)))  # 1.5 is between 1 and 2
        values = [
            between_ohm_m(models[math.floor(count)], models[math.ceil(count)], count % 1, own_m)
            for count, own_m in zip(counts, depths_m.T, strict=True)
        ]
        across_m = np.broadcast_to(distances_m, depths_m.shape)
        return floats(across_m), floats(grounds_m - depths_m), np.column_stack(values)

    def table(self) -> Table:
        columns = (
            Column("sounding"),
            Column("distance_m", 1, "distance"),
            Column("layer"),
            Column("resistivity_ohm_m", 1, "ohm m"),
            Column("top_m", 2, "top"),
            Column("base_m", 2, "base"),
            Column("top_elevation_m", 2, "top elevation"),
            Column("misfit_percent", 1, ""),
        )
        rows = []
        for (name, distance_m, ground_m), found, _ in self.logs:
            layers = zip(
                found.resistivities_ohm_m, found.tops_m, [*found.tops_m[1:], None], strict=True
            )
            for number, (ohm_m, top_m, base_m) in enumerate(layers, 1):
                elevation_m = None if ground_m is None else ground_m - top_m
                layer = (number, ohm_m, top_m, base_m, elevation_m)
                rows.append((name, distance_m, *layer, found.misfit_percent))
        return Table(columns, rows, self.notes)


def layer_section(snapshot: Snapshot, names: Sequence[str]) -> LayerSection:
    """Each sounding keeps what `tieback invert` gave it; the others are inverted now."""
    every = sorted(datasets(snapshot).values(), key=lambda one: _PREFERRED.index(one.method))
    usable: dict[str, Dataset] = {}
    for dataset in every:
        if dataset.is_sounding and not dataset.refusal:
            usable.setdefault(dataset.name, dataset)
    spots, notes = sounding_spots(snapshot, usable, names)
    notes += [
        f"{one.name} cannot be used: {one.refusal}."
        for one in every
        if one.is_sounding and one.name not in usable and not names
    ]
    logs = []
    for spot in spots:
        found = current_inversion(snapshot, usable[spot.name])
        logs.append(Log(spot, found, _bottom_m(usable[spot.name], found)))
        notes.append(f"{'; '.join([words.headline(found), *words.remarks(found)])}.")
    if poor := [log.spot.name for log in logs if log.inversion.misfit_percent > _POOR_PERCENT]:
        notes.append(
            f"Caution: the layers miss the data by over {_POOR_PERCENT} % at {', '.join(poor)}."
        )
    return LayerSection(logs, [_NOTE, *notes])


def _bottom_m(dataset: Dataset, inversion: Inversion) -> float:
    sensed_m = 1.0
    if dataset.method == "dc":
        sensed_m = float(median_depths_m([datum.setup for datum in dataset.data]).max())
    return max(sensed_m, _BELOW_LAST * inversion.tops_m[-1])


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
