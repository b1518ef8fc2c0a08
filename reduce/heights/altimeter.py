"""Aneroid altimeter traverses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise


@dataclass(frozen=True)
class Closure:
    """How a traverse met a known height. `start` and `end` index its stops."""

    start: int
    end: int
    misclosure_m: float


def aneroid_leg_m(difference_m: float, air_temperature_c: float) -> float:
    """An aneroid's height difference, corrected from its 10 °C scale to the mean air temperature.

    >>> round(aneroid_leg_m(100, 35), 2)
    109.0
    """
    return difference_m * (1 + 0.0036 * (air_temperature_c - 10))


def close_traverse(
    stations: Sequence[str],
    times_s: Sequence[float],
    legs_m: Sequence[float],
    known_m: Mapping[str, float],
) -> tuple[list[float], list[Closure]]:
    """The height at every stop, with each misclosure between known heights shared by time.

    Stops before the first known height and after the last hang from it uncorrected.
    """
    ties = [index for index, station in enumerate(stations) if station in known_m]
    if not ties:
        raise ValueError("a traverse needs one station of known height")
    summed = [0.0, *accumulate(legs_m)]

    def hung_from(tie: int, index: int) -> float:
        return known_m[stations[tie]] + summed[index] - summed[tie]

    heights = [hung_from(ties[0 if i < ties[0] else -1], i) for i in range(len(stations))]
    closures = []
    for start, end in pairwise(ties):
        misclosure = hung_from(start, end) - known_m[stations[end]]
        elapsed_s = times_s[end] - times_s[start]
        for index in range(start, end):
            share = (times_s[index] - times_s[start]) / elapsed_s if elapsed_s else 0.0
            heights[index] = hung_from(start, index) - misclosure * share
        if end > start + 1 or stations[start] != stations[end]:
            closures.append(Closure(start, end, misclosure))
    return heights, closures
