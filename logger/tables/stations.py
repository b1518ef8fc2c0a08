"""What was given about each station."""

from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.logger.stations import LIMITS

KEYS = (*LIMITS, "height_datum")


def table(snapshot: Snapshot) -> Table:
    rows = [(name, *map(given.get, KEYS)) for name, given in snapshot.stations.items()]
    return Table([Column(key) for key in ("station", *KEYS)], rows)
