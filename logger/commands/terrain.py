import sys
from pathlib import Path

import click

from tieback.drivers.errors import InputError
from tieback.logger.commands._shared import say, survey_argument


@click.command("terrain")
@survey_argument
@click.argument("dems", metavar="[DEM]...", nargs=-1, type=click.Path(path_type=Path))
@click.option("--inner", type=float, metavar="M", help="Where the grids begin: half a cell.")
@click.option("--outer", type=float, metavar="M", help="Where they end: 166735.")
@click.option("--flat-earth", is_flag=True, help="Leave out the Earth's curvature.")
@click.option("--detach", is_flag=True, help="Stop using grids.")
def command(
    survey: Path,
    dems: tuple[Path, ...],
    inner: float | None,
    outer: float | None,
    flat_earth: bool,
    detach: bool,
) -> None:
    """Correct every station for terrain, from elevation grids.

    A DEM is an ESRI ASCII grid, an SRTM .hgt tile or a GeoTIFF. Where several overlap, the finest
    is used. They stay attached, so the field screen corrects each new station. With no DEM, the
    attached ones bring the corrections up to date.

    Example: tieback terrain v.db lidar.tif N18E102.hgt
    """
    from tieback.logger.checks._text import finding_lines
    from tieback.logger.checks.terrain import findings
    from tieback.logger.results.finding import listed
    from tieback.logger.results.snapshot import Snapshot
    from tieback.logger.results.terrain.attached import read_attached, save_attached
    from tieback.logger.results.terrain.grids import grid_results, save_grid_results, unplaced
    from tieback.logger.store.file import Store
    from tieback.logger.terrain import find_grid, open_grids
    from tieback.reduce.gravity.anomaly import CAP_RADIUS_M
    from tieback.reduce.terrain.rings import Reach

    with Store(survey, "terrain") as store:
        if detach:
            if dems:
                raise InputError("give grids or --detach, not both")
            save_attached(store, None)
            say("No grids are attached now.")
            return
        paths, before = list(dems), Reach(None, CAP_RADIUS_M, False)
        if not paths:
            if (attached := read_attached(store)) is None:
                raise InputError(f"no grid is attached; give one: tieback terrain {survey} DEM")
            paths, before = [find_grid(file, survey) for file in attached.files], attached.reach
        reach = Reach(
            before.inner_m if inner is None else inner,
            before.outer_m if outer is None else outer,
            flat_earth or before.flat_earth,
        )
        grids = open_grids(paths, reach, Snapshot(store).settings.crs)
        for name, relief in grids.reliefs.items():
            rows, columns = relief.heights_m.shape
            say(f"{name}: {columns} × {rows} cells, {relief.void_cells()} of them void")
        with store.transaction():
            save_attached(store, grids.attached)
            due = grid_results(Snapshot(store)).due
            hidden = not sys.stderr.isatty()
            with click.progressbar(due.items(), file=sys.stderr, hidden=hidden) as bar:
                save_grid_results(store, grids.attached, grids.compute(bar))
        say(f"Stations computed: {len(due)}. See them with: tieback show {survey} terrain")
        snapshot = Snapshot(store)
        if names := unplaced(snapshot):
            say(f"Left out, for want of a position or a height: {listed(names)}")
        doubts = [one for one in findings(snapshot) if one.verdict != "pass"]
        for line in list(finding_lines(doubts))[:-1]:  # without the verdict on the whole day
            say(line)
