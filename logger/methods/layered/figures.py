"""A sounding with its fitted curve beside its layers, and an MT site as it was measured."""

import math
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, cycle
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tieback.logger.methods.layered import words
from tieback.logger.methods.layered.inversion import Fitted, Inversion
from tieback.logger.methods.layered.mt import MOST_SKEW, MtPoint
from tieback.logger.methods.resistivity.report import SEGMENT_STYLES
from tieback.logger.report.figures import new_figure, plain_ticks
from tieback.logger.survey.formats import printable
from tieback.reduce.resistivity.curve import CurvePoint, segments

_X_LABELS = {"dc": "Spacing or AB/2 (m)", "mt": "Period (s)", "phase": "Period (s)"}
_X_LABELS["tem"] = "Time (µs)"
_Y_LABELS = {"phase": "Phase (°)", "tem": "Late-time ρa (Ω m)"}
_MODEL_COLOUR = "#b00000"
_LEAST_RATIO = 3.0  # of an axis of resistivity, so that noise does not fill it

_STYLES = {"xy": "s", "yx": "^", "det": "k-"}


def inversion_figure(inversion: Inversion) -> Figure:
    curves = list(dict.fromkeys(point.curve for point in inversion.points))
    figure = new_figure(3.2 + 1.4 * len(curves))
    panels = figure.subplot_mosaic([[curve, "layers"] for curve in curves], width_ratios=[3, 2])
    for curve in curves:
        _draw_curve(panels[curve], [point for point in inversion.points if point.curve == curve])
    _draw_layers(panels["layers"], inversion)
    figure.suptitle(printable(words.headline(inversion)) + "  STALE" * inversion.stale)
    if remarks := printable("; ".join(words.remarks(inversion))):
        figure.supxlabel(textwrap.fill(remarks, 120), fontsize=8)
    return figure


def finish_axes(axes: Axes, x_label: str, y_label: str) -> None:
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.grid(alpha=0.3)
    for axis, set_limits in ((axes.xaxis, axes.set_xlim), (axes.yaxis, axes.set_ylim)):
        if axis.get_scale() == "log":
            low, high = axis.get_view_interval()
            if 1 < high / low < _LEAST_RATIO:
                room = (_LEAST_RATIO * low / high) ** 0.5
                set_limits(low / room, high * room)
            plain_ticks(axis)


def _draw_curve(axes: Axes, points: Sequence[Fitted]) -> None:
    curve = points[0].curve
    is_phase, scale = curve == "phase", 1e6 if curve == "tem" else 1
    axes.set(xscale="log", yscale="linear" if is_phase else "log")
    x = [scale * point.x for point in points]
    seen = [point.observed_ohm_m or point.observed for point in points]
    if shifted := [(scale * one.x, one.observed) for one in points if one.shift != 1]:
        axes.plot(*zip(*shifted, strict=True), "+", color="0.55", label="before the shift")
    for label, marker, colour, chosen in _groups(points):
        if chosen:
            bars = [_bar(points[index], seen[index]) for index in chosen]
            own = [x[index] for index in chosen], [seen[index] for index in chosen]
            axes.errorbar(
                *own, bars, fmt=marker, ms=4.5, mfc="white", color=colour, lw=0.6, label=label
            )
    modelled = [point.modelled_ohm_m or point.modelled for point in points]
    # A line is broken where MN or the channel changes, since the model's own reading jumps there.
    breaks = [index for index in range(1, len(x)) if x[index] <= x[index - 1]]
    pieces = [slice(*ends) for ends in zip([0, *breaks], [*breaks, len(x)], strict=True)]
    if 2 * len(pieces) > len(x):
        x, modelled = map(list, zip(*sorted(zip(x, modelled, strict=True)), strict=True))
        pieces = [slice(None)]
    for piece in pieces:
        label = "_" if piece.start else "model"
        axes.plot(x[piece], modelled[piece], color=_MODEL_COLOUR, label=label, zorder=3)
    if is_phase:
        axes.set(ylim=(0, 90), yticks=range(0, 91, 15))
    else:
        axes.legend(fontsize=8)
    finish_axes(axes, _X_LABELS[curve], _Y_LABELS.get(curve, "Apparent resistivity (Ω m)"))


