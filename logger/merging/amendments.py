"""Bring over the other file's amendments, and settle the readings that both files amended."""

from tieback.logger.merging.pairing import Pairing, stage
from tieback.logger.store.file import Store
from tieback.logger.store.revisions import (
    STATE_COLUMNS,
    Revision,
    add_revision,
    read_revisions,
    recorded_state,
    settled,
)

_AMENDMENT = "time_s, kind, reason, summary, changes, order_s"
_MOST_NAMED = 10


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
