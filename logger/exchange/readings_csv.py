"""The table of readings as CSV: the text that `write_csv` gives, made a column at a time.

A season has millions of readings, and in most columns they share a few values.
"""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TextIO

import numpy as np

from tieback.drivers.readings import UNITS
from tieback.logger.survey.formats import Column, are_plain, csv_text
from tieback.logger.survey.store.columns import reading_columns
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import find_channels


def write_readings_csv(store: Store, columns: Sequence[Column], output: TextIO) -> None:
    output.write(",".join(column.name for column in columns) + "\n")
    for batch in reading_columns(store):
        channels = find_channels(store)  # the logger may add one at any moment
        texts = [_texts(column.name, batch, channels) for column in columns]
        output.write("\n".join(map(",".join, zip(*texts, strict=True))) + "\n")


def _texts(
    name: str, batch: Mapping[str, Sequence[Any]], channels: Mapping[int, tuple[str, str]]
) -> Iterable[str]:
    match name:
        case "time":
            return _times(batch["time_s"])
        case "instrument":
            return _each_once(batch["channel_id"], lambda number: channels[number][0])
        case "quantity":
            return _each_once(batch["channel_id"], lambda number: channels[number][1])
        case "unit":
            return _each_once(batch["channel_id"], lambda number: UNITS[channels[number][1]])
        case "voided":
            return _each_once(batch[name], bool)
        case "details":
            return _each_once(batch[name], lambda text: json.loads(text or "{}"))
    values = batch[name]
    kinds = set(map(type, values))
    if kinds <= {int, float}:
        return map(repr, values)
    if kinds == {str} and are_plain(values):
        return values
    return _each_once(values, lambda value: value)


def _each_once(values: Sequence[Any], cell: Callable[[Any], Any]) -> Iterable[str]:
    texts = {value: csv_text(cell(value)) for value in set(values)}
    return map(texts.__getitem__, values)


def _times(times_s: Sequence[float]) -> list[str]:
    """ISO 8601 in UTC. The microseconds are rounded as `timedelta` does, and left out if zero."""
    fractions_s, whole_s = np.modf(times_s)
    microseconds = whole_s.astype(np.int64) * 10**6 + np.rint(fractions_s * 1e6).astype(np.int64)
    texts = np.datetime_as_string(microseconds.astype("datetime64[us]"), timezone="UTC")
    return [text.replace(".000000", "") for text in texts.tolist()]
