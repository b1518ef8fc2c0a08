"""The gravity tab: feedback, loop, entry form, readings and profile."""

from collections.abc import Iterable, Mapping
from functools import partial

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.widgets import Static

from tieback.drivers.errors import InputError
from tieback.logger.methods.gravity import panels
from tieback.logger.methods.gravity.entry import live_feedback, save_gravity_entry
from tieback.logger.methods.gravity.explain import explain_station, terrain_summary
from tieback.logger.methods.gravity.progress import Progress, Settled, first_look, settle
from tieback.logger.methods.gravity.terrain.form import TerrainScreen, TerrainWorker
from tieback.logger.methods.heights.fix_line import ANTENNA, FixLine
from tieback.logger.recording.live import Alarm
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.background import Background, with_own_file
from tieback.logger.screens.form import Field, Form
from tieback.logger.screens.plot import Plot, Series
from tieback.logger.screens.tab import ADJUSTING, EntryTab
from tieback.logger.screens.table import Row
from tieback.logger.survey import amending
from tieback.logger.survey.findings import Finding, Suggestion
from tieback.logger.survey.instruments import Instrument
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.readings import Saved, find_channels, readings_by_id
from tieback.logger.survey.store.series import count_readings, last_taken

_FIELDS = (
    (
        Field("station", "Station", 10, "The station's name. F5 gives the base's."),
        Field(
            "dial", "Dial", 9, "Type the dial, or several separated by spaces. Then press Enter."
        ),
        Field("instrument_height", "Inst m", 5, "The meter's height above the mark. It is kept."),
        Field("altimeter", "Altim", 7, "The aneroid altimeter, in metres, or as 4265ft."),
        Field("air_temperature", "°C", 5, "The air. If empty, a live one or the last hour's."),
        Field("air_pressure", "hPa", None, "Air pressure, or as 29.92inHg. If empty, a live one."),
    ),
    (
        Field("position", "Pos", 19, "Latitude and longitude, or easting and northing, if no GPS."),
        Field("elevation", "Elev m", 7, "The station's elevation, if it is known."),
        Field("feedback", "Fb", 7, "Feedback in mGal, read by eye. It replaces the stream's."),
        Field("loop", "Loop", 3, "A name, to say yourself where a loop begins. It is kept."),
        Field("note", "Note", None, "Anything worth remembering."),
    ),
    (ANTENNA,),
)
_KEPT_FIELDS = ("instrument_height", "loop", ANTENNA.key)
_VIEWS = ("both", "table", "profile")
# A lower tab has no room for the profile under eight readings.
_ROWS_FOR_BOTH = 30
# Adjusting more readings than this would hold up the opening of the tab.
_MOST_WAITED_FOR, _UNREDUCED_ROWS = 2000, 100


