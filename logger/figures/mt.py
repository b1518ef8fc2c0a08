"""An MT site as it was measured."""

import math
from collections.abc import Sequence

from matplotlib.figure import Figure

from tieback.logger.figures.canvas import new_figure
from tieback.logger.figures.inversion import finish_axes
from tieback.logger.formats import printable
from tieback.logger.results.layered.mt import MOST_SKEW, MtPoint

_STYLES = {"xy": "s", "yx": "^", "det": "k-"}


def mt_figure(name: str, points: Sequence[MtPoint]) -> Figure:
    """Apparent resistivity, phase, skew and strike against period."""
    figure = new_figure(5.5)
    (apparent, skew), (phase, strike) = figure.subplots(2, 2, sharex=True, width_ratios=[3, 2])
    apparent.set(xscale="log", yscale="log")
    for curve, style in _STYLES.items():
        own = [(1 / one.frequency_hz, *one.curves[curve]) for one in points if curve in one.curves]
        for axes, column in ((apparent, 1), (phase, 2)):
            x, y = [row[0] for row in own], [row[column] for row in own]
            axes.plot(x, y, style, ms=3.5, mfc="none", lw=1, label=curve)
    apparent.legend(fontsize=8)
    periods_s = [1 / point.frequency_hz for point in points]
    for axes, figure_name in ((skew, "skew"), (strike, "strike_deg")):
        values = [getattr(point, figure_name) for point in points]
        axes.plot(periods_s, [math.nan if one is None else one for one in values], "k.")
    skew.axhline(MOST_SKEW, color="0.5", linestyle="--", lw=0.8)
    skew.set_ylim(bottom=0)
    strike.set(ylim=(0, 90), yticks=range(0, 91, 15))
    finish_axes(apparent, "", "Apparent resistivity (Ω m)")
    finish_axes(skew, "", "Skew")
    finish_axes(phase, "Period (s)", "Phase (°)")
    finish_axes(strike, "Period (s)", "Strike (°), or 90° more")
    strike.tick_params(axis="x", labelrotation=45)
    figure.suptitle(f"{printable(name)}: MT as measured")
    return figure
