"""Each station's terrain correction, and each source's share of it."""

from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.logger.results.terrain.grids import grid_results
from tieback.logger.results.terrain.stations import SOURCES, terrain

COLUMNS = (
    Column("station"),
    Column("terrain_mgal", 3, "terrain"),
    Column("sd_mgal", 3, "sd"),
    *(Column(f"{source}_mgal", 3, source) for source in SOURCES),
    Column("by_grid_mgal", None, ""),
    Column("grid_inner_m", None, ""),
    Column("above_grid_m", 1, "above"),
    Column("cover_percent", 1, "cover%"),
    Column("flags"),
)


def table(snapshot: Snapshot) -> Table:
    density = snapshot.settings.density

    def scaled(unit_mgal: float | None) -> float | None:
        return None if unit_mgal is None else unit_mgal * density

    rows = [
        (
            name,
            scaled(one.unit_mgal),
            scaled(one.unit_sd_mgal),
            *(
                scaled(sum(one.shares[source].values())) if source in one.shares else None
                for source in SOURCES
            ),
            {file: scaled(share) for file, share in one.shares.get("grid", {}).items()},
            one.grid and one.grid.inner_m,
            one.above_grid_m,
            one.grid and one.grid.cover_percent,
            " ".join(one.flags),
        )
        for name, one in terrain(snapshot).items()
    ]
    notes = [f"In mGal, with {snapshot.settings.stated('density')}"]
    if attached := grid_results(snapshot).attached:
        inner_m, outer_m, flat_earth = attached.reach
        notes.append(
            f"Grids: {', '.join(file.name for file in attached.files)}, "
            f"from {'half a cell' if inner_m is None else f'{inner_m:g} m'} to {outer_m:g} m "
            f"on a {'flat' if flat_earth else 'curved'} Earth. "
            "Above is the ground's height less the grid's, in metres."
        )
    return Table(COLUMNS, rows, notes)
