"""Terrain corrections that are missing, out of date, or drawn from doubtful grids."""

from collections.abc import Iterator, Mapping

from tieback.logger.results.finding import Finding, Verdict, listed
from tieback.logger.results.gravity.loops import visits
from tieback.logger.results.gravity.stations import gravity
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.terrain.stations import Terrain, height_limit_m, terrain

_AGAIN = "Run tieback terrain SURVEY, or open the field screen."
_FLAGS: dict[str, tuple[Verdict, str, str]] = {
    "terrain-stale": ("warn", "terrain is stale: a height, position or grid has changed", _AGAIN),
    "terrain-due": ("warn", "terrain is not yet computed from the grids", _AGAIN),
    "off-grid": (
        "warn",
        "outside every grid, so with no cover and no correction from them",
        "Check the position and the grids' coordinate system, or add a grid.",
    ),
    "no-relief": (
        "warn",
        "underground, with the surface above taken as level",
        "Attach a grid with tieback terrain.",
    ),
    "above-surface": (
        "fail",
        "higher than the surface elevation given, so taken as on the surface",
        "Correct one of the two with tieback station.",
    ),
}


def findings(snapshot: Snapshot) -> Iterator[Finding]:
    stations = terrain(snapshot)
    if stations and snapshot.day:
        read = {visit.station for visit in visits(snapshot) if snapshot.covers(visit.time_s)}
        stations = {name: one for name, one in stations.items() if name in read}
    for flag, (verdict, trouble, action) in _FLAGS.items():
        if names := tuple(name for name, one in stations.items() if flag in one.flags):
            check = f"terrain-{flag.removeprefix('terrain-')}"
            yield Finding(check, verdict, names, f"{listed(names)}: {trouble}", action)
    yield from _height_findings(stations)
    yield from _cover_findings(stations)
    result = gravity(snapshot)
    if (base := result.relative_to) and any(
        "base-terrain" in result.stations[name].flags for name in stations.keys() & result.stations
    ):
        message = f"Complete anomalies are relative to {base}, whose terrain is missing or in doubt"
        yield Finding("terrain-base", "warn", (base,), message, f"Mend the terrain of {base}.")
    if names := tuple(name for name, one in stations.items() if one.grid and not one.flags):
        yield Finding("terrain", "pass", names, f"{listed(names)}: terrain is whole and up to date")


def _height_findings(stations: Mapping[str, Terrain]) -> Iterator[Finding]:
    far = {
        name: (one.above_grid_m, height_limit_m(one.grid))
        for name, one in stations.items()
        if "off-height" in one.flags and one.grid and one.above_grid_m
    }
    if far:
        names = tuple(sorted(far, key=lambda name: -abs(far[name][0])))
        above_m, limit_m = far[names[0]]
        offsets = listed(tuple(f"{name} ({far[name][0]:+.0f} m)" for name in names))
        yield Finding(
            "terrain-height",
            "warn",
            names,
            f"{offsets}: far off the grid's height (limit {limit_m:.0f} m)",
            "Check the position, the elevation and its datum, and that the grid is in metres.",
            above_m,
            limit_m,
        )


def _cover_findings(stations: Mapping[str, Terrain]) -> Iterator[Finding]:
    grids = {name: one.grid for name, one in stations.items() if one.grid}
    if voids_m := {name: one.void_m for name, one in grids.items() if one.void_m is not None}:
        names = tuple(sorted(voids_m, key=voids_m.__getitem__))
        yield Finding(
            "terrain-voids",
            "warn",
            names,
            f"{listed(names)}: voids in the grids count as level ground; "
            f"the nearest is {voids_m[names[0]]:.0f} m from {names[0]}",
            "Add a grid that fills them; a coarser one will do.",
            voids_m[names[0]],
        )
    if edges_m := {name: one.edge_m for name, one in grids.items() if one.edge_m is not None}:
        names = tuple(sorted(edges_m, key=edges_m.__getitem__))
        yield Finding(
            "terrain-cover",
            "warn",
            names,
            f"{listed(names)}: missing cover counts as level ground; the grids end "
            f"{edges_m[names[0]]:.0f} m from {names[0]}, and cover "
            f"{grids[names[0]].cover_percent:.1f} % of the area within reach of it",
            "Add a wider grid, or give tieback terrain a smaller --outer.",
            edges_m[names[0]],
        )
