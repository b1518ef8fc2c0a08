"""How the height traverses closed, and the heights that they gave."""

from collections.abc import Sequence
from datetime import tzinfo

from matplotlib.figure import Figure

from tieback.drivers.typed import counted
from tieback.logger.methods import build_table
from tieback.logger.report.figures import GREY, VERDICT_LINES, panels, short
from tieback.logger.report.section import (
    Block,
    Listing,
    Part,
    Picture,
    Section,
    left_out,
    rows_where,
)
from tieback.logger.survey.heights import heights
from tieback.logger.survey.places import stations_read
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.times import local
from tieback.reduce.heights.network import HeightClosure

_MOST_DRAWN = 20
_COLUMNS = "instrument run source start from to misclosure_m limit_m misclosure_mgal verdict flags"


def heights_section(snapshot: Snapshot) -> Section | None:
    every = [one for one in heights(snapshot).closures if snapshot.covers(one.start_s, one.end_s)]
    if not every:
        return None
    closed = [one for one in every if one.verdict != "open"]
    worst = sorted(closed, key=lambda one: one.verdict != "pass")[-_MOST_DRAWN:]
    blocks: list[Block] = []
    if worst:
        figure = closure_figure(sorted(worst, key=lambda one: one.start_s), snapshot.settings.zone)
        blocks.append(Picture(figure, "Height closures. Those inside the band pass."))
    read = rows_where(
        build_table(snapshot, "heights"), "station", stations_read(snapshot).__contains__
    )
    blocks += [
        *left_out(len(worst), len(closed), "closures"),
        Listing("Closures", build_table(snapshot, "height_closures"), _COLUMNS),
        Listing("Station heights", read),
    ]
    return Section("Heights", counted(len(every), "traverse"), blocks)


def closure_figure(closures: Sequence[HeightClosure], zone: tzinfo) -> Figure:
    """As shares of the limit, since a level's is centimetres and a barometer's metres."""
    figure, (axes,) = panels(1, 0.8 + 0.32 * len(closures))
    axes.axvspan(-1, 1, color="#e9f5ed", zorder=0)
    labels, reach = [], 1.0
    for row, one in enumerate(closures):
        share = (one.misclosure_m or 0.0) / (one.limit_m or 1.0)
        reach, colour = max(reach, abs(share)), VERDICT_LINES[one.verdict][0]
        axes.plot((0, share), (row, row), "o-", color=colour, markevery=[1], linewidth=2)
        decimals = 3 if one.source == "levelled" else 1
        words = f"{one.misclosure_m:+z.{decimals}f} m, {one.verdict.upper()}"
        axes.text(1.01, row, words, va="center", fontsize=8, transform=axes.get_yaxis_transform())
        when = "" if "no-time" in one.flags else local(one.start_s, zone, ", %m-%d %H:%M")
        labels.append(f"{short(one.run or one.instrument)}{when}")
    axes.set_yticks(range(len(closures)), labels, fontsize=8)
    axes.set(xlim=(-1.3 * reach, 1.3 * reach), ylim=(len(closures) - 0.4, -0.6))
    axes.set_xlabel("Misclosure ÷ its limit")
    for limit in (-1, 1):
        axes.axvline(limit, color=GREY, linestyle="--", linewidth=0.8)
    return figure


SECTIONS = [Part(40, "heights", heights_section)]
