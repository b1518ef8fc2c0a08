"""What a reparse asks of the file: each port's traffic, and which held reading a new one is."""

import json
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from tieback.drivers.readings import Reading
from tieback.logger.survey.store.amendments import State, read_revisions, recorded_state
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import Saved, find_channels, in_channels, readings_by_id
from tieback.reduce.arrays import grouped

_AHEAD = 1000


class Connection(NamedTuple):
    """An instrument's evidence from one opening of its port to the next."""

    instrument: str
    run: int
    first_id: int
    end_id: int
    opened_s: float


def connections(store: Store) -> list[Connection]:
    rows = store.query(
        "SELECT instrument, run, id, lead(id, 1, (SELECT max(id) + 1 FROM evidence)) "
        "OVER (PARTITION BY instrument, run ORDER BY id), time_s "
        "FROM evidence WHERE kind = 'opened' ORDER BY id"
    )
    return [Connection._make(row) for row in rows]


def without_a_start(store: Store) -> list[str]:
    """Instruments with traffic that a merge brought from the middle of a connection."""
    rows = store.query(
        "SELECT DISTINCT instrument FROM evidence WHERE kind = 'received' AND id IN "
        "(SELECT min(id) FROM evidence WHERE kind IN ('opened', 'received') "
        "GROUP BY instrument, run)"
    )
    return [name for (name,) in rows]


def traffic(store: Store, connection: Connection) -> Iterator[tuple[int, str, float, bytes]]:
    rows = store.query(
        "SELECT id, kind, time_s, data FROM evidence WHERE instrument = ? AND run = ? "
        "AND id >= ? AND id < ? AND kind NOT IN ('typed', 'file') ORDER BY id",
        connection[:4],
    )
    is_closed = False
    for row in rows:
        if is_closed and row[1] != "sent":
            return
        is_closed |= row[1] == "closed"
        yield row


def received_at(store: Store, connection: Connection, time_s: float, before_id: int) -> int | None:
    """The evidence of the bytes that came at that moment."""
    row = store.query(
        "SELECT id FROM evidence WHERE instrument = ? AND run = ? AND id >= ? AND id < ? "
        "AND kind = 'received' AND time_s = ? ORDER BY id DESC LIMIT 1",
        (*connection[:3], before_id, time_s),
    ).fetchone()
    return row[0] if row else None


class Matcher:
    """Hands out each held reading once, and keeps on disk the new ones that matched none."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._ahead: dict[int, Saved] = {}
        store.query(
            "CREATE TEMP TABLE unclaimed (evidence_id INTEGER, line INTEGER, id INTEGER, "
            "PRIMARY KEY (evidence_id, line, id)) WITHOUT ROWID"
        )
        store.query("INSERT INTO unclaimed SELECT evidence_id, coalesce(line, 0), id FROM recorded")
        store.query("CREATE TEMP TABLE unmatched (instrument TEXT, evidence_id INTEGER, reading)")

    def match(
        self, instrument: str, evidence_id: int, line: int | None, parsed: Sequence[Reading]
    ) -> list[tuple[Saved, Reading]]:
        """Pair what one piece of traffic, or one line of a file, gave then and gives now."""
        place = (evidence_id, line or 0)
        ids = self._store.query(
            "SELECT id FROM unclaimed WHERE evidence_id = ? AND line = ?", place
        )
        held = [self._held(number) for (number,) in ids.fetchall()]
        pairs: list[tuple[Saved, Reading]] = []
        for channel in dict.fromkeys(map(_channel, parsed)):
            old = [one for one in held if _channel(one) == channel]
            if line is not None:  # a row of a file may hold several instruments
                old = [one for one in old if one.instrument == instrument]
            new = [one for one in parsed if _channel(one) == channel]
            pairs += self._align(old, new)
            for reading in new:
                sql = "INSERT INTO unmatched VALUES (?, ?, ?)"
                self._store.query(sql, (instrument, evidence_id, json.dumps(reading)))
        for one, _ in pairs:
            sql = "DELETE FROM unclaimed WHERE evidence_id = ? AND line = ? AND id = ?"
            self._store.query(sql, (*place, one.id))
        return pairs

    def unclaimed(self, evidence_id: int) -> Iterator[Saved]:
        """The readings that this evidence no longer gives."""
        rows = self._store.query("SELECT id FROM unclaimed WHERE evidence_id = ?", (evidence_id,))
        for (number,) in rows:
            yield from readings_by_id(self._store, [number])

    def unmatched(self) -> Iterator[tuple[str, int, Iterable[Reading]]]:
        """The new readings by instrument and evidence, in the order they were parsed."""
        rows = self._store.query("SELECT * FROM unmatched ORDER BY rowid")
        for (instrument, evidence_id), group in groupby(rows, lambda row: row[:2]):
            yield instrument, evidence_id, (Reading(*json.loads(row[2])) for row in group)

    def _held(self, reading_id: int) -> Saved:
        """Read ahead with the same instrument's next ones. None changes while it is unclaimed."""
        if reading_id not in self._ahead:
            rows = self._store.query(
                "SELECT id FROM recorded WHERE id BETWEEN ?1 AND ?1 + ?2 AND +channel_id IN "
                "(SELECT id FROM channels WHERE instrument = (SELECT instrument FROM channels "
                "WHERE id = (SELECT channel_id FROM recorded WHERE id = ?1)))",
                (reading_id, _AHEAD),
            )
            ahead = readings_by_id(self._store, [number for (number,) in rows])
            self._ahead = {one.id: one for one in ahead}
        return self._ahead[reading_id]

    def _align(self, old: list[Saved], new: list[Reading]) -> list[tuple[Saved, Reading]]:
        """Takes the pairs out of both lists: by value, by the instrument's clock, then by order."""
        if len(old) == len(new) == 1:
            return [(old.pop(), new.pop())]
        dropped = {one.id for one in old if self._was_dropped(one)}
        old.sort(key=lambda one: one.id in dropped)
        pairs = _take_alike(old, new, lambda one: (one.value, one.instrument_time, one.time_s))
        pairs += _take_alike(old, new, lambda one: (one.value, one.instrument_time))
        pairs += _take_alike(old, new, lambda one: one.instrument_time)
        pairs += _take_alike(old, new, self._first_value)
        if len(new) in (len(old), sum(one.id not in dropped for one in old)):
            pairs += zip(old, new, strict=False)
            new.clear()
        return pairs

    def _first_value(self, reading: Saved | Reading) -> float:
        if isinstance(reading, Reading):
            return reading.value
        return float(recorded_state(self._store, reading.id)["value"])

    def _was_dropped(self, held: Saved) -> bool:
        """By an earlier reparse, and not by the operator."""
        return held.voided and not any(
            "voided" in (one.fields or ()) for one in read_revisions(self._store, held.id)
        )


