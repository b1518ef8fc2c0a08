"""The settings, given values and instruments behind the numbers."""

from tieback.logger.report.section import Listing, Section
from tieback.logger.results.gravity.loops import loops
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.logger.tables import build_table

ORDER = 90


def section(snapshot: Snapshot) -> Section:
    closed = loops(snapshot)
    given = [
        (name, mgal, closed.given_sd_mgal.get(name) or None)
        for name, mgal in closed.given_mgal.items()
    ]
    datum = Table((Column("station"), Column("gravity_mgal", 3), Column("sd_mgal", 3)), given)
    instruments = build_table(snapshot, "instruments")
    blocks = [
        Listing("Settings in force", build_table(snapshot, "settings")),
        Listing("Gravity datum", datum, most_rows=50),
        Listing(
            "Instruments", instruments, "instrument kind driver role table factor scale options"
        ),
    ]
    return Section("Conventions", "and instruments", blocks)
