"""The magnetics tab: base trace, entry form and corrected rover readings."""

import math
import sqlite3
from collections.abc import Mapping
from contextlib import suppress
from functools import partial

from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Static

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.readings import Reading
from tieback.logger.methods.magnetics import panels
from tieback.logger.methods.magnetics.alarms import BaseWatch
from tieback.logger.methods.magnetics.base import Datums, rover_names
from tieback.logger.methods.magnetics.entry import Awaited, save_magnetic_entry, undo_magnetic_entry
from tieback.logger.methods.magnetics.panels import MagneticTrace
from tieback.logger.methods.magnetics.progress import Progress, progress
from tieback.logger.recording.live import Alarm
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.background import Background, with_own_file
from tieback.logger.screens.form import Field, Form
from tieback.logger.screens.tab import EntryTab
from tieback.logger.screens.table import Row
from tieback.logger.survey.instruments import Instrument
from tieback.logger.survey.snapshot import Snapshot, day_of
from tieback.logger.survey.store.readings import Saved
from tieback.reduce.magnetics.base import LONGEST_INTERVAL_S

_FIELDS = (
    (
        Field("station", "Station", 11, "The station's name. F5 gives the base point's."),
        Field(
            "field", "Field nT", 10, "Type the field, or leave it empty to take the rover's own."
        ),
        Field("position", "Pos", None, "Latitude and longitude, or easting and northing."),
    ),
    (
        Field("elevation", "Elev m ", 11, "The station's elevation, if it is known."),
        Field("air_temperature", "Air °C  ", 10, "If empty, a thermometer's or the last hour's."),
        Field("note", "Note", None, "Anything worth remembering."),
    ),
)
# How soon results are derived again after new readings, and with none.
_RESULTS_S, _IDLE_RESULTS_S = 1.0, 60.0
_DAYS_SUMMED_AT_ONCE = 3


