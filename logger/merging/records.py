"""Bring over the other file's evidence, readings, events and stored results."""

import json
from collections import defaultdict
from collections.abc import Mapping

from tieback.logger.merging.pairing import Pairing, stage, their_span
from tieback.logger.results.magnetics.datum import SUMS_KIND
from tieback.logger.store.file import Store
from tieback.logger.store.imports import Import, read_imports, record_import, undone_evidence
from tieback.logger.store.readings import COLUMNS, channel_id

_EVIDENCE = "time_s, instrument, kind, name, sha256, run, renamed_from, data"
_READING = f"evidence_id, channel_id, {', '.join(COLUMNS)}"
# The hints that decide what a file's rows mean. The others only name things.
_MEANINGFUL_HINTS = ("survey_zone", "zone", "day", "day_first", "crs", "columns")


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
        elif theirs.undone and not ours[number].undone:
            record_import(store, number, theirs.name, undone=True)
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
    columns = "time_s, instrument, event, detail"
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
        # The base's daily sums speak of their own file's ids, and are soon made again.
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
