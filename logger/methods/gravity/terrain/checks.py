"""Terrain corrections that are missing, out of date, or drawn from doubtful grids."""

from collections.abc import Iterator, Mapping
from operator import attrgetter

from tieback.logger.methods.gravity.anomalies import gravity
from tieback.logger.methods.gravity.loops import visits
from tieback.logger.methods.gravity.terrain.corrections import Terrain, height_limit_m, terrain
from tieback.logger.survey.findings import Finding, Verdict, listed
from tieback.logger.survey.snapshot import Snapshot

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
_GAPS = (
    (
        "terrain-voids",
        attrgetter("void_m"),
        "the grids have voids as near as",
        "Add a grid that fills them; a coarser one will do.",
    ),
    (
        "terrain-cover",
        attrgetter("edge_m"),
        "cover is missing: the grids end",
        "Add a wider grid, or give tieback terrain a smaller --outer.",
    ),
)


def terrain_findings(snapshot: Snapshot) -> Iterator[Finding]:
    stations = terrain(snapshot)
    if stations and snapshot.day:
        read = {visit.station for visit in visits(snapshot) if snapshot.covers(visit.time_s)}
        stations = {name: one for name, one in stations.items() if name in read}
    for flag, (verdict, problem, action) in _FLAGS.items():
        if names := tuple(name for name, one in stations.items() if flag in one.flags):
            check = f"terrain-{flag.removeprefix('terrain-')}"
            yield Finding(check, verdict, names, f"{listed(names)}: {problem}", action)
    yield from _height_findings(stations)
    yield from _cover_findings(stations)
    result = gravity(snapshot)
    if (base := result.relative_to) and any(
        "base-terrain" in result.stations[name].flags for name in stations.keys() & result.stations
    ):
        message = f"Complete anomalies are relative to {base}, whose terrain is missing or in doubt"
        yield Finding("terrain-base", "warn", (base,), message, f"Correct the terrain of {base}.")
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
            unsettled=True,
            key=" ".join(sorted(names)),
        )


def _cover_findings(stations: Mapping[str, Terrain]) -> Iterator[Finding]:
    grids = {name: one.grid for name, one in stations.items() if one.grid}
    for check, distance, problem, action in _GAPS:
        gaps_m = {name: m for name, grid in grids.items() if (m := distance(grid)) is not None}
        if names := tuple(sorted(gaps_m, key=gaps_m.__getitem__)):
            worst = names[0]
            message = (
                f"{listed(names)}: {problem} {gaps_m[worst]:.0f} m from {worst}, and that ground "
                f"counts as level; {grids[worst].cover_percent:.1f} % of its reach is covered"
            )
            yield Finding(check, "warn", names, message, action, gaps_m[worst])
