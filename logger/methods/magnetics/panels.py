"""The text and the plot of the magnetics tab."""

import math
from collections.abc import Sequence
from datetime import timedelta, tzinfo

from tieback.logger.methods.magnetics.alarms import BaseWatch
from tieback.logger.methods.magnetics.progress import Progress
from tieback.logger.methods.magnetics.rover import Corrected
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.plot import Plot, Series
from tieback.logger.screens.tab import marks
from tieback.logger.screens.table import Column, Line
from tieback.logger.survey.formats import fixed, printable
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.times import day_span, local
from tieback.reduce.magnetics.base import BaseRecord

_TRACE_POINTS = 200
COLUMNS = (
    Column("Time"),
    Column("Station", is_text=True),
    Column("Field"),
    Column("Diurnal", 1),
    Column("Corrected"),
    Column("Anomaly"),
    Column("±", 2),
    Column("Meter", 3, is_text=True),
    Column("Note", 4, is_text=True),
)

_VIEWS = ("live", "day", "profile", "hidden")
_REDRAW_S = 10.0  # drawing is what costs battery
_LEAST_SPAN_NT = 2.0


def bare_cells(reading: Saved, zone: tzinfo) -> dict[str, str]:
    return {
        "Time": "" if reading.has("no-time") else local(reading.time_s, zone, "%H:%M:%S"),
        "Station": reading.station or "",
        "Field": fixed(reading.value, 2),
        "Meter": reading.instrument,
        "Note": reading.stamps.get("note", ""),
    }


def reading_line(row: Corrected, zone: tzinfo) -> Line:
    results = {
        "Diurnal": fixed(row.diurnal_nt, 2, "+"),
        "Corrected": fixed(row.corrected_nt, 2),
        "Anomaly": fixed(row.anomaly_nt, 2, "+"),
        "±": fixed(row.diurnal_sd_nt, 1),
    }
    return Line(bare_cells(row.reading, zone) | results, [*row.flags, *marks(row.reading)])


def saved_message(row: Corrected) -> str:
    parts = [f"Saved {row.reading.station}, {row.reading.value:.2f} nT"]
    if row.corrected_nt is not None:
        parts.append(f"corrected {row.corrected_nt:.2f}")
    if row.anomaly_nt is not None:
        parts.append(f"anomaly {row.anomaly_nt:+.2f}")
    if flags := [flag for flag in row.flags if flag != "open-loop"]:
        parts.append(f"but {' '.join(flags).upper()}")
    if "open-loop" in row.flags:
        parts.append("provisional")
    return ", ".join(parts)


def countdown(state: Progress, now_s: float) -> tuple[str, bool]:
    """When a lone magnetometer is due at its base point, and whether it is late."""
    if state.due_s is None:
        return "", False
    left_s = round(state.due_s - now_s)
    due = "due in" if left_s >= 0 else "OVERDUE by"
    text = f" {printable(state.base_point)} {due} {timedelta(seconds=abs(left_s))}"
    if state.loops and state.loops.record.legs:
        leg = state.loops.record.legs[-1]
        verdict = "OVER THE LIMIT of" if leg.jumps else "limit"
        text += f"   Last change {leg.change_nt:+.1f} nT ({verdict} {leg.limit_nt:.0f})"
    return text, left_s < 0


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
    if state.loops:
        visits, start_s = state.loops.record.visits, day_span(state.day, zone)[0]
        x, y = [(one.time_s - start_s) / 3600 for one in visits], [one.field_nt for one in visits]
        caption = f" Visits to {state.loops.point}, nT by hour of {state.day}"
        return caption, [Series(x, y), Series(x, y, "o")]
    if not state.has_recorder:
        return f" No base recorder: read {state.base_point} first, and return to it when due", []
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
