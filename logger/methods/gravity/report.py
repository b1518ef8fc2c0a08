"""Loops, drift curves, the Bouguer profile and the principal facts."""

from collections.abc import Sequence
from datetime import tzinfo

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tieback.drivers.typed import counted
from tieback.logger.methods import build_table
from tieback.logger.methods.gravity.anomalies import StationGravity, error_budget, gravity
from tieback.logger.methods.gravity.corrections import correction_notes
from tieback.logger.methods.gravity.loops import DriftCurve, LoopDrift, drift_curves, loops, visits
from tieback.logger.report.figures import (
    AMBER,
    BLUE,
    GREY,
    INK,
    RED,
    VERDICT_LINES,
    clock_axis,
    in_days,
    name_points,
    new_figure,
    panels,
    plain,
    short,
    title,
    widen,
)
from tieback.logger.report.section import (
    Block,
    Listing,
    Part,
    Picture,
    Section,
    left_out,
    rows_where,
)
from tieback.logger.survey.findings import listed
from tieback.logger.survey.formats import Column, Table
from tieback.logger.survey.heights import height_notes
from tieback.logger.survey.places import Profile, profile_of, station_places, stations_read
from tieback.logger.survey.snapshot import Snapshot

_MOST_CURVES = 8
_LOOP_COLUMNS = "instrument loop start hours stations misclosure_mgal limit_mgal \
    drift_mgal_per_hour verdict untied"
_OUTLIER_COLUMNS = "instrument loop time station first_reading error_mgal score limit"
_DRIFT = (
    "Each visit's reading, after the tide, less its station's value; the line is the drift taken "
    "out. Filled points test it, and open ones were read once."
)

_MOST_ROWS = 2000

_LEAST_DRIFT_MGAL = 0.05
_CROWD = 150


def gravity_section(snapshot: Snapshot) -> Section | None:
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


def principal_facts_section(snapshot: Snapshot) -> Section | None:
    # A list may hold a country's bases, of which few are read.
    read = {name for name, own in stations_read(snapshot).items() if own & {"dial", "gravity"}}
    table = build_table(snapshot, "gravity")
    if snapshot.day or read:
        table = rows_where(table, "station", read.__contains__)
    if not (count := len(list(table.rows))):
        return None
    columns = " ".join(one.name for one in table.columns if one.name != "relative_to")
    listing = Listing("Gravity stations", table, columns, _MOST_ROWS)
    return Section("Principal facts", counted(count, "station"), [listing])


def drift_figure(curves: Sequence[DriftCurve], zone: tzinfo) -> Figure:
    figure, every = panels(len(curves), 2.2)
    for axes, curve in zip(every, curves, strict=True):
        for one in curve.loops:
            _draw_loop(axes, one)
        failed = tuple(short(one.name) for one in curve.loops if one.loop.verdict == "fail")
        verdict = f": loop {listed(failed, 2)} FAILED" if failed else ""
        title(axes, f"{short(curve.meter)}, {curve.day}{verdict}")
        axes.set_ylabel("Drift, mGal")
        axes.margins(0.1, 0.15)
        clock_axis(axes, zone)
        widen(axes, _LEAST_DRIFT_MGAL)
    for axes, curve in zip(every, curves, strict=True):
        name_points(axes, _named(curve))
    return figure


def _named(curve: DriftCurve) -> list[tuple[str, float, float]]:
    """The visits that are astray, and the day's first and last."""
    every = [
        pair for one in curve.loops for pair in zip(one.visits, one.observed_mgal, strict=True)
    ]
    chosen = [*(pair for pair in every if pair[0].is_outlier), every[0], every[-1]]
    return [(one.visit.station, in_days([one.visit.time_s])[0], mgal) for one, mgal in chosen]


