from pathlib import Path
from typing import Any

import click

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.commands.shared import (
    format_option,
    looking_at,
    print_table,
    say,
    survey_argument,
)

_LARGEST_FILE_BYTES = 1_000_000

plot_option = click.option(
    "--plot", type=click.Path(path_type=Path), metavar="FILE", help="Draw it, as PNG, SVG or PDF."
)


@click.group("model")
@survey_argument
@click.pass_context
def command(context: click.Context, survey: Path) -> None:
    """Draw a section along a line, and print its numbers.

    The latest section of each kind is kept for the report.

    Example: tieback model v.db gravity basin.toml --plot basin.png
    """
    context.obj = survey


@command.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option(
    "--bodies",
    is_flag=True,
    help="Print the density contrast of each body, in place of the stations.",
)
@plot_option
@format_option
@click.pass_obj
def gravity(survey: Path, file: Path, bodies: bool, plot: Path | None, layout: str) -> None:
    """Fit the polygons and spheres of a TOML file to a gravity profile.

    \b
    from = "S01"                # distances run from this station
    to = "S20"                  # towards this one
    regional = "linear"         # none, constant, linear, quadratic or cubic
    [[polygon]]
    corners_m = [[0, 150], [900, 150], [500, -200]]  # distance, elevation
    strike_m = 2000             # leave it out for an endless body
    density_contrast = -400     # leave it out to fit it
    [[sphere]]
    distance_m = 1300
    elevation_m = -300
    radius_m = 200
    """
    from tieback.drivers.files.text import decode, is_unicode

    if file.stat().st_size > _LARGEST_FILE_BYTES:
        raise InputError(f"{file} is too large to be a model; give its TOML file")
    data = file.read_bytes()
    if not is_unicode(data):
        say(f"{file} is read as Western text; if names come out wrong, save it as UTF-8")
    _show(survey, "gravity", {"file": file.name, "text": decode(data)}, plot, layout, bodies)


@command.command()
@click.option(
    "--depth", required=True, metavar="M", help="Give the basement's mean depth below the stations."
)
@click.option(
    "--contrast",
    required=True,
    metavar="KG/M3",
    help="Give the density of the basement minus that of the cover.",
)
@click.option(
    "--cut-off",
    metavar="M",
    help="Halve the amplitude at this wavelength. The default is three times the depth, "
    "or two station spacings if that is longer.",
)
@click.option(
    "--regional",
    type=click.Choice(["constant", "linear", "quadratic", "cubic"]),
    default="constant",
    help="Remove a regional field of this form first.",
)
@click.option("--from", "start", metavar="STATION", help="Start the line at this station.")
@click.option("--to", "end", metavar="STATION", help="End the line at this station.")
@click.option(
    "--within",
    metavar="M",
    help="Use stations this near to the line. The default is a fifth of its length.",
)
@plot_option
@format_option
@click.pass_obj
def basement(
    survey: Path,
    depth: str,
    contrast: str,
    cut_off: str | None,
    regional: str,
    start: str | None,
    end: str | None,
    within: str | None,
    plot: Path | None,
    layout: str,
) -> None:
    """Find a basement's relief by continuing a gravity profile downward.

    Example: tieback model v.db basement --depth 1500 --contrast 400 --plot basement.png
    """
    from tieback.drivers.files.bodies import parse_contrast

    request = {
        "depth_m": typed.number(depth, "--depth", 0.1, 100_000),
        "contrast_kg_m3": parse_contrast(contrast, "--contrast"),
        "cut_off_m": typed.number(cut_off, "--cut-off", 0.1, 1e7) if cut_off else None,
        "regional": regional,
        "start": start,
        "end": end,
        "within_m": typed.number(within, "--within", 0, 1e7) if within else None,
    }
    _show(survey, "basement", request, plot, layout)


@command.command()
@click.argument("names", metavar="[SOUNDING[=DISTANCE]]...", nargs=-1)
@click.option("--apparent", is_flag=True, help="Show apparent resistivity, not layers.")
@plot_option
@format_option
@click.pass_obj
def soundings(
    survey: Path, names: tuple[str, ...], apparent: bool, plot: Path | None, layout: str
) -> None:
    """Set the layers of several soundings side by side.

    Their positions place them, unless each is given its distance in metres. With no names, all
    that lie along one line are used.

    Example: tieback model v.db soundings V1=0 V2=250 V3=600 --plot section.png
    """
    _show(survey, "apparent" if apparent else "layers", {"names": names}, plot, layout)


@command.command()
@click.argument("line", required=False)
@plot_option
@format_option
@click.pass_obj
def pseudosection(survey: Path, line: str | None, plot: Path | None, layout: str) -> None:
    """Place a multi-electrode line's readings by distance and median depth.

    Example: tieback model v.db pseudosection L1 --plot L1.png
    """
    _show(survey, "pseudosection", {"name": line}, plot, layout)


def _show(
    survey: Path,
    kind: str,
    request: dict[str, Any],
    plot: Path | None,
    layout: str,
    bodies: bool = False,
) -> None:
    from tieback.logger.methods.sections.report import KINDS, keep_request
    from tieback.logger.report.figures import require_picture, save_figure

    if plot:
        require_picture(plot)
    with looking_at(survey) as snapshot:
        section = KINDS[kind].compute(snapshot, **request)
        zone = snapshot.settings.zone
    if plot:
        save_figure(KINDS[kind].draw(section), plot)
        say(f"Wrote {plot}")
    if kind != "pseudosection":  # the report draws every line unasked
        try:
            keep_request(survey, kind, request)
        except InputError as error:
            say(f"Not kept for the report: {error}")
    print_table(section.bodies_table() if bodies else section.table(), layout, zone)
