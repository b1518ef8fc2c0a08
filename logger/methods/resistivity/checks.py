"""The checks made at entry, over the whole day: one finding for each advice of each sounding."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from tieback.drivers import typed
from tieback.drivers.readings import Reading
from tieback.logger.methods.resistivity.alarms import left_on
from tieback.logger.methods.resistivity.points import (
    Doubt,
    Point,
    StatedFigures,
    gather_points,
    measurements,
)
from tieback.logger.methods.resistivity.soundings import ADVICE, Sounding, soundings
from tieback.logger.recording.checks import WHEN
from tieback.logger.survey.findings import CURRENT_CHECK, Caution, Finding, Verdict, listed
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.times import local

# These leave a point without a value to trust. A multi-electrode line can spare some points.
_FAILING = ("negative", "repeats-disagree")
_MOST_IN_FULL = 3
_MOST_PLACES = 10

_MOST_SHOWN = 3
_STATED = {"stated_ohm_m", "stated_k_m"}


def findings(snapshot: Snapshot) -> Iterator[Finding]:
    yield from _current_findings(snapshot)
    for sounding in soundings(snapshot).values():
        points = [
            point
            for point in sounding.points
            if any(snapshot.covers(reading.time_s) for reading in point.readings)
        ]
        for flag in ADVICE:
            if found := [(one, d) for one in points for d in one.doubts if d.flag == flag]:
                yield _finding(sounding, found, len(points))
        if points and not any(point.doubts for point in points):
            message = f"{_title(sounding)}: none of {len(points)} points is in doubt"
            yield Finding("resistivity", "pass", (sounding.name,), message)
    unpaired = [one for one in measurements(snapshot).unpaired if snapshot.covers(one.time_s)]
    if unpaired:
        names = tuple(dict.fromkeys(str(reading.station) for reading in unpaired))
        ids = listed(tuple(str(reading.id) for reading in unpaired))
        message = (
            f"{listed(names)}: no resistance from the multimeter readings beginning at id {ids}"
        )
        action = "Read V and I again with the current both ways, and void these."
        yield Finding("resistivity-unpaired", "warn", names, message, action, len(unpaired), 0)


def _title(sounding: Sounding) -> str:
    return f"{sounding.kind.capitalize()} {sounding.name}"


def _finding(sounding: Sounding, found: Sequence[tuple[Point, Doubt]], total: int) -> Finding:
    ranked = sorted(found, key=lambda pair: -abs((pair[1].value or 0) - (pair[1].limit or 0)))
    worst, is_line = ranked[0][1], sounding.kind == "line"
    advice, in_full = ADVICE[worst.flag], 1 if is_line else _MOST_IN_FULL
    told = [f"{sounding.place(point)}: {doubt.text}" for point, doubt in ranked[:in_full]]
    if others := tuple(sounding.place(point) for point, _ in ranked[in_full:]):
        told.append(f"also {listed(others, 3 if is_line else _MOST_PLACES)}")
    count = len({id(point) for point, _ in found})
    message = f"{_title(sounding)}: {advice.title} at {count} of {total} points; {'; '.join(told)}"
    verdict: Verdict = "fail" if worst.flag in _FAILING and not is_line else "warn"
    check, names = f"resistivity-{worst.flag}", (sounding.name,)
    return Finding(check, verdict, names, message, advice.action, worst.value, worst.limit)


def _current_findings(snapshot: Snapshot) -> Iterator[Finding]:
    """Whichever day is checked, because the danger is now."""
    for name, event in left_on(snapshot.store).items():
        when = local(event.time_s, snapshot.settings.zone, WHEN)
        message = f"DANGER: CURRENT MAY BE ON. {name} has not shown that it is off since {when}"
        action = (
            "switch it off at the instrument before anyone touches an electrode; this clears "
            "when it answers tieback log again, or when its port is removed"
        )
        yield Finding(CURRENT_CHECK, "warn", (), message, action)


def import_notes(readings: Sequence[Reading]) -> Iterator[str]:
    """By the same rules as `tieback check`, which allow for how the file rounds its figures."""
    lines = defaultdict(list)
    for one in readings:
        if one.quantity == "resistance" and (one.details or {}).keys() & _STATED:
            lines[one.station].append(Saved(0, 0, "", **one._asdict(), voided=False))
    shares, differing, factors = [], [], []
    for own in lines.values():
        stated = StatedFigures(own)
        for _, row in groupby(own, lambda reading: reading.line):
            point = gather_points(list(row))[0]
            if point.layout and point.apparent_ohm_m:
                first = point.readings[0]
                doubts = {
                    one.flag: f"line {first.line}: {one.text}" for one in stated.doubts(point)
                }
                if "stated_ohm_m" in first.resistivity:
                    shares.append(abs(first.resistivity["stated_ohm_m"] / point.apparent_ohm_m - 1))
                if "stated-differs" in doubts:
                    differing.append((shares[-1], doubts["stated-differs"]))
                elif "k-differs" in doubts:
                    factors.append(doubts["k-differs"])
    done = f"apparent resistivity recomputed for {typed.counted(len(shares), 'row')}"
    if differing:
        yield Caution(
            f"warning: {done}; the file's own differs in {len(differing)}, and ours is used"
        )
        yield from (f"  {text}" for _, text in sorted(differing, reverse=True)[:_MOST_SHOWN])
    elif shares:
        yield f"{done}; the file's own agrees to its rounding, at worst {100 * max(shares):.2g} %"
    if factors:
        yield Caution(
            f"warning: its K differs in {typed.counted(len(factors), 'row')}, and ours is used"
        )
        yield from (f"  {text}" for text in factors[:_MOST_SHOWN])
