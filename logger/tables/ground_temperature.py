"""Each hole's temperature, corrected by the reference hole and for height."""

from tieback.logger.results.geothermal.ground import ground, notes
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table

COLUMNS = (
    Column("station"),
    Column("measured_c", 2, "measured"),
    Column("change_c", 2, "change"),
    Column("elevation_m", 0, "elevation"),
    Column("height_c", 2, "height"),
    Column("corrected_c", 2, "corrected"),
    Column("anomalous"),
    Column("flags"),
    Column("readings", None, ""),
)


def table(snapshot: Snapshot) -> Table:
    result = ground(snapshot)
    rows = [
        (
            name,
            hole.measured_c,
            hole.change_c,
            hole.elevation_m,
            hole.height_c,
            hole.corrected_c,
            result.is_anomalous(hole),
            " ".join(hole.flags),
            len(hole.readings),
        )
        for name, hole in result.holes.items()
    ]
    return Table(
        COLUMNS, rows, ["In °C: corrected = measured - change - height.", *notes(snapshot)]
    )
