"""The small screen on which Hammer zones and the close sketch are typed."""

import sqlite3
from functools import partial
from itertools import islice

from textual.app import ComposeResult
from textual.binding import Binding
from textual.screen import Screen
from textual.widgets import Footer, Static

from tieback.logger.methods.gravity.terrain.grids import (
    Attached,
    GridResults,
    OpenGrids,
    SiteResults,
    reopen_grids,
    save_grid_results,
)
from tieback.logger.screens.background import Background
from tieback.logger.screens.form import AlarmLine, Field, Form
from tieback.logger.screens.tab import Tab
from tieback.logger.survey.stations import (
    changed_zones,
    parse_sketch,
    read_stations,
    save_station,
    sketch_text,
    zone_text,
)
from tieback.logger.survey.store.evidence import add_form
from tieback.logger.survey.store.file import Store
from tieback.reduce.terrain.near import HAMMER_ZONES
from tieback.reduce.terrain.rings import Site

_FIELDS = (
    Field("station", "Station", 20, "The station that you stand on."),
    Field("sketch", "Sketch, within 20 m", None, "Distance, step and slope of each feature."),
    *(
        Field(
            name,
            f"{name}  {zone.inner_m:g} to {zone.outer_m:g} m, {zone.sectors} sectors",
            None,
            f"{zone.sectors} heights separated by spaces, or one 0 if all is level.",
        )
        for name, zone in HAMMER_ZONES.items()
    ),
)
_GUIDE = """
Zones   Cut the ring into equal sectors. For each, judge how many metres its
        ground lies above or below your feet:  2 0 -1.5 0

Sketch  For a cliff or bank within 20 m: the metres to it, the metres that
        the ground steps up or down there, and the degrees that it then
        slopes away from you. Put ; between features:  2 3 30; 10 -4 0

                                  /
                                 /  slope
                    station     |   step
                  _____*________|
                        distance

Any line may stay empty. The sketch replaces zone B; grids fill in the rest.
"""

# Few enough that a new station, or the operator who wants to leave, waits only a moment.
_BATCH = 200


class TerrainScreen(Screen[str]):
    """Ends with the name of the station that was saved, if any was."""

    AUTO_FOCUS = None
    DEFAULT_CSS = """
    TerrainScreen Form Label { width: 33; }
    TerrainScreen #guide { padding: 0 1; height: 1fr; }
    """
    BINDINGS = [
        Binding("f7", "save", "Save"),
        Binding("escape", "dismiss", "Cancel", key_display="Esc"),
    ]

    def __init__(self, store: Store, meter: str, station: str) -> None:
        super().__init__()
        self._store, self._meter, self._station = store, meter, station
        self.form = Form(*([field] for field in _FIELDS))
        self._shown: dict[str, str] = {}

    def compose(self) -> ComposeResult:
        yield Static("Terrain. Enter moves on, and saves from the last field.", classes="heading")
        yield AlarmLine()
        yield self.form
        yield Static(_GUIDE, id="guide", markup=False)
        yield Footer()

    def on_mount(self) -> None:
        self.form.fill({"station": self._station})
        self._show_station()
        self.form.inputs["sketch"].focus()

    def on_input_blurred(self) -> None:
        self._show_station()

    def on_form_submitted(self, event: Form.Submitted) -> None:
        if event.key == _FIELDS[-1].key:
            self.action_save()
        else:
            self.focus_next()

    def action_save(self) -> None:
        if not self.is_active:  # a bouncing key
            return
        self._show_station()
        texts = self.form.texts()
        with self.form.reporting():
            values = {
                "hammer": changed_zones({}, {zone: texts[zone] for zone in HAMMER_ZONES}) or None,
                "sketch": parse_sketch(texts["sketch"]) or None,
            }
            with self._store.transaction():
                evidence_id = add_form(self._store, self._meter, self._store.clock.utc_s(), texts)
                save_station(self._store, texts["station"], values, evidence_id)
            self.dismiss(texts["station"].strip())

    def _show_station(self) -> None:
        """Show what the named station has, in the fields that the operator has not touched."""
        texts = self.form.texts()
        given = read_stations(self._store).get(texts["station"].strip(), {})
        saved = {zone: zone_text(given.get("hammer", {}).get(zone, ())) for zone in HAMMER_ZONES}
        saved["sketch"] = sketch_text(given.get("sketch", ()))
        self.form.fill({key: saved[key] for key in saved if texts[key] == self._shown.get(key, "")})
        self._shown = saved


class TerrainWorker(Background[tuple[Attached, SiteResults]]):
    """Keeps the corrections from attached grids up to date while the crew goes on typing."""

    def __init__(self, store: Store) -> None:
        super().__init__(self._save, partial(setattr, self, "error"))
        self.error = ""
        self._store = store
        self._grids: OpenGrids | None = None

    def catch_up(self, grids: GridResults) -> None:
        """Start on the newest stations that are due. Each batch ends in a call for more."""
        if not (grids.attached and grids.due):
            self.error = ""
        elif not self.wanted:
            batch = list(islice(reversed(grids.due.items()), _BATCH))
            self.request(partial(self._compute, grids.attached, batch))

    def _save(self, result: tuple[Attached, SiteResults]) -> None:
        """Not in the thread, since the store may close before that ends."""
        try:
            save_grid_results(self._store, *result)
        except (sqlite3.Error, OSError) as error:
            self.error = str(error)
        else:
            self.error = ""
            self.post_message(Tab.Changed())

    def _compute(
        self, attached: Attached, batch: list[tuple[str, Site]]
    ) -> tuple[Attached, SiteResults]:
        survey = self._store.path
        if self._grids is None or self._grids.attached != attached or attached.changed(survey):
            self._grids = reopen_grids(attached, survey)
        return attached, self._grids.compute(batch)
