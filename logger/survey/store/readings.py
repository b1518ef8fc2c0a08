"""Adding readings, and reading them back as their amendments left them."""

import json
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain, islice
from typing import Any, NamedTuple, cast

from tieback.drivers.details import (
    DETAILS_OF,
    FixDetails,
    GravityDetails,
    MagneticDetails,
    MtDetails,
    ResistivityDetails,
    SightDetails,
    StampDetails,
    TemDetails,
)
from tieback.drivers.readings import UNITS, Flag, Reading
from tieback.logger.survey.store.file import Store

# The columns that `recorded` and `revisions` share with `Reading`.
COLUMNS = Reading._fields[1:]
_ROWS_A_STATEMENT, _ROWS_A_QUERY = 500, 5000
_to_json = json.JSONEncoder(separators=(",", ":")).encode


class Saved(NamedTuple):
    """A `Reading` from the survey file."""

    id: int
    evidence_id: int
    instrument: str
    quantity: str
    value: float
    time_s: float
    station: str | None
    instrument_time: str | None
    air_temperature_c: float | None
    pressure_hpa: float | None
    latitude: float | None
    longitude: float | None
    gps_height_m: float | None
    flags: str
    details: Mapping[str, Any]
    line: int | None
    voided: bool
    run: int = 0  # of its evidence: each laptop's record keeps its own order through a merge

    def has(self, *flags: Flag) -> bool:
        return bool(self.flags) and any(flag in self.flags.split() for flag in flags)

    @property
    def stamps(self) -> StampDetails:
        return cast(StampDetails, self.details)

    @property
    def gravity(self) -> GravityDetails:
        return cast(GravityDetails, self._details_if(GravityDetails))

    @property
    def sight(self) -> SightDetails:
        return cast(SightDetails, self._details_if(SightDetails))

    @property
    def fix(self) -> FixDetails:
        return cast(FixDetails, self._details_if(FixDetails))

    @property
    def magnetic(self) -> MagneticDetails:
        return cast(MagneticDetails, self._details_if(MagneticDetails))

    @property
    def resistivity(self) -> ResistivityDetails:
        return cast(ResistivityDetails, self._details_if(ResistivityDetails))

    @property
    def mt(self) -> MtDetails:
        return cast(MtDetails, self._details_if(MtDetails))

    @property
    def tem(self) -> TemDetails:
        return cast(TemDetails, self._details_if(TemDetails))

    def _details_if(self, kind: type) -> Mapping[str, Any]:
        """Another quantity's details are never taken for this one's."""
        return self.details if DETAILS_OF.get(self.quantity) is kind else {}


def channel_id(store: Store, instrument: str, quantity: str, is_stream: bool) -> int:
    sql = "SELECT id FROM channels WHERE instrument = ? AND quantity = ? AND is_stream = ?"
    if found := store.query(sql, (instrument, quantity, is_stream)).fetchone():
        return int(found[0])
    unit = UNITS[quantity]
    return store.insert(
        "channels", instrument=instrument, quantity=quantity, unit=unit, is_stream=is_stream
    )


def add_readings(
    store: Store, instrument: str, evidence_id: int, readings: Iterable[Reading]
) -> range:
    """Add readings in the order given, and return their ids. They may come from a generator."""
    remaining = iter(readings)
    with store.transaction() as connection:
        first = last_reading_id(store) + 1
        # Many rows to a statement, and no empty column: binding is most of the cost.
        while batch := list(islice(remaining, _ROWS_A_STATEMENT)):
            columns = _columns(store, instrument, batch)
            row = f"({evidence_id:d}{', ?' * len(columns)})"
            connection.execute(
                f"INSERT INTO recorded (evidence_id, {', '.join(columns)}) "
                f"VALUES {', '.join([row] * len(batch))}",
                list(chain.from_iterable(zip(*columns.values(), strict=True))),
            )
        return range(first, last_reading_id(store) + 1)


