"""The gravity tab: feedback, loop, entry form, readings and profile."""

from collections.abc import Mapping

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.widgets import Static

from tieback.drivers.errors import InputError
from tieback.logger.methods.gravity import panels
from tieback.logger.methods.gravity.entry import live_feedback, save_gravity_entry
from tieback.logger.methods.gravity.explain import terrain_summary
from tieback.logger.methods.gravity.progress import Progress, Settled, first_look, settle
from tieback.logger.methods.gravity.terrain.form import TerrainScreen, TerrainWorker
from tieback.logger.recording.live import Alarm
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.background import Background, with_own_file
from tieback.logger.screens.form import Field, Form
from tieback.logger.screens.plot import Plot, Series
from tieback.logger.screens.tab import EntryTab
from tieback.logger.survey import amending
from tieback.logger.survey.findings import Finding, Suggestion
from tieback.logger.survey.instruments import Instrument
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.readings import readings_by_id

_FIELDS = (
    (
        Field("station", "Station", 10, "The station's name. F5 gives the base's."),
        Field("dial", "Dial", 9, "Type the dial, wait for STEADY if it shows, and press Enter."),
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
)
_KEPT_FIELDS = ("instrument_height", "loop")
_VIEWS = ("both", "table", "profile")
_UNSETTLED = "ADJUSTING..."


class GravityTab(EntryTab):
    TITLE, ORDER = "Gravity", 10
    FIRST_FIELD = "dial"
    HELP_TEXT = """\
Read the base, then the stations, then a base again before it is due.
At each one: check the name, type the dial, wait for STEADY, press Enter.
The other fields are optional; the line under the form explains each.

Ctrl-Z  voids the last entry and puts it back in the form. Nothing is erased.
F4      enlarges the table, then the profile    PgUp, PgDn  scroll the table
F5      puts the base's name in the form        F6  changes meter
F7      takes Hammer zones and the close sketch, for the complete anomaly
F8      after CHECK THE DIAL, amends the reading to the likely value shown

ADJUSTING...  only the loop in hand is reduced yet: values may move in a moment
provisional   the loop is open, so drift has not been taken out
FAILED        its loop misclosed by more than the limit: read it again
height? height!   its traverse is not yet back at a known height, or misclosed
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
    GravityTab #readings { height: 4fr; }
    GravityTab #profile { height: 8fr; }
    """
    BINDINGS = [
        Binding("f4", "view", "View"),
        Binding("f5", "base", "Base"),
        Binding("f6", "meter", "Meter"),
        Binding("f7", "terrain", "Terrain"),
        Binding("f8", "accept", "Accept", show=False),
    ]

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        self.form = Form(*_FIELDS)
        self.trace, self.profile = Plot("trace", x_labels=False), Plot("profile")
        self.loop_panel = Static(id="loop", markup=False)

        self.terrain = TerrainWorker(recorder.store)
        self.adjustment = Background(self._show_settled, self._not_settled)
        self.state: Progress | None = None
        self._settled: Settled | None = None

        self._view_index = 0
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
        yield self.headings
        yield self.table
        yield self.profile
        yield self.terrain
        yield self.adjustment

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "meter" or len(self.meters) > 1

    def entered(self) -> None:
        self._likely = None  # the reading may have been amended on another tab
        super().entered()

    def show_results(self, snapshot: Snapshot) -> None:
        meter, now_s, resuming = self.meter.name, self.recorder.clock.utc_s(), self.state is None
        self.snapshot, saved_id = snapshot, self._just_saved
        self.adjustment.cancel()
        if self._settled and (state := first_look(snapshot, self._settled, meter, now_s)):
            self._show(state, _UNSETTLED)
            self.adjustment.request(
                with_own_file(
                    snapshot.store, lambda own: settle(Snapshot(own), meter, now_s, saved_id)
                )
            )
        else:
            settled = settle(snapshot, meter, now_s, saved_id)
            self._show_settled(settled)
            state = settled.progress
        self.offer_station(state.next_station)
        if resuming and state.rows:
            details = state.rows[0][0].reading.gravity
            height = str(details.get("instrument_height_m", ""))
            self.form.fill({"instrument_height": height, "loop": details.get("loop", "")})

    def _not_settled(self, error: str) -> None:
        """It is done again in this thread, where a fault raises an alarm."""
        self._settled = None
        self.post_message(self.Changed())

    def _show_settled(self, settled: Settled) -> None:
        self._settled, self._just_saved = settled, None
        self._show(settled.progress)
        self.terrain.catch_up(settled.grids)
        if settled.wild:
            self._question_dial(settled.wild)

    def _show(self, state: Progress, remark: str = "") -> None:
        self.state = state
        shown, zone = panels.headings(state), self.snapshot.settings.zone
        titles = panels.table_line("Station", {one: one for one in shown}, remark)
        self.headings.update(titles, layout=False)
        self.show_rows(state.rows, lambda row: panels.reading_row(*row, zone, shown))
        self.profile.show(*panels.profile(state))

    def _question_dial(self, wild: Finding) -> None:
        """The reading is saved first, and doubted afterwards, so that none is ever refused."""
        self._likely = next(iter(wild.suggestions), None)
        offer = f"F8 if it shows {self._likely.message}; " if self._likely else ""
        message = f"Saved, but CHECK THE DIAL before you move: {wild.message}. "
        self.form.say(f"{message}{offer}Ctrl-Z to retype.", is_alarm=True)
        self.app.bell()

    def alarms(self) -> list[Alarm]:
        return [Alarm(f"NO TERRAIN: {self.terrain.error}")] if self.terrain.error else []

    def show_live(self) -> None:
        if self.state is None:
            return
        now_s, due_s = self.recorder.clock.utc_s(), self.state.due_s
        text = panels.loop_text(self.state, now_s)
        if text != self.loop_panel.content:
            self.loop_panel.update(text, layout=False)
            verdict = self.state.loop.verdict if self.state.loop and due_s else ""
            self.loop_panel.set_classes("fail" if due_s and round(due_s - now_s) < 0 else verdict)
        feedback = live_feedback(self.recorder, self.meter)
        self.trace.caption.set_class(bool(feedback and feedback.state.steady), "pass")
        if feedback:
            series = [Series(feedback.trace_s, feedback.trace_mgal)]
            self.trace.show(panels.feedback_caption(feedback), series, least_span=0.02)
        else:
            wired = "NO FEEDBACK" if self.meter.port else "read by eye"
            self.trace.show(f" {self.meter.name}: {wired}", [])

    def missing_field(self, texts: Mapping[str, str], key: str) -> str | None:
        return None if texts["dial"].strip() else "dial"

    def save(self, texts: dict[str, str]) -> None:
        ids = save_gravity_entry(self.recorder, self.meter, texts)
        (saved,) = readings_by_id(self.recorder.store, ids[:1])
        self._just_saved, self._likely = saved.id, None
        air_c = saved.air_temperature_c
        message = f"Saved {saved.station}, dial {saved.value:.10g}, "
        message += "no air temperature" if air_c is None else f"{air_c:.1f} °C"
        if saved.flags:
            message += f", but {saved.flags.upper()}. Ctrl-Z undoes it."
        self.start_entry({key: texts[key] for key in _KEPT_FIELDS}, message, bool(saved.flags))

    def undo(self) -> tuple[Mapping[str, str], str]:
        if not self.state or not self.state.rows:
            raise InputError("there is no reading to undo")
        last, self._likely = self.state.rows[0][0].reading, None
        texts = amending.undo_entry(self.recorder.store, last)
        return texts, f"Voided {last.station}, dial {last.value:.10g}. Enter takes it anew."

    def action_accept(self) -> None:
        with self.form.reporting("NOT AMENDED"):
            if not (self._likely and self._likely.proposal):
                raise InputError("no dial is in question")
            done = self._likely.proposal.apply(self.recorder.store, self._likely.reason)
            self._likely = None
            self.form.say(f"Amended: {done}")
            self.post_message(self.Changed())

    def action_base(self) -> None:
        if self.state:
            self.go_to_station(self.state.base)

    def action_meter(self) -> None:
        self.meter_index += 1
        self.state = self._likely = None
        self.form.fill(dict.fromkeys(self.form.inputs, ""))
        self.form.say(f"Now reading {self.meter.name}")
        self.post_message(self.Changed())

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
        view = _VIEWS[self._view_index % len(_VIEWS)]
        self.table.display = self.headings.display = view != "profile"
        self.profile.display = view != "table"


TAB = GravityTab
