"""All that was ever said of the stations, with where it came from."""

import json
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import find_channels, in_channels


class Statement(NamedTuple):
    station: str
    key: str
    value: Any  # None withdraws what was given
    time_s: float
    evidence_id: int | None  # of its file; None if the operator gave it
    order: int | None  # among this file's definitions; None if a merge brought it


def station_statements(store: Store, keys: Collection[str]) -> list[Statement]:
    """In the order saved. Those that a merge holds as rivals are left to the check of merges."""
    rows = store.query(
        "SELECT name, key, value, time_s, "
        "(SELECT id FROM evidence WHERE evidence.id = evidence_id AND kind = 'file'), "
        "merged, id FROM definitions WHERE "
        "subject = 'station' AND key IN (SELECT value FROM json_each(?)) ORDER BY id",
        (json.dumps(list(keys)),),
    ).fetchall()
    rivals = {row[:4] for row in rows if row[5] == "rival"}
    orders = {row[:4]: row[6] for row in rows if row[5] is None}  # a merge may write ours again
    return [
        Statement(row[0], row[1], json.loads(row[2] or "null"), row[3], row[4], orders.get(row[:4]))
        for row in rows
        if row[:4] not in rivals
    ]


class Origin(NamedTuple):
    time_s: float  # when it came into the survey
    file: str | None


def origin_of(store: Store, evidence_id: int) -> Origin:
    sql = "SELECT time_s, CASE kind WHEN 'file' THEN name END FROM evidence WHERE id = ?"
    return Origin(*store.query(sql, (evidence_id,)).fetchone())


def import_orders(store: Store) -> dict[int, int]:
    """Where each import stands among this file's definitions, by its evidence.

    The same bytes, read again, say nothing new, so they keep their first place.
    """
    sql = (
        "SELECT evidence_id, min(min(definitions.id)) OVER (PARTITION BY sha256) FROM definitions "
        "JOIN evidence ON evidence.id = evidence_id WHERE subject = 'import' GROUP BY 1"
    )
    return dict(store.query(sql).fetchall())


class Stop(NamedTuple):
    """The readings of one entry, or of one row of a file."""

    reading_id: int
    instrument: str
    quantity: str
    station: str
    time_s: float
    is_timed: bool
    latitude: float | None
    longitude: float | None
    evidence_id: int
    line: int | None


def read_stops(store: Store, quantities: Collection[str]) -> Iterator[Stop]:
    """In the order saved."""
    channels = find_channels(store, quantities, streams=False)
    rows = store.query(
        "SELECT min(id), channel_id, station, time_s, flags NOT LIKE '%no-time%', latitude, "
        "longitude, evidence_id, line FROM amended "
        f"WHERE {in_channels(channels)} AND NOT voided "
        "GROUP BY evidence_id, line, station, time_s, latitude, longitude ORDER BY 1"
    )
    for number, channel, *rest in rows:
        yield Stop(number, *channels[channel], *rest)


def station_reading_ids(store: Store, station: str) -> list[int]:
    """Voided ones too."""
    channels = in_channels(find_channels(store, streams=False))
    sql = f"SELECT id FROM amended WHERE {channels} AND station = ? ORDER BY id"
    return [number for (number,) in store.query(sql, (station,))]
