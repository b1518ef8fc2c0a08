"""Bringing another file's rows into a survey.

They are staged in temporary tables, and paired with ours by their content. Where several are alike,
the first pairs with the first. SQLite sorts on disk, so memory does not grow with the files.
"""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tieback.logger.survey.store.amendments import (
    STATE_COLUMNS,
    Revision,
    add_revision,
    read_revisions,
    recorded_state,
    settled,
)
from tieback.logger.survey.store.definitions import SUMS_KIND
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.imports import Import, read_imports, record_import, undone_evidence
from tieback.logger.survey.store.readings import COLUMNS, channel_id, find_channels

_EVIDENCE = "time_s, instrument, kind, name, sha256, run, renamed_from, data"
_READING = f"evidence_id, channel_id, {', '.join(COLUMNS)}"
# The hints that decide what a file's rows mean. The others only name things.
_MEANINGFUL_HINTS = ("survey_zone", "zone", "day", "day_first", "crs", "columns")

_AMENDMENT = "time_s, kind, reason, summary, changes, order_s"
_MOST_NAMED = 10


class Pairing:
    """One table's rows. `their_TABLE` holds the other file's, and `TABLE_ids` our id for each."""

    def __init__(self, store: Store, table: str) -> None:
        self._store, self._table, self._passes = store, table, 0
        self.last_id: int = store.query(f"SELECT coalesce(max(id), 0) FROM {table}").fetchone()[0]
        store.query(
            f"CREATE TEMP TABLE {table}_ids (theirs INTEGER PRIMARY KEY, ours INTEGER UNIQUE)"
        )

    def pair(self, keys: Sequence[str], ours: str, theirs: str) -> int:
        """Pair rows that are still single. Each side is what follows FROM, and no key is NULL."""
        listed = ", ".join(keys)
        named = ", ".join(f"{key} AS key_{index}" for index, key in enumerate(keys))
        names = ", ".join(f"key_{index}" for index in range(len(keys)))

        def counted(rows: str, side: str) -> str:
            return (
                f"SELECT id, {named}, row_number() OVER (PARTITION BY {listed} ORDER BY id) AS nth "
                f"FROM (SELECT * FROM {rows}) "
                f"WHERE id NOT IN (SELECT {side} FROM {self._table}_ids)"
            )

        self._passes += 1
        candidates = f"{self._table}_candidates_{self._passes}"
        self._store.query(f"CREATE TEMP TABLE {candidates} AS {counted(ours, 'ours')}")
        if not self._store.query(f"SELECT 1 FROM {candidates} LIMIT 1").fetchall():
            return 0
        self._store.query(f"CREATE INDEX {candidates}_by_keys ON {candidates} ({names}, nth)")
        return self._store.query(
            f"INSERT INTO {self._table}_ids SELECT other.id, own.id "
            f"FROM ({counted(theirs, 'theirs')}) other "
            f"CROSS JOIN {candidates} own USING ({names}, nth)"
        ).rowcount

    def add_rest(self, columns: str) -> int:
        """Add the other file's unpaired rows, in their order, and count them."""
        table = self._table
        self._store.query(
            f"INSERT INTO {table}_ids SELECT id, ? + row_number() OVER (ORDER BY id) "
            f"FROM their_{table} WHERE id NOT IN (SELECT theirs FROM {table}_ids)",
            (self.last_id,),
        )
        return self._store.query(
            f"INSERT INTO {table} (id, {columns}) SELECT ours, {columns} FROM {table}_ids "
            f"JOIN their_{table} ON id = theirs WHERE ours > ? ORDER BY ours",
            (self.last_id,),
        ).rowcount

    def ours(self, theirs: int) -> int:
        sql = f"SELECT ours FROM {self._table}_ids WHERE theirs = ?"
        return int(self._store.query(sql, (theirs,)).fetchone()[0])


