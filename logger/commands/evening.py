"""Commands for the evening: terrain, layers and maps."""

import sys
from dataclasses import replace
from pathlib import Path

import click

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.commands.shared import (
    Typed,
    format_option,
    looking_at,
    pairs,
    print_table,
    say,
    survey_argument,
)


@click.command("terrain")
@survey_argument
@click.argument("dems", metavar="[DEM]...", nargs=-1, type=click.Path(path_type=Path))
@click.option(
    "--inner",
    type=Typed("length"),
    metavar="M",
    help="Use the grids from this distance. The default is half a cell.",
)
@click.option(
    "--outer",
    type=Typed("length"),
    metavar="M",
    help="Use them out to this distance. The default is 166735.",
)
@click.option("--flat-earth", is_flag=True, help="Leave out the Earth's curvature.")
@click.option("--detach", is_flag=True, help="Stop using grids.")
def terrain_command(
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
    from tieback.logger.methods.gravity.terrain.checks import terrain_findings
    from tieback.logger.methods.gravity.terrain.grids import (
        find_grid,
        grid_results,
        open_grids,
        read_attached,
        save_attached,
        save_grid_results,
        unplaced,
    )
    from tieback.logger.survey.findings import finding_lines, listed
    from tieback.logger.survey.snapshot import Snapshot
    from tieback.logger.survey.store.file import Store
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
        doubts = [one for one in terrain_findings(snapshot) if one.verdict != "pass"]
        for line in list(finding_lines(doubts))[:-1]:  # without the verdict on the whole day
            say(line)


@click.command("invert")
@survey_argument
@click.argument("sounding", required=False)
@click.option(
    "--layers", type=int, metavar="N", help="Fit this many layers. Otherwise the data decide."
)
@click.option(
    "--fix",
    multiple=True,
    metavar="NAME=VALUE",
    help="Hold a value fixed, as in rho2=400 or h1=2.5.",
)
@click.option("--shifts", is_flag=True, help="Solve for a factor on each MN segment.")
@click.option("--occam", is_flag=True, help="Find the smoothest model that fits.")
@click.option(
    "--error",
    metavar="PERCENT",
    help="Give each point at least this error. The default is 3, or 5 for MT.",
)
@click.option(
    "--tem",
    metavar="SOUNDING",
    help="Take an MT site's static shift from this TEM sounding, or give none.",
)
@click.option(
    "--archie",
    multiple=True,
    metavar="KEY=VALUE",
    help="Estimate porosity from water=OHM_M at 23 °C. The other keys are a, m and temperature.",
)
@click.option(
    "--plot",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Draw the result, as PNG, SVG or PDF.",
)
@format_option
def invert_command(
    survey: Path,
    sounding: str | None,
    layers: int | None,
    fix: tuple[str, ...],
    shifts: bool,
    occam: bool,
    error: str | None,
    tem: str | None,
    archie: tuple[str, ...],
    plot: Path | None,
    layout: str,
) -> None:
    """Find the layers beneath a DC, MT or TEM sounding.

    With no name, every sounding is inverted. No starting model is needed. The result is kept in
    the survey, as the layers table. With several soundings, each picture has its sounding's name
    added to FILE.

    Example: tieback invert v.db VES1 --layers 4 --fix h1=2 --plot VES1.png
    """
    from tieback.drivers import typed
    from tieback.logger.methods.layered.figures import save_pictures
    from tieback.logger.methods.layered.inversion import Options, parse_archie, parse_fix
    from tieback.logger.methods.layered.mt import mt_sites
    from tieback.logger.methods.layered.stored import choose, invert_each, save_each
    from tieback.logger.methods.layered.tables import layers_table

    least_error = None if error is None else typed.number(error.rstrip("%"), "--error", 0.1, 100)
    fixed, water = parse_fix(pairs(fix)), parse_archie(pairs(archie))
    options = Options(layers, fixed, shifts, occam, least_error, water)
    if plot:
        from tieback.logger.report.figures import require_picture

        require_picture(plot)
    with looking_at(survey) as snapshot:
        zone, chosen = snapshot.settings.zone, choose(snapshot, sounding, tem)
        sites = mt_sites(snapshot)
    done = invert_each(chosen, options, sounding is not None, say)
    found = [inversion for _, inversion in done]
    try:
        save_each(survey, done)
    except InputError as problem:  # the field screen may hold the file
        say(f"Shown, but NOT STORED: {problem}")
    print_table(layers_table(found), layout, zone)
    for path in save_pictures(found, sites, plot) if plot else ():
        say(f"Wrote {path}")


def _metres(text: str) -> float:
    is_km = text.lower().endswith("km")
    length = typed.number(text.lower().removesuffix("m").removesuffix("k"), "a length", 0.001, 1e7)
    return length * 1000 if is_km else length


@click.command("map")
@survey_argument
@click.argument("what", required=False)
@click.argument("files", metavar="[FILE]...", nargs=-1, type=click.Path(path_type=Path))
@click.option("--density", metavar="KG/M³", help="Use this density for this map only.")
@click.option("--ab2", type=_metres, metavar="M", help="Map the apparent resistivity at this AB/2.")
@click.option("--depth", type=_metres, metavar="M", help="Map the layered models at this depth.")
@click.option("--regional", type=_metres, metavar="M", help="Keep wavelengths longer than this.")
@click.option("--residual", type=_metres, metavar="M", help="Keep wavelengths shorter than this.")
@click.option(
    "--band", type=_metres, nargs=2, metavar="M M", help="Keep wavelengths between these two."
)
@click.option("--derivative", is_flag=True, help="Map the second vertical derivative.")
@click.option("--error", is_flag=True, help="Map the kriging error, and say where to add stations.")
@click.option("--cell", type=_metres, metavar="M", help="Put the grid nodes this far apart.")
@click.option(
    "--blank", type=_metres, metavar="M", help="Draw no farther than this from a station."
)
@click.option("--exact", is_flag=True, help="Pass through every value, without smoothing.")
@click.option("--keep-doubtful", is_flag=True, help="Map doubtful values too, and mark them.")
def map_command(
    survey: Path,
    what: str | None,
    files: tuple[Path, ...],
    density: str | None,
    ab2: float | None,
    depth: float | None,
    regional: float | None,
    residual: float | None,
    band: tuple[float, float] | None,
    derivative: bool,
    error: bool,
    cell: float | None,
    blank: float | None,
    exact: bool,
    keep_doubtful: bool,
) -> None:
    """Make a contour map or a grid from station values, by kriging.

    WHAT is bouguer, complete-bouguer, free-air, magnetic, magnetic-second, magnetic-gradient,
    resistivity, ground-temperature,
    elevation, or the heading of an imported column. Without it, those that the survey has are
    listed. A FILE is a picture (.png, .svg, .pdf), a Surfer grid (.grd) or an ESRI grid (.asc).

    Example: tieback map v.db bouguer residual.png residual.grd --density 2500 --residual 4km
    """
    from tieback.logger.methods.maps.figures import map_figure
    from tieback.logger.methods.maps.grids import GRID_WRITERS
    from tieback.logger.methods.maps.subjects import find_subject, subject_names
    from tieback.logger.methods.maps.surface import Recipe, make_map
    from tieback.logger.report.figures import save_figure
    from tieback.logger.survey.formats import printable
    from tieback.logger.survey.output import require_writable
    from tieback.logger.survey.settings import parse_density

    if sum(map(bool, (regional, residual, band))) > 1:
        raise InputError("give only one of --regional, --residual and --band")
    shortest_m, longest_m = sorted(band) if band else (regional, residual)
    recipe = Recipe(shortest_m, longest_m, derivative, error, cell, blank, exact, keep_doubtful)
    if what and not files:
        raise InputError(
            f"name what to map and a file, as in: tieback map {survey} bouguer map.png"
        )
    for file in files:
        if file.suffix.lower() not in (".png", ".svg", ".pdf", *GRID_WRITERS):
            raise InputError(f"{file}: a map's name ends in .png, .svg, .pdf, .grd or .asc")
        require_writable(file)

    with looking_at(survey) as snapshot:
        settings = snapshot.settings
        if not what:
            for name in (names := subject_names(snapshot)):
                click.echo(printable(name))
            return None if names else say("The survey has nothing to map yet.")
        if density:
            snapshot.settings = replace(settings, density=parse_density(density, "--density"))
        subject = find_subject(snapshot, what, ab2, depth)
    if density and "Bouguer anomaly" not in subject.title:
        raise InputError("--density is for a Bouguer anomaly that this survey has measured")
    chart = make_map(subject, settings.crs, recipe)

    say(chart.title + f", in {chart.unit}" * bool(chart.unit))
    for note in chart.notes:
        say(note)
    for file in files:
        written = [file]
        if write := GRID_WRITERS.get(file.suffix.lower()):
            written = write(chart, file)
        else:
            save_figure(map_figure(chart), file)
        say(f"Wrote {' and '.join(map(str, written))}")
    return None
