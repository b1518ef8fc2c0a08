"""The checks made at entry, over the whole day: one finding for each trouble of each sounding."""

from collections.abc import Iterator, Sequence

from tieback.logger.results.finding import Finding, Verdict, listed
from tieback.logger.results.resistivity.doubts import TROUBLES
from tieback.logger.results.resistivity.measurements import measurements
from tieback.logger.results.resistivity.points import Doubt, Point
from tieback.logger.results.resistivity.soundings import Sounding, soundings
from tieback.logger.results.snapshot import Snapshot

# These leave a point without a value to trust. A multi-electrode line can spare some points.
_FAILING = ("negative", "repeats-disagree")
_MOST_IN_FULL = 3
_MOST_PLACES = 10


def findings(snapshot: Snapshot) -> Iterator[Finding]:
    for sounding in soundings(snapshot).values():
        points = [
            point
            for point in sounding.points
            if any(snapshot.covers(reading.time_s) for reading in point.readings)
        ]
        for flag in TROUBLES:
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
    trouble, in_full = TROUBLES[worst.flag], 1 if is_line else _MOST_IN_FULL
    told = [f"{sounding.place(point)}: {doubt.text}" for point, doubt in ranked[:in_full]]
    if others := tuple(sounding.place(point) for point, _ in ranked[in_full:]):
        told.append(f"also {listed(others, 3 if is_line else _MOST_PLACES)}")
    count = len({id(point) for point, _ in found})
    message = f"{_title(sounding)}: {trouble.title} at {count} of {total} points; {'; '.join(told)}"
    verdict: Verdict = "fail" if worst.flag in _FAILING and not is_line else "warn"
    check, names = f"resistivity-{worst.flag}", (sounding.name,)
    return Finding(check, verdict, names, message, trouble.action, worst.value, worst.limit)
