"""The heights tab: pressure trace, closure, entry form or levelling book, and heights."""

import json
from collections.abc import Mapping

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.widgets import Static

from tieback.drivers.errors import InputError
from tieback.logger.methods.heights import entry, panels
from tieback.logger.methods.heights.panels import Progress, height_instruments, progress
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.form import Field, Form
from tieback.logger.screens.plot import Plot
from tieback.logger.screens.tab import EntryTab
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
    (Field("position", "Pos", 30, "Latitude and longitude, or easting and northing."),),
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
_KEPT_FIELDS = ("unit", "air_unit", "run")
_NEW_LEVEL = Instrument("level", kind="level")


class HeightsTab(EntryTab):
    TITLE, ORDER = "Heights", 30
    FIRST_FIELD = "station"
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
assumed-datum   no station has a known height: give one with tieback station
"""
    DEFAULT_CSS = """
    HeightsTab #panels { height: 8; }
    HeightsTab #trace { width: 1fr; }
    HeightsTab #closure { width: 38; height: 8; padding: 1; margin-left: 1; text-style: bold; }
    HeightsTab #closure { text-wrap: nowrap; text-overflow: ellipsis; }
    """
    BINDINGS = [
        Binding("f5", "base", "Base"),
        Binding("f6", "instrument", "Instrument/level"),
    ]

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        self.traverse_form, self.book_form = Form(*_TRAVERSE_FIELDS), Form(*_BOOK_FIELDS)
        self.trace = Plot("trace", x_labels=False)
        self.title_line = Static(classes="caption", markup=False)
        self.closure_panel = Static(id="closure", markup=False)
        self.form = self.book_form
        self.headings.update(panels.HEADINGS)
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
        yield self.headings
        yield self.table

    def show_results(self, snapshot: Snapshot) -> None:
        before = self.instrument.name
        self._instruments = height_instruments(snapshot)
        if not snapshot.instruments_of("level"):
            self._instruments.append(_NEW_LEVEL)
        instrument = self.instrument
        resuming = self.state is None or instrument.name != before
        self.snapshot, self.state = snapshot, progress(snapshot, instrument.name)
        self.form = self.book_form if instrument.kind == "level" else self.traverse_form
        for form in (self.traverse_form, self.book_form):
            form.display = form is self.form
        what = "levelling book" if instrument.kind == "level" else instrument.kind
        title = f" {instrument.name}: {'base ' * (instrument.role == 'base')}{what}"
        self.title_line.update(printable(title))
        text = panels.closure_text(self.state, mgal_per_metre(snapshot.settings))
        self.closure_panel.update(text, layout=False)
        verdict = self.state.closure.verdict if self.state.closure else ""
        self.closure_panel.set_classes("fail" if verdict == "warn" else verdict)
        self.show_rows(
            self.state.rows, lambda row: panels.reading_line(*row, snapshot.settings.zone)
        )
        if resuming:
            self._resume(self.state)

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
        own = self.snapshot.readings("altimeter", "pressure", *SIGHTS)
        name = self.instrument.name
        return next((o for o in reversed(own) if o.instrument == name and o.line is None), None)

    def show_live(self) -> None:
        if self.state is None:
            return
        wired = [one for one in (self.instrument, *self._instruments) if one.port]
        if self.instrument.kind == "level" or not wired:
            self.trace.show(" Heights, m, by station", panels.profile(self.state), least_span=1)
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
        self.start_entry({key: texts.get(key, "") for key in kept}, message, key=next_key)

    def undo(self) -> tuple[Mapping[str, str], str]:
        if (last := self._last_typed()) is None:
            raise InputError(f"nothing was typed here for {self.instrument.name}")
        texts = amending.undo_entry(self.recorder.store, last)
        return texts, f"Voided {last.station}, {panels.reading_text(last)}. Enter takes it anew."

    def missing_field(self, texts: Mapping[str, str], key: str) -> str | None:
        """Enter moves on to whatever must still be typed."""
        instrument, last = self.instrument, self._last_typed()
        filled = {key for key in texts if texts[key].strip()}
        bare = {key for key in filled if not texts[key].strip()[-1].isalpha()}
        if "station" not in filled:
            return "station"
        if instrument.kind == "level" and filled.isdisjoint(SIGHTS):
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
        self.meter_index = (self.meter_index + 1) % len(self._instruments)
        self.state = None
        self.show_results(self.snapshot)
        self.show_live()
        self.entered()


TAB = HeightsTab