def stage(store: Store, table: str, columns: str, rows: Iterable[Sequence[Any]]) -> None:
    """Each row is an id and then these columns."""
    marks = ", ?" * len(columns.split(","))
    with store.transaction() as connection:
        connection.execute(f"CREATE TEMP TABLE their_{table} (id INTEGER PRIMARY KEY, {columns})")
        connection.executemany(f"INSERT INTO their_{table} VALUES (?{marks})", rows)


def their_span(table: str) -> str:
    """A condition that spares sorting those of our rows that can have no twin."""
    return (
        f"time_s BETWEEN (SELECT min(time_s) FROM their_{table}) "
        f"AND (SELECT max(time_s) FROM their_{table})"
    )


def merge_evidence(store: Store, other: Store, renames: Mapping[str, str]) -> Pairing:
    rows = other.query(f"SELECT id, {_EVIDENCE} FROM evidence")
    stage(store, "evidence", _EVIDENCE, rows)
    store.query(
        "UPDATE their_evidence SET renamed_from = coalesce(renamed_from, instrument), "
        "instrument = new.value FROM json_each(?) new WHERE new.key = instrument",
        (json.dumps(dict(renames)),),
    )
    evidence = Pairing(store, "evidence")
    evidence.pair(
        ("time_s", "kind", "coalesce(renamed_from, instrument, '')", "coalesce(sha256, data)"),
        f"evidence WHERE {their_span('evidence')}",
        "their_evidence",
    )
    _continue_runs(store)
    _pair_imports(store, other, renames)
    evidence.add_rest(_EVIDENCE)
    return evidence


def merge_imports(
    store: Store, other: Store, evidence: Pairing, renames: Mapping[str, str]
) -> list[str]:
    """Take over the record of each import. Returns a warning for each file read in two ways."""
    ours = {one.evidence_id: one for one in read_imports(store)}
    for theirs in read_imports(other):
        number = evidence.ours(theirs.evidence_id)
        if number not in ours:
            record = dict(zip(Import._fields[4:], _renamed(theirs, renames)[4:], strict=True))
            record_import(store, number, theirs.name, **record)
        else:
            gained = {
                key: getattr(theirs, key)
                for key in ("undone", "succeeded", "questions", "span_s")
                if getattr(theirs, key) and not getattr(ours[number], key)
            }
            record_import(store, number, theirs.name, **gained)
    standing = [one for one in read_imports(store) if not one.undone]
    earlier = {one.sha256 for one in standing if one.evidence_id in ours}
    return [
        f"{one.name} was imported in both files, with other options or instruments; "
        "take the wrong one out with tieback import --undo"
        for one in standing
        if one.evidence_id not in ours and one.sha256 in earlier
    ]


def merge_readings(store: Store, other: Store, renames: Mapping[str, str]) -> Pairing:
    channels = {
        number: channel_id(store, renames.get(name, name), quantity, is_stream)
        for number, name, quantity, is_stream in other.query(
            "SELECT id, instrument, quantity, is_stream FROM channels"
        )
    }
    rows = other.query(f"SELECT id, {_READING} FROM recorded")
    stage(store, "recorded", _READING, ((*row[:2], channels[row[2]], *row[3:]) for row in rows))
    store.query(
        "UPDATE their_recorded SET evidence_id = "
        "(SELECT ours FROM evidence_ids WHERE theirs = evidence_id)"
    )
    readings = Pairing(store, "recorded")
    # Not by time, which for an undated row is that of the import; nor by a name that may be new.
    quantity = "(SELECT quantity FROM channels WHERE channels.id = channel_id)"
    readings.pair(
        ("evidence_id", "coalesce(line, 0)", quantity, "value"),
        "recorded WHERE evidence_id IN (SELECT ours FROM evidence_ids)",
        "their_recorded",
    )
    # Two dumps of one memory overlap.
    standing = f"evidence_id NOT IN ({', '.join(map(str, undone_evidence(store)))})"
    if readings.pair(
        ("channel_id", "time_s", "value", "coalesce(station, '')", "coalesce(details, '')"),
        f"recorded WHERE {standing} AND {their_span('recorded')} "
        f"AND channel_id IN ({', '.join(map(str, channels.values()))})",
        f"their_recorded WHERE {standing}",
    ):
        _note_repeats(store)
    readings.add_rest(_READING)
    return readings


