"""The heights tab: pressure trace, closure, entry form or levelling book, and heights."""

import json
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.widgets import Static

from tieback.drivers.errors import InputError
from tieback.logger.methods.heights import entry, panels
from tieback.logger.methods.heights.fix_line import ANTENNA, FixLine
from tieback.logger.methods.heights.panels import Progress, height_instruments, progress
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.background import Background, with_own_file
from tieback.logger.screens.form import Field, Form
from tieback.logger.screens.plot import Plot
from tieback.logger.screens.tab import ADJUSTING, EntryTab
from tieback.logger.screens.table import Row
from tieback.logger.survey import amending
from tieback.logger.survey.formats import printable
from tieback.logger.survey.heights import mgal_per_metre
from tieback.logger.survey.instruments import Instrument
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.evidence import evidence_bytes
from tieback.logger.survey.store.readings import Saved, readings_by_id
from tieback.logger.survey.traverses import SIGHTS

_STATION = Field("station", "Station", 11, "The station's name. F5 gives the starting point's.")
_TRAVERSE_FIELDS = (
    (
        _STATION,
        Field("reading", "Reading", 10, "As the dial shows it. Empty takes a live pressure."),
        Field("unit", "in", 6, "Altimeter: m or ft. Barometer: hPa, inHg, mmHg... It is kept."),
        Field("air_temperature", "Air", 7, "In the shade. If empty, a live or recent one is used."),
        Field("air_unit", "in °", 3, "C or F. It is kept."),
    ),
    (Field("position", "Pos", 22, "Latitude and longitude, or easting and northing."), ANTENNA),
)
_BOOK_FIELDS = (
    (
        _STATION,
        Field("foresight", "Fore", 8, "The foresight to the staff on this station."),
        Field("fore_distance", "dist", 7, "The length of that sight."),
        Field("backsight", "Back", 8, "The backsight to this station, from the next setup."),
        Field("back_distance", "dist", 7, "The length of that sight."),
    ),
    (
        Field(
            "intermediate_sight", "Interm.", 11, "A sight to a station that is no turning point."
        ),
        Field("unit", "Unit", 8, "Of the staff and the distances: m or ft. It is kept."),
        Field("run", "Run ", 17, "A name for this line of levels. It is kept."),
    ),
)
_KEPT_FIELDS = ("unit", "air_unit", "run", ANTENNA.key)
_NEW_LEVEL = Instrument("level", kind="level")


