"""A contoured map, with its stations, scale, colour bar and notes."""

import math
import textwrap
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import LogLocator, MaxNLocator
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from tieback.drivers.errors import InputError
from tieback.logger.methods.maps.subjects import default_subjects
from tieback.logger.methods.maps.surface import Map, Recipe, make_map
from tieback.logger.report.figures import BLUE, name_points, new_figure, plain, plain_ticks
from tieback.logger.survey.formats import printable
from tieback.logger.survey.snapshot import Snapshot
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.maps.nodes import round_length

_MOST_NAMED, _MOST_RINGED = 40, 400
_HALO = [withStroke(linewidth=1.8, foreground="white")]
_CLIPPED_PERCENT = 5.0  # at each end


def default_figures(snapshot: Snapshot) -> list[tuple[str, Figure]]:
    """A titled map of each method whose stations can bear one."""
    charts = []
    for subject in default_subjects(snapshot):
        with suppress(InputError):
            charts.append(make_map(subject, snapshot.settings.crs, Recipe()))
    return [(chart.title, map_figure(chart)) for chart in charts]


def map_figure(chart: Map) -> Figure:
    if chart.along_m is not None:
        return _line_figure(chart, chart.along_m)
    nodes = chart.nodes
    notes = _note_lines(chart)
    height_in = float(np.clip(5.3 * nodes.rows / nodes.columns, 2.2, 7))
    figure = new_figure(height_in + 1.1 + 0.12 * len(notes))
    figure.set_layout_engine("compressed", w_pad=0.15)
    axes = figure.add_subplot(aspect="equal")
    axes.set_title(textwrap.fill(printable(chart.title), 75), pad=22)
    if chart.crs:
        axes.set(xlabel=f"Easting, m ({chart.crs})", ylabel="Northing, m")
    else:
        axes.set(xlabel="x, m (local grid)", ylabel="y, m")
    axes.ticklabel_format(style="plain")
    axes.locator_params(axis="x", nbins=5)
    axes.tick_params(axis="x", labelrotation=90 if nodes.columns < 0.6 * nodes.rows else 0)
    figure.supxlabel("\n".join(notes), x=0.01, ha="left", fontsize=7)

    colours = _contours(axes, chart)
    beside = axes.inset_axes((1.03, 0, 0.035, 1))
    bar = figure.colorbar(colours, cax=beside, extend=_clipped_ends(chart, colours))
    bar.set_label(printable(chart.unit))
    if chart.is_logarithmic:
        plain_ticks(bar.ax.yaxis)
    _stations(axes, chart, colours)
    for number, gap_m in enumerate(chart.gaps_m, 1):
        ring = {"boxstyle": "circle", "facecolor": "white"}
        axes.text(gap_m[0], gap_m[1], str(number), ha="center", va="center", bbox=ring)
    _scale(axes, nodes.cell_m * nodes.columns)
    _names(axes, chart, chart.points_m)
    return figure


def _line_figure(chart: Map, along_m: Floats) -> Figure:
    """A line of pegs shows best as a profile."""
    notes = _note_lines(chart)
    figure = new_figure(3.6 + 0.12 * len(notes))
    axes = figure.add_subplot()
    plain(axes)
    values = np.array([one.value for one in chart.samples], float)
    order = along_m.argsort(kind="stable")
    marker = "o" if len(values) <= _MOST_RINGED else ""
    axes.plot(along_m[order], values[order], marker=marker, color=BLUE, ms=3, lw=1)
    if any(doubted := [bool(one.flags) for one in chart.samples]):
        axes.plot(along_m[doubted], values[doubted], "x", color="#d00000", label="in doubt")
        axes.legend(frameon=False, fontsize=7)
    axes.set(title=printable(chart.title), xlabel="Along the line, m", ylabel=chart.unit)
    axes.margins(0.04, 0.12)
    figure.supxlabel("\n".join(notes), x=0.01, ha="left", fontsize=7)
    _names(axes, chart, np.column_stack([along_m, values]))
    return figure


def _note_lines(chart: Map) -> list[str]:
    notes = list(chart.notes)
    if chart.centre is not None and chart.along_m is None:
        low, high = np.nanmin(chart.grid), np.nanmax(chart.grid)
        notes.append(
            f"White is {chart.centre:g}. The colours are clipped; the grid runs from {low:.5g} to "
            f"{high:.5g}."
        )
    return textwrap.wrap(printable(" ".join(notes)), 135)


