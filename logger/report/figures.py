"""What every picture shares: its look, its marks, and the way it is saved."""

import math
from collections.abc import Iterable
from datetime import tzinfo
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from tieback.drivers.errors import InputError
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
_MOST_NAMES = 60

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
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=150)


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


def name_points(axes: Axes, points: Iterable[tuple[str, float, float]]) -> None:
    """Write names above points, leaving out any that would cover an earlier one. Call it last."""
    axes.autoscale_view()
    axes.apply_aspect()
    written: list[tuple[float, float, float]] = []
    for name, x, y in points:
        across, up = axes.transData.transform((x, y)) * 72 / axes.figure.dpi
        half = 2.2 * len(short(name)) + 1
        if all(abs(across - a) > half + h or abs(up - u) > 8 for a, u, h in written):
            written.append((across, up, half))
            axes.annotate(
                short(name), (x, y), (0, 6), textcoords="offset points", ha="center", fontsize=7
            ).set_in_layout(False)
        if len(written) == _MOST_NAMES:
            return
