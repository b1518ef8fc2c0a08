"""Every void, restoration, correction, rename and clock shift, with its reason."""

from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Column, Table
from tieback.logger.store.amendments import read_amendments
from tieback.logger.times import utc

COLUMNS = tuple(map(Column, ("id", "time", "kind", "reason", "summary", "readings")))


def table(snapshot: Snapshot) -> Table:
    amendments = read_amendments(snapshot.store)
    return Table(COLUMNS, [(one.id, utc(one.time_s), *one[2:]) for one in amendments])