def _columns(store: Store, instrument: str, batch: Sequence[Reading]) -> dict[str, Sequence[Any]]:
    columns: dict[str, Sequence[Any]] = dict(
        zip(Reading._fields, zip(*batch, strict=True), strict=True)
    )
    is_stream = [station is None for station in columns["station"]]
    keys = list(zip(columns.pop("quantity"), is_stream, strict=True))
    channels = {key: channel_id(store, instrument, *key) for key in dict.fromkeys(keys)}
    columns["channel_id"] = [channels[key] for key in keys]
    # The readings of a long record often share one mapping of details.
    distinct = {id(details): details for details in columns["details"]}
    texts = {key: _to_json(details) if details else None for key, details in distinct.items()}
    columns["details"] = [texts[id(details)] for details in columns["details"]]
    return {name: values for name, values in columns.items() if values.count(None) < len(batch)}


def last_reading_id(store: Store) -> int:
    return int(store.query("SELECT coalesce(max(id), 0) FROM recorded").fetchone()[0])


def find_channels(
    store: Store,
    quantities: Collection[str] | None = None,
    instrument: str | None = None,
    streams: bool | None = None,
) -> dict[int, tuple[str, str]]:
    """The instrument and quantity of each channel that fits. None means any."""
    rows = store.query("SELECT id, instrument, quantity, is_stream FROM channels")
    return {
        number: (name, quantity)
        for number, name, quantity, is_stream in rows
        if (quantities is None or quantity in quantities)
        and instrument in (None, name)
        and streams in (None, is_stream)
    }


def read_readings(
    store: Store,
    quantities: Collection[str] | None = None,
    *,
    instrument: str | None = None,
    streams: bool | None = False,
    start_s: float = -math.inf,
    end_s: float = math.inf,
    from_id: int = 0,
    with_voided: bool = False,
) -> Iterator[Saved]:
    """Readings in the order they were saved: those at stations, unless `streams` says otherwise."""
    channels = find_channels(store, quantities, instrument, streams)
    condition = f"{in_channels(channels, from_id)} AND time_s >= ? AND time_s < ?"
    return _select(store, condition + ("" if with_voided else " AND NOT voided"), (start_s, end_s))


def in_channels(channels: Iterable[int], from_id: int = 0) -> str:
    """A condition for SQL. The plus sign keeps it from walking through a base's rows by id."""
    listed = f"channel_id IN ({', '.join(map(str, channels))})"
    return f"{listed} AND +id >= {from_id:d}" if from_id else listed


def every_reading(store: Store) -> Iterator[Saved]:
    """Voided ones too. A few at a time, since SQLite would sort millions before giving one."""
    for first in range(1, last_reading_id(store) + 1, _ROWS_A_QUERY):
        yield from _select(store, "id >= ? AND id < ?", (first, first + _ROWS_A_QUERY))


def readings_by_id(store: Store, ids: Sequence[int]) -> list[Saved]:
    """In the order saved."""
    # Written out, because SQLite would scan the whole view to match a subquery. A few at a time,
    # because a long list takes more memory than its readings.
    remaining, found = map(str, sorted(set(map(int, ids)))), list[Saved]()
    while listed := ", ".join(islice(remaining, _ROWS_A_QUERY)):
        found += _select(store, f"id IN ({listed})", ())
    return found


def read_series(
    store: Store,
    instrument: str,
    quantity: str,
    start_s: float = -math.inf,
    end_s: float = math.inf,
) -> Iterator[tuple[float, float, str]]:
    """The time, value and flags of a stream, in time order. Much lighter than `read_readings`."""
    for channel in find_channels(store, (quantity,), instrument, streams=True):
        yield from store.query(
            "SELECT time_s, value, flags FROM amended "
            "WHERE channel_id = ? AND time_s >= ? AND time_s < ? AND NOT voided ORDER BY time_s",
            (channel, start_s, end_s),
        )


def _select(store: Store, condition: str, parameters: Sequence[Any]) -> Iterator[Saved]:
    channels = find_channels(store)
    rows = store.query(
        f"SELECT id, evidence_id, channel_id, {', '.join(COLUMNS)}, voided, "
        "(SELECT run FROM evidence WHERE evidence.id = evidence_id) FROM amended "
        f"WHERE {condition} ORDER BY id",
        parameters,
    )
    parse = lru_cache(16)(json.loads)  # neighbours often have the same details, and share them
    for row in rows:
        channel, (details, line, voided, run) = row[2], row[-4:]
        if channel not in channels:  # the logger added it a moment ago
            channels = find_channels(store)
        rest = parse(details or "{}"), line, bool(voided), run
        yield Saved._make(row[:2] + channels[channel] + row[3:-4] + rest)
