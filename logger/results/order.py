"""The order in which readings were taken."""

from collections.abc import Iterable
from heapq import merge

from tieback.logger.store.readings import Saved


def in_taken_order(readings: Iterable[Saved]) -> list[Saved]:
    """Order one instrument's readings, given in the order they were saved.

    What was logged live keeps its order even if the clock stepped back. Imported rows have only
    their times to go by, since files come in any order.
    """
    live: list[Saved] = []
    imported: list[Saved] = []
    for reading in readings:
        (live if reading.line is None else imported).append(reading)
    imported.sort(key=lambda reading: reading.time_s)
    return list(merge(live, imported, key=lambda reading: reading.time_s))


def by_instrument(readings: Iterable[Saved]) -> dict[str, list[Saved]]:
    grouped: dict[str, list[Saved]] = {}
    for reading in readings:
        grouped.setdefault(reading.instrument, []).append(reading)
    return {name: in_taken_order(own) for name, own in grouped.items()}
