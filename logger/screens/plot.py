"""The one widget that knows textual-plot, which is not yet stable."""

import math
import os
import sys
from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

import numpy as np
from rich.segment import Segment
from textual.app import ComposeResult
from textual.color import Color
from textual.containers import Vertical
from textual.filter import LineFilter
from textual.widgets import Static
from textual_plot import AxisFormatter, HiResMode, NumericAxisFormatter, PlotWidget

from tieback.logger.survey.formats import printable
from tieback.reduce.arrays import Floats

_MARGIN = 8  # columns for the y labels


def has_braille(environment: Mapping[str, str], platform: str) -> bool:
    """Whether the terminal's font is likely to have it. TIEBACK_PLOTS says so outright.

    The fonts of the old Windows console and of the Linux console have only half blocks.
    """
    forced = environment.get("TIEBACK_PLOTS", "").strip().lower()
    if forced in ("braille", "blocks"):
        return forced == "braille"
    if platform == "win32":
        return "WT_SESSION" in environment or "TERM_PROGRAM" in environment
    return environment.get("TERM") != "linux"


class PlainFont(LineFilter):
    """Light lines for heavy ones, and so on: only what a font without braille has."""

    _PLAIN = str.maketrans("━┃┏┓┗┛┣┫┳┻╋▁▂▃▅▆▇⏎", "─│┌┐└┘├┤┬┴┼ ▄▄▄██←")

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [one._replace(text=one.text.translate(self._PLAIN)) for one in segments]


class Series(NamedTuple):
    x: Sequence[float]
    y: Sequence[float]
    marker: str = ""  # a character at each point; a line if empty


class _Ticks(AxisFormatter):
    """No more labels than there is room for."""

    def __init__(self, most: int, logarithmic: bool) -> None:
        self._most, self._logarithmic = most, logarithmic

    def get_ticks(self, min_: float, max_: float, max_ticks: int = 8) -> list[float]:
        if not self._logarithmic:
            ticks = NumericAxisFormatter().get_ticks(min_, max_, self._most + 1)
            return ticks[:: math.ceil(len(ticks) / self._most) or 1]
        leads = (1,) if max_ - min_ > 2 else (1, 3) if max_ - min_ > 1 else (1, 2, 3, 5, 7)
        decades = range(math.floor(min_), math.ceil(max_) + 1)
        ticks = [decade + math.log10(lead) for decade in decades for lead in leads]
        return [tick for tick in ticks if min_ <= tick <= max_]

    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        if self._logarithmic:
            return [f"{10**tick:.6g}" for tick in ticks]
        return [f"{round(tick, 6):z.7g}" for tick in ticks]


class _RowTicks(_Ticks):
    """Labels of one width: where two fall on a row, the second hides the first completely."""

    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        labels = super().get_labels_for_ticks(ticks)
        width = min(_MARGIN - 1, max(map(len, labels), default=0))
        return [label.rjust(width) for label in labels]


class Plot(Vertical):
    """A caption over a plot. It takes no focus, so the keys stay with the form.

    With fewer than two points to draw, it is the caption alone.
    """

    in_braille: ClassVar[bool] = has_braille(os.environ, sys.platform)

    def __init__(self, id: str, x_labels: bool = True, logarithmic: bool = False) -> None:
        super().__init__(id=id, classes="empty")
        self.series: Sequence[Series] = ()
        self.caption = Static(classes="caption", markup=False)
        self._x_labels, self._logarithmic = x_labels, logarithmic
        self._least_span = 0.0
        self._plot = PlotWidget(allow_pan_and_zoom=False)
        self._plot.can_focus = False

    def compose(self) -> ComposeResult:
        yield self.caption
        yield self._plot

    def on_mount(self) -> None:
        self._plot.margin_top, self._plot.margin_left = 0, _MARGIN
        self._plot.margin_bottom = int(self._x_labels)
        self.on_resize()  # or a first frame would label a logarithmic axis with its exponents

    def on_resize(self) -> None:
        rows = self.size.height - 3 - self._x_labels
        self._plot.set_x_formatter(_Ticks(max(2, self.size.width // 10), self._logarithmic))
        self._plot.set_y_formatter(_RowTicks(max(3, min(8, (rows + 1) // 2)), self._logarithmic))
        self._plot._rerender()  # a new formatter alone leaves the old labels standing

    def show(self, caption: str, series: Sequence[Series], least_span: float = 0.01) -> None:
        """`least_span` keeps noise from filling the whole height."""
        if caption != self.caption.content:
            self.caption.update(printable(caption), layout=False)
        if series == self.series:
            return
        self.series, self._least_span = series, least_span
        self.draw()

    def draw(self) -> None:
        self._plot.clear()
        drawn = [(self._scaled(one.x), self._scaled(one.y), one.marker) for one in self.series]
        points = {
            point
            for x, y, _ in drawn
            for point in zip(x, y, strict=True)
            if math.isfinite(sum(point))
        }
        self.set_class(len(points) < 2, "empty")
        mode = HiResMode.BRAILLE if self.in_braille else HiResMode.HALFBLOCK
        for x, y, marker in drawn:
            if marker:
                self._plot.scatter(x, y, marker=marker, marker_style="bold #000000")
            else:
                self._plot.plot(x, y, line_style="#000000", hires_mode=mode)
        margin = 0.07 if self._logarithmic else 0.02  # a last label of 1000 must not be cut to 100
        self._plot.set_xlimits(*_limits([x for x, _, _ in drawn], 0.1, margin))
        self._plot.set_ylimits(*_limits([y for _, y, _ in drawn], self._least_span, 0.1))

    def _scaled(self, values: Sequence[float]) -> Floats:
        array = np.asarray(values, dtype=float)
        return np.log10(np.where(array > 0, array, np.nan)) if self._logarithmic else array


def _limits(arrays: Sequence[Floats], least_span: float, margin: float) -> tuple[float, float]:
    values = np.concatenate([*arrays, []])
    values = values[np.isfinite(values)]
    if not len(values):
        return 0.0, 1.0
    middle = float(values.min() + values.max()) / 2
    half = max(float(np.ptp(values)), least_span) * (0.5 + margin)
    return middle - half, middle + half
