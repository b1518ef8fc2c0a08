"""The survey's instruments."""

from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table

COLUMNS = tuple(
    map(
        Column,
        ("instrument", "kind", "driver", "port", "role", "table", "factor", "scale", "options"),
    )
)


def table(snapshot: Snapshot) -> Table:
    rows = []
    for one in snapshot.instruments.values():
        span = f"{one.table[0][0]:g} to {one.table[-1][0]:g}" if one.table else None
        described = (one.name, one.kind, one.driver, one.port, one.role)
        rows.append((*described, span, one.factor, one.scale, dict(one.options)))
    return Table(COLUMNS, rows)