class MagneticsTab(EntryTab):
    TITLE, ORDER = "Magnetics", 20
    FIRST_FIELD, QUANTITIES = "field", ("total_field",)
    HELP_TEXT = """\
Start the base. Read the base point, then the stations, then the base point.
Type the field and press Enter. With the rover on a cable, leave the field
empty: Enter triggers it if it can, and files its next reading under the name.

Ctrl-Z  voids the last reading. Nothing is erased.   Ctrl-L  corrects any
F4      shows the base's whole day, then the profile, then the table alone
F5      puts the base point's name in the form    PgUp, PgDn  scroll the table
F6      changes rover, or goes to a base that is read by eye

With no base recorder, return to the base point before it is due.
open-loop     provisional until the base point is read again
base-change   the base point changed too much between the visits around it
no-base       no base reading lies near it in time, so it is not corrected
storm         the base was disturbed: read it again when the base is QUIET
base-spike    it was corrected with a spike, since base_spikes=keep
poor-signal, no-signal   the console doubted it: read it again
datum-due     the day's mean stands in for a moment, while the survey's is found
no-position   there is no anomaly without one
"""
    DEFAULT_CSS = """
    MagneticsTab #trace { height: 2fr; }
    MagneticsTab #due { height: 1; text-style: bold; }
    MagneticsTab #readings { height: 3fr; }
    """
    BINDINGS = [
        Binding(
            "f4", "view", "View", show=False, tooltip="View: the base's day, the profile or none"
        ),
        Binding("f5", "base", "Base", tooltip="Base point: put its name in the form"),
        Binding("f6", "meter", "Meter", tooltip="Meter: change to the next magnetometer"),
    ]

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        self.form = Form(*_FIELDS)
        self.state: Progress | None = None
        self._watch, self._datums = BaseWatch(recorder), Datums(_DAYS_SUMMED_AT_ONCE)
        self.trace = MagneticTrace(recorder, self._watch)
        self.due = Static(id="due", markup=False)
        self._summing: Background[Datums] = Background(self._summed, lambda _: self._summed(None))
        self._awaited: Awaited | None = None
        self._saved_id: int | None = None
        self._streamed = 0
        self._derived_s = -math.inf

    @classmethod
    def wanted(cls, snapshot: Snapshot) -> bool:
        return bool(snapshot.instruments_of("magnetometer"))

    @property
    def meters(self) -> list[Instrument | None]:
        """The rovers, then bases read by eye. Nothing is typed into a base unless it is chosen."""
        own = [one for one in self.recorder.instruments.values() if one.kind == "magnetometer"]
        rovers: list[Instrument | None] = [one for one in own if one.role != "base"]
        return [*(rovers or [None]), *(one for one in own if one.role == "base" and not one.port)]

    @property
    def meter(self) -> Instrument | None:
        return self.meters[self.meter_index % len(self.meters)]

    def compose(self) -> ComposeResult:
        yield self.trace
        yield self.due
        yield self.form
        yield self.table
        yield self._summing

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "meter" or len(self.meters) > 1

    def alarms(self) -> list[Alarm]:
        return self._watch.alarms()

    def show_results(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        state = self._derive()
        self.offer_station(state.next_station)
        for row in state.rows:
            if row.reading.id == self._saved_id:
                spoiled = set(row.flags) - {"no-position", "open-loop"}
                self.form.say(panels.saved_message(row), is_alarm=bool(spoiled))
        self._saved_id = None

    def show_live(self) -> None:
        if self.state is None:
            return
        if self._awaited:
            self._take_awaited(self._awaited)
        age_s = self.recorder.clock.elapsed_s() - self._derived_s
        changed = self._streamed_count() != self._streamed
        if age_s >= (_RESULTS_S if changed or self._base_is_due() else _IDLE_RESULTS_S):
            self._derive()
        self.trace.show_live()
        text, is_late = panels.countdown(self.state, self.recorder.clock.utc_s())
        self.due.display = bool(text)
        if text != self.due.content:
            self.due.update(text, layout=False)
            self.due.set_class(is_late, "fail")

    def bare_cells(self, reading: Saved) -> Mapping[str, str]:
        return panels.bare_cells(reading, self.snapshot.settings.zone)

    def lists(self, reading: Saved) -> bool:
        is_rovers = reading.instrument in rover_names(self.snapshot)
        day = self.state.day if self.state else None
        return is_rovers and day_of(self.snapshot, reading.time_s) == day

    def missing_field(self, texts: Mapping[str, str], key: str) -> str | None:
        meter = self.meter
        can_wait = meter and meter.port and key == "field" and self._awaited is None
        return None if meter is None or can_wait or texts["field"].strip() else "field"

    def save(self, texts: dict[str, str]) -> None:
        if (meter := self.meter) is None:
            raise InputError("there is no rover magnetometer; add one with F2")
        if texts["field"].strip():
            self._save(meter, texts)
        else:
            station = typed.name(texts["station"], "the station")
            self._awaited = Awaited(self.recorder, meter, texts)
            self.form.say(f"Waiting for {meter.name} to read {station}. Ctrl-Z cancels.")

    def undo(self) -> tuple[Mapping[str, str], str]:
        meter, texts = self.meter, self.form.texts()
        if self._awaited:
            self._awaited = None
            return texts, "No longer waiting."
        if meter and meter.role == "base":
            raise InputError("void a base reading with tieback amend")
        rows = self.state.rows if self.state else []
        own = [one.reading for one in rows if meter and one.reading.instrument == meter.name]
        if not own:
            raise InputError("there is no reading to undo")
        texts |= undo_magnetic_entry(self.recorder.store, own[0])
        return texts, f"Voided {own[0].station or 'the reading'}, {own[0].value:.2f} nT"

    def action_base(self) -> None:
        if self.state:
            self.go_to_station(self.state.base_point)

    def action_meter(self) -> None:
        self.meter_index += 1
        self._awaited, meter = None, self.meter
        self.form.say(f"Now reading {meter.name}, a {meter.role}" if meter else "No rover")

    def action_view(self) -> None:
        self.trace.next_view()
        self._derive()
        self.show_live()

    def _derive(self) -> Progress:
        self._derived_s, self._streamed = self.recorder.clock.elapsed_s(), self._streamed_count()
        with suppress(sqlite3.Error, OSError):  # the recorder raises that alarm
            self.recorder.flush()
        self.state = state = progress(self.snapshot, self._datums, self.recorder.clock.utc_s())
        with suppress(sqlite3.Error, OSError):
            self._datums.remember(self.snapshot)
        if self._datums.due and not self._summing.wanted:
            self._summing.request(
                with_own_file(self.recorder.store, lambda own: Datums.summed(Snapshot(own)))
            )
        zone = self.snapshot.settings.zone
        rows = [Row([one.reading], partial(panels.reading_line, one, zone)) for one in state.rows]
        self.show_table(panels.COLUMNS, rows)
        self.trace.show_results(state, zone)
        return state

    def _summed(self, datums: Datums | None) -> None:
        self._datums.catch_up(datums)
        self.post_message(self.Changed())

    def _streamed_count(self) -> int:
        return sum(self.recorder.live[one.name].reading_count for one in self.meters if one)

    def _base_is_due(self) -> bool:
        """Whether a base has read since the latest rover reading, and the results lack that."""
        if not (self.state and self.state.awaits_base):
            return False
        taken_s = self.state.rows[0].reading.time_s
        latest = (self.recorder.live[name].last for name in self._watch.names)
        return any(one and 0 <= one.time_s - taken_s <= LONGEST_INTERVAL_S for one in latest)

    def _take_awaited(self, awaited: Awaited) -> None:
        with self.form.reporting():
            self._awaited = None
            if streamed := awaited.reading():
                self._save(awaited.meter, awaited.form, streamed)
                self.post_message(self.Changed())
            else:
                self._awaited = awaited

    def _save(
        self, meter: Instrument, texts: dict[str, str], streamed: Reading | None = None
    ) -> None:
        self._saved_id = save_magnetic_entry(self.recorder, meter, texts, streamed)[0]
        self._awaited = None
        self.start_entry({}, f"Saved a reading of {meter.name}")


TAB = MagneticsTab
