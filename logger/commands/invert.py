from pathlib import Path

import click

from tieback.drivers.errors import InputError
from tieback.logger.commands._shared import format_option, pairs, print_table, say, survey_argument


@click.command("invert")
@survey_argument
@click.argument("sounding", required=False)
@click.option("--layers", type=int, metavar="N", help="How many; else the data decide.")
@click.option("--fix", multiple=True, metavar="NAME=VALUE", help="Hold a value: rho2=400, h1=2.5.")
@click.option("--shifts", is_flag=True, help="Solve for a factor on each MN segment.")
@click.option("--occam", is_flag=True, help="The smoothest model that fits.")
@click.option("--error", metavar="PERCENT", help="The least error of a point: 3, or 5 for MT.")
@click.option("--tem", metavar="SOUNDING", help="Gives an MT site its static shift; or none.")
@click.option(
    "--archie",
    multiple=True,
    metavar="KEY=VALUE",
    help="Porosity from water=OHM_M at 23 °C; also a, m and temperature.",
)
@click.option("--plot", type=click.Path(path_type=Path), metavar="FILE", help="PNG, SVG or PDF.")
@format_option
def command(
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
    """Find the layers beneath a DC, MT or TEM sounding, or beneath every one.

    It needs no starting model. The result is kept in the survey, as the layers table. With several
    soundings, each picture has its sounding's name added to FILE.

    Example: tieback invert v.db VES1 --layers 4 --fix h1=2 --plot VES1.png
    """
    from tieback.drivers import typed
    from tieback.logger import inverting
    from tieback.logger.results.layered.mt import mt_sites
    from tieback.logger.results.layered.options import Options, parse_archie, parse_fix
    from tieback.logger.results.layered.table import layers_table
    from tieback.logger.results.snapshot import Snapshot
    from tieback.logger.store.file import Store

    least_error = None if error is None else typed.number(error.rstrip("%"), "--error", 0.1, 100)
    fixed, water = parse_fix(pairs(fix)), parse_archie(pairs(archie))
    options = Options(layers, fixed, shifts, occam, least_error, water)
    if plot:
        from tieback.logger.figures.canvas import require_picture

        require_picture(plot)
    with Store(survey) as store:
        snapshot = Snapshot(store)
        zone, chosen = snapshot.settings.zone, inverting.choose(snapshot, sounding, tem)
        sites = mt_sites(snapshot)
    done = inverting.invert_each(chosen, options, sounding is not None, say)
    found = [inversion for _, inversion in done]
    try:
        inverting.save_each(survey, done)
    except InputError as trouble:  # the field screen may hold the file
        say(f"Shown, but NOT STORED: {trouble}")
    print_table(layers_table(found), layout, zone)
    for path in inverting.save_pictures(found, sites, plot) if plot else ():
        say(f"Wrote {path}")
