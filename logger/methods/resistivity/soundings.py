"""Each sounding, traverse or multi-electrode line, with the doubts about its points."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from tieback.logger.methods.resistivity.points import (
    Doubt,
    Point,
    StatedFigures,
    gather_points,
    measurements,
    reciprocal_pairs,
)
from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.store.readings import Saved
from tieback.reduce.resistivity import curve, roughness
from tieback.reduce.resistivity.curve import CurvePoint
from tieback.reduce.resistivity.geometry import Layout
from tieback.reduce.resistivity.order import out_of_order

Kind = Literal["sounding", "traverse", "line"]

_SAME_CENTRE_M = 0.05
_MOST_TRAVERSE_SPACINGS = 3

REPEAT_PERCENT = 5.0
WEAK_V = 0.001
# Stands in for a current that was not written down.
USUAL_CURRENT_A = 0.2
# Uneven ground breaks the rules of flat layers, but seldom by this factor. The second is for a
# curve too short to show its own roughness, where nothing else would find a slip.
GROSS, GROSS_IF_SHORT = 3.0, 1.5
_LEAST_FOR_ROUGHNESS = 8


@dataclass(frozen=True)
class Sounding:
    name: str
    kind: Kind  # a sounding keeps its centre; a traverse moves a few fixed spacings
    array: str  # `general` if its layouts are of several arrays
    points: list[Point]

    @property
    def is_symmetric(self) -> bool:
        """Whether AB/2 and MN/2 describe its layouts."""
        return self.array in ("schlumberger", "wenner")

    def place(self, point: Point) -> str:
        """Where a point is, as the crew would say it."""
        layout, first = point.layout, point.readings[0]
        if layout is None or self.kind == "line":
            return f"reading {first.id}" if first.line is None else f"file line {first.line}"
        words = "AB/2" if self.is_symmetric else "spacing"
        words += f" {layout.spacing_m:g}" + (f" MN/2 {layout.mn2_m:g}" if layout.mn2_m else "")
        return words if self.kind == "sounding" else f"{words} at {layout.centre[0]:g} m"


@once
def soundings(snapshot: Snapshot) -> dict[str, Sounding]:
    stations = measurements(snapshot).by_station
    return {name: reduce_sounding(name, readings) for name, readings in stations.items()}


def reduce_sounding(name: str, readings: Sequence[Saved]) -> Sounding:
    points = gather_points(readings)
    layouts = [point.layout for point in points if point.layout]
    kind, array = _kind(layouts, bool(points)), _array(layouts, readings)
    stated = StatedFigures(readings)
    for point, normal, percent in reciprocal_pairs(points):
        point.reciprocal_percent = normal.reciprocal_percent = percent
        if percent > REPEAT_PERCENT:
            values = f"{point.apparent_ohm_m:.5g} and {normal.apparent_ohm_m:.5g} ohm m"
            text = f"{values} differ by {percent:.1f} % (limit {REPEAT_PERCENT:g} %)"
            point.doubts.append(Doubt("reciprocal-differs", text, percent, REPEAT_PERCENT))
    # A meter that reads each point once writes a deviation of 0 throughout.
    is_stacked = any(point.mean_detail("sd_percent") for point in points)
    for point in points:
        point.doubts += _reading_doubts(point)
        if not _is_shown_steady(point, is_stacked):
            point.doubts += _weak_signal(point, assume_current=kind != "line")
        point.doubts += stated.doubts(point)
    if kind == "sounding":
        for point, doubt in curve_doubts([point for point in points if point.layout], array):
            point.doubts.append(doubt)
    return Sounding(name, kind, array, points)


def _kind(layouts: Sequence[Layout], has_points: bool) -> Kind:
    if not layouts:
        return "line" if has_points else "sounding"
    centre = layouts[0].centre[:2]
    if all(math.dist(centre, layout.centre[:2]) <= _SAME_CENTRE_M for layout in layouts):
        return "sounding"
    shapes = {(round(one.spacing_m, 2), round(one.mn2_m or 0, 2)) for one in layouts}
    return "traverse" if len(shapes) <= _MOST_TRAVERSE_SPACINGS else "line"


def _array(layouts: Sequence[Layout], readings: Sequence[Saved]) -> str:
    arrays = {layout.array for layout in layouts}
    # Wenner is the Schlumberger layout with MN = AB/3, which many soundings pass through.
    named = (
        {reading.resistivity.get("array") for reading in readings} if len(layouts) == 1 else set()
    )
    if "wenner" in arrays and "schlumberger" in arrays | named:
        arrays = arrays - {"wenner"} | {"schlumberger"}
    return arrays.pop() if len(arrays) == 1 else "general"


class Advice(NamedTuple):
    title: str
    action: str
    is_doubt: bool = True  # of a value, which leaves the work unfinished; or else mere advice


_CORRECT = "Correct the wrong figure with tieback amend"
ADVICE = {
    "negative": Advice(
        "value negative", "Look for swapped leads or a leaking cable; void it and read again."
    ),
    "repeats-disagree": Advice(
        "repeats disagree",
        "Compare them with the field book. If they were copied correctly, check the electrode "
        "contacts, read again, and void the wrong reading.",
    ),
    "reciprocal-differs": Advice(
        "reciprocal readings disagree", "Check the contacts and cables; void both and read again."
    ),
    "noisy": Advice(
        "stack noisy", "Water the electrodes or raise the current; void it and read again."
    ),
    "overload": Advice("meter overloaded", "Lower the current; void the reading and read again."),
    "marked-invalid": Advice(
        "reading marked as not valid", "Void the reading, and read it again if it is needed."
    ),
    "weak-signal": Advice(
        "signal too weak", "Widen MN or raise the current, or repeat the reading.", is_doubt=False
    ),
    "too-steep": Advice(
        "curve rises faster than 45°",
        "Uneven ground can do this. Check the tape and look for leakage; void a wrong reading.",
        is_doubt=False,
    ),
    "no-overlap": Advice("overlap missing", "Read one spacing with both MN.", is_doubt=False),
    "overlap-jump": Advice(
        "overlap jumps",
        "The ground at M and N can do this. Check where they stand; void a wrong reading.",
        is_doubt=False,
    ),
    "off-curve": Advice(
        "value off the curve", "Check the spacing and the figure; correct it, or void and reread."
    ),
    "out-of-order": Advice(
        "spacing out of order",
        "Check the spacing in the field book. If it is wrong, undo the import, correct the sheet "
        "and import it again.",
    ),
    "stated-differs": Advice(
        "the written resistivity differs from K·R",
        f"K·R is used. {_CORRECT}: the field is value for the resistance, or stated_ohm_m for "
        "the written resistivity.",
    ),
    "k-differs": Advice(
        "the written K does not fit the spacings",
        f"Ours is used. Check the spacings, and MN against MN/2. {_CORRECT}; K is stated_k_m.",
    ),
    "r-differs": Advice(
        "written R is not V/I", f"Check the units. {_CORRECT}: value, voltage_v or current_a."
    ),
    "no-geometry": Advice(
        "cannot be recomputed",
        "Export it again with the positions of the electrodes.",
        is_doubt=False,
    ),
}


def doubts_the_value(doubt: Doubt) -> bool:
    return doubt.is_gross or ADVICE[doubt.flag].is_doubt


def _reading_doubts(point: Point) -> Iterator[Doubt]:
    for flag in ("overload", "marked-invalid"):
        if any(reading.has(flag) for reading in point.readings):
            yield Doubt(flag, "its source says so, but the value is still used")
    apparent = point.apparent_ohm_m
    if apparent is not None and apparent <= 0:
        yield Doubt("negative", f"{apparent:.4g} ohm m (must be above 0)", apparent, 0.0)
    limit = f"(limit {REPEAT_PERCENT:g} %)"
    if (spread := point.spread_percent or 0) > REPEAT_PERCENT:
        ordered = sorted(point.readings, key=lambda reading: reading.value)
        ends = " and ".join(f"{one.value:.5g} (id {one.id})" for one in (ordered[0], ordered[-1]))
        text = f"{ends} differ by {spread:.1f} % {limit}"
        yield Doubt("repeats-disagree", text, spread, REPEAT_PERCENT)
    if (scatter := point.mean_detail("sd_percent") or 0) > REPEAT_PERCENT:
        yield Doubt("noisy", f"scatter {scatter:.1f} % {limit}", scatter, REPEAT_PERCENT)


def _is_shown_steady(point: Point, is_stacked: bool) -> bool:
    """A stack, a repeat or a reciprocal says more about the signal than its size does."""
    stacks = point.mean_detail("sd_percent") if is_stacked else None
    measured = (stacks, point.spread_percent, point.reciprocal_percent)
    return next((one for one in measured if one is not None), math.inf) <= REPEAT_PERCENT


def _weak_signal(point: Point, assume_current: bool) -> Iterator[Doubt]:
    volts, current_a = point.mean_detail("voltage_v"), point.mean_detail("current_a")
    assumed = ""
    if volts is None and point.resistance_ohm is not None:
        if not current_a and assume_current and point.readings[0].quantity == "resistance":
            current_a, assumed = USUAL_CURRENT_A, f" if {1000 * USUAL_CURRENT_A:g} mA flowed"
        volts = abs(point.resistance_ohm) * current_a if current_a else None
    if volts is not None and volts < WEAK_V:
        text = f"{1000 * volts:.2g} mV{assumed} (at least {1000 * WEAK_V:g} mV)"
        yield Doubt("weak-signal", text, 1000 * volts, 1000 * WEAK_V)


def curve_doubts(points: Sequence[Point], array: str) -> Iterator[tuple[Point, Doubt]]:
    """For a sounding. A dipole-dipole curve obeys none of these rules."""
    if array in ("dipole-dipole", "general"):
        return
    owner = {point.on_curve: point for point in points}
    doubted = {one for one in owner if any(map(doubts_the_value, owner[one].doubts))}
    for point, doubt in _slips(owner):
        if point not in doubted:
            doubted.add(point)
            yield owner[point], doubt
    for point, before in curve.missing_overlaps(list(owner)):
        text = f"no spacing shared with MN/2 {before.mn2_m:g}, last read at {before.spacing_m:g} m"
        yield owner[point], Doubt("no-overlap", text, 0, 1)
    is_short = len(owner) < _LEAST_FOR_ROUGHNESS
    for pair, excess, doubt in _breaches(list(owner)):
        # One wrong value breaks the rules on both its sides, and is doubted once.
        is_gross = excess > (GROSS_IF_SHORT if is_short else GROSS) and doubted.isdisjoint(pair)
        if is_gross:
            doubted.add(pair[0])
        yield owner[pair[0]], doubt._replace(is_gross=is_gross)


def _slips(owner: Mapping[CurvePoint, Point]) -> Iterator[tuple[CurvePoint, Doubt]]:
    """Points that do not fit the rest of their own curve or sheet."""
    for point, expected_ohm_m, percent, limit in roughness.outliers(list(owner)):
        text = f"{point.apparent_ohm_m:.4g} ohm m, where the others give {expected_ohm_m:.3g}"
        text += f" ({percent:+.0f} %, limit {limit:+.0f} %)"
        yield point, Doubt("off-curve", text, percent, limit)
    rows = {one: point.readings[0] for one, point in owner.items()}
    is_one_file = len({row.evidence_id for row in rows.values()}) == 1
    if is_one_file and all(row.line for row in rows.values()):
        written = sorted(rows, key=lambda one: rows[one].line or 0)
        if stray := out_of_order(written):
            point, beside = stray
            spacings = " and ".join(f"{one.spacing_m:g}" for one in beside)
            text = f"written beside {spacings} m, though all other rows are in order"
            yield point, Doubt("out-of-order", text)


def _breaches(points: Sequence[CurvePoint]) -> Iterator[tuple[Sequence[CurvePoint], float, Doubt]]:
    """What flat layers cannot cause: the two points, and the factor by which they pass the rule."""
    for point, before, degrees, limit in curve.steep_rises(points):
        text = f"{degrees:.0f}° up from {before.spacing_m:g} m (limit {limit:g}°)"
        excess = point.apparent_ohm_m / before.apparent_ohm_m * before.spacing_m / point.spacing_m
        yield (point, before), excess, Doubt("too-steep", text, degrees, limit)
    for point, before, percent, limit in curve.overlap_jumps(points):
        text = f"{percent:+.0f} % from MN/2 {before.mn2_m:g} (limit {limit:+.0f} %)"
        ratio = point.apparent_ohm_m / before.apparent_ohm_m / (1 + limit / 100)
        yield (point, before), max(ratio, 1 / ratio), Doubt("overlap-jump", text, percent, limit)
