"""What a base barometer or altimeter showed at the times of a traverse's stops."""

import math
from collections.abc import Sequence

import numpy as np

from tieback.logger.results.snapshot import Snapshot, once
from tieback.logger.store.file import Store
from tieback.logger.store.readings import find_channels
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.heights.barometric import shown_height_m

LONGEST_GAP_S = 3600.0
# A sample this close to a stop will do by itself.
_NEAR_S = 120.0
_REACHES_S = (1.0, 15.0, _NEAR_S, LONGEST_GAP_S)
_SAMPLES = (
    "SELECT time_s, value FROM amended WHERE channel_id = ? AND time_s BETWEEN ? AND ? "
    "AND NOT voided AND flags = ''"
)


@once
def base_channels(snapshot: Snapshot) -> dict[int, str]:
    """The quantity of each base record, streamed or typed."""
    bases = {one.name for one in snapshot.instruments.values() if one.role == "base"}
    channels = find_channels(snapshot.store, ("pressure", "altimeter"))
    return {number: quantity for number, (name, quantity) in channels.items() if name in bases}


def base_shown_m(snapshot: Snapshot, times_s: Sequence[float]) -> Floats:
    """From the record that covers most of the times; NaN at those that it does not cover."""
    best = np.full(len(times_s), np.nan)
    for channel, quantity in base_channels(snapshot).items():
        values = floats([_value_at(snapshot.store, channel, time_s) for time_s in times_s])
        if np.isnan(values).sum() < np.isnan(best).sum():
            best = shown_height_m(values) if quantity == "pressure" else values
        if not np.isnan(best).any():
            break
    return best


def _value_at(store: Store, channel: int, time_s: float) -> float:
    """Look no farther than the samples on either side, since a season's record has millions."""
    for reach_s in _REACHES_S:
        samples = store.query(_SAMPLES, (channel, time_s - reach_s, time_s + reach_s)).fetchall()
        before = max((one for one in samples if one[0] <= time_s), default=None)
        after = min((one for one in samples if one[0] >= time_s), default=None)
        if before and after and (gap_s := after[0] - before[0]) <= LONGEST_GAP_S:
            share = (time_s - before[0]) / gap_s if gap_s else 0.0
            return float(before[1] + share * (after[1] - before[1]))
    near = (one[1] for one in (before, after) if one and abs(one[0] - time_s) <= _NEAR_S)
    return float(next(near, math.nan))