def _draw_loop(axes: Axes, drift: LoopDrift) -> None:
    days = np.array(in_days(one.visit.time_s for one in drift.visits))
    observed, verdict = np.array(drift.observed_mgal), drift.loop.verdict
    colour, line = VERDICT_LINES[verdict]
    axes.plot(days, drift.fitted_mgal, line, color=colour, linewidth=1.2)
    stations = [one.visit.station for one in drift.visits]
    held = np.array(
        [one.score is not None or stations.count(one.visit.station) > 1 for one in drift.visits]
    )
    held[[0, -1]] |= verdict != "open"
    axes.plot(days[~held], observed[~held], "o", ms=3.5, mec=GREY, mfc="white")
    axes.plot(days[held], observed[held], "o", ms=4, color=INK)
    if drift.loop.limit_mgal is not None and verdict == "fail":
        allowed = drift.fitted_mgal[0] + np.array([-1, 1]) * drift.loop.limit_mgal
        axes.fill_between(days[[0, -1]], *allowed, color=GREY, alpha=0.2, linewidth=0)
    astray = [index for index, one in enumerate(drift.visits) if one.is_outlier]
    if astray:
        axes.plot(days[astray], observed[astray], "x", ms=9, color=RED)


def bouguer_figure(
    stations: Sequence[StationGravity], sds_mgal: Sequence[float], profile: Profile
) -> Figure:
    """Of stations that have an anomaly, above their ground."""
    figure = new_figure(3.9)
    axes, ground = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    order = np.argsort(profile.along_km, kind="stable")
    along_km, stations = profile.along_km[order], [stations[index] for index in order]
    simple = np.array([one.bouguer_mgal for one in stations], float)
    complete = np.array([one.complete_bouguer_mgal for one in stations], float)
    size = 1.5 if len(stations) > _CROWD else 4
    axes.plot(along_km, simple, "o-", color=BLUE, ms=size, lw=size / 4, label="Simple")
    if len(stations) <= _CROWD:
        axes.errorbar(along_km, simple, np.array(sds_mgal)[order], fmt="none", color=BLUE, lw=0.7)
    if not np.isnan(complete).all():
        axes.plot(along_km, complete, "s--", color=AMBER, ms=size, lw=size / 4, label="Complete")
    if flagged := [index for index, one in enumerate(stations) if one.flags]:
        ring = {"ms": 2.3 * size, "mec": RED, "mfc": "none", "mew": 0.8}
        axes.plot(along_km[flagged], simple[flagged], "o", label="Flagged", **ring)
    if flagged or not np.isnan(complete).all():
        figure.legend(loc="outside upper left", ncols=3, frameon=False, fontsize=8)
    axes.set_ylabel("Bouguer anomaly, mGal")
    axes.margins(0.04, 0.12)
    heights_m = [one.height.elevation_m if one.height else np.nan for one in stations]
    ground.plot(along_km, heights_m, color=INK, linewidth=0.9)
    ground.fill_between(along_km, heights_m, ground.get_ylim()[0], color="#e4e8ec")
    ground.set(xlabel=profile.label, ylabel="Height, m")
    plain(axes, ground)
    if len(stations) <= _CROWD:
        names = (one.station for one in stations)
        name_points(axes, zip(names, along_km, simple, strict=True))
    return figure


SECTIONS = [
    Part(20, "gravity", gravity_section),
    Part(70, "principal_facts", principal_facts_section),
]


def conventions(snapshot: Snapshot) -> Listing:
    closed, read = loops(snapshot), {visit.station for visit in visits(snapshot)}
    given = [
        (name, mgal, closed.given_sd_mgal.get(name) or None)
        for name, mgal in closed.given_mgal.items()
        if name in read
    ]
    stations = gravity(snapshot).stations.values()
    datum = Table(
        (Column("station"), Column("gravity_mgal", 3), Column("sd_mgal", 3)),
        given,
        [*height_notes(one.height for one in stations), *correction_notes(snapshot)],
    )
    return Listing("Gravity datum", datum, most_rows=50)
