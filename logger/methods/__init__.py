"""The methods there are. Each is a folder here, with whichever of these modules it needs.

| Module   | Has                                                                      |
|----------|--------------------------------------------------------------------------|
| `checks` | `findings(snapshot)`, and perhaps `import_notes(readings)` for a new file |
| `tables` | `TABLES`: a function of the snapshot for each table's name               |
| `tab`    | `TAB`, its page of the field screen                                      |
| `alarms` | `WATCH`: made from the recorder, with `alarms()` for headless logging     |
| `report` | `SECTIONS`, and perhaps `conventions(snapshot)`                          |
| `export` | `WRITERS`: file formats of its own                                       |

Only `tab` may need Textual, and only `report` matplotlib.
"""

from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.survey.findings import CURRENT_CHECK, STATES, Finding
from tieback.logger.survey.formats import Table
from tieback.logger.survey.snapshot import Snapshot, days_recorded, once
from tieback.logger.survey.store.amendments import read_acceptances
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import find_channels

NAMES = (
    "gravity",
    "heights",
    "magnetics",
    "resistivity",
    "layered",
    "geothermal",
    "maps",
    "sections",
    "stations",
)
# These have checks and tables that belong to no method.
_SHARED = ("survey", "recording", "exchange")


def parts(module: str, name: str) -> Iterator[Any]:
    """That name from that module of each folder that has it. They are loaded one by one."""
    shared = _SHARED if module in ("checks", "tables") else ()
    for folder in (*shared, *(f"methods.{method}" for method in NAMES)):
        path = f"tieback.logger.{folder}.{module}"
        if find_spec(path) and hasattr(loaded := import_module(path), name):
            yield getattr(loaded, name)


@once
def check_survey(snapshot: Snapshot) -> list[Finding]:
    """Every finding, the worst first. A danger to people goes before any failure."""
    reasons, found = read_acceptances(snapshot.store), []
    for findings in parts("checks", "findings"):
        for one in findings(snapshot):
            reason = reasons.get((one.check, one.key)) if one.can_be_accepted else None
            found.append(one.as_accepted(reason) if reason else one)
    return sorted(found, key=lambda one: (one.check != CURRENT_CHECK, STATES.index(one.state)))


def find_doubts(store: Store, check: str, key: str | None, accepted: bool) -> list[Finding]:
    """A check's findings that can be accepted, or that have been. No key means all of them."""
    whole = Snapshot(store)
    # A check of one day may raise a doubt that the whole survey states in another way.
    for day in (None, *(days_recorded(whole, find_channels(store))[::-1] if key else ())):
        doubts = {
            one.key: one
            for one in check_survey(Snapshot(store, day))
            if one.check == check and key in (None, one.key, one.short_key)
            if (one.accepted if accepted else one.can_be_accepted)
        }
        if doubts:
            return list(doubts.values())
    which = "has been accepted" if accepted else "is waiting to be accepted"
    raise InputError(
        f"no finding {check}{f' {key}' if key else ''} {which}; it may have changed, so run "
        "tieback check again"
    )


def table_names() -> list[str]:
    return sorted(name for tables in parts("tables", "TABLES") for name in tables)


def build_table(snapshot: Snapshot, name: str) -> Table:
    for tables in parts("tables", "TABLES"):
        build: Callable[[Snapshot], Table] | None = tables.get(name)
        if build:
            return build(snapshot)
    return build_table(snapshot, typed.choice(name, "table", *table_names()))