class GravityTab(EntryTab):
    TITLE, ORDER = "Gravity", 10
    FIRST_FIELD, QUANTITIES = "dial", ("dial", "gravity")
    HELP_TEXT = """\
Read the base, then the stations, then a base again before it is due.
At each one: check the name, type the dial, wait for STEADY, press Enter.
The other fields are optional; the line under the form explains each.

Ctrl-Z  voids the last entry and puts it back in the form. Nothing is erased.
Ctrl-R  reads the last station again. Or type several dials, with spaces.
F4      enlarges the table, then the profile    PgUp, PgDn  scroll the table
F5      puts the base's name in the form        F6  changes meter
F7      takes Hammer zones and the close sketch, for the complete anomaly
F8      after CHECK THE DIAL, amends the reading to the likely value shown

ADJUSTING...  the whole survey is being reduced: values may move in a moment
provisional   the loop is open, so drift has not been taken out
FAILED        its loop misclosed by more than the limit: read it again
height? height!   its traverse is not yet back at a known height, or misclosed
poor-fix      its height is from a GNSS fix worse than 0.1 m: read it again
no-pos, no-height   there is no anomaly without both
unsteady      saved before the feedback had settled
no-feedback   saved with the dial alone, because nothing came down the cable
no-tide       no station has a position yet
outlier, near-outlier   its visits disagree, or those of another in its loop
untied        no loop joins it to a base
due, stale    terrain from the grids is still to come, or out of date
off-grid, cover, voids   the grids lack the station, or some ground around it
off-height    the station is far above or below the grid: check its position
base-terrain  the complete anomaly needs the base's terrain too
"""
    DEFAULT_CSS = """
    GravityTab #panels { height: 6; }
    GravityTab #trace { width: 1fr; }
    GravityTab #loop { width: 41; height: 6; padding: 0 1; margin-left: 1; text-style: bold; }
    GravityTab #readings { height: 3fr; }
    GravityTab #profile { height: 2fr; }
    """
    BINDINGS = [
        Binding("f4", "view", show=False, tooltip="View: the table alone, the profile, or both"),
        Binding("f5", "base", "Base", tooltip="Base: put its name in the form"),
        Binding("f6", "meter", "Meter", tooltip="Meter: change to the next"),
        Binding("f7", "terrain", "Terrain", tooltip="Terrain: Hammer zones and the sketch"),
        Binding("f8", "accept", show=False, tooltip="Accept the likely value of a doubted dial"),
        Binding("ctrl+r", "repeat", show=False, tooltip="Repeat: read the last station again"),
    ]

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        self.form = Form(*_FIELDS)
        self.fix_line = FixLine(recorder, self.form)
        self.trace, self.profile = Plot("trace", x_labels=False), Plot("profile")
        self.loop_panel = Static(id="loop", markup=False)

        self.terrain = TerrainWorker(recorder.store)
        self.adjustment = Background(self._show_settled, self._not_settled)
        self.state: Progress | None = None
        self._settled: Settled | None = None

        self._view_index = 0
        self._is_stale = False  # the state is from before an amendment, or is still to come
        self._has_failed = False  # the last adjustment in the background
        self._just_saved: int | None = None
        self._likely: Suggestion | None = None

    @classmethod
    def wanted(cls, snapshot: Snapshot) -> bool:
        return bool(snapshot.instruments_of("gravimeter"))

    @property
    def meters(self) -> list[Instrument]:
        return [one for one in self.recorder.instruments.values() if one.kind == "gravimeter"]

    @property
    def meter(self) -> Instrument:
        meters = self.meters or [Instrument("(no gravimeter)")]
        return meters[self.meter_index % len(meters)]

    def compose(self) -> ComposeResult:
        with Horizontal(id="panels"):
            yield self.trace
            yield self.loop_panel
        yield self.form
        yield self.table
        yield self.profile
        yield self.terrain
        yield self.adjustment

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "meter" or len(self.meters) > 1

    def entered(self) -> None:
        self._likely = None  # the reading may have been amended on another tab
        super().entered()

    def on_resize(self) -> None:
        self._arrange()

    def bare_cells(self, reading: Saved) -> Mapping[str, str]:
        return panels.bare_cells(self.snapshot, reading)

    def lists(self, reading: Saved) -> bool:
        return reading.instrument == self.meter.name

    def turn_to(self, reading: Saved) -> None:
        names = [one.name for one in self.meters]
        if reading.instrument in names and not self.lists(reading):
            self._change_meter(names.index(reading.instrument))
            self.show_results(self.snapshot)

    def explain(self, snapshot: Snapshot, reading: Saved) -> Iterable[str]:
        return explain_station(snapshot, str(reading.station))

    def amended(self, done: str | None) -> None:
        if done:
            self._likely = None
        super().amended(done)

    def show_results(self, snapshot: Snapshot) -> None:
        meter, now_s, resuming = self.meter.name, self.recorder.clock.utc_s(), self.state is None
        self.snapshot, saved_id, before = snapshot, self._just_saved, self._settled
        self.adjustment.cancel()
        in_background = with_own_file(
            snapshot.store, lambda own: settle(Snapshot(own), meter, now_s, saved_id)
        )
        if self.state and before and before.from_id and before.meter == meter:
            quick = first_look(snapshot, before, meter, now_s)
            state, self._is_stale = quick or self.state, quick is None
            self._show(state, is_adjusting=True)
            self.adjustment.request(in_background)
        elif self._is_long(snapshot) and not self._has_failed:
            state = self._show_unreduced(snapshot)
            self.adjustment.request(in_background)
        else:
            settled = settle(snapshot, meter, now_s, saved_id)
            self._show_settled(settled)
            state = settled.progress
        if not self._is_stale:
            self.offer_station(state.next_station)
        if resuming and (last := state.rows[0][0].reading if state.rows else self._last_reading()):
            height = str(last.gravity.get("instrument_height_m", ""))
            self.form.fill({"instrument_height": height, "loop": last.gravity.get("loop", "")})
            self.fix_line.resume(last)

    def _is_long(self, snapshot: Snapshot) -> bool:
        channels = find_channels(snapshot.store, self.QUANTITIES, streams=False)
        return count_readings(snapshot.store, channels) > _MOST_WAITED_FOR

    def _show_unreduced(self, snapshot: Snapshot) -> Progress:
        """The latest readings without results, so that the form can take entries meanwhile."""
        channels = find_channels(snapshot.store, self.QUANTITIES, self.meter.name, streams=False)
        latest = last_taken(snapshot.store, channels, _UNREDUCED_ROWS)
        rows = [Row([one], partial(self._bare_line, one, "...")) for one in latest]
        self.state, self._is_stale = Progress([], None, 0, "", None, "", [], None), True
        self.show_table(panels.columns(latest), rows, is_adjusting=True)
        self._arrange()
        return self.state

    def _not_settled(self, error: str) -> None:
        """It is done again in this thread, where a fault raises an alarm."""
        self._settled, self._has_failed = None, True
        self.post_message(self.Changed())

    def _show_settled(self, settled: Settled) -> None:
        self._settled, self._just_saved, self._has_failed = settled, None, False
        if self._is_stale:
            self._is_stale = False
            self.offer_station(settled.progress.next_station)
        self._show(settled.progress)
        self.terrain.catch_up(settled.grids)
        if settled.wild:
            self._question_dial(settled.wild)

    def _show(self, state: Progress, is_adjusting: bool = False) -> None:
        self.state = state
        columns = panels.columns([one.reading for one, _ in state.rows])
        self.show_table(columns, panels.rows(self.snapshot, state), is_adjusting)
        self._arrange()

    def _arrange(self) -> None:
        self.fix_line.take_place()
        view = _VIEWS[self._view_index % len(_VIEWS)]
        caption, series = panels.profile(self.state) if self.state else ("", [])
        has_room = view == "profile" or (view == "both" and self.size.height >= _ROWS_FOR_BOTH)
        self.profile.display = has_room and bool(series)
        self.table.display = not (view == "profile" and series)
        if self.profile.display:
            self.profile.show(caption, series)

    def _question_dial(self, wild: Finding) -> None:
        """The reading is saved first, and doubted afterwards, so that none is ever refused."""
        self._likely = next(iter(wild.suggestions), None)
        offer = f"Likeliest: {self._likely.message}. " if self._likely else ""
        offer += "F8 corrects it; " if self._likely and self._likely.proposal else ""
        message = f"Saved, but CHECK THE DIAL before you move: {wild.message}. "
        self.form.say(f"{message}{offer}Ctrl-Z to retype.", is_alarm=True)
        self.app.bell()

    def alarms(self) -> list[Alarm]:
        return [Alarm(f"NO TERRAIN: {self.terrain.error}")] if self.terrain.error else []

    def show_live(self) -> None:
        if self.state is None:
            return
        self.fix_line.show_live()
        now_s, due_s = self.recorder.clock.utc_s(), self.state.due_s
        text = panels.loop_text(self.state, now_s)
        if self._is_stale:
            text, due_s = ADJUSTING, None
        if text != self.loop_panel.content:
            self.loop_panel.update(text, layout=False)
            verdict = self.state.loop.verdict if self.state.loop and due_s else ""
            self.loop_panel.set_classes("fail" if due_s and round(due_s - now_s) < 0 else verdict)
        feedback = live_feedback(self.recorder, self.meter)
        self.trace.caption.set_class(bool(feedback and feedback.state.steady), "pass")
        if feedback:
            series = [Series(feedback.trace_s, feedback.trace_mgal)]
            self.trace.show(panels.feedback_caption(feedback), series, least_span=0.02)
        elif self.meter.port:
            self.trace.show(f" {self.meter.name}: NO FEEDBACK", [])
        else:
            caption, series = panels.profile(self.state, is_narrow=True)
            if self.profile.display or not series:
                caption, series = f" {self.meter.name}: read by eye", []
            self.trace.show(caption, series)

    def missing_field(self, texts: Mapping[str, str], key: str) -> str | None:
        return None if texts["dial"].strip() else "dial"

    def save(self, texts: dict[str, str]) -> None:
        ids = save_gravity_entry(self.recorder, self.meter, texts)
        dials = [one for one in readings_by_id(self.recorder.store, ids) if one.quantity == "dial"]
        saved, values = dials[-1], " ".join(f"{one.value:.10g}" for one in dials)
        self._just_saved, self._likely = saved.id, None
        air_c = saved.air_temperature_c
        message = f"Saved {saved.station}, dial {values}, "
        message += "no air temperature" if air_c is None else f"{air_c:.1f} °C"
        if saved.flags:
            message += f", but {saved.flags.upper()}. Ctrl-Z undoes it."
        if warning := self.fix_line.warning(self.snapshot, saved, texts):
            flags = "".join(f"{flag} and " for flag in saved.flags.upper().split())
            message = f"Saved {saved.station}, but {flags}{warning}."
            self.app.bell()
        kept = {key: texts[key] for key in _KEPT_FIELDS}
        self.start_entry(kept, message, bool(saved.flags or warning))

    def undo(self) -> tuple[Mapping[str, str], str]:
        if (last := self._last_reading()) is None:
            raise InputError("there is no reading to undo")
        self._likely = None
        texts = amending.undo_entry(self.recorder.store, last)
        return texts, f"Voided {last.station}, dial {last.value:.10g}. Enter takes it anew."

    def _last_reading(self) -> Saved | None:
        """From the table, which is up to date even while the results are not."""
        listed = (row.readings[-1] for row in self.table.rows)
        return next((one for one in listed if not one.voided), None)

    def action_repeat(self) -> None:
        if last := self._last_reading():
            self.go_to_station(str(last.station))

    def enter_table(self) -> None:
        if not self.table.display:
            self._view_index = 0
            self._arrange()
        super().enter_table()

    def action_accept(self) -> None:
        with self.form.reporting("NOT AMENDED"):
            if not (self._likely and self._likely.proposal):
                raise InputError("no dial is in question")
            done = self._likely.proposal.apply(self.recorder.store, self._likely.reason)
            self._likely = None
            self.form.say(f"Amended: {done}")
            self.post_message(self.Changed())

    def action_base(self) -> None:
        if self.state and self.state.base:
            self.go_to_station(self.state.base)

    def action_meter(self) -> None:
        self._change_meter(self.meter_index + 1)
        self.post_message(self.Changed())

    def _change_meter(self, index: int) -> None:
        self.meter_index = index
        self.state = self._likely = None
        self.form.fill(dict.fromkeys(self.form.inputs, ""))
        self.form.say(f"Now reading {self.meter.name}")

    def action_terrain(self) -> None:
        def saved(station: str | None) -> None:
            if station:
                summary = terrain_summary(Snapshot(self.recorder.store), station)
                self.form.say(f"Saved {summary or f'{station}, with no terrain'}")
                self.post_message(self.Changed())

        # Once a station is saved the form offers the next, but the crew has not yet moved.
        texts = self.form.texts()
        station = texts["station"]
        if self.state and self.state.rows and station == self.offered and not texts["dial"]:
            station = self.state.rows[0][0].station
        self.app.push_screen(TerrainScreen(self.recorder.store, self.meter.name, station), saved)

    def action_view(self) -> None:
        self._view_index += 1
        self._arrange()
        if self.table.has_focus and not self.table.display:
            self.entered()


TAB = GravityTab
