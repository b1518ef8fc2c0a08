"""Each station's gravity and anomalies."""

from tieback.logger.results.gravity.stations import gravity
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table

COLUMNS = (
    Column("station"),
    Column("latitude", 5),
    Column("longitude", 5),
    Column("elevation_m", 2, "elevation"),
    Column("gravity_mgal", 3, "gravity"),
    Column("sd_mgal", 3, "sd"),
    Column("free_air_mgal", 2, "free-air"),
    Column("bouguer_mgal", 2, "Bouguer"),
    Column("terrain_mgal", 3, "terrain"),
    Column("complete_bouguer_mgal", 2, "complete"),
    Column("flags"),
    Column("relative_to", None, ""),
)
_CONVENTIONS = ("density", "tide", "normal_gravity", "free_air", "bouguer", "atmosphere")


def table(snapshot: Snapshot) -> Table:
    result = gravity(snapshot)
    rows = [
        (
            one.station,
            *(one.position or (None, None)),
            one.height.elevation_m if one.height else None,
            one.gravity_mgal,
            one.sd_mgal,
            one.free_air_mgal,
            one.bouguer_mgal,
            one.terrain_mgal,
            one.complete_bouguer_mgal,
            " ".join(one.flags),
            result.relative_to,
        )
        for one in result.stations.values()
    ]
    notes = [f"In mGal and metres, with {snapshot.settings.stated(*_CONVENTIONS)}"]
    if result.relative_to:
        notes.append(f"Relative to {result.relative_to}: no absolute gravity is given.")
    has_terrain = any(one.terrain_mgal is not None for one in result.stations.values())
    if result.relative_to and has_terrain:
        notes.append("Terrain is each station's own; the complete anomaly takes off the base's.")
    has_flags = any(one.flags for one in result.stations.values())
    # For people, these give way so that a row fits 80 columns. Files keep them.
    left_out: tuple[str, ...] = ("latitude", "longitude") * (has_terrain or has_flags)
    left_out += ("free_air_mgal",) * (has_terrain and has_flags)
    columns = [one._replace(heading="") if one.name in left_out else one for one in COLUMNS]
    return Table(columns, rows, notes)
