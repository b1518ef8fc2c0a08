"""Whether readings that name no role look like those of a base."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from tieback.drivers.readings import Reading

# A base reads at a steady pace, stays put, and changes little from one reading to the next.
WANDER_DEG = 0.0003
_STEP_NT = 1.0


def stands_still(readings: Sequence[Reading]) -> bool:
    if len(readings) < 3:
        return False
    steps_s = [after.time_s - before.time_s for before, after in pairwise(readings)]
    usual_s = median(steps_s)
    steady = sum(abs(step_s - usual_s) <= 1 for step_s in steps_s) >= 0.9 * len(steps_s)
    latitudes = [one.latitude for one in readings if one.latitude is not None]
    longitudes = [one.longitude for one in readings if one.longitude is not None]
    wander_deg = max(
        max(axis, default=0) - min(axis, default=0) for axis in (latitudes, longitudes)
    )
    step_nt = median(abs(after.value - before.value) for before, after in pairwise(readings))
    return steady and wander_deg < WANDER_DEG and step_nt <= _STEP_NT