def merge_events(store: Store, other: Store, renames: Mapping[str, str]) -> int:
    columns = "time_s, instrument, event, detail, data"
    rows = other.query(f"SELECT id, {columns} FROM event_log")
    renamed = ((*row[:2], renames.get(row[2], row[2]), *row[3:]) for row in rows)
    stage(store, "event_log", columns, renamed)
    events = Pairing(store, "event_log")
    events.pair(("time_s", "event", "detail"), "event_log", "their_event_log")
    return events.add_rest(columns)


def merge_computed(store: Store, other: Store) -> None:
    """The newer of each result holds. One that no longer fits the survey shows as stale."""
    latest = (
        "SELECT kind, name, time_s, {} FROM computed "
        "WHERE id IN (SELECT max(id) FROM computed GROUP BY kind, name) ORDER BY id"
    )
    ours = {(kind, name): time_s for kind, name, time_s, _ in store.query(latest.format("id"))}
    for kind, name, time_s, inputs, result in other.query(latest.format("inputs, result")):
        if kind != SUMS_KIND and time_s > ours.get((kind, name), 0):
            values = {"kind": kind, "name": name, "inputs": inputs, "result": result}
            store.insert("computed", time_s=time_s, **values)


def _continue_runs(store: Store) -> None:
    """A run of theirs goes on from ours where it last shared our end. Any other is a new one."""
    ends = dict(store.query("SELECT max(id), run FROM evidence GROUP BY run").fetchall())
    shared = store.query(
        "SELECT run, max(ours) FROM their_evidence LEFT JOIN evidence_ids ON theirs = id "
        "GROUP BY run"
    ).fetchall()
    unused = max(ends.values(), default=0) + 1
    runs = {run: ends.get(last, unused + index) for index, (run, last) in enumerate(shared)}
    store.query("UPDATE their_evidence SET run = json_extract(?, '$.' || run)", (json.dumps(runs),))


def _pair_imports(store: Store, other: Store, renames: Mapping[str, str]) -> None:
    """The same bytes, read the same way on two laptops, are one import."""

    def single(file: Store, side: str) -> list[Import]:
        sql = f"SELECT 1 FROM evidence_ids WHERE {side} = ?"
        return [one for one in read_imports(file) if not store.query(sql, one[:1]).fetchall()]

    ours = defaultdict(list)
    for one in single(store, "ours"):
        ours[_manner(one)].append(one.evidence_id)
    for one in single(other, "theirs"):
        if twins := ours[_manner(_renamed(one, renames))]:
            store.insert("evidence_ids", theirs=one.evidence_id, ours=twins.pop(0))


def _manner(one: Import) -> str:
    hints = [one.hints[key] for key in _MEANINGFUL_HINTS]
    return json.dumps([one.sha256, one.format, one.instruments, one.undone, hints], sort_keys=True)


def _renamed(one: Import, renames: Mapping[str, str]) -> Import:
    return one._replace(instruments=[name and renames.get(name, name) for name in one.instruments])


def _note_repeats(store: Store) -> None:
    """So that undoing the import that holds a repeated reading brings it back from the other."""
    repeats = dict(
        store.query(
            "SELECT other.evidence_id, count(*) FROM their_recorded other "
            "JOIN recorded_ids ON theirs = other.id JOIN recorded own ON own.id = ours "
            "WHERE own.evidence_id != other.evidence_id GROUP BY 1"
        ).fetchall()
    )
    for one in read_imports(store):
        if one.evidence_id in repeats and not one.repeats:
            record_import(store, one.evidence_id, one.name, repeats=repeats[one.evidence_id])


