"""What was given about each station."""

from tieback.logger.estimates import sketch_text
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.logger.stations import LIMITS

KEYS = (*LIMITS, "height_datum", "hammer")


def table(snapshot: Snapshot) -> Table:
    rows = [
        (name, *map(given.get, KEYS), sketch_text(given.get("sketch", ())) or None)
        for name, given in snapshot.stations.items()
    ]
    return Table([Column(key) for key in ("station", *KEYS, "sketch")], rows)
