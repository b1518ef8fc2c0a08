"""Each height traverse's misclosure against its limit."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

from matplotlib.figure import Figure

from tieback.logger.figures import field_marks as marks
from tieback.logger.results.heights import HeightClosure
from tieback.logger.times import local


def closure_figure(closures: Sequence[HeightClosure], zone: ZoneInfo) -> Figure:
    """As shares of the limit, since a level's is centimetres and a barometer's metres."""
    figure, (axes,) = marks.panels(1, 0.8 + 0.32 * len(closures))
    axes.axvspan(-1, 1, color="#e9f5ed", zorder=0)
    labels, reach = [], 1.0
    for row, one in enumerate(closures):
        share = (one.misclosure_m or 0.0) / (one.limit_m or 1.0)
        reach, colour = max(reach, abs(share)), marks.VERDICT_LINES[one.verdict][0]
        axes.plot((0, share), (row, row), "o-", color=colour, markevery=[1], linewidth=2)
        decimals = 3 if one.source == "levelled" else 1
        words = f"{one.misclosure_m:+z.{decimals}f} m, {one.verdict.upper()}"
        axes.text(1.01, row, words, va="center", fontsize=8, transform=axes.get_yaxis_transform())
        when = "" if "no-time" in one.flags else local(one.start_s, zone, ", %m-%d %H:%M")
        labels.append(f"{marks.short(one.run or one.instrument)}{when}")
    axes.set_yticks(range(len(closures)), labels, fontsize=8)
    axes.set(xlim=(-1.3 * reach, 1.3 * reach), ylim=(len(closures) - 0.4, -0.6))
    axes.set_xlabel("Misclosure ÷ its limit")
    for limit in (-1, 1):
        axes.axvline(limit, color=marks.GREY, linestyle="--", linewidth=0.8)
    return figure
