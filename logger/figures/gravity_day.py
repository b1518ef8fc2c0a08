"""Drift curves and the Bouguer profile."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tieback.logger.figures import field_marks as marks
from tieback.logger.figures.canvas import new_figure
from tieback.logger.figures.field_marks import AMBER, BLUE, GREY, INK, RED
from tieback.logger.results.finding import listed
from tieback.logger.results.gravity.drift_curves import DriftCurve, LoopDrift
from tieback.logger.results.gravity.stations import StationGravity
from tieback.logger.results.profiles import Profile

_LEAST_DRIFT_MGAL = 0.05
_CROWD = 150


def drift_figure(curves: Sequence[DriftCurve], zone: ZoneInfo) -> Figure:
    figure, every = marks.panels(len(curves), 2.2)
    for axes, curve in zip(every, curves, strict=True):
        for one in curve.loops:
            _draw_loop(axes, one)
        failed = tuple(marks.short(one.name) for one in curve.loops if one.loop.verdict == "fail")
        verdict = f": loop {listed(failed, 2)} FAILED" if failed else ""
        marks.title(axes, f"{marks.short(curve.meter)}, {curve.day}{verdict}")
        axes.set_ylabel("Drift, mGal")
        axes.margins(0.1, 0.15)
        marks.clock_axis(axes, zone)
        marks.widen(axes, _LEAST_DRIFT_MGAL)
        marks.name_points(axes, _named(curve))
    return figure


def _named(curve: DriftCurve) -> list[tuple[str, float, float]]:
    """The visits that are astray, and the day's first and last."""
    every = [
        pair for one in curve.loops for pair in zip(one.visits, one.observed_mgal, strict=True)
    ]
    chosen = [*(pair for pair in every if pair[0].is_outlier), every[0], every[-1]]
    return [(one.visit.station, marks.in_days([one.visit.time_s])[0], mgal) for one, mgal in chosen]


def _draw_loop(axes: Axes, drift: LoopDrift) -> None:
    days = np.array(marks.in_days(one.visit.time_s for one in drift.visits))
    observed, verdict = np.array(drift.observed_mgal), drift.loop.verdict
    colour, line = marks.VERDICT_LINES[verdict]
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
    marks.plain(axes, ground)
    if len(stations) <= _CROWD:
        names = (one.station for one in stations)
        marks.name_points(axes, zip(names, along_km, simple, strict=True))
    return figure