class HeightsTab(EntryTab):
    TITLE, ORDER = "Heights", 30
    FIRST_FIELD, QUANTITIES = "station", panels.QUANTITIES
    HELP_TEXT = """\
Read a known height, then the stations, then a known height again.
Units are asked for once, and kept. With a live barometer, type the station
and press Enter. A base instrument's readings take out the weather.

Levelling: one row for each place where the staff stands. Begin with a
backsight on a known height. At a turning point give the foresight, move the
level, and give the backsight. End with a foresight on a known height.

F6      changes instrument; the last one is the levelling book
F5      puts the starting point's name in the form    PgUp, PgDn  scroll
Ctrl-Z  voids the last entry and puts it back in the form. Nothing is erased.

provisional     the traverse has not been back to a known height
misclosed       it came back, but past the limit
no-base         no base record took out the weather; base-gap: not just then
repeats-differ  two measurements of the station disagree
assumed-datum   no station has a known height: give one with Ctrl-L, then S
"""
    DEFAULT_CSS = """
    HeightsTab #panels { height: 1fr; min-height: 6; max-height: 14; }
    HeightsTab #readings { height: 2fr; }
    HeightsTab #trace { width: 1fr; }
    HeightsTab #closure { width: 38; height: 6; padding: 0 1; margin-left: 1; text-style: bold; }
    HeightsTab #closure { text-wrap: nowrap; text-overflow: ellipsis; }
    """
    BINDINGS = [
        Binding("f5", "base", "Base", tooltip="Base: put the starting point's name in the form"),
        Binding(
            "f6", "instrument", "Instrument", tooltip="Instrument or level: change to the next"
        ),
    ]

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        self.traverse_form, self.book_form = Form(*_TRAVERSE_FIELDS), Form(*_BOOK_FIELDS)
        self.fix_line = FixLine(recorder, self.traverse_form)
        self.trace = Plot("trace", x_labels=False)
        self.title_line = Static(classes="caption", markup=False)
        self.closure_panel = Static(id="closure", markup=False)
        self.form = self.book_form
        self.adjustment = Background(self._show, self._not_adjusted)
        self.state: Progress | None = None
        self._instruments = [_NEW_LEVEL]

    @classmethod
    def wanted(cls, snapshot: Snapshot) -> bool:
        return bool(height_instruments(snapshot))

    @property
    def instrument(self) -> Instrument:
        return self._instruments[self.meter_index % len(self._instruments)]

    def compose(self) -> ComposeResult:
        with Horizontal(id="panels"):
            yield self.trace
            yield self.closure_panel
        yield self.title_line
        yield self.traverse_form
        yield self.book_form
        yield self.table
        yield self.adjustment

    def bare_cells(self, reading: Saved) -> Mapping[str, str]:
        return panels.bare_cells(reading, self.snapshot.settings.zone)

    def lists(self, reading: Saved) -> bool:
        """An altimeter that was voided in a gravity entry is listed too, to be restored."""
        is_alike = reading.quantity == "altimeter" == self.instrument.kind
        is_borrowed = all(one.name != reading.instrument for one in self._instruments)
        return reading.instrument == self.instrument.name or (
            reading.voided and is_alike and is_borrowed
        )

    def turn_to(self, reading: Saved) -> None:
        names = [one.name for one in self._instruments]
        if reading.instrument in names and not self.lists(reading):
            self._change_instrument(names.index(reading.instrument))

    def show_results(self, snapshot: Snapshot) -> None:
        before = self.instrument.name
        self.snapshot, self._instruments = snapshot, height_instruments(snapshot)
        if not snapshot.instruments_of("level"):
            self._instruments.append(_NEW_LEVEL)
        instrument = self.instrument
        self.form = self.book_form if instrument.kind == "level" else self.traverse_form
        for form in (self.traverse_form, self.book_form):
            form.display = form is self.form
        self.fix_line.take_place()
        what = "levelling book" if instrument.kind == "level" else instrument.kind
        title = f" {instrument.name}: {'base ' * (instrument.role == 'base')}{what}"
        if printable(title) != self.title_line.content:
            self.title_line.update(printable(title))
        self.adjustment.cancel()
        resuming = self.state is None or instrument.name != before
        if self.state and self.state.is_large and not resuming:
            self._show(self.state, is_adjusting=True)
            self.adjustment.request(
                with_own_file(snapshot.store, lambda own: progress(Snapshot(own), instrument.name))
            )
        else:
            self._show(state := progress(snapshot, instrument.name))
            if resuming:
                self._resume(state)

    def _show(self, state: Progress, is_adjusting: bool = False) -> None:
        self.state, settings = state, self.snapshot.settings
        text = ADJUSTING if is_adjusting else panels.closure_text(state, mgal_per_metre(settings))
        self.closure_panel.update(text, layout=False)
        verdict = state.closure.verdict if state.closure and not is_adjusting else ""
        self.closure_panel.set_classes("fail" if verdict == "warn" else verdict)
        line = partial(panels.reading_line, zone=settings.zone)
        rows = [Row([one], partial(line, one, height)) for one, height in state.rows]
        self.show_table(panels.COLUMNS, rows, is_adjusting)

    def _not_adjusted(self, error: str) -> None:
        """It is done again in this thread, where a fault raises an alarm."""
        self.state = self.state and replace(self.state, is_large=False)
        self.post_message(self.Changed())

    def _resume(self, state: Progress) -> None:
        """Start from the units and the run that were last typed for this instrument."""
        texts = dict.fromkeys(self.form.inputs, "") | {"station": "" if state.rows else state.base}
        if last := self._last_typed():
            typed = json.loads(evidence_bytes(self.recorder.store, last.evidence_id))
            texts |= {key: typed[key] for key in _KEPT_FIELDS if key in typed and key in texts}
            if last.quantity == "foresight" or self.instrument.role == "base":
                texts["station"] = str(last.station)
        if "unit" in self.instrument.options and not texts["unit"]:
            texts["unit"] = self.instrument.options["unit"]
        self.form.fill(texts)

    def _last_typed(self) -> Saved | None:
        """From the table, which is up to date even while the results are not."""
        name, listed = self.instrument.name, (row.readings[-1] for row in self.table.rows)
        own = (o for o in listed if o.instrument == name and o.line is None and not o.voided)
        # A row may stand for a gravity entry's altimeter or pressure, under this name.
        for one in own:
            (saved,) = readings_by_id(self.recorder.store, [one.id])
            if saved.instrument == name and not saved.voided:
                return saved
        return None

    def show_live(self) -> None:
        if self.state is None:
            return
        self.fix_line.show_live()
        wired = [one for one in (self.instrument, *self._instruments) if one.port]
        if self.instrument.kind == "level" or not wired:
            series = panels.profile(self.state)
            self.trace.show(" Heights, m, by station" * bool(series), series, least_span=1)
        else:
            trace = entry.live_trace(self.recorder, wired[0])
            self.trace.show(*panels.trace_plot(wired[0], trace), least_span=0.2)

    def save(self, texts: dict[str, str]) -> None:
        instrument = self.instrument
        if instrument.kind == "level":
            ids = entry.save_sights(self.recorder, instrument.name, texts)
        else:
            ids = entry.save_height_entry(self.recorder, instrument, texts)
        saved = readings_by_id(self.recorder.store, ids)
        # The staff stays for its backsight, and a base instrument stays all day.
        turning = saved[-1].quantity == "foresight"
        stays = turning or instrument.role == "base"
        kept = (*_KEPT_FIELDS, "station") if stays else _KEPT_FIELDS
        message = f"Saved {saved[0].station}, {', '.join(map(panels.reading_text, saved))}"
        next_key = "backsight" if turning else "reading" if stays else "station"
        is_roving = instrument.kind != "level" and instrument.role != "base"
        warning = self.fix_line.warning(self.snapshot, saved[0], texts) if is_roving else ""
        if warning:
            message = f"Saved {saved[0].station}, but {warning}."
            self.app.bell()
        self.start_entry(
            {key: texts.get(key, "") for key in kept}, message, bool(warning), next_key
        )

    def undo(self) -> tuple[Mapping[str, str], str]:
        if (last := self._last_typed()) is None:
            raise InputError(f"nothing was typed here for {self.instrument.name}")
        texts = amending.undo_entry(self.recorder.store, last)
        return texts, f"Voided {last.station}, {panels.reading_text(last)}. Enter takes it anew."

    def missing_field(self, texts: Mapping[str, str], key: str) -> str | None:
        """Enter moves on to whatever must still be typed."""
        instrument = self.instrument
        filled = {key for key in texts if texts[key].strip()}
        bare = {key for key in filled if not texts[key].strip()[-1].isalpha()}
        if "station" not in filled:
            return "station"
        if instrument.kind == "level" and filled.isdisjoint(SIGHTS):
            last = self._last_typed()
            return "foresight" if last and last.quantity != "foresight" else "backsight"
        if instrument.kind != "level" and "reading" not in filled and not instrument.port:
            return "reading"
        if "unit" not in filled and not bare.isdisjoint({"reading", *SIGHTS}):
            return "unit"
        return "air_unit" if "air_temperature" in bare and "air_unit" not in filled else None

    def action_base(self) -> None:
        if self.state:
            self.go_to_station(self.state.base)

    def action_instrument(self) -> None:
        self._change_instrument((self.meter_index + 1) % len(self._instruments))

    def _change_instrument(self, index: int) -> None:
        self.meter_index = index
        self.state = None
        self.show_results(self.snapshot)
        self.show_live()
        self.entered()


TAB = HeightsTab
