"""The layered models of soundings along a line."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tieback.logger.results.layered import words
from tieback.logger.results.layered.datasets import Dataset, datasets
from tieback.logger.results.layered.model import Inversion
from tieback.logger.results.layered.stored import current_inversion
from tieback.logger.results.sections.spots import Spot, sounding_spots
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.sections.between import Layers, between_ohm_m
from tieback.reduce.sections.pseudo import median_depths_m

_PREFERRED = ("dc", "mt", "tem")  # where one name has several
_BELOW_LAST = 1.25  # the last layer has no base, but must be seen
_POOR_PERCENT = 15
_CELLS = 240
_NOTE = "Top and base are depths in metres. To change a sounding's layers, use tieback invert."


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
        distances_m = np.union1d(known_m, np.linspace(known_m[0], known_m[-1], _CELLS))
        grounds_m = np.interp(distances_m, known_m, [log.spot.ground_m or 0 for log in self.logs])
        bottoms_m = np.interp(distances_m, known_m, [log.bottom_m for log in self.logs])
        depths_m = np.outer(np.linspace(0, 1, _CELLS), bottoms_m)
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
