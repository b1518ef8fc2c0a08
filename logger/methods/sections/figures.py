"""Pictures of the ground under a line."""

import math
import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from tieback.logger.methods.layered.words import figures
from tieback.logger.methods.sections.gravity import Basement, GravityModel, Profile, outline_m
from tieback.logger.methods.sections.line import Spot
from tieback.logger.methods.sections.resistivity import LayerSection, Pseudosection
from tieback.logger.report.figures import new_figure, plain_ticks
from tieback.logger.survey.formats import printable
from tieback.reduce.arrays import Floats, floats

_MOST_NAMES = 40

_HATCHES = ("", "//", "..", "\\\\", "xx")

_COLOURS = colormaps["viridis"]
_LEAST_RATIO = 1.5  # of the colour scale, so that noise does not fill it
_SPAN_PERCENT = (1, 99)  # nor a few wild points
_MANY_POINTS = 150


def name_stations(axes: Axes, names: Sequence[str], distances_m: Floats) -> None:
    """Along the top edge. Of many, only some are named."""
    every = math.ceil(len(names) / _MOST_NAMES)
    labels = [printable(name) for name in names[::every]]
    turn = 90 if len(labels) * max(map(len, labels)) > 60 else 0
    axes.secondary_xaxis("top").set_xticks(distances_m[::every], labels, rotation=turn, fontsize=7)


def add_cautions(figure: Figure, notes: Sequence[str]) -> None:
    """A picture travels without its table, so it carries the cautions among the notes."""
    if lines := [textwrap.fill(printable(one), 120) for one in notes if one.startswith("Caution")]:
        figure.supxlabel("\n".join(lines[:4]), fontsize=8, x=0.01, ha="left")


def gravity_model_figure(result: GravityModel) -> Figure:
    figure, below = _frame(
        result.profile, result.curve(), result.regional_mgal, result.residual_mgal
    )
    shapes = []
    for index, body in enumerate(result.model.bodies):
        colour = "#f1d9a7" if result.fit.contrasts_kg_m3[index] < 0 else "#9db4d0"
        hatch = _HATCHES[index % len(_HATCHES)]
        shapes += below.fill(*outline_m(body).T, fc=colour, ec="0.25", hatch=hatch, alpha=0.85)
    below.legend(shapes, list(map(printable, result.labels)), loc="best", fontsize=8)
    add_cautions(figure, result.notes)
    return figure


def basement_figure(result: Basement) -> Figure:
    profile, curve = result.profile, (result.profile.distances_m, result.model_mgal)
    residual_mgal = profile.anomalies_mgal - result.model_mgal
    figure, below = _frame(profile, curve, result.regional_mgal, residual_mgal)
    ground_m, tops_m = profile.ground_m(result.distances_m), result.elevations_m
    floor_m = tops_m.min() - 0.25 * np.ptp([*ground_m, *tops_m])
    below.fill_between(result.distances_m, tops_m, ground_m, fc="#f1d9a7", label="cover")
    below.fill_between(result.distances_m, floor_m, tops_m, fc="#9db4d0", label="basement")
    below.plot(result.distances_m, tops_m, color="k", lw=1)
    below.set_ylim(bottom=floor_m)
    below.legend(loc="lower left", fontsize=8)
    add_cautions(figure, result.notes)
    return figure


def _frame(
    profile: Profile, curve: tuple[Floats, Floats], regional_mgal: Floats, residual_mgal: Floats
) -> tuple[Figure, Axes]:
    """The anomaly, the residual, and axes with the ground drawn on them."""
    figure = new_figure(6.5)
    above, middle, below = figure.subplots(3, sharex=True, height_ratios=(3, 1, 3))
    distances_m = profile.distances_m
    above.plot(distances_m, profile.anomalies_mgal, "ko", ms=4, label="observed", zorder=3)
    above.plot(*curve, color="C3", label="model")
    above.plot(distances_m, regional_mgal, "--", color="0.5", label="regional")
    above.set(ylabel=f"{profile.quantity}, mGal")
    above.legend(fontsize=8)
    name_stations(above, [one.station for one in profile.stations], distances_m)
    middle.axhline(0, color="0.5", lw=0.8)
    middle.plot(distances_m, residual_mgal, "ko", ms=3)
    middle.set(ylabel="residual")
    middle.margins(y=0.2)
    below.plot(distances_m, profile.ground_m(distances_m), color="k", lw=1)
    below.plot(distances_m, profile.places_m[:, 2], "kv", ms=4)
    margin_m = 0.03 * np.ptp(distances_m)
    below.set(
        xlim=(distances_m[0] - margin_m, distances_m[-1] + margin_m),
        xlabel=printable(f"distance from {profile.line.start} towards {profile.line.end}, m"),
        ylabel="elevation, m",
    )
    return figure, below


