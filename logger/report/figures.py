"""What every picture shares: its look, its marks, and the way it is saved."""

import math
import sys
from collections.abc import Iterable
from datetime import tzinfo
from itertools import islice
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.dates import AutoDateLocator
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.ticker import LogLocator, NullFormatter
from matplotlib.transforms import Bbox

from tieback.drivers.errors import InputError
from tieback.logger.report.fonts import choose_fonts, without_glyph_warnings
from tieback.logger.survey.findings import listed
from tieback.logger.survey.formats import printable
from tieback.logger.survey.output import replacing, require_writable
from tieback.logger.survey.times import local

INK, BLUE, GREY, RED, AMBER = "#1b2530", "#1f5fa8", "#8a96a3", "#b0201a", "#b97a00"
# A verdict's colour and line.
VERDICT_LINES = {
    "pass": (BLUE, "-"),
    "warn": (AMBER, "--"),
    "fail": (RED, "--"),
    "open": (GREY, ":"),
}
_LONGEST_NAME = 24
_MOST_NAMES, _MOST_TRIED = 60, 400
# Where a name may stand, the best first: points across and up from its mark, and its alignment.
_NAME_PLACES = (
    ((0, 5), "center", "bottom"),
    ((0, -5), "center", "top"),
    ((6, 0), "left", "center"),
    ((-6, 0), "right", "center"),
)
# The share of a name's width or height that each alignment puts to the left of or below its anchor.
_BEFORE_ANCHOR = {"left": 0.0, "bottom": 0.0, "center": 0.5, "right": 1.0, "top": 1.0}

# A station's name is text, even between dollar signs. Logarithmic axes then need `plain_ticks`.
matplotlib.rcParams.update(
    {"text.parse_math": False, "axes.formatter.useoffset": False, "font.size": 9}
)


def new_figure(height_in: float = 4.5) -> Figure:
    """As wide as a printed page."""
    return Figure(figsize=(7.5, height_in), layout="constrained")


def plain_ticks(*axes: Axis) -> None:
    """Label logarithmic axes with ordinary numbers. Call it after plotting."""
    for axis in axes:
        low, high = sorted(axis.get_view_interval())
        leads = (1,) if high / low > 300 else (1, 2, 5) if high / low > 4 else range(1, 10)
        axis.set_major_locator(LogLocator(subs=list(leads)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def require_picture(path: Path) -> None:
    """For a command to call before its slow work."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a picture's name ends in .png, .svg or .pdf")
    require_writable(path)


def save_figure(figure: Figure, path: Path) -> None:
    require_picture(path)
    lacking = choose_fonts(figure)
    with replacing(path) as scratch, without_glyph_warnings():
        figure.savefig(scratch, dpi=150)
    if lacking:
        print(
            f"warning: {path.name}: no font on this computer has the letters of "
            f"{listed(lacking, 3)}, so they show as boxes; install one, such as a Noto font",
            file=sys.stderr,
        )


def panels(count: int, height_in: float, across: int = 2) -> tuple[Figure, list[Axes]]:
    across = min(count, across)
    down = math.ceil(count / across)
    figure = new_figure(height_in * down)
    made = [figure.add_subplot(down, across, index + 1) for index in range(count)]
    plain(*made)
    return figure, made


def plain(*every: Axes) -> None:
    for axes in every:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#e4e8ec", linewidth=0.6)
        axes.set_axisbelow(True)


def short(name: str) -> str:
    name = printable(name)
    half = _LONGEST_NAME // 2  # names in a series differ at their ends
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"


def title(axes: Axes, words: str) -> None:
    axes.set_title(words, loc="left", fontsize=9, fontweight="bold")


def clock_axis(axes: Axes, zone: tzinfo) -> None:
    """For times plotted in days since 1970, which is what `in_days` gives."""
    locator = AutoDateLocator(zone, minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(locator)
    low, high = axes.get_xlim()
    layout = "%m-%d" if high - low > 3 else "%H:%M" if high - low > 0.003 else "%H:%M:%S"
    axes.xaxis.set_major_formatter(lambda days, _: local(round(days * 86400), zone, layout))


def in_days(times_s: Iterable[float]) -> list[float]:
    return [time_s / 86400 for time_s in times_s]


def widen(axes: Axes, least_span: float) -> None:
    """Keep mere noise from filling the picture."""
    low, high = axes.get_ylim()
    more = max(0.0, least_span - (high - low)) / 2
    axes.set_ylim(low - more, high + more)


def lay_out(figure: Figure) -> None:
    """Fix where the axes lie, once all are drawn. It is slow, and saving would do it again."""
    if engine := figure.get_layout_engine():
        with without_glyph_warnings():
            engine.execute(figure)
        figure.set_layout_engine(None)
    for axes in figure.axes:
        axes.apply_aspect()


def name_points(axes: Axes, points: Iterable[tuple[str, float, float]]) -> None:
    """Write names beside points, leaving out any that would cover an earlier one.

    It fixes the layout, so call it only when every panel of the figure is drawn.
    """
    named = dict.fromkeys((short(name), x, y) for name, x, y in points if name)
    figure = axes.get_figure(root=True)
    assert figure is not None
    look: dict[str, Any] = {"fontsize": 7, "va": "bottom", "in_layout": False}
    labels = [
        axes.annotate(name, (x, y), (0, 0), textcoords="offset points", **look)
        for name, x, y in islice(named, _MOST_TRIED)
    ]
    choose_fonts(figure)
    lay_out(figure)
    written: list[Bbox] = []
    # Left to itself, matplotlib would make a whole canvas to measure each name.
    ruler = RendererAgg(1, 1, figure.dpi)  # type: ignore[no-untyped-call]
    with without_glyph_warnings():
        for label in labels:
            if len(written) < _MOST_NAMES and (box := _free_place(label, written, ruler)):
                written.append(box)
                label.set_bbox({"facecolor": (1, 1, 1, 0.85), "linewidth": 0, "pad": 0.3})
            else:
                label.remove()


def _free_place(label: Annotation, taken: list[Bbox], ruler: RendererAgg) -> Bbox | None:
    """Moves the label to the first of its places that is clear, and gives its outline there."""
    # It is measured only once, from its lower left corner, because measuring is slow.
    corner, pixels_a_point = label.get_window_extent(ruler), ruler.dpi / 72
    for (right_pt, up_pt), across, up in _NAME_PLACES:
        box = corner.translated(
            right_pt * pixels_a_point - _BEFORE_ANCHOR[across] * corner.width,
            up_pt * pixels_a_point - _BEFORE_ANCHOR[up] * corner.height,
        ).padded(1.5)
        if not box.count_overlaps(taken):
            label.set(position=(right_pt, up_pt), ha=across, va=up)
            return box
    return None
