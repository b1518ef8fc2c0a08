"""A gravity profile above the ground that would explain it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tieback.logger.figures.canvas import new_figure
from tieback.logger.figures.section_axes import add_cautions, name_stations
from tieback.logger.formats import printable
from tieback.logger.results.sections.basement import Basement
from tieback.logger.results.sections.gravity import GravityModel, outline_m
from tieback.logger.results.sections.profile import Profile
from tieback.reduce.arrays import Floats

_HATCHES = ("", "//", "..", "\\\\", "xx")


def gravity_model_figure(result: GravityModel) -> Figure:
    figure, below = _frame(
        result.profile, result.curve(), result.regional_mgal, result.residual_mgal
    )
    shapes = []
    for index, body in enumerate(result.model.bodies):
        colour = "#f1d9a7" if result.fit.contrasts_kg_m3[index] < 0 else "#9db4d0"
        hatch = _HATCHES[index % len(_HATCHES)]
        shapes += below.fill(*outline_m(body).T, fc=colour, ec="0.25", hatch=hatch, alpha=0.85)
    below.legend(shapes, list(map(printable, result.labels)), loc="best", fontsize=8)
    add_cautions(figure, result.notes)
    return figure


def basement_figure(result: Basement) -> Figure:
    profile, curve = result.profile, (result.profile.distances_m, result.model_mgal)
    residual_mgal = profile.anomalies_mgal - result.model_mgal
    figure, below = _frame(profile, curve, result.regional_mgal, residual_mgal)
    ground_m, tops_m = profile.ground_m(result.distances_m), result.elevations_m
    floor_m = tops_m.min() - 0.25 * np.ptp([*ground_m, *tops_m])
    below.fill_between(result.distances_m, tops_m, ground_m, fc="#f1d9a7", label="cover")
    below.fill_between(result.distances_m, floor_m, tops_m, fc="#9db4d0", label="basement")
    below.plot(result.distances_m, tops_m, color="k", lw=1)
    below.set_ylim(bottom=floor_m)
    below.legend(loc="lower left", fontsize=8)
    add_cautions(figure, result.notes)
    return figure


def _frame(
    profile: Profile, curve: tuple[Floats, Floats], regional_mgal: Floats, residual_mgal: Floats
) -> tuple[Figure, Axes]:
    """The anomaly, the residual, and axes with the ground drawn on them."""
    figure = new_figure(6.5)
    above, middle, below = figure.subplots(3, sharex=True, height_ratios=(3, 1, 3))
    distances_m = profile.distances_m
    above.plot(distances_m, profile.anomalies_mgal, "ko", ms=4, label="observed", zorder=3)
    above.plot(*curve, color="C3", label="model")
    above.plot(distances_m, regional_mgal, "--", color="0.5", label="regional")
    above.set(ylabel=f"{profile.quantity}, mGal")
    above.legend(fontsize=8)
    name_stations(above, [one.station for one in profile.stations], distances_m)
    middle.axhline(0, color="0.5", lw=0.8)
    middle.plot(distances_m, residual_mgal, "ko", ms=3)
    middle.set(ylabel="residual")
    middle.margins(y=0.2)
    below.plot(distances_m, profile.ground_m(distances_m), color="k", lw=1)
    below.plot(distances_m, profile.places_m[:, 2], "kv", ms=4)
    margin_m = 0.03 * np.ptp(distances_m)
    below.set(
        xlim=(distances_m[0] - margin_m, distances_m[-1] + margin_m),
        xlabel=printable(f"distance from {profile.line.start} towards {profile.line.end}, m"),
        ylabel="elevation, m",
    )
    return figure, below
