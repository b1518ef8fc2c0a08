"""Contoured maps, of every day's stations together."""

from tieback.drivers.typed import counted
from tieback.logger.figures.maps import default_figures
from tieback.logger.report.section import Picture, Section
from tieback.logger.results.fieldwork import stations_read
from tieback.logger.results.snapshot import Snapshot

ORDER = 60


def section(snapshot: Snapshot) -> Section | None:
    if snapshot.day and not stations_read(snapshot):
        return None
    scope = ", from every day of the survey" if snapshot.day else ""
    whole = Snapshot(snapshot.store) if snapshot.day else snapshot
    pictures = [Picture(figure, f"{title}{scope}.") for title, figure in default_figures(whole)]
    return Section("Contour maps", counted(len(pictures), "map"), pictures) if pictures else None
