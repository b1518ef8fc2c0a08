"""A whole survey, from its visits to a value for each station.

Loops that passed are adjusted first. Failed loops, and then open ones, give values only to the
stations still without one, so neither can spoil a good value. The exception is a failed loop
whose repeats bear out a steady drift: it joins the first, and the stations it moves are marked.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf

from tieback.reduce.gravity.loops import FLOOR_MGAL, Limits, Loop, Verdict, Visit, close_loops
from tieback.reduce.gravity.stage import Datum, Fitted, Options, Scale, Stage, Station, solve_stage

# With this many repeats besides its closure, a loop can show that it miscloses by steady drift.
_FEWEST_REPEATS = 3


@dataclass(frozen=True)
class Solution:
    loops: list[Loop]  # in the order they ended, with the adjusted drift
    stations: dict[str, Station]  # those tied to nothing are absent
    grades: dict[str, Verdict]  # the worst kind of loop that each one's value rests on
    fitted: list[Fitted]  # by loop; a visit shared with a loop that did not pass is there twice
    scales: dict[str, Scale]  # of the meters whose scale could be fitted
    sd_factor: float
    spare: float  # degrees of freedom of the main adjustment


def solve_survey(
    visits: Sequence[Visit],
    given_mgal: Mapping[str, float],
    given_sd_mgal: Mapping[str, float] | None = None,
    options: Options | None = None,
) -> Solution:
    """Each meter's visits are in reading order. A given station without an SD is held fixed."""
    options, given_sd_mgal = options or Options(), given_sd_mgal or {}
    given = {name: Station(mgal, given_sd_mgal.get(name, 0.0)) for name, mgal in given_mgal.items()}
    scales: dict[str, Scale] = {}
    if options.fit_scale:
        # A wrong scale would fail sound loops, so they are judged after a first fit.
        unjudged = close_loops(visits, given_mgal, given_sd_mgal, Limits(inf))
        scales = solve_stage(_with_verdict(unjudged, "pass"), Datum(given), options).scales
    while True:
        factors = {name: scale.factor for name, scale in scales.items()}
        loops = close_loops(visits, given_mgal, given_sd_mgal, options.limits, factors)
        sound, datum = _with_verdict(loops, "pass"), Datum(given, scales=scales)
        passed = solve_stage(sound, datum, options)
        main = _with_steady_drifters(sound, _with_verdict(loops, "fail"), datum, options) or passed
        if scales.keys() <= main.scales.keys():
            break
        # A scale that only failed loops could fix is given up.
        scales = {name: main.scales[name] for name in scales if name in main.scales}

    stations = dict(main.stations)
    grades: dict[str, Verdict] = {
        name: "pass" if _same(passed.stations.get(name), station) else "fail"
        for name, station in stations.items()
    }
    fitted, drifts = list(main.fitted), dict(main.drifts)
    later: tuple[tuple[Verdict, ...], ...] = (("pass", "fail"), ("pass", "fail", "open"))
    for verdicts in later:
        done = {one.loop for one in fitted}
        left = {key: one for key, one in _with_verdict(loops, *verdicts).items() if key not in done}
        stage = solve_stage(left, Datum(stations, main.sd_factor, main.scales), options)
        grades = dict.fromkeys(stage.stations, verdicts[-1]) | grades
        stations = stage.stations | stations
        fitted += stage.fitted
        drifts |= stage.drifts

    return Solution(
        [
            replace(loop, drift_mgal_per_hour=drifts[number]) if number in drifts else loop
            for number, loop in enumerate(loops)
        ],
        stations,
        grades,
        sorted(fitted, key=lambda one: one.loop),
        main.scales,
        main.sd_factor,
        sum(one.redundancy for one in main.fitted),
    )


def _with_verdict(loops: Sequence[Loop], *verdicts: Verdict) -> dict[int, Loop]:
    return {number: loop for number, loop in enumerate(loops) if loop.verdict in verdicts}


def _same(before: Station | None, after: Station) -> bool:
    return before is not None and abs(after.gravity_mgal - before.gravity_mgal) <= FLOOR_MGAL


def _with_steady_drifters(
    sound: Mapping[int, Loop], failed: Mapping[int, Loop], datum: Datum, options: Options
) -> Stage | None:
    """Adjust with the failed loops that have repeats and leave no residual over the closure."""
    admitted = {
        number: replace(loop, misclosure_mgal=0.0)
        for number, loop in failed.items()
        if len(loop.visits) - len({visit.station for visit in loop.visits}) > _FEWEST_REPEATS
    }
    while admitted:
        stage = solve_stage(dict(sorted({**sound, **admitted}.items())), datum, options)
        limit_mgal = options.limits.closure_mgal
        astray = {one.loop for one in stage.fitted if abs(one.residual_mgal) > limit_mgal}
        if astray.isdisjoint(admitted):
            return stage
        admitted = {number: loop for number, loop in admitted.items() if number not in astray}
    return None
