"""The dialogs that plan one station, and that write GPX."""

import os

from tieback.drivers import typed
from tieback.drivers.coordinates import parse_position
from tieback.drivers.errors import InputError
from tieback.drivers.units import typed_value
from tieback.logger.exchange.export import export
from tieback.logger.screens.asking import FormDialog, JobDialog
from tieback.logger.screens.background import with_own_file
from tieback.logger.screens.form import Field
from tieback.logger.screens.station import number_text, position_text
from tieback.logger.survey.plan import Place, plan_stations, read_plan
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store

_PLAN_FIELDS = (
    Field("name", "Station", 20, "The station's name."),
    Field("position", "Planned position", 34, "Latitude and longitude, or easting and northing."),
    Field("elevation", "Planned height m", 14, "If it is known, in metres, or as 4265 ft."),
)
_ABOUT_PLANS = (
    "A plan is only for finding the station. No result uses it.",
    "An empty position takes the station out of the plan.",
)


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
