"""The map of stations and loops, and contoured maps of every day's stations together."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tieback.drivers.typed import counted
from tieback.logger.methods import check_survey
from tieback.logger.methods.gravity.loops import loops
from tieback.logger.methods.magnetics.rover import placed_rover_points
from tieback.logger.methods.maps.figures import default_figures
from tieback.logger.methods.resistivity.soundings import soundings
from tieback.logger.report.figures import (
    AMBER,
    GREY,
    INK,
    RED,
    VERDICT_LINES,
    lay_out,
    name_points,
    panels,
)
from tieback.logger.report.section import Block, Part, Picture, Section
from tieback.logger.survey.findings import listed
from tieback.logger.survey.places import Position, station_places, stations_read
from tieback.logger.survey.snapshot import Snapshot
from tieback.reduce.distance import EARTH_RADIUS_M
from tieback.reduce.gravity.loops import Loop

_LOOP_WORDS = {"pass": "Loop closed", "open": "Loop open", "fail": "Loop failed"}
# A kind of station's marker, size, edge and fill.
_MARKS = {
    "Station": ("o", 4, INK, INK),
    "Base": ("^", 9, INK, "white"),
    "Resistivity": ("s", 8, AMBER, "white"),
    "Failed a check": ("x", 8, RED, RED),
}
_KM_PER_DEGREE = math.radians(EARTH_RADIUS_M) / 1000
_CROWD = 300


def stations_section(snapshot: Snapshot) -> Section | None:
    read, (near, remote_km) = stations_read(snapshot), station_places(snapshot)
    # A console that counts each line's stations afresh gives one name to many places.
    track = [
        position
        for position, one in placed_rover_points(snapshot)
        if position != near.get(one.reading.station or "")
    ]
    if not near and not track:
        return None
    closed = loops(snapshot)
    walked = [
        loop
        for _, loop in closed.named
        if snapshot.covers(loop.visits[0].time_s, loop.visits[-1].time_s)
    ]
    failed = [one for one in check_survey(snapshot) if one.verdict == "fail"]
    kinds = {
        "Station": [name for name in read if name not in soundings(snapshot)],
        "Base": list(closed.given_mgal),
        "Resistivity": list(soundings(snapshot)),
        "Failed a check": [name for one in failed for name in one.stations],
    }
    caption = "Stations and gravity loops" if walked else "Where the readings were taken"
    blocks: list[Block] = [
        Picture(station_map(near, kinds, walked, track), f"{caption}, north up.")
    ]
    if remote := tuple(f"{name} ({km:,.0f} km)" for name, km in remote_km.items()):
        blocks.append(f"Too far from the rest to be on the map or a profile: {listed(remote, 20)}.")
    if unplaced := tuple(name for name in read if name not in near and name not in remote_km):
        blocks.append(f"Without a position: {listed(unplaced, 20)}.")
    return Section("Map", counted(len(near), "station") if near else "the rover's track", blocks)


def maps_section(snapshot: Snapshot) -> Section | None:
    if snapshot.day and not stations_read(snapshot):
        return None
    scope = ", with the values of other days" if snapshot.day else ""
    pictures = [Picture(figure, f"{title}{scope}.") for title, figure in default_figures(snapshot)]
    return Section("Contour maps", counted(len(pictures), "map"), pictures) if pictures else None


def station_map(
    places: Mapping[str, Position],
    kinds: Mapping[str, Sequence[str]],
    loops: Sequence[Loop],
    track: Sequence[Position],
) -> Figure:
    """`kinds` lists the stations that get each of the marks. `track` is of unnamed readings."""
    every = np.array([*places.values(), *track])
    first, is_crowded = every[0, 1], len(places) > _CROWD

    def xy(positions: Sequence[Sequence[float]]) -> tuple[Sequence[float], Sequence[float]]:
        latitude, longitude = np.reshape(positions, (-1, 2)).T
        return first + (longitude - first + 180) % 360 - 180, latitude  # whole across 180°

    shrink = max(0.01, math.cos(math.radians(every[:, 0].mean())))
    width, height = (float(np.ptp(one)) for one in xy(every.tolist()))
    height_in = min(5.8, max(2.6, 1.2 + 6 * height / max(width * shrink, 1e-9)))
    figure, (axes,) = panels(1, height_in if len(every) > 1 else 2.6)
    if track:
        axes.plot(*xy(track), ".", color=GREY, ms=2, label="Magnetic reading", rasterized=True)
    for verdict, words in _LOOP_WORDS.items():
        route: list[Sequence[float]] = []
        for loop in (one for one in loops if one.verdict == verdict):
            route += [places[one.station] for one in loop.visits if one.station in places]
            route.append((math.nan, math.nan))
        if route:
            colour, line = VERDICT_LINES[verdict]
            axes.plot(
                *xy(route), line, color=colour, linewidth=0.2 if is_crowded else 0.9, label=words
            )
    for kind, (marker, size, edge, fill) in _MARKS.items():
        if own := [places[name] for name in kinds[kind] if name in places]:
            small = 0.5 if len(own) > _CROWD else 1
            order = 3 if fill == "white" else 4
            axes.plot(
                *xy(own), marker, ms=size * small, mec=edge, mfc=fill, label=kind, zorder=order
            )
    axes.margins(0.07, 0.15)
    if max(width, height) < 1e-4:
        axes.update_datalim(np.array([(first, every[0, 0])]) + [[-1e-3], [1e-3]])
    axes.set_aspect(1 / shrink, "datalim")
    axes.set(xlabel="Longitude, °", ylabel="Latitude, °")
    axes.locator_params(nbins=5)
    axes.xaxis.set_major_formatter(lambda x, _: f"{round((x + 180) % 360 - 180, 7):z.10g}")
    figure.legend(loc="outside upper left", ncols=5, frameon=False, fontsize=8)
    lay_out(figure)  # the limits follow from the layout
    _scale_bar(axes, _KM_PER_DEGREE * shrink)
    named = ("Base", "Failed a check", *["Station"] * (not is_crowded), "Resistivity")
    names = list(dict.fromkeys(one for kind in named for one in kinds[kind] if one in places))
    name_points(axes, zip(names, *xy([places[name] for name in names]), strict=True))
    return figure


def _scale_bar(axes: Axes, km_per_degree: float) -> None:
    width_km = float(np.ptp(axes.get_xlim())) * km_per_degree
    length_km = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, width_km)[1]
    ends = (0.02, 0.02 + length_km / width_km)
    axes.plot(
        ends, (0.03, 0.03), color=INK, lw=2.5, solid_capstyle="butt", transform=axes.transAxes
    )
    words = f"{length_km:g} km" if length_km >= 1 else f"{length_km * 1000:g} m"
    axes.text(0.02, 0.045, words, va="bottom", fontsize=8, transform=axes.transAxes)


SECTIONS = [Part(10, "stations", stations_section), Part(60, "maps", maps_section)]