def _channel(reading: Saved | Reading) -> tuple[str, bool]:
    return reading.quantity, reading.station is None


def _take_alike(
    old: list[Saved], new: list[Reading], key: Callable[[Saved | Reading], Hashable]
) -> list[tuple[Saved, Reading]]:
    waiting = grouped(old if new else (), key)
    waiting.pop(None, None)
    pairs, rest = [], []
    for reading in new:
        if alike := waiting.get(key(reading)):
            pairs.append((alike.pop(0), reading))
        else:
            rest.append(reading)
    taken = {held.id for held, _ in pairs}
    old[:], new[:] = [held for held in old if held.id not in taken], rest
    return pairs


def arrived_samples(
    store: Store, instrument: str, quantity: str, start_s: float, end_s: float
) -> list[Saved]:
    """By the times at which they arrived, voided or not."""
    channels = find_channels(store, (quantity,), instrument, streams=True)
    rows = store.query(
        f"SELECT id FROM recorded WHERE {in_channels(channels)} "
        "AND time_s BETWEEN ? AND ? AND line IS NULL",
        (start_s, end_s),
    )
    samples = readings_by_id(store, [number for (number,) in rows])
    return sorted(samples, key=lambda one: one.evidence_id)


def stamped_live(
    store: Store, channels: Iterable[int], within_s: float
) -> Iterator[tuple[Saved, float, dict[str, str]]]:
    """Typed readings, and those of these channels that came at once: with when, and any form."""
    rows = store.query(
        "SELECT recorded.id, evidence.time_s, iif(kind = 'typed', data, '{}') FROM recorded "
        "JOIN evidence ON evidence.id = evidence_id WHERE kind = 'typed' "
        f"OR kind != 'file' AND {in_channels(channels)} "
        "AND abs(recorded.time_s - evidence.time_s) <= ?",
        (within_s,),
    )
    for number, time_s, form in rows:
        yield readings_by_id(store, [number])[0], time_s, json.loads(form)


class Touched:
    """The readings that a reparse has changed, each with its earlier state. It is kept on disk."""

    def __init__(self, store: Store) -> None:
        self._store = store
        store.query("CREATE TEMP TABLE touched (id INTEGER PRIMARY KEY, time_s REAL, before TEXT)")
        store.query("CREATE INDEX touched_by_time ON touched (time_s)")

    def add(self, ids: range, before: State | None) -> None:
        self._store.query(
            "INSERT OR IGNORE INTO touched SELECT id, time_s, ? FROM recorded "
            "WHERE id >= ? AND id < ?",
            (json.dumps(before), ids.start, ids.stop),
        )

    def has_any(self, ids: Iterable[int]) -> bool:
        sql = f"SELECT 1 FROM touched WHERE id IN ({', '.join(map(str, ids))}) LIMIT 1"
        return bool(self._store.query(sql).fetchall())

    def live(self, quantity: str, start_s: float, end_s: float) -> list[tuple[int, State | None]]:
        """The latest first, by their recorded times."""
        rows = self._store.query(
            "SELECT touched.id, before FROM touched CROSS JOIN recorded USING (id) "
            "WHERE touched.time_s BETWEEN ? AND ? AND line IS NULL AND +channel_id IN "
            "(SELECT id FROM channels WHERE quantity = ?) ORDER BY touched.time_s DESC, 1 DESC",
            (start_s, end_s, quantity),
        )
        return [(number, json.loads(before)) for number, before in rows]
