"""The stations tab: a list and a plan map. It also keeps the guide's line going."""

import os
from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.widgets import Static

from tieback.drivers import typed
from tieback.drivers.coordinates import parse_position
from tieback.drivers.errors import InputError
from tieback.drivers.units import typed_value
from tieback.logger.exchange.export import export
from tieback.logger.methods.stations import panels
from tieback.logger.methods.stations.guide import Guide
from tieback.logger.methods.stations.plan_map import PlanMap
from tieback.logger.methods.stations.roster import (
    BY_THE_CREW,
    Elevation,
    Station,
    checked_roster,
    elevations,
    roster,
    with_reasons,
)
from tieback.logger.methods.stations.wayfinding import Chart
from tieback.logger.recording.live import Alarm
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.app import FieldApp
from tieback.logger.screens.asking import FormDialog, JobDialog
from tieback.logger.screens.background import Background, with_own_file
from tieback.logger.screens.form import Field, Form
from tieback.logger.screens.station import number_text, position_text, station_dialog
from tieback.logger.screens.tab import Tab
from tieback.logger.survey.formats import printable
from tieback.logger.survey.places import Position
from tieback.logger.survey.plan import Place, plan_stations, read_plan, wish_again
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store

_VIEWS = ("both", "map", "list")
_CHOICES: dict[str, Callable[[Station], bool]] = {
    "all": lambda one: True,
    "still to read": lambda one: one.is_due,
    "to read again": lambda one: bool(one.reason),
    "bases": lambda one: one.state == "base",
}
_NONE_YET = "No station yet. N plans one; the Import tab takes GPX, or a list as planned."
_PLAN_FIELDS = (
    Field("name", "Station", 20, "The station's name."),
    Field("position", "Planned position", 34, "Latitude and longitude, or easting and northing."),
    Field("elevation", "Planned height m", 14, "If it is known, in metres, or as 4265 ft."),
)
_ABOUT_PLANS = (
    "A plan is only for finding the station. No result uses it.",
    "An empty position takes the station out of the plan.",
)


class _Loaded(NamedTuple):
    chart: Chart
    elevations: dict[str, Elevation] | None  # None until the survey has been checked


