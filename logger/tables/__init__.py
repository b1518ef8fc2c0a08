"""One module per table, named after it, with a function `table(snapshot)`."""

from importlib import import_module

from tieback.drivers import typed
from tieback.logger.discovery import module_names
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.results.table import Table


def table_names() -> list[str]:
    return module_names(__name__)


def build_table(snapshot: Snapshot, name: str) -> Table:
    module = import_module(f"{__name__}.{typed.choice(name, 'table', *table_names())}")
    table: Table = module.table(snapshot)
    return table
