"""One module per file format, each describing itself as FORMAT."""

import pkgutil
from importlib import import_module

from tieback.drivers.files.format import Format


def instrument_formats() -> list[Format]:
    """Those whose modules begin with an underscore are helpers."""
    names = sorted(one.name for one in pkgutil.iter_modules(__path__) if one.name[0] != "_")
    return [import_module(f"{__name__}.{name}").FORMAT for name in names]