def _groups(points: Sequence[Fitted]) -> Iterator[tuple[str, str, str, list[int]]]:
    """A label, marker and colour for the points of each MN segment, and for those set aside."""
    used = [index for index, point in enumerate(points) if point.used]
    pieces = segments([CurvePoint(one.x, one.mn2_m or 0, one.observed) for one in points])
    if len(pieces) == 1:
        yield "measured", "o", "black", used
    else:
        for (first, *_), style in zip(pieces, cycle(SEGMENT_STYLES), strict=False):
            own = [index for index in used if (points[index].mn2_m or 0) == first.mn2_m]
            label = f"MN/2 {first.mn2_m:.4g} m" if len(pieces) <= len(SEGMENT_STYLES) else "_"
            yield label, *style, own
    yield "set aside", "x", "black", [index for index, one in enumerate(points) if not one.used]


def _bar(point: Fitted, value: float) -> float:
    if point.curve == "phase":
        return point.error
    return value * min(0.8, point.error * (2 / 3 if point.curve == "tem" else 1))


def _draw_layers(axes: Axes, inversion: Inversion) -> None:
    bases_m = inversion.tops_m[1:] or [1.0, 100.0]
    top_m, bottom_m = bases_m[0] / 4, bases_m[-1] * 4

    def outline(resistivities: Sequence[float], thicknesses: Sequence[float]) -> list[list[float]]:
        edges = [depth_m for depth_m in accumulate(thicknesses) for _ in "ab"]
        depths = [min([top_m, *edges]), *edges, max([bottom_m, *edges])]
        return [[value for value in resistivities for _ in "ab"], depths]

    axes.set(xscale="log", yscale="log")
    for index, model in enumerate(inversion.equivalents):
        axes.plot(*outline(*model), color="0.75", lw=0.6, label="_" if index else "equivalent")
    best = outline(inversion.resistivities_ohm_m, inversion.thicknesses_m)
    axes.plot(*best, color=_MODEL_COLOUR, lw=2, label="best")
    axes.set(xlim=(min(best[0]) / 5, max(best[0]) * 5), ylim=(bottom_m, top_m))
    if inversion.equivalents:
        axes.legend(fontsize=8)
    finish_axes(axes, "Resistivity (Ω m)", "Depth (m)")
    if max(best[0]) / min(best[0]) < 12:  # this panel is narrow
        axes.tick_params(axis="x", labelrotation=45)


def mt_figure(name: str, points: Sequence[MtPoint]) -> Figure:
    """Apparent resistivity, phase, skew and strike against period."""
    figure = new_figure(5.5)
    (apparent, skew), (phase, strike) = figure.subplots(2, 2, sharex=True, width_ratios=[3, 2])
    apparent.set(xscale="log", yscale="log")
    for curve, style in _STYLES.items():
        own = [(1 / one.frequency_hz, *one.curves[curve]) for one in points if curve in one.curves]
        for axes, column in ((apparent, 1), (phase, 2)):
            x, y = [row[0] for row in own], [row[column] for row in own]
            axes.plot(x, y, style, ms=3.5, mfc="none", lw=1, label=curve)
    apparent.legend(fontsize=8)
    periods_s = [1 / point.frequency_hz for point in points]
    for axes, figure_name in ((skew, "skew"), (strike, "strike_deg")):
        values = [getattr(point, figure_name) for point in points]
        axes.plot(periods_s, [math.nan if one is None else one for one in values], "k.")
    skew.axhline(MOST_SKEW, color="0.5", linestyle="--", lw=0.8)
    skew.set_ylim(bottom=0)
    strike.set(ylim=(0, 90), yticks=range(0, 91, 15))
    finish_axes(apparent, "", "Apparent resistivity (Ω m)")
    finish_axes(skew, "", "Skew")
    finish_axes(phase, "Period (s)", "Phase (°)")
    finish_axes(strike, "Period (s)", "Strike (°), or 90° more")
    strike.tick_params(axis="x", labelrotation=45)
    figure.suptitle(f"{printable(name)}: MT as measured")
    return figure


def save_pictures(
    found: Sequence[Inversion], sites: Mapping[str, Sequence[MtPoint]], path: Path
) -> Iterator[Path]:
    from tieback.logger.report.figures import save_figure

    taken = set()
    for inversion in found:
        label = re.sub(r"[^\w.-]+", "_", inversion.sounding).strip("_")
        while label.casefold() in taken:
            label += f"-{inversion.method}"
        taken.add(label.casefold())
        own = path.with_stem(f"{path.stem}-{label}") if len(found) > 1 else path
        save_figure(inversion_figure(inversion), own)
        yield own
        if inversion.method == "mt":
            own = own.with_stem(f"{own.stem}-tensor")
            save_figure(mt_figure(inversion.sounding, sites[inversion.sounding]), own)
            yield own
