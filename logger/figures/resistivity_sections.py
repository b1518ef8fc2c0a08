"""Resistivity under a line: apparent values, or the layers of soundings."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from tieback.logger.figures.canvas import new_figure, plain_ticks
from tieback.logger.figures.section_axes import add_cautions, name_stations
from tieback.logger.formats import printable
from tieback.logger.results.layered.words import figures
from tieback.logger.results.sections.layers import LayerSection
from tieback.logger.results.sections.pseudo import Pseudosection
from tieback.logger.results.sections.spots import Spot
from tieback.reduce.arrays import Floats, floats

_COLOURS = colormaps["viridis"]
_LEAST_RATIO = 1.5  # of the colour scale, so that noise does not fill it
_SPAN_PERCENT = (1, 99)  # nor a few wild points
_MANY_POINTS = 150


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
