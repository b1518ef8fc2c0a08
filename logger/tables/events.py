"""Connections, gaps, clock steps and notes."""

from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.logger.store.evidence import read_events
from tieback.logger.times import utc

COLUMNS = (Column("time"), Column("instrument"), Column("event"), Column("detail"))


def table(snapshot: Snapshot) -> Table:
    events = read_events(snapshot.store, *snapshot.span_s)
    return Table(COLUMNS, [(utc(one.time_s), *one[1:]) for one in events])
