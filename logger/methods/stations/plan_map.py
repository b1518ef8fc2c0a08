"""A plan map in characters, north up, with one scale both ways."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from rich.cells import cell_len
from rich.text import Text
from textual.widget import Widget

from tieback.logger.methods.stations.roster import Station
from tieback.logger.methods.stations.wayfinding import Chart, length_text
from tieback.logger.survey.formats import printable
from tieback.logger.survey.places import Position
from tieback.reduce.bearing import east_north_m
from tieback.reduce.outliers import middle

# Where stations share a cell, the later of these shows.
MARKS = {"read": "+", "listed": "o", "planned": "o", "again": "!", "base": "B"}
_CREW = "@"
_LEGEND = "o unread + read ! again B base"
_STYLES = {"!": "bold #b00000", "B": "bold", _CREW: "bold #ffffff on #000000"}
_MARKED_STYLE, _NAME_STYLE = "bold #000000 on #ffe600", "#505050"
_CELL_HEIGHT = 2.0  # in widths of a cell
_LEAST_CELL_M = 0.25
# Names are written while there are this many cells for each station in view.
_CELLS_FOR_A_NAME = 40

_Cell = tuple[int, int]  # row and column


class Sketch:
    """A chart's stations in metres from their middle."""

    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self.centre, self.reach_m = middle(chart.latitude, chart.longitude)
        self.points_m = np.array(east_north_m(chart.latitude, chart.longitude, *self.centre))

    def point_m(self, place: Position) -> tuple[float, float]:
        east_m, north_m = east_north_m(*place, *self.centre)
        return float(east_m), float(north_m)

    @cached_property
    def corners_m(self) -> list[tuple[float, float]]:
        """Without remote stations, which would shrink the rest to a dot."""
        is_near = np.hypot(*self.points_m) <= self.reach_m
        near = self.points_m[:, is_near] if is_near.any() else self.points_m
        return [tuple(near.min(axis=1)), tuple(near.max(axis=1))]


class PlanMap(Widget):
    def __init__(self) -> None:
        super().__init__(id="map")
        self._sketch: Sketch | None = None
        self._marked: Station | None = None
        self._fix: Position | None = None
        self._zoom = 0  # each step halves the width, around the marked station

    def show(self, chart: Chart, marked: Station | None, fix: Position | None) -> None:
        is_new = self._sketch is None or self._sketch.chart is not chart
        if is_new:
            self._sketch = Sketch(chart) if chart.placed else None
        if is_new or (marked, fix) != (self._marked, self._fix):
            self._marked, self._fix = marked, fix
            self.refresh()

    def zoom(self, steps: int) -> None:
        self._zoom = min(max(self._zoom + steps, 0), 16)
        self.refresh()

    def render(self) -> Text:
        width, height = self.size.width, self.size.height - 2
        if self._sketch is None or min(width, height) < 3:
            return Text()
        sketch, marked = self._sketch, self._marked
        crew_m = self._fix and sketch.point_m(self._fix)
        marked_m = sketch.point_m(marked.position) if marked and marked.position else None
        is_crew_near = crew_m and np.hypot(*crew_m) <= sketch.reach_m
        frame = np.array([*sketch.corners_m, *([crew_m] if is_crew_near else [])])
        across_m, up_m = np.ptp(frame, axis=0)
        cell_m = max(across_m / (width - 2), up_m / (height - 1) / _CELL_HEIGHT) * 1.001
        cell_m = max(cell_m / 2**self._zoom, _LEAST_CELL_M)
        centre_m = (frame.min(axis=0) + frame.max(axis=0)) / 2
        if self._zoom and marked_m:
            centre_m = np.array(marked_m)

        def cells(points_m: object) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
            east, north = (np.reshape(np.asarray(points_m), (2, -1)) - centre_m[:, None]) / cell_m
            rows = np.rint((height - 1) / 2 - north / _CELL_HEIGHT).astype(int)
            columns = np.rint((width - 1) / 2 + east).astype(int)
            return rows, columns, (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)

        def cell(point_m: tuple[float, float] | None) -> _Cell | None:
            rows, columns, seen = cells(point_m or (0, 0))
            return (rows[0], columns[0]) if point_m and seen[0] else None

        page = _Page(width, height)
        rows, columns, seen = cells(sketch.points_m)
        for state, mark in MARKS.items():
            own = seen & (sketch.chart.states == state)
            page.marks[rows[own], columns[own]] = mark
        if at := cell(crew_m):
            page.marks[at] = _CREW
        if marked and (at := cell(marked_m)):
            page.styles[at] = _MARKED_STYLE
            page.label(at, marked.name, _MARKED_STYLE)
        if seen.sum() * _CELLS_FOR_A_NAME <= width * height:
            for index in np.flatnonzero(seen):
                if (one := sketch.chart.placed[index]) is not marked:
                    page.label((rows[index], columns[index]), one.name, _NAME_STYLE)
        outside = f", {(~seen).sum():,} off" * (not seen.all())
        scale = f" N up, {length_text(cell_m * width)} wide{outside}"
        legend = f"{_LEGEND} {_CREW} you" if self._fix else _LEGEND
        lines = [Text(scale.ljust(width), _STYLES[_CREW]), *page.lines(), Text(legend)]
        for line in lines:
            line.truncate(width)
        return Text("\n", no_wrap=True).join(lines)


class _Page:
    def __init__(self, width: int, height: int) -> None:
        self.marks = np.full((height, width), " ")
        self.styles: dict[_Cell, str] = {}

    def label(self, at: _Cell, name: str, style: str) -> None:
        """After its mark, or before one at the edge, if it hides nothing."""
        (row, column), text, width = at, printable(name), self.marks.shape[1]
        start = column + 2 if column + 2 + len(text) <= width else column - 1 - len(text)
        end = start + len(text)
        is_free = (self.marks[row, max(start - 1, 0) : end + 1] == " ").all()
        if start >= 0 and is_free and cell_len(text) == len(text):
            self.marks[row, start:end] = list(text)
            self.styles |= {(row, place): style for place in range(start, end)}

    def lines(self) -> Iterator[Text]:
        for row, marks in enumerate(self.marks.tolist()):
            line = Text("".join(marks))
            for column, mark in enumerate(marks):
                if style := self.styles.get((row, column)) or _STYLES.get(mark):
                    line.stylize(style, column, column + 1)
            yield line
