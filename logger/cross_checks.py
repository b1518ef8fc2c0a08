"""An imported file's own arithmetic, worked again, for the message that the import gives."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from tieback.drivers import typed
from tieback.drivers.readings import Reading
from tieback.logger.results.resistivity.points import gather_points
from tieback.logger.results.resistivity.stated import StatedFigures
from tieback.logger.store.readings import Saved
from tieback.reduce.gravity.tide import longman_tide_mgal

_MOST_SHOWN = 3
_STATED = {"stated_ohm_m", "stated_k_m"}
# Meters differ in their tide factor and model by less than this; an hour of clock gives more.
_TIDE_MGAL = 0.025


def cross_checks(readings: Sequence[Reading]) -> list[str]:
    return [*_resistivities(readings), *_tides(readings)]


def _resistivities(readings: Sequence[Reading]) -> Iterator[str]:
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
                if "stated_ohm_m" in first.details:
                    shares.append(abs(first.details["stated_ohm_m"] / point.apparent_ohm_m - 1))
                if "stated-differs" in doubts:
                    differing.append((shares[-1], doubts["stated-differs"]))
                elif "k-differs" in doubts:
                    factors.append(doubts["k-differs"])
    done = f"apparent resistivity recomputed for {typed.counted(len(shares), 'row')}"
    if differing:
        yield f"warning: {done}; the file's own differs in {len(differing)}, and ours is used"
        yield from (f"  {text}" for _, text in sorted(differing, reverse=True)[:_MOST_SHOWN])
    elif shares:
        yield f"{done}; the file's own agrees to its rounding, at worst {100 * max(shares):.2g} %"
    if factors:
        yield f"warning: its K differs in {typed.counted(len(factors), 'row')}, and ours is used"
        yield from (f"  {text}" for text in factors[:_MOST_SHOWN])


def _tides(readings: Sequence[Reading]) -> Iterator[str]:
    """A meter's tide shows what time and place it believed in."""
    rows = []
    for one in readings:
        details = one.details or {}
        place = details.get("meter_position") or (one.latitude, one.longitude)
        if details.get("meter_tide_mgal") and None not in place:
            rows.append((details["meter_tide_mgal"], one.time_s, *place))
    if not rows:
        return
    theirs, times_s, latitudes, longitudes = zip(*rows, strict=True)
    worst_mgal = abs(longman_tide_mgal(times_s, latitudes, longitudes) - theirs).max()
    if worst_mgal <= _TIDE_MGAL:
        yield "the meter's own tide was taken out"
    else:
        yield (
            f"warning: the meter's own tide was taken out; it is up to {worst_mgal:.3f} mGal from "
            "the tide at these times, so its clock, zone or position was set otherwise"
        )