def merge_amendments(store: Store, other: Store, readings: Pairing) -> tuple[int, list[str]]:
    """Counts the new amendments, and names each field that the two files amended differently."""
    rows = other.query(f"SELECT id, {_AMENDMENT} FROM amendments")
    stage(store, "amendments", _AMENDMENT, rows)
    amendments = Pairing(store, "amendments")
    amendments.pair(_AMENDMENT.split(", "), "amendments", "their_amendments")
    count = amendments.add_rest(_AMENDMENT)
    _stage_revisions(store, other, readings.last_id, amendments.last_id)
    clashes: list[str] = []
    unnamed = 0
    for (number,) in store.query("SELECT DISTINCT id FROM new_revisions"):
        ours, new = read_revisions(store, number), read_revisions(store, number, "new_revisions")
        final = settled(recorded_state(store, number), [*ours, *new])
        # The revision with the highest id stands for the reading, whichever was made last.
        standing = max(one.amendment_id for one in new)
        for one in new:
            state = final if one.amendment_id == standing else one.state
            add_revision(store, number, one.amendment_id, state)
        for field in _disputed(store, ours, new):
            if len(clashes) < _MOST_NAMED:
                clashes.append(
                    f"reading {number}: both files amended its {field.removeprefix('details.')}; "
                    f"the later holds, {final.get(field, 'none')}"
                )
            else:
                unnamed += 1
    return count, clashes + [f"and {unnamed} more that both files amended"] * bool(unnamed)


def _stage_revisions(store: Store, other: Store, last_reading: int, last_amendment: int) -> None:
    """`new_revisions` are those that we lack, under our ids."""
    columns = f"reading_id, amendment_id, {STATE_COLUMNS}"
    rows = other.query(f"SELECT NULL, id, amendment_id, {STATE_COLUMNS} FROM revisions")
    stage(store, "revisions", columns, rows)
    store.query(
        "CREATE TEMP TABLE new_revisions AS "
        f"SELECT reading.ours AS id, amendment.ours AS amendment_id, {STATE_COLUMNS} "
        "FROM their_revisions JOIN recorded_ids reading ON reading.theirs = reading_id "
        "JOIN amendments_ids amendment ON amendment.theirs = amendment_id "
        "WHERE reading.ours > ? OR amendment.ours > ?",
        (last_reading, last_amendment),
    )
    store.query("CREATE INDEX new_revisions_by_id ON new_revisions (id)")


def _disputed(store: Store, ours: list[Revision], new: list[Revision]) -> list[str]:
    """The fields that each file last set to another value, neither knowing of the other."""
    sql = "SELECT 1 FROM amendments_ids WHERE ours = ?"
    unseen = [one for one in ours if not store.query(sql, (one.amendment_id,)).fetchall()]
    if not unseen:
        return []
    here, there = (
        {field: one.state.get(field) for one in sorted(side) for field in one.fields or ()}
        for side in (unseen, new)
    )
    return sorted(field for field in here.keys() & there.keys() if here[field] != there[field])


def first_overlap_s(store: Store, name: str, last_reading: int) -> float | None:
    """Within an hour, one laptop may hand over to another and take over again, but no more."""
    channels = ", ".join(map(str, find_channels(store, instrument=name)))
    span = (
        f"SELECT min(time_s), max(time_s) FROM amended WHERE id > ? AND +channel_id IN ({channels})"
    )
    first_s, last_s = store.query(span, (last_reading,)).fetchone()
    if first_s is None:
        return None
    unshared = (
        f"SELECT time_s, id > ?1 AS is_new FROM amended WHERE channel_id IN ({channels}) "
        "AND time_s BETWEEN ?2 AND ?3 AND NOT voided AND flags NOT LIKE '%no-time%' "
        "AND (id > ?1 OR id NOT IN (SELECT ours FROM recorded_ids))"
    )
    found = store.query(
        "SELECT min(time_s) FROM (SELECT time_s, "
        f"is_new != lag(is_new) OVER (ORDER BY time_s, is_new) AS is_turn FROM ({unshared})) "
        "WHERE is_turn GROUP BY CAST(time_s / 3600 AS INTEGER) HAVING count(*) > 2 LIMIT 1",
        (last_reading, first_s - 3600, last_s + 3600),
    ).fetchall()
    return float(found[0][0]) if found else None
