"""A source's own arithmetic, worked again. What its printed rounding explains is no slip."""

from collections.abc import Iterator, Sequence
from math import copysign
from statistics import fmean

from tieback.logger.results.resistivity.points import Doubt, Point
from tieback.logger.store.readings import Saved
from tieback.reduce.resistivity.rounding import Rounding

# Beyond rounding: π taken as 3.14, or an instrument's own shortcuts.
_ALLOWED = 0.005
# An instrument that stacks R does not get quite the ratio of its stacked V and I.
_ALLOWED_IN_RATIO = 0.02
_DETAILS = ("stated_ohm_m", "stated_k_m", "voltage_v", "current_a")


class StatedFigures:
    """Knows how each column of one sounding or line was rounded."""

    def __init__(self, readings: Sequence[Saved]) -> None:
        self._rounding = {
            key: Rounding(one.details.get(key) or 0 for one in readings) for key in _DETAILS
        }
        self._rounding["value"] = Rounding(one.value for one in readings)

    def doubts(self, point: Point) -> Iterator[Doubt]:
        rows: dict[tuple[int, int | None], list[Saved]] = {}
        for reading in point.readings:
            rows.setdefault((reading.evidence_id, reading.line), []).append(reading)
        for row in rows.values():
            yield from self._row_doubts(row, point.k_m if point.layout else None)

    def _row_doubts(self, row: Sequence[Saved], k_m: float | None) -> Iterator[Doubt]:
        stated_ohm_m, stated_k_m, voltage_v, current_a = map(row[0].details.get, _DETAILS)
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
