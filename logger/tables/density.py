"""The rock's density from samples, from gravity over relief, and between pairs of stations."""

from tieback.logger.results.gravity.densities import densities
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table

COLUMNS = (
    Column("method"),
    Column("name"),
    Column("count"),
    Column("density_kg_m3", 0, "density"),
    Column("sd_kg_m3", 0, "sd"),
    Column("flags"),
)


def table(snapshot: Snapshot) -> Table:
    rows = [
        (one.method, one.name, one.count, *one.density, " ".join(one.flags))
        for one in densities(snapshot)
    ]
    notes = [
        f"In kg/m³. Anomalies use {snapshot.settings.stated('density')} until it is set otherwise.",
        "Parasnis and Nettleton need three stations at different heights, and assume that the "
        "geology does not follow the relief.",
    ]
    return Table(COLUMNS, rows, notes)
