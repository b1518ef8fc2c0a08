"""Each MT site's tensor at each frequency, and what follows from it."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tieback.logger.survey.snapshot import Snapshot, once
from tieback.logger.survey.store.readings import Saved
from tieback.reduce.arrays import floats
from tieback.reduce.layered import mt

COMPONENTS = ("xx", "xy", "yx", "yy")
MOST_SKEW = 0.3
_STATED_TOLERANCE = 0.02


class Curve(NamedTuple):
    apparent_ohm_m: float
    phase_deg: float  # that of yx has 180° added, so that all are alike over layers
    error: float | None  # as a fraction of |Z|


class MtPoint(NamedTuple):
    frequency_hz: float
    readings: dict[str, Saved]  # by component
    curves: dict[str, Curve]  # those of xy, yx and det that there are
    skew: float | None
    strike_deg: float | None

    def stated_ohm_m(self, component: str) -> float | None:
        reading = self.readings.get(component)
        return reading.mt.get("stated_ohm_m") if reading else None

    @property
    def flags(self) -> list[str]:
        det = self.curves.get("det")
        differs = any(
            not math.isclose(stated, curve.apparent_ohm_m, rel_tol=_STATED_TOLERANCE)
            for name, curve in self.curves.items()
            if (stated := self.stated_ohm_m(name))
        )
        doubts = {
            "incomplete": det is None,
            "out-of-quadrant": det is not None and not 0 < det.phase_deg < 90,
            "skewed": (self.skew or 0) > MOST_SKEW,
            "stated-differs": differs,
        }
        return [flag for flag, applies in doubts.items() if applies]


@once
def mt_sites(snapshot: Snapshot) -> dict[str, list[MtPoint]]:
    """From the highest frequency down."""
    sites: dict[str, dict[tuple[float, int], dict[str, Saved]]] = {}
    for reading in snapshot.readings("impedance"):
        key = (reading.mt["frequency_hz"], reading.evidence_id)
        tensor = sites.setdefault(str(reading.station), {}).setdefault(key, {})
        tensor[reading.mt["component"]] = reading
    return {
        name: [_point(key[0], tensors[key]) for key in sorted(tensors, reverse=True)]
        for name, tensors in sites.items()
    }


def _point(frequency_hz: float, readings: dict[str, Saved]) -> MtPoint:
    elements = {
        name: cmath.rect(one.value, math.radians(one.mt["phase_deg"]))
        for name, one in readings.items()
    }
    tensor = np.array([elements.get(name, math.nan) for name in COMPONENTS], complex).reshape(2, 2)
    rotation_deg = next(iter(readings.values())).mt.get("rotation_deg", 0.0)
    impedances = {"xy": tensor[0, 1], "yx": -tensor[1, 0], "det": mt.determinant(tensor)}
    curves = {
        name: Curve(
            float(mt.apparent_ohm_m(impedance, np.array(frequency_hz))),
            math.degrees(cmath.phase(impedance)),
            _error([readings[one] for one in (("xy", "yx") if name == "det" else (name,))]),
        )
        for name, impedance in impedances.items()
        if abs(impedance) > 0  # NaN is not
    }
    shape = (float(mt.skew(tensor)), float(mt.strike_deg(tensor, floats(rotation_deg))))
    skew, strike_deg = (None if math.isnan(one) else one for one in shape)
    return MtPoint(frequency_hz, readings, curves, skew, strike_deg)


def _error(readings: Sequence[Saved]) -> float | None:
    """That of the geometric mean of these elements."""
    known = [one.mt["sd"] / one.value for one in readings if one.value and "sd" in one.mt]
    return math.hypot(*known) / len(known) if known else None