class StationsTab(Tab):
    TITLE, ORDER = "Stations", 95
    HELP_TEXT = """\
On the map: o is unread, + read, ! to be read again, B a base, and @ you.
A plan is only for finding stations. No result uses a planned position or
height; such a height is shown in brackets. To bring in a plan, use the Import
tab: GPX waypoints, or a station list with planned in the field Positions.

Enter  edits the position, height and given gravity
N      plans a new station       P  moves a planned one, or takes it out
A      marks a station to be read again, until it is; again, takes that back
G      leads you to this station, not the nearest that is still due
F      finds a name; Enter or Esc goes back to the list
L      lists all, those still to read, those to read again, or the bases
O      puts the nearest first, or goes back to the order of the plan
M, F4  shows the map alone, the list alone, or both
+, -   zoom the map around the marked station
W      writes GPX for a hand-held receiver

listed  it has given values, but no plan and no reading
no-pos  it has no measured or given position, and so no anomaly

With a live GPS, the grey line gives distance and bearing from TRUE north. The
entry forms offer the name of the station you are at, and question a far one.
"""
    DEFAULT_CSS = """
    StationsTab > Horizontal { height: 1fr; }
    StationsTab #readings { width: 3fr; }
    StationsTab #map { width: 2fr; height: 1fr; border-left: solid black; }
    StationsTab #counts { height: 1; padding: 0 1; text-style: bold; }
    """
    BINDINGS = [
        Binding("enter", "edit", "Edit", tooltip="Edit the station's position, height and gravity"),
        Binding("n", "new", "New", tooltip="Plan a new station"),
        Binding("p", "plan", show=False, tooltip="Move the planned station, or take it out"),
        Binding("a", "again", "Again", tooltip="Mark the station to be read again, or not"),
        Binding("g", "go", "Go", tooltip="Lead the way to the marked station"),
        Binding("f,slash", "find", "Find", tooltip="Find a station by its name"),
        Binding("l", "choose", show=False, tooltip="List all, those to read, or the bases"),
        Binding("o", "order", show=False, tooltip="Order: the nearest first, or as planned"),
        Binding("m,f4", "view", show=False, tooltip="View: the map alone, the list, or both"),
        Binding("plus,equals_sign", "zoom(1)", show=False, tooltip="Zoom the map in"),
        Binding("minus", "zoom(-1)", show=False, tooltip="Zoom the map out"),
        Binding("w", "write", show=False, tooltip="Write GPX for a hand-held receiver"),
        Binding("escape", "leave_find", show=False),
        Binding("pageup", "page(-1)", show=False, priority=True),
        Binding("pagedown", "page(1)", show=False, priority=True),
    ]

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        self.snapshot = Snapshot(recorder.store)
        self.table = panels.StationTable(panels.Context(self.snapshot.settings.zone, {}, None))
        self.map, self.guide = PlanMap(), Guide(recorder)
        self.counts = Static("Loading...", id="counts", markup=False)
        self.form = Form([Field("find", "Find", None, "Type part of a name. Enter goes back.")])
        self._loading: Background[_Loaded] = Background(self._loaded, self._not_loaded)
        self._asked_of: Snapshot | None = None
        self._reasons: dict[str, str] = {}  # of the latest check
        self._is_checked, self._error = False, ""
        self._view_index = self._choice_index = 0
        self._nearest_to: Position | None = None
        self._described: tuple[Station, Elevation | None] | None = None
        self._is_said = False  # the status line has an answer, which stays until the cursor moves

    @classmethod
    def wanted(cls, snapshot: Snapshot) -> bool:
        return bool(snapshot.instruments)

    def compose(self) -> ComposeResult:
        yield self.counts
        with Horizontal():
            yield self.table
            yield self.map
        yield self.form
        yield self._loading

    async def on_mount(self) -> None:
        self.map.display = False
        self.form.show_row("find", False)
        await self.screen.mount(self.guide, after="#tabs")
        self.set_interval(FieldApp.LIVE_INTERVAL_S / 2, self._follow)

    def entered(self) -> None:
        self.table.display = True
        self.table.enter()
        self._arrange()

    def alarms(self) -> list[Alarm]:
        failed = [Alarm(f"STATIONS NOT UP TO DATE: {self._error}")] if self._error else []
        return [*self.guide.alarms, *failed]

    def show_results(self, snapshot: Snapshot) -> None:
        self.snapshot = snapshot
        self._follow()

    def _follow(self) -> None:
        """Behind another tab, the stations are only loaded while there is a fix to use them."""
        app = cast(FieldApp, self.app)
        with app.faults.caught("the way to the stations"):
            self.guide.follow(app.front, app.front is self)
            if app.snapshot is not self._asked_of and (self.guide.outlook or app.front is self):
                self._asked_of = app.snapshot
                self._load(self._quickly)

    def _load(self, work: Callable[[Store], _Loaded]) -> None:
        self._loading.request(with_own_file(self.recorder.store, work))

    def _quickly(self, store: Store) -> _Loaded:
        return _Loaded(Chart(with_reasons(roster(Snapshot(store)), self._reasons)), None)

    def _loaded(self, loaded: _Loaded) -> None:
        self.guide.chart, self._error = loaded.chart, ""
        self._is_checked = loaded.elevations is not None
        if loaded.elevations is not None:
            stations = loaded.chart.stations.values()
            self._reasons = {
                o.name: o.reason for o in stations if o.reason not in ("", BY_THE_CREW)
            }
            self.table.context = self.table.context._replace(elevations=loaded.elevations)
        elif self.display:
            self._load(_with_check)
        if self.display:
            self._list()

    def _not_loaded(self, error: str) -> None:
        self._error = error

    def _list(self) -> None:
        chart, marked = self.guide.chart, self.table.station
        choice, is_chosen = list(_CHOICES.items())[self._choice_index % len(_CHOICES)]
        stations = list(chart.stations.values())
        if self._nearest_to:
            order = np.argsort(chart.distances_m(self._nearest_to), kind="stable").tolist()
            stations = [chart.placed[at] for at in order] + [o for o in stations if not o.position]
        part = self.form.texts()["find"].strip().casefold()
        shown = [one for one in stations if is_chosen(one) and part in one.name.casefold()]
        self.table.show_stations(shown, marked.name if marked else None)
        words = [panels.counts_text(chart.stations) or _NONE_YET]
        words += [f"Showing {choice}: {len(shown):,}"] * (len(shown) < len(stations) and not part)
        words += ["Checking..."] * (bool(stations) and not self._is_checked)
        self.counts.update(printable("   ".join(words)), layout=False)
        self._arrange()

    def _arrange(self) -> None:
        """The list keeps the keys even where the map has all the room."""
        view = _VIEWS[self._view_index % len(_VIEWS)]
        places = len(self.guide.chart.placed) + bool(self.guide.outlook)
        self.map.display = view != "list" and places > 1
        self.table.styles.max_width = 0 if view == "map" and self.map.display else None
        self.show_live()

    def show_live(self) -> None:
        fix, marked = self.guide.outlook and self.guide.outlook.fix, self.table.station
        context = self.table.context._replace(zone=self.snapshot.settings.zone, fix=fix)
        if (context.zone, fix) != (self.table.context.zone, self.table.context.fix):
            self.table.context = context
            self.table.refresh()
        self.map.show(self.guide.chart, marked, fix)
        described = marked and (marked, context.elevations.get(marked.name))
        if described != self._described:
            was, self._described = self._described, described
            if not (self._is_said and was and marked and was[0].name == marked.name):
                self._is_said = False
                self.form.say(panels.about(*described) if described else "")

    def on_key(self) -> None:
        """The map and the status line follow the cursor without waiting for the next tick."""
        self.app.call_after_refresh(self.show_live)

    def _say(self, message: str) -> None:
        self._is_said = True
        self.form.say(message)

    def _saved(self, done: str | None) -> None:
        if done:
            self._say(f"Saved: {done}")
            self.post_message(self.Changed())

    def action_edit(self) -> None:
        if station := self.table.station:
            remark = "(its plan is not used for results)" if station.planned else ""
            dialog = station_dialog(self.snapshot.renewed(), station.name, remark=remark)
            self.app.push_screen(dialog, self._saved)

    def action_new(self) -> None:
        outlook = self.guide.outlook
        here = (*outlook.fix, None) if outlook else None
        self.app.push_screen(plan_dialog(self.snapshot, None, here), self._saved)

    def action_plan(self) -> None:
        if station := self.table.station:
            dialog = plan_dialog(self.snapshot, station.name, station.planned)
            self.app.push_screen(dialog, self._saved)

    def action_again(self) -> None:
        if (station := self.table.station) is None:
            return
        with self.form.reporting("NOT MARKED"):
            if station.last_read_s is None:
                raise InputError(f"{station.name} has not been read yet")
            if station.reason not in ("", BY_THE_CREW):
                raise InputError(f"the check asks for it ({station.reason}); see the Check tab")
            after_s = None if station.reason else station.last_read_s
            wish_again(self.recorder.store, station.name, after_s)
            self._saved(f"{station.name} is {'not ' * (after_s is None)}to be read again")

    def action_go(self) -> None:
        station, goal = self.table.station, self.guide.goal
        if station is None or station.position is None:
            self._say("Mark a station that has a position.")
        elif goal and goal.name == station.name:
            self.guide.goal = None
            self._say("Leading to the nearest station that is still due.")
        else:
            self.guide.goal = station
            waiting = ", once a GPS gives a fix" * (self.guide.outlook is None)
            self._say(f"Leading to {station.name}{waiting}. G again takes that back.")

    def action_find(self) -> None:
        self.form.show_row("find", True)
        self.form.inputs["find"].focus()

    def on_input_changed(self) -> None:
        self._list()

    def on_form_submitted(self) -> None:
        self.form.show_row("find", bool(self.form.texts()["find"]))
        self._described = None
        self.entered()

    def action_leave_find(self) -> None:
        self.form.fill({"find": ""})
        self.on_form_submitted()

    def action_choose(self) -> None:
        self._choice_index += 1
        self._list()

    def action_order(self) -> None:
        outlook = self.guide.outlook
        if outlook is None and self._nearest_to is None:
            self._say("The nearest can only come first with a live GPS.")
            return
        self._nearest_to = outlook.fix if outlook and not self._nearest_to else None
        self._list()
        self.table.action_end(0)

    def action_view(self) -> None:
        self._view_index += 1
        self._arrange()

    def action_zoom(self, steps: int) -> None:
        self.map.zoom(steps)

    def action_write(self) -> None:
        self.app.push_screen(gpx_dialog(self.recorder.store))

    def action_page(self, pages: int) -> None:
        self.table.page(pages)


