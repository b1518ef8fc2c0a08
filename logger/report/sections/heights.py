"""How the height traverses closed, and the heights that they gave."""

from tieback.drivers.typed import counted
from tieback.logger.figures.height_closures import closure_figure
from tieback.logger.report.section import Block, Listing, Picture, Section, left_out, rows_where
from tieback.logger.results.fieldwork import stations_read
from tieback.logger.results.heights import heights
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.tables import build_table

ORDER = 40
_MOST_DRAWN = 20
_COLUMNS = "instrument run source start from to misclosure_m limit_m misclosure_mgal verdict flags"


def section(snapshot: Snapshot) -> Section | None:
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
