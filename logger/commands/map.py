from dataclasses import replace
from pathlib import Path

import click

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.commands._shared import say, survey_argument


def _metres(text: str) -> float:
    is_km = text.lower().endswith("km")
    length = typed.number(text.lower().removesuffix("m").removesuffix("k"), "a length", 0.001, 1e7)
    return length * 1000 if is_km else length


@click.command("map")
@survey_argument
@click.argument("what", required=False)
@click.argument("files", metavar="[FILE]...", nargs=-1, type=click.Path(path_type=Path))
@click.option("--density", metavar="KG/M³", help="For this map, in place of the survey's.")
@click.option("--ab2", type=_metres, metavar="M", help="Apparent resistivity at this AB/2.")
@click.option("--depth", type=_metres, metavar="M", help="The layered models at this depth.")
@click.option("--regional", type=_metres, metavar="M", help="Keep waves longer than this.")
@click.option("--residual", type=_metres, metavar="M", help="Keep waves shorter than this.")
@click.option("--band", type=_metres, nargs=2, metavar="M M", help="Keep waves between these.")
@click.option("--derivative", is_flag=True, help="The second vertical derivative.")
@click.option("--error", is_flag=True, help="The kriging error, and where to add stations.")
@click.option("--cell", type=_metres, metavar="M", help="The distance between nodes.")
@click.option("--blank", type=_metres, metavar="M", help="How far from a station to draw.")
@click.option("--exact", is_flag=True, help="Pass through every value; smooth out no noise.")
@click.option("--keep-doubtful", is_flag=True, help="Map spoiled values too, and mark them.")
def command(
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
    """Krige station values into a contoured map or a grid.

    WHAT is bouguer, complete-bouguer, free-air, magnetic, resistivity, ground-temperature,
    elevation, or the heading of an imported column. Without it, those that the survey has are
    listed. A FILE is a picture (.png, .svg, .pdf), a Surfer grid (.grd) or an ESRI grid (.asc).

    Example: tieback map v.db bouguer residual.png residual.grd --density 2500 --residual 4km
    """
    from tieback.logger.exporting.grids import GRID_WRITERS
    from tieback.logger.figures.canvas import save_figure
    from tieback.logger.figures.maps import map_figure
    from tieback.logger.formats import printable
    from tieback.logger.output import require_writable
    from tieback.logger.results.maps.recipe import Recipe
    from tieback.logger.results.maps.subjects import find_subject, subject_names
    from tieback.logger.results.maps.surface import make_map
    from tieback.logger.results.snapshot import Snapshot
    from tieback.logger.settings import parse_density
    from tieback.logger.store.file import Store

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

    with Store(survey) as store:
        snapshot = Snapshot(store)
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