def pseudosection_figure(section: Pseudosection) -> Figure:
    figure = new_figure(4)
    axes = figure.subplots()
    x, depth, ground, ohm_m = floats(
        [(p.distance_m, p.depth_m, p.ground_m or 0, p.apparent_ohm_m) for p in section.points]
    ).T
    z, shown = ground - depth, ohm_m > 0
    if shown.any():
        low, high = np.percentile(ohm_m[shown], _SPAN_PERCENT, method="nearest")
        norm = _colour_bar(axes, low, high, "apparent resistivity, Ω m", "both")
        if cells := section.between():
            _shade(axes, cells, norm)
        size, rim = (5, 0.15) if len(x) > _MANY_POINTS else (16, 0.4)
        axes.scatter(x[shown], z[shown], size, _COLOURS(norm(ohm_m[shown])), lw=rim, ec="k")
    if not shown.all():
        axes.plot(x[~shown], z[~shown], "x", color="C3", ms=4, label="zero or negative")
        axes.legend(fontsize=8, loc="lower right")
    _draw_ground(axes, section.spots, "median depth, m", "ground less median depth, m")
    axes.set_title(printable(section.title))
    add_cautions(figure, section.notes)
    return figure


def layers_figure(section: LayerSection) -> Figure:
    figure = new_figure()
    axes = figure.subplots()
    every = [value for log in section.logs for value in log.inversion.resistivities_ohm_m]
    norm = _colour_bar(axes, min(every), max(every), "resistivity, Ω m", "neither")
    _shade(axes, section.between(), norm)
    spots = [log.spot for log in section.logs]
    gaps_m = np.diff([spot.distance_m for spot in spots])
    width_m = min(gaps_m.sum() / 14, 0.6 * float(np.median(gaps_m)))
    least_m = max(log.bottom_m for log in section.logs) / 28  # that has room for a figure
    for (_, distance_m, ground_m), found, bottom_m in section.logs:
        values, heights_m = found.resistivities_ohm_m, np.diff([*found.tops_m, bottom_m])
        tops_m = (ground_m or 0) - floats(found.tops_m)
        shades = norm(floats(values))
        axes.bar(distance_m, -heights_m, width_m, tops_m, color=_COLOURS(shades), ec="k", lw=0.5)
        for value, shade, top_m, height_m in zip(values, shades, tops_m, heights_m, strict=True):
            if height_m > least_m and width_m > gaps_m.sum() / 25:
                style = {"color": "k" if shade > 0.6 else "w", "ha": "center", "va": "center"}
                axes.text(distance_m, top_m - height_m / 2, figures(value), style, fontsize=7)
    _draw_ground(axes, spots, "depth, m", "elevation, m")
    add_cautions(figure, section.notes)
    return figure


def _shade(axes: Axes, cells: tuple[Floats, Floats, Floats], norm: LogNorm) -> None:
    axes.pcolormesh(*cells, norm=norm, cmap=_COLOURS, shading="gouraud", rasterized=True)
    axes.use_sticky_edges = False


def _colour_bar(axes: Axes, low: float, high: float, label: str, extend: str) -> LogNorm:
    room = max(_LEAST_RATIO * low / high, 1) ** 0.5
    norm = LogNorm(low / room, high * room)
    bar = axes.figure.colorbar(ScalarMappable(norm, _COLOURS), ax=axes, label=label, extend=extend)
    plain_ticks(bar.ax.yaxis)
    return norm


def _draw_ground(axes: Axes, spots: Sequence[Spot], depth_label: str, height_label: str) -> None:
    distances_m = floats([spot.distance_m for spot in spots])
    axes.plot(distances_m, [spot.ground_m or 0 for spot in spots], "k", marker=7, ms=4, lw=0.8)
    axes.set(xlabel="distance, m", ylabel=height_label)
    if spots[0].ground_m is None:
        axes.set_ylabel(depth_label)
        axes.yaxis.set_major_formatter(lambda value, _: f"{-value:zg}")
    if spots[0].name:
        name_stations(axes, [spot.name for spot in spots], distances_m)
