"""Each MT site's curves."""

from tieback.drivers.typed import counted
from tieback.logger.figures.mt import mt_figure
from tieback.logger.report.section import Picture, Section, left_out
from tieback.logger.results.fieldwork import stations_read
from tieback.logger.results.layered.mt import mt_sites
from tieback.logger.results.snapshot import Snapshot

ORDER = 52
_MOST_DRAWN = 4


def section(snapshot: Snapshot) -> Section | None:
    sites = [one for one in mt_sites(snapshot).items() if one[0] in stations_read(snapshot)]
    if not sites:
        return None
    pictures = [
        Picture(mt_figure(name, points), f"{name}: resistivity, phase, skew and strike.")
        for name, points in sites[-_MOST_DRAWN:]
    ]
    blocks = [*pictures, *left_out(len(pictures), len(sites), "sites")]
    return Section("Magnetotellurics", counted(len(sites), "site"), blocks)
