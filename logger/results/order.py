"""The order in which readings were taken."""

from collections.abc import Iterable
from heapq import merge

from tieback.logger.store.readings import Saved


def in_taken_order(readings: Iterable[Saved]) -> list[Saved]:
    """Order one instrument's readings, given in the order they were saved.

    What one laptop logged keeps its order even if the clock stepped back. Between laptops, and for
    imported rows, there are only the times to go by, since files come in any order.
    """
    runs: dict[int, list[Saved]] = {}
    imported: list[Saved] = []
    for reading in readings:
        (runs.setdefault(reading.run, []) if reading.line is None else imported).append(reading)
    for live in runs.values():
        live.sort(key=lambda reading: reading.evidence_id)  # a reparse adds readings late
    imported.sort(key=lambda reading: (reading.time_s, reading.evidence_id, reading.line))
    return list(merge(*runs.values(), imported, key=lambda reading: reading.time_s))


def across_laptops(readings: Iterable[Saved]) -> list[Saved]:
    """Each laptop's readings as it saved them, and by time between laptops."""
    runs: dict[int, list[Saved]] = {}
    for reading in readings:
        runs.setdefault(reading.run, []).append(reading)
    return list(merge(*runs.values(), key=lambda reading: (reading.time_s, reading.instrument)))


def by_instrument(readings: Iterable[Saved]) -> dict[str, list[Saved]]:
    """The instrument that was read first comes first, whichever file was merged first."""
    grouped: dict[str, list[Saved]] = {}
    for reading in readings:
        grouped.setdefault(reading.instrument, []).append(reading)
    ordered = {name: in_taken_order(own) for name, own in grouped.items()}
    return dict(sorted(ordered.items(), key=lambda item: (item[1][0].time_s, item[0])))
