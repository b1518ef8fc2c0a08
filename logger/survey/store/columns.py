"""Every reading, a column at a time, for exports of millions of rows."""

from collections.abc import Iterator
from typing import Any

from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import COLUMNS, last_reading_id

_ROWS_A_QUERY = 2000
_NAMES = ("id", "evidence_id", "channel_id", *COLUMNS, "voided")


def reading_columns(store: Store) -> Iterator[dict[str, tuple[Any, ...]]]:
    """Batches in the order of their ids, as amended, voided ones too. Details are JSON."""
    sql = f"SELECT {', '.join(_NAMES)} FROM amended WHERE id >= ? AND id < ?"
    for first in range(1, last_reading_id(store) + 1, _ROWS_A_QUERY):
        if rows := sorted(store.query(sql, (first, first + _ROWS_A_QUERY)).fetchall()):
            yield dict(zip(_NAMES, zip(*rows, strict=True), strict=True))
