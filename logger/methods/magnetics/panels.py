"""The text and the plot of the magnetics tab."""

import math
from collections.abc import Sequence
from datetime import tzinfo

from rich.text import Text

from tieback.logger.methods.magnetics.alarms import BaseWatch
from tieback.logger.methods.magnetics.progress import Progress
from tieback.logger.methods.magnetics.rover import Corrected
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.plot import Plot, Series
from tieback.logger.survey.formats import fixed, printable
from tieback.logger.survey.times import day_span, local
from tieback.reduce.magnetics.base import BaseRecord

_TRACE_POINTS = 200
_NUMBERS = ("Field", "Diurnal", "Corrected", "Anomaly")

_VIEWS = ("live", "day", "profile", "hidden")
_REDRAW_S = 10.0  # drawing is what costs battery
_LEAST_SPAN_NT = 2.0


def table_line(time: str, station: str, numbers: Sequence[str], flags: str) -> Text:
    name = Text(printable(station))
    name.truncate(10, overflow="ellipsis", pad=True)
    figures = "".join(f"{one:>{width}}" for one, width in zip(numbers, (9, 8, 10, 9), strict=True))
    return Text.assemble(f"{time:<9}", name, figures, " ", printable(flags))


HEADINGS = table_line("Time", "Station", _NUMBERS, "Flags")


def reading_row(row: Corrected, zone: tzinfo) -> Text:
    reading = row.reading
    numbers = (
        fixed(reading.value, 2),
        fixed(row.diurnal_nt, 2, "+"),
        fixed(row.corrected_nt, 2),
        fixed(row.anomaly_nt, 2, "+"),
    )
    time = local(reading.time_s, zone, "%H:%M:%S")
    return table_line(time, reading.station or "", numbers, " ".join(row.flags))


def saved_message(row: Corrected) -> str:
    parts = [f"Saved {row.reading.station}, {row.reading.value:.2f} nT"]
    if row.corrected_nt is not None:
        parts.append(f"corrected {row.corrected_nt:.2f}")
    if row.anomaly_nt is not None:
        parts.append(f"anomaly {row.anomaly_nt:+.2f}")
    if row.flags:
        parts.append(f"but {' '.join(row.flags).upper()}")
    return ", ".join(parts)


def live_trace(record: BaseRecord) -> list[Series]:
    """Against minutes before its latest reading."""
    time_s, field_nt = record.outline(_TRACE_POINTS)
    return [Series(((time_s - time_s[-1:]) / 60).tolist(), field_nt.tolist())]


def live_caption(name: str, record: BaseRecord, kinds: Sequence[str]) -> str:
    if not len(record.time_s):
        return f" {name}: NO READING YET"
    state = ", ".join(kinds) or "QUIET"
    return f" {name} {record.field_nt[-1]:.2f} nT  {state}  (minutes before now)"


def day_trace(state: Progress, zone: tzinfo) -> tuple[str, list[Series]]:
    if state.base is None:
        return f" No base record of {state.day}: readings stay uncorrected", []
    name, record = state.base
    time_s, field_nt = record.outline(_TRACE_POINTS)
    hours = (time_s - day_span(state.day, zone)[0]) / 3600
    return f" {name}, nT by hour of {state.day}", [Series(hours.tolist(), field_nt.tolist())]


def profile(state: Progress) -> tuple[str, list[Series]]:
    """The anomaly if any reading has one, or else the corrected field."""
    rows = state.rows[::-1]
    title, values = "Anomaly", [row.anomaly_nt for row in rows]
    if all(value is None for value in values):
        title, values = "Corrected field", [row.corrected_nt for row in rows]
    points = {number: value for number, value in enumerate(values, 1) if value is not None}
    x, y = list(points), list(points.values())
    return f" {title} in nT, the latest readings in order", [Series(x, y), Series(x, y, "o")]


class MagneticTrace(Plot):
    def __init__(self, recorder: Recorder, watch: BaseWatch) -> None:
        super().__init__("trace")
        self._recorder, self._watch = recorder, watch
        self._view = "live"
        self._drawn_s, self._drawn_alarms = -math.inf, 0

    @property
    def _is_live(self) -> bool:
        return self._view == "live" and bool(self._watch.names)

    def next_view(self) -> None:
        self._view = _VIEWS[(_VIEWS.index(self._view) + 1) % len(_VIEWS)]
        if self._view == "day" and not self._watch.names:  # with no live base it stood in already
            self._view = "profile"
        self.display, self._drawn_s = self._view != "hidden", -math.inf

    def show_results(self, state: Progress, zone: tzinfo) -> None:
        if self.display and not self._is_live:
            is_profile = self._view == "profile"
            caption, series = profile(state) if is_profile else day_trace(state, zone)
            self.caption.remove_class("fail")
            self.show(caption, series, _LEAST_SPAN_NT)

    def show_live(self) -> None:
        if not self._is_live:
            return
        name, now_s = self._watch.names[0], self._recorder.clock.elapsed_s()
        record, link = self._watch.record(name), self._recorder.links.get(name)
        kinds = [alarm.kind for alarm in self._watch.alarms_of(name)]
        kinds = ["NO LINK"] if link and link.problem else kinds
        series, is_young = self.series, len(record.time_s) < 10
        if is_young or now_s - self._drawn_s >= _REDRAW_S or len(kinds) != self._drawn_alarms:
            self._drawn_s, self._drawn_alarms = now_s, len(kinds)
            series = live_trace(record)
            self.caption.set_class(bool(kinds), "fail")
        self.show(live_caption(name, record, kinds), series, _LEAST_SPAN_NT)
