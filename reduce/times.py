"""Times as a notebook holds them, turned into seconds."""

import math
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats

Times: TypeAlias = ArrayLike | datetime | Sequence[datetime | np.datetime64 | float | str | None]

# This is in the year 5138, so a larger number is a count of milliseconds or of something finer.
_MOST_S = 1e11
_FORMS = "give seconds since 1970, a datetime with a time zone, or a datetime64 in UTC"


def seconds(times: Times) -> Floats:
    """UTC seconds since 1970, in the shape of `times`. A missing time becomes NaN.

    A datetime64 has no zone, and is UTC by NumPy's convention. A datetime or ISO 8601 text that
    names no zone may be either local time or UTC, so it is refused.

    >>> seconds([np.datetime64("1970-01-02"), "1970-01-01T08:00+07:00", 60, None]).tolist()
    [86400.0, 3600.0, 60.0, nan]
    """
    # A pandas column with a zone would otherwise come as objects, one for each row.
    has_zone = getattr(getattr(times, "dtype", None), "tz", None) is not None
    given = np.asarray(times, "datetime64[us]" if has_zone else None)
    if given.dtype.kind == "M":
        found = _datetime64_s(given)
    elif given.dtype.kind in "fiu":
        found = floats(given)
    else:
        found = floats([_one_s(one) for one in given.flat]).reshape(given.shape)
    if np.any(too_large := np.abs(found) > _MOST_S):
        raise ValueError(f"the time {found[too_large][0]:g} is too large to be seconds; {_FORMS}")
    return found


def _datetime64_s(times: Any) -> Floats:
    if np.datetime_data(times.dtype)[0] in ("fs", "as"):  # NumPy cannot convert these in one step
        times = times.astype("datetime64[ns]")
    return floats(
        (times.astype("datetime64[us]") - np.datetime64(0, "us")) / np.timedelta64(1, "s")
    )


def _one_s(time: Any) -> float:
    if isinstance(time, str):
        try:
            return float(time)
        except ValueError:
            time = _parsed(time)
    if isinstance(time, np.datetime64):
        return float(_datetime64_s(time))
    if time is None or isinstance(time, datetime) and time != time:  # pandas' NaT
        return math.nan
    if isinstance(time, datetime):
        if time.utcoffset() is None:
            raise ValueError(f"the time {time} has no time zone; {_FORMS}")
        return time.timestamp()
    is_other = isinstance(time, bool | np.bool_ | complex | date | timedelta | np.timedelta64)
    if is_other or not hasattr(time, "__float__"):
        raise ValueError(f"{time!r} is not a moment in time; {_FORMS}")
    return float(time)


def _parsed(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        raise ValueError(f"'{text}' is not a time such as 2016-12-07T01:00Z; {_FORMS}") from None