def _with_check(store: Store) -> _Loaded:
    snapshot = Snapshot(store)
    return _Loaded(Chart(checked_roster(snapshot)), elevations(snapshot))


def plan_dialog(snapshot: Snapshot, name: str | None, place: Place | None) -> FormDialog:
    """Without a name, it asks for that of a new station."""
    shown = {}
    if place:
        shown = {"position": position_text(*place[:2]), "elevation": number_text(place[2])}

    def save(texts: dict[str, str]) -> str:
        station = name or typed.name(texts["name"], "the station")
        if name and not dialog.changed(texts):
            return ""
        if not name and station in read_plan(snapshot.store).places:
            raise InputError(f"{station} is planned already; mark it and press P to move it")
        if name and not texts["position"].strip():
            plan_stations(snapshot.store, {station: None})
            return f"took {station} out of the plan"
        latitude, longitude = parse_position(texts["position"], snapshot.settings.crs)
        height = texts["elevation"].strip()
        elevation_m = typed_value(height, "elevation") if height else None
        plan_stations(snapshot.store, {station: (latitude, longitude, elevation_m)})
        return f"planned {station} at {position_text(latitude, longitude)}"

    heading, fields = f"Plan {name or 'a new station'}", _PLAN_FIELDS[1:] if name else _PLAN_FIELDS
    dialog = FormDialog(heading, fields, shown, save, _ABOUT_PLANS[: 1 + bool(name)])
    return dialog


def gpx_dialog(store: Store) -> JobDialog:
    def write(texts: dict[str, str]) -> str:
        which = typed.choice(texts["which"], "stations", "all", "to-read")
        table = "plan" if which == "all" else which
        if not (name := texts["file"].strip().strip('"')):
            raise InputError("give the file a name")
        path = store.path.parent / os.path.expanduser(name)
        work = with_own_file(store, lambda own: export(Snapshot(own), table, path, "gpx", None))
        return "\n".join(work())

    fields = (
        Field("file", "File", None, "A name alone goes beside the survey."),
        Field("which", "Stations", 10, "all, or to-read: those still due, and the bases."),
    )
    texts = {"file": f"{store.path.stem}-stations.gpx", "which": "all"}
    return JobDialog("Write GPX for a hand-held receiver", fields, texts, write)


TAB = StationsTab
