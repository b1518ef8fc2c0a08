"""The checks made at entry, over the whole day: one finding for each advice of each sounding."""

import math
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from statistics import median

from tieback.drivers import typed
from tieback.drivers.readings import Reading
from tieback.logger.methods.resistivity.alarms import left_on
from tieback.logger.methods.resistivity.points import (
    Doubt,
    Point,
    StatedFigures,
    gather_points,
    measurements,
    reciprocal_pairs,
)
from tieback.logger.methods.resistivity.soundings import (
    ADVICE,
    REPEAT_PERCENT,
    Sounding,
    doubts_the_value,
    soundings,
)
from tieback.logger.recording.checks import WHEN
from tieback.logger.survey.findings import (
    CURRENT_CHECK,
    Caution,
    Finding,
    Verdict,
    id_ranges,
    listed,
)
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.times import local

# These leave a point without a value to trust. A multi-electrode line can spare some points.
_FAILING = ("negative", "repeats-disagree")
_SPARE_SHARE = 0.1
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
        yield from _reciprocal_error(sounding, points)
    unpaired = [one for one in measurements(snapshot).unpaired if snapshot.covers(one.time_s)]
    if unpaired:
        names = tuple(dict.fromkeys(str(reading.station) for reading in unpaired))
        ids = listed(tuple(str(reading.id) for reading in unpaired))
        message = (
            f"{listed(names)}: no resistance from the multimeter readings beginning at id {ids}"
        )
        action = "Read V and I again with the current both ways, and void these."
        check, count = "resistivity-unpaired", len(unpaired)
        yield Finding(check, "warn", names, message, action, count, 0, unsettled=True)


def _reciprocal_error(sounding: Sounding, points: Sequence[Point]) -> Iterator[Finding]:
    """The figure for the report. Pairs that disagree have a finding of their own."""
    if errors := [percent for _, _, percent in reciprocal_pairs(points)]:
        message = (
            f"{_title(sounding)}: reciprocal error {median(errors):.1f} % at the median of "
            f"{typed.counted(len(errors), 'pair')}, and {max(errors):.1f} % at worst"
        )
        verdict: Verdict = "pass" if median(errors) <= REPEAT_PERCENT else "warn"
        names, value = (sounding.name,), median(errors)
        yield Finding("resistivity-reciprocal", verdict, names, message, "", value, REPEAT_PERCENT)


def _title(sounding: Sounding) -> str:
    return f"{sounding.kind.capitalize()} {sounding.name}"


def _finding(sounding: Sounding, found: Sequence[tuple[Point, Doubt]], total: int) -> Finding:
    ranked = sorted(found, key=lambda pair: -abs((pair[1].value or 0) - (pair[1].limit or 0)))
    ranked.sort(key=lambda pair: not pair[1].is_gross)
    worst, is_line = ranked[0][1], sounding.kind == "line"
    advice, in_full = ADVICE[worst.flag], 1 if is_line else _MOST_IN_FULL
    told = [_told(sounding, point, doubt) for point, doubt in ranked[:in_full]]
    if others := tuple(sounding.place(point) for point, _ in ranked[in_full:]):
        told.append(f"also {listed(others, 3 if is_line else _MOST_PLACES)}")
    count = len({id(point) for point, _ in found})
    message = f"{_title(sounding)}: {advice.title} at {count} of {total} points; {'; '.join(told)}"
    verdict: Verdict = "fail" if worst.flag in _FAILING and not is_line else "warn"
    check, names = f"resistivity-{worst.flag}", (sounding.name,)
    is_doubted = any(doubts_the_value(doubt) for _, doubt in found)
    unsettled = verdict == "warn" and is_doubted and count > is_line * _SPARE_SHARE * total
    if worst.flag == "stated-differs" and count == total:
        unsettled &= not all(_is_signed_otherwise(point) for point, _ in found)
    # Layouts and values, which a merge keeps, and which a correction changes.
    doubted = sorted(f"{point.layout} {point.apparent_ohm_m or 0:.5g}" for point, _ in found)
    key = f"{sounding.name}:{zlib.crc32(' '.join(doubted).encode()):08x}"
    figures = worst.value, worst.limit
    return Finding(
        check, verdict, names, message, advice.action, *figures, unsettled=unsettled, key=key
    )


def _is_signed_otherwise(point: Point) -> bool:
    """Some meters give a pole-dipole's K the other sign, which casts no doubt on the reading."""
    stated_ohm_m = point.readings[0].resistivity.get("stated_ohm_m", 0)
    return stated_ohm_m < 0 and math.isclose(-stated_ohm_m, point.apparent_ohm_m or 0, rel_tol=0.1)


def _told(sounding: Sounding, point: Point, doubt: Doubt) -> str:
    """With the ids that an amendment needs; repeats that disagree give their own."""
    ids = f", id {id_ranges([one.id for one in point.readings])}"
    return f"{sounding.place(point)}: {doubt.text}{ids * (doubt.flag != 'repeats-disagree')}"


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
