"""One point for each electrode layout, its repeats averaged and its source's figures checked."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from math import copysign
from statistics import fmean
from typing import Any, Literal, NamedTuple, get_args

from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.store.readings import Saved
from tieback.reduce.arrays import grouped
from tieback.reduce.resistivity.curve import CurvePoint
from tieback.reduce.resistivity.geometry import Layout, Rounding, geometric_factor_m

QUANTITIES = ("resistance", "apparent_resistivity", "voltage", "current")
ELECTRODE_KEYS = ("a_m", "b_m", "m_m", "n_m")

# Beyond rounding: π taken as 3.14, or an instrument's own shortcuts.
_ALLOWED = 0.005
# An instrument that stacks R does not get quite the ratio of its stacked V and I.
_ALLOWED_IN_RATIO = 0.02
_Figure = Literal["stated_ohm_m", "stated_k_m", "voltage_v", "current_a"]
_DETAILS: tuple[_Figure, ...] = get_args(_Figure)


class Measurements(NamedTuple):
    by_station: dict[str, list[Saved]]
    unpaired: list[Saved]  # a multimeter's reading from each set that gives no resistance


@once
def measurements(snapshot: Snapshot) -> Measurements:
    whole: list[Saved] = []
    halves: dict[tuple[Any, ...], list[Saved]] = {}
    for reading in snapshot.readings(*QUANTITIES):
        if reading.quantity in ("voltage", "current"):
            key = (reading.station, reading.resistivity.get("trigger_s"))
            halves.setdefault(key, []).append(reading)
        else:
            whole.append(reading)
    found = Measurements({}, [])
    for group in halves.values():
        if paired := _paired(group):
            whole.append(paired)
        else:
            found.unpaired.append(group[0])
    place = {one.id: index for index, one in enumerate(snapshot.readings(*QUANTITIES))}
    for reading in sorted(whole, key=lambda reading: place[reading.id]):
        found.by_station.setdefault(str(reading.station), []).append(reading)
    return found


def layout_of(details: Mapping[str, Any]) -> Layout | None:
    """None where the source has lost its geometry."""
    a, b, m, n = (
        None if details.get(key) is None else tuple(round(float(x), 6) for x in details[key])
        for key in ELECTRODE_KEYS
    )
    return Layout(a, b, m, n) if (a or b) and (m or n) else None


def _paired(halves: Sequence[Saved]) -> Saved | None:
    """R = (V+ − V−) / (I+ − I−), in which the self potential cancels."""
    value = {(one.quantity, one.resistivity.get("reversed")): one.value for one in halves}
    try:
        forward_a, reversed_a = value["current", False], value["current", True]
        voltage_v = (value["voltage", False] - value["voltage", True]) / 2
    except KeyError:
        return None
    current_a = (forward_a - reversed_a) / 2
    if abs(current_a) <= max(abs(forward_a), abs(reversed_a)) / 4:  # it was never reversed
        return None
    details = {**halves[-1].resistivity, "voltage_v": voltage_v, "current_a": current_a}
    return halves[-1]._replace(quantity="resistance", value=voltage_v / current_a, details=details)


class Doubt(NamedTuple):
    flag: str
    text: str  # states the number and its limit
    value: float | None = None
    limit: float | None = None
    is_gross: bool = False  # then it doubts the value, though its flag is otherwise advice


@dataclass
class Point:
    readings: list[Saved]
    layout: Layout | None  # None where the source gives none that has a geometric factor
    k_m: float | None
    resistance_ohm: float | None
    apparent_ohm_m: float | None
    doubts: list[Doubt] = field(default_factory=list)
    reciprocal_percent: float | None = None  # if it was also read with the pairs' roles changed

    @property
    def flags(self) -> list[str]:
        own = [word for one in self.readings for word in one.flags.split() if word != "no-time"]
        return list(dict.fromkeys([*(doubt.flag for doubt in self.doubts), *own]))

    @property
    def spread_percent(self) -> float | None:
        """The range of the repeats over their mean size."""
        values = _values(self.readings, self.k_m)
        if len(values) < 2 or not any(values):
            return None
        return 100 * (max(values) - min(values)) / fmean(map(abs, values))

    @property
    def on_curve(self) -> CurvePoint:
        assert self.layout is not None and self.apparent_ohm_m is not None
        return CurvePoint(self.layout.spacing_m, self.layout.mn2_m or 0.0, self.apparent_ohm_m)

    def mean_detail(self, key: Literal["voltage_v", "current_a", "sd_percent"]) -> float | None:
        values = (one.resistivity.get(key) for one in self.readings)
        sizes = [abs(value) for value in values if value is not None]
        return fmean(sizes) if sizes else None


def gather_points(readings: Sequence[Saved]) -> list[Point]:
    """One sounding's or line's points, in the order that they were first read."""
    groups: dict[object, list[Saved]] = {}
    for reading in readings:
        source = (reading.evidence_id, reading.line, reading.quantity)
        groups.setdefault(layout_of(reading.resistivity) or source, []).append(reading)
    return [_point(key if isinstance(key, Layout) else None, own) for key, own in groups.items()]


def reciprocal_pairs(points: Sequence[Point]) -> Iterator[tuple[Point, Point, float]]:
    """Each point that repeats an earlier one with the roles changed, that one, and their error.

    The error is their difference over their mean size, in percent.
    """
    earlier: dict[object, Point] = {}
    for point in points:
        if point.layout:
            if normal := earlier.get(point.layout.reciprocal.pairs):
                one, other = point.apparent_ohm_m or 0.0, normal.apparent_ohm_m or 0.0
                yield point, normal, 200 * abs(one - other) / (abs(one) + abs(other) or 1)
            earlier.setdefault(point.layout.pairs, point)


def _point(layout: Layout | None, readings: list[Saved]) -> Point:
    if layout:
        with suppress(ValueError):
            k_m = geometric_factor_m(*layout)
            apparent_ohm_m = fmean(_values(readings, k_m))
            resistances = [
                one.value if one.quantity == "resistance" else one.value / k_m for one in readings
            ]
            return Point(readings, layout, k_m, fmean(resistances), apparent_ohm_m)
    # Without a geometric factor of our own, the source's word is all that there is.
    first, mean = readings[0], fmean(one.value for one in readings)
    stated_k_m, stated_ohm_m = (
        first.resistivity.get("stated_k_m"),
        first.resistivity.get("stated_ohm_m"),
    )
    why = "electrodes that give no geometric factor" if layout else "no electrode positions"
    doubts = [Doubt("no-geometry", why)]
    if first.quantity != "resistance":
        return Point(readings, None, stated_k_m, None, mean, doubts)
    apparent = stated_k_m * mean if stated_k_m else stated_ohm_m
    return Point(readings, None, stated_k_m, mean, apparent, doubts)


def _values(readings: Sequence[Saved], k_m: float | None) -> list[float]:
    return [one.value * ((k_m or 1) if one.quantity == "resistance" else 1) for one in readings]


class StatedFigures:
    """Knows how each column of one sounding or line was rounded."""

    def __init__(self, readings: Sequence[Saved]) -> None:
        self._rounding: dict[str, Rounding] = {
            key: Rounding(one.resistivity.get(key) or 0 for one in readings) for key in _DETAILS
        }
        self._rounding["value"] = Rounding(one.value for one in readings)

    def doubts(self, point: Point) -> Iterator[Doubt]:
        rows = grouped(point.readings, lambda reading: (reading.evidence_id, reading.line))
        for row in rows.values():
            yield from self._row_doubts(row, point.k_m if point.layout else None)

    def _row_doubts(self, row: Sequence[Saved], k_m: float | None) -> Iterator[Doubt]:
        stated_ohm_m, stated_k_m, voltage_v, current_a = (
            row[0].resistivity.get(key) for key in _DETAILS
        )
        value = fmean(one.value for one in row)
        slack = self._share("value", value)
        resistances = [value] if row[0].quantity == "resistance" else []
        if voltage_v and current_a:
            slack += self._share("voltage_v", voltage_v) + self._share("current_a", current_a)
            if len(row) == len(resistances) == 1:
                ratio = abs(voltage_v / current_a)
                allowed = _ALLOWED_IN_RATIO + slack
                yield from _compare("r-differs", "ohm", abs(value), "V/I", ratio, allowed)
                resistances.append(copysign(ratio, value))
        if k_m is None:
            return
        if stated_k_m:
            rounded = self._share("stated_k_m", stated_k_m)
            size_m = abs(stated_k_m)  # sources differ on its sign
            yield from _compare("k-differs", "m", size_m, "K", abs(k_m), _ALLOWED + rounded)
            slack += min(rounded, abs(size_m / abs(k_m) - 1))
        if stated_ohm_m is not None and resistances:
            ours = max((k_m * one for one in resistances), key=lambda x: abs(x - stated_ohm_m))
            slack += self._rounding["stated_ohm_m"].error(stated_ohm_m) / abs(ours or 1)
            yield from _compare(
                "stated-differs", "ohm m", stated_ohm_m, "K·R", ours, _ALLOWED + slack
            )

    def _share(self, column: str, value: float) -> float:
        return self._rounding[column].error(value) / abs(value or 1)


def _compare(
    flag: str, unit: str, stated: float, formula: str, ours: float, allowed: float
) -> Iterator[Doubt]:
    off = stated / ours - 1 if ours else stated
    if abs(off) > allowed:
        by = "opposite signs" if stated * ours < 0 else f"{100 * off:+.1f} %"
        text = f"written {stated:.6g} {unit}, but {formula} is {ours:.5g}"
        yield Doubt(flag, f"{text} ({by}, limit {100 * allowed:.1f} %)", 100 * off, 100 * allowed)