def _names(axes: Axes, chart: Map, points: Floats) -> None:
    if len(chart.samples) <= _MOST_NAMED:
        name_points(axes, zip((one.name for one in chart.samples), *points.T, strict=True))


def _colour_range(chart: Map) -> tuple[float, float]:
    """A diverging scale is even each way, and clipped so that no one body takes it all."""
    low, high = float(np.nanmin(chart.grid)), float(np.nanmax(chart.grid))
    high = min(high, 1.2 * chart.worst_error)  # or the rim would take all the colours
    if chart.centre is not None:
        reach = max(chart.centre - low, high - chart.centre)
        ends = np.nanpercentile(chart.grid, [_CLIPPED_PERCENT, 100 - _CLIPPED_PERCENT])
        reach = float(np.abs(ends - chart.centre).max()) or reach
        low, high = chart.centre - reach, chart.centre + reach
    if math.isclose(low, high, abs_tol=1e-9):
        spare = abs(high) / 100 if chart.is_logarithmic else 1
        low, high = low - spare, high + spare
    return low, high


def _clipped_ends(chart: Map, colours: ScalarMappable) -> str:
    low, high = colours.get_clim()
    below, above = np.nanmin(chart.grid) < low, np.nanmax(chart.grid) > high
    return "both" if below and above else "min" if below else "max" if above else "neither"


def _contours(axes: Axes, chart: Map) -> ScalarMappable:
    low, high = _colour_range(chart)
    lines = _contour_levels(low, high, chart.is_logarithmic)
    norm = (LogNorm if chart.is_logarithmic else Normalize)(low, high)
    name = (
        "RdBu_r" if chart.centre is not None else "cividis_r" if chart.recipe.error else "viridis"
    )
    x, y, grid = chart.nodes.eastings_m, chart.nodes.northings_m, np.ma.masked_invalid(chart.grid)
    colours = axes.pcolormesh(x, y, grid, norm=norm, cmap=name, rasterized=True)
    if len(lines := lines[(lines > max(low, grid.min())) & (lines < min(high, grid.max()))]):
        drawn = axes.contour(x, y, grid, lines, colors="black", linewidths=0.4, alpha=0.7)
        for label in axes.clabel(drawn, fmt=lambda level: f"{level:z.10g}", fontsize=6):
            label.set(path_effects=_HALO, alpha=1)
    return colours


def _contour_levels(low: float, high: float, is_logarithmic: bool) -> Floats:
    if is_logarithmic and high > 4 * low:
        leads = [1, 3] if high > 300 * low else [1, 1.5, 2, 3, 5, 7]
        return floats(LogLocator(subs=leads, numticks=99).tick_values(low, high))
    return floats(MaxNLocator(12, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))


def _stations(axes: Axes, chart: Map, colours: ScalarMappable) -> None:
    """On a plain map each has the colour of its own value, so one that was smoothed out shows."""
    count, (x, y) = len(chart.samples), chart.points_m.T
    is_plain = not (chart.recipe.is_filtered or chart.recipe.error)
    look: dict[str, Any] = {"s": min(6, 1500 / count + 0.2), "c": "black", "linewidths": 0}
    if count <= _MOST_RINGED:
        own = (
            colours.to_rgba(np.array([one.value for one in chart.samples])) if is_plain else "white"
        )
        look = {"s": 18 if count < 100 else 9, "c": own, "edgecolors": "black", "linewidths": 0.5}
    axes.scatter(x, y, zorder=3, rasterized=count > _MOST_RINGED, label="station", **look)
    if any(doubted := [bool(one.flags) for one in chart.samples]):
        size = 45 if count <= _MOST_RINGED else 8
        look = {"marker": "x", "c": "#d00000", "linewidths": 0.8, "label": "in doubt"}
        axes.scatter(x[doubted], y[doubted], size, zorder=4, **look)
    if any(odd := [one.is_anomalous for one in chart.samples]):
        look = {"marker": "^", "facecolors": "none", "edgecolors": "#ff5000", "label": "anomalous"}
        axes.scatter(x[odd], y[odd], 110, zorder=4, **look)
    key = axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, fontsize=7)
    key.set(in_layout=False)


def _scale(axes: Axes, width_m: float) -> None:
    length_m = round_length(width_m / 4)
    label = f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"
    above = {"bbox_to_anchor": (0, 1), "bbox_transform": axes.transAxes, "borderpad": 0.2}
    look = {"size_vertical": width_m / 200, "label_top": True, "frameon": False}
    axes.add_artist(AnchoredSizeBar(axes.transData, length_m, label, "lower left", **above, **look))
