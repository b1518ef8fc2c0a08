"""The Bouguer anomalies along a line."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from tieback.drivers.errors import InputError
from tieback.logger.results.finding import listed
from tieback.logger.results.gravity.stations import StationGravity, gravity
from tieback.logger.results.positions import positions
from tieback.logger.results.sections.line import Line, line_through
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.reduce.arrays import Floats, floats


@dataclass(frozen=True)
class Profile:
    line: Line
    stations: list[StationGravity]  # by distance
    places_m: Floats  # each station's distance, offset and elevation
    anomalies_mgal: Floats
    quantity: str
    notes: list[str]

    @property
    def distances_m(self) -> Floats:
        return self.places_m[:, 0]

    def ground_m(self, distances_m: Floats) -> Floats:
        """The ground's elevation, straight from one station to the next."""
        surface_m = self.places_m[:, 2] + [one.depth_m for one in self.stations]
        return floats(np.interp(distances_m, self.distances_m, surface_m))

    def table(self, more: dict[Column, Floats], notes: list[str]) -> Table:
        """A row for each station, with more columns."""
        columns = (
            Column("station"),
            Column("distance_m", 0, "distance"),
            Column("offset_m", 0, "offset"),
            Column("elevation_m", 1, "elevation"),
            Column("observed_mgal", 3, "observed"),
            *more,
            Column("flags", None, ""),
        )
        numbers = np.column_stack([self.places_m, self.anomalies_mgal, *more.values()]).tolist()
        rows = [
            (one.station, *own, " ".join(one.flags))
            for one, own in zip(self.stations, numbers, strict=True)
        ]
        return Table(columns, rows, notes)


def gravity_profile(
    snapshot: Snapshot, start: str | None, end: str | None, within_m: float | None
) -> Profile:
    result = gravity(snapshot)
    usable = {name: one for name, one in result.stations.items() if one.bouguer_mgal is not None}
    if len(usable) < 2:
        raise InputError(
            "a profile needs stations with gravity, a position and a height; "
            "`tieback show SURVEY gravity` flags what is missing"
        )
    line = line_through(positions(snapshot), usable, start, end, within_m)
    stations = [usable[name] for name in line.places_m]
    if len(stations) < 2:
        raise InputError(f"too few gravity stations lie on the line. {' '.join(line.notes)}")

    bare = tuple(one.station for one in stations if one.complete_bouguer_mgal is None)
    quantity = "Bouguer anomaly" if bare else "complete Bouguer anomaly"
    relative = f", relative to {result.relative_to}" if result.relative_to else ""
    notes = [
        f"In mGal and metres. Observed is the {quantity} at "
        f"{snapshot.settings.density:g} kg/m³{relative}.",
        *line.notes,
    ]
    if 0 < len(bare) < len(stations):
        notes.append(f"Terrain is left out at all stations, since {listed(bare)} have none.")
    if unusable := tuple(name for name in result.stations if name not in usable):
        notes.append(f"Left out, having no anomaly: {listed(unusable)}.")
    if flags := Counter(flag for one in stations for flag in one.flags):
        counts = ", ".join(f"{count} {flag}" for flag, count in flags.items())
        notes.append(f"Flagged stations are included: {counts}.")
    places = [
        (*line.places_m[one.station], one.height.elevation_m) for one in stations if one.height
    ]
    anomalies = [one.bouguer_mgal if bare else one.complete_bouguer_mgal for one in stations]
    return Profile(line, stations, floats(places), np.array(anomalies, float), quantity, notes)
