"""The layers of each sounding's latest inversion."""

from tieback.logger.results.layered.stored import inversions
from tieback.logger.results.layered.table import layers_table
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Table


def table(snapshot: Snapshot) -> Table:
    return layers_table(list(inversions(snapshot).values()))
