"""A whole survey, from its visits to a value for each station.

Loops that passed are adjusted first. Failed loops, and then open ones, give values only to the
stations still without one, so neither can spoil a good value.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf, sqrt

from tieback.reduce.gravity.loops import FLOOR_MGAL, Limits, Loop, Verdict, Visit, close_loops
from tieback.reduce.gravity.stage import Datum, Fitted, Options, Scale, Stage, Station, solve_stage

# A failed loop's misclosure is taken for steady drift if this many of its visits are checked by
# others, and they scatter no more than this many times as much as those of the passed loops.
_FEWEST_CHECKS = 3.0
_MOST_SCATTER = 3.0


@dataclass(frozen=True)
class Solution:
    loops: list[Loop]  # in the order they ended, with the adjusted drift
    stations: dict[str, Station]  # those tied to nothing are absent
    grades: dict[str, Verdict]  # the worst kind of loop that each one's value rests on
    fitted: list[Fitted]  # by loop; a visit that two loops share is in both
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
    first = {name: scale.factor for name, scale in scales.items()}
    loops = close_loops(visits, given_mgal, given_sd_mgal, options.limits, first)

    sound, datum = _with_verdict(loops, "pass"), Datum(given, scales=scales)
    passed = main = solve_stage(sound, datum, options)
    doubtful = _with_verdict(loops, "fail")
    if doubtful and (steady := _steady(doubtful, passed, scales | passed.scales, options)):
        main = solve_stage(dict(sorted((sound | steady).items())), datum, options)
    stations = dict(main.stations)
    grades: dict[str, Verdict] = {
        name: "pass" if _same(passed.stations.get(name), station) else "fail"
        for name, station in stations.items()
    }
    fitted, drifts = list(main.fitted), dict(main.drifts)
    scales = scales | main.scales
    later: tuple[tuple[Verdict, ...], ...] = (("pass", "fail"), ("pass", "fail", "open"))
    for verdicts in later:
        done = {one.loop for one in fitted}
        left = {key: one for key, one in _with_verdict(loops, *verdicts).items() if key not in done}
        stage = solve_stage(left, Datum(stations, main.sd_factor, scales), options)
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
        scales,
        main.sd_factor,
        sum(one.redundancy for one in main.fitted),
    )


def _with_verdict(loops: Sequence[Loop], *verdicts: Verdict) -> dict[int, Loop]:
    return {number: loop for number, loop in enumerate(loops) if loop.verdict in verdicts}


def _same(before: Station | None, after: Station) -> bool:
    return before is not None and abs(after.gravity_mgal - before.gravity_mgal) <= FLOOR_MGAL


def _steady(
    failed: Mapping[int, Loop], passed: Stage, scales: Mapping[str, Scale], options: Options
) -> dict[int, Loop]:
    """The failed loops whose repeats, and the passed loops, bear out a steady drift."""
    as_if_sound = {number: replace(loop, verdict="pass") for number, loop in failed.items()}
    datum = Datum(passed.stations, max(passed.sd_factor, 1.0), scales)
    by_loop: dict[int, list[Fitted]] = {}
    for one in solve_stage(as_if_sound, datum, options).fitted:
        by_loop.setdefault(one.loop, []).append(one)

    def is_steady(own: Sequence[Fitted]) -> bool:
        checks = sum(one.redundancy for one in own)
        squares = sum((one.residual_mgal / one.sd_mgal) ** 2 for one in own)
        return (
            checks > _FEWEST_CHECKS - 0.01
            and sqrt(squares / checks) <= _MOST_SCATTER
            and all(abs(one.residual_mgal) <= options.limits.closure_mgal for one in own)
        )

    return {number: as_if_sound[number] for number, own in by_loop.items() if is_steady(own)}
