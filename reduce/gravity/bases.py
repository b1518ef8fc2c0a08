"""Compare the given gravity of bases with what the readings, and the Earth, say of them.

An adjustment that holds two bases hides their disagreement in small residuals and large standard
deviations. So the loops are adjusted again with one base held, and the others are left free.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from math import hypot
from typing import NamedTuple

from tieback.reduce.gravity.anomaly import (
    FREE_AIR_MGAL_PER_M,
    bouguer_slab_mgal,
    normal_gravity_mgal,
)
from tieback.reduce.gravity.loops import Loop
from tieback.reduce.gravity.stage import Datum, Options, Scale, Station, solve_stage

# On land, few free-air anomalies lie below the first, and few Bouguer anomalies above the second.
_LOWEST_FREE_AIR_MGAL, _HIGHEST_BOUGUER_MGAL = -200.0, 250.0
_HIGHEST_GROUND_M = 5500.0


def plausible_gravity_mgal(
    latitude: float | None = None, elevation_m: float | None = None
) -> tuple[float, float]:
    """The least and the most gravity to expect on land. What is not known may be anything.

    From γ − 0.3086 h − 200 to γ − 0.3086 h + slab(h) + 250, in mGal. The margins are a judgement:
    deep basins and ocean islands can lie outside them.

    >>> [round(mgal) for mgal in plausible_gravity_mgal(45, 0)]
    [980420, 980870]
    """
    latitudes = (0.0, 90.0) if latitude is None else (latitude, latitude)
    high_m, low_m = (_HIGHEST_GROUND_M, 0.0) if elevation_m is None else (elevation_m, elevation_m)
    least_mgal, most_mgal = normal_gravity_mgal(latitudes)
    least_mgal += _LOWEST_FREE_AIR_MGAL - FREE_AIR_MGAL_PER_M * high_m
    most_mgal += _HIGHEST_BOUGUER_MGAL - FREE_AIR_MGAL_PER_M * low_m
    return float(least_mgal), float(most_mgal + bouguer_slab_mgal(max(low_m, 0.0)))


class BasePair(NamedTuple):
    first: str
    second: str
    read_mgal: float  # the second less the first
    given_mgal: float
    limit_mgal: float

    @property
    def misfit_mgal(self) -> float:
        return self.read_mgal - self.given_mgal

    @property
    def agrees(self) -> bool:
        return abs(self.misfit_mgal) <= self.limit_mgal


class Network(NamedTuple):
    """Stations that the loops join to each other."""

    stations: frozenset[str]
    pairs: list[BasePair]

    @property
    def disagreeing(self) -> list[BasePair]:
        return [pair for pair in self.pairs if not pair.agrees]


def compare_bases(
    loops: Sequence[Loop],
    given: Mapping[str, Station],
    options: Options,
    scales: Mapping[str, Scale],
) -> list[Network]:
    """Each network that has two bases or more. Failed loops join nothing.

    A pair may differ by the closure limit and twice the standard deviation of the difference.
    """
    if len(given) < 2:
        return []
    found = []
    for stations, own in _networks([loop for loop in loops if loop.verdict != "fail"]):
        bases, pairs = [name for name in given if name in stations], []
        while bases[1:]:
            datum = Datum({bases[0]: Station(0.0, 0.0)}, scales=scales)
            free = solve_stage(own, datum, replace(options, fit_scale=False)).stations
            for one, other in combinations((name for name in bases if name in free), 2):
                sd_mgal = hypot(
                    *(by[name].sd_mgal for by in (free, given) for name in (one, other))
                )
                read_mgal, given_mgal = (
                    by[other].gravity_mgal - by[one].gravity_mgal for by in (free, given)
                )
                limit_mgal = options.limits.closure_mgal + 2 * sd_mgal
                pairs.append(BasePair(one, other, read_mgal, given_mgal, limit_mgal))
            # A single run from one base to another spends the tie on its drift. Its closure is
            # their comparison.
            bases = [name for name in bases if name not in free]
        if sum(name in given for name in stations) > 1:
            found.append(Network(frozenset(stations), pairs))
    return found


def _networks(loops: Sequence[Loop]) -> Iterator[tuple[set[str], dict[int, Loop]]]:
    loops_at: dict[str, list[int]] = {}
    for number, loop in enumerate(loops):
        for visit in loop.visits:
            loops_at.setdefault(visit.station, []).append(number)
    while loops_at:
        stations, numbers, waiting = set(), set(), [next(iter(loops_at))]
        while waiting:
            stations.add(name := waiting.pop())
            for number in loops_at.pop(name, ()):
                if number not in numbers:
                    numbers.add(number)
                    waiting += (visit.station for visit in loops[number].visits)
        yield stations, {number: loops[number] for number in sorted(numbers)}
