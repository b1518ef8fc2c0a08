"""A magnetometer sends its whole memory each time it is dumped. Each reading is kept once."""

from collections.abc import Sequence

from tieback.drivers.readings import Reading
from tieback.logger.store.file import Store
from tieback.logger.store.imports import undone_evidence
from tieback.logger.store.readings import find_channels


def without_repeats(store: Store, instrument: str, readings: Sequence[Reading]) -> list[Reading]:
    """Drop each total field whose time, clock and value have been recorded, voided or not."""
    fresh, seen = [], set()
    for reading in readings:
        if reading.quantity == "total_field" and reading.instrument_time is not None:
            key = (reading.time_s, reading.instrument_time, reading.value)
            if key in seen or _is_recorded(store, instrument, key):
                continue
            seen.add(key)
        fresh.append(reading)
    return fresh


def _is_recorded(store: Store, instrument: str, key: tuple[float, str, float]) -> bool:
    channels = ", ".join(map(str, find_channels(store, ("total_field",), instrument)))
    undone = ", ".join(map(str, undone_evidence(store)))
    sql = (
        f"SELECT 1 FROM recorded WHERE channel_id IN ({channels}) "
        f"AND time_s = ? AND instrument_time = ? AND value = ? AND evidence_id NOT IN ({undone})"
    )
    return store.query(sql, key).fetchone() is not None
