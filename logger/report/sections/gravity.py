"""Loops, drift and the Bouguer profile."""

from tieback.drivers.typed import counted
from tieback.logger.figures.gravity_day import bouguer_figure, drift_figure
from tieback.logger.report.section import Block, Listing, Picture, Section, left_out, rows_where
from tieback.logger.results.fieldwork import station_places
from tieback.logger.results.gravity.budget import error_budget
from tieback.logger.results.gravity.drift_curves import drift_curves
from tieback.logger.results.gravity.stations import gravity
from tieback.logger.results.profiles import profile_of
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.tables import build_table

ORDER = 20
_MOST_CURVES = 8
_LOOP_COLUMNS = "instrument loop start hours stations misclosure_mgal limit_mgal \
    drift_mgal_per_hour verdict untied"
_OUTLIER_COLUMNS = "instrument loop time station first_reading error_mgal score limit"
_DRIFT = (
    "Each visit's reading, after the tide, less its station's value; the line is the drift taken "
    "out. Filled points test it, and open ones were read once."
)


def section(snapshot: Snapshot) -> Section | None:
    table = build_table(snapshot, "loops")
    if not (count := len(list(table.rows))):
        return None
    outliers = rows_where(build_table(snapshot, "residuals"), "outlier", bool)
    blocks = [
        *_drift(snapshot),
        *_profile(snapshot),
        Listing("Loops", table, _LOOP_COLUMNS),
        Listing("Visits that disagree with the rest", outliers, _OUTLIER_COLUMNS),
    ]
    return Section("Gravity", counted(count, "loop"), blocks)


def _drift(snapshot: Snapshot) -> list[Block]:
    if not (curves := drift_curves(snapshot)):
        return []
    # Those that failed, and then the latest.
    chosen = sorted(
        sorted(curves, key=lambda one: one.has_failure)[-_MOST_CURVES:], key=curves.index
    )
    band = " The grey band is what a failed loop was allowed."
    caption = _DRIFT + band * any(one.has_failure for one in chosen)
    picture = Picture(drift_figure(chosen, snapshot.settings.zone), caption)
    return [picture, *left_out(len(chosen), len(curves), "drift curves")]


def _profile(snapshot: Snapshot) -> list[Block]:
    result, near = gravity(snapshot), station_places(snapshot).near
    stations = [
        one
        for name, one in result.stations.items()
        if name in near and one.bouguer_mgal is not None
    ]
    if len(stations) < 2:
        return ["There is no Bouguer profile: it needs two stations with a position and a height."]
    sds_mgal = [error_budget(snapshot.settings, one).total_mgal for one in stations]
    figure = bouguer_figure(stations, sds_mgal, profile_of([near[one.station] for one in stations]))
    relative = f", relative to {result.relative_to}" if result.relative_to else ""
    caption = (
        f"Bouguer anomaly at {snapshot.settings.density:g} kg/m³{relative}. Any bars are one "
        "standard deviation, from the errors that are known."
    )
    return [Picture(figure, caption)]
