"""The outcome of an inversion, in plain values that can be stored."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from itertools import accumulate
from statistics import fmean
from typing import Any, NamedTuple, Self

from tieback.logger.results.layered.datasets import Method
from tieback.logger.results.layered.options import Options
from tieback.reduce.layered.archie import archie_porosity

_LOOSE = math.log(2)  # a range wider than this says little


class Estimate(NamedTuple):
    """A value and the range of the equivalent models. A limit is None where none was found."""

    value: float
    low: float | None = None
    high: float | None = None

    @property
    def width(self) -> float:
        return math.log(self.high / self.low) if self.low and self.high else math.inf


class Layer(NamedTuple):
    resistivity_ohm_m: Estimate
    thickness_m: Estimate | None = None
    base_m: Estimate | None = None
    transverse_ohm_m2: Estimate | None = None
    conductance_s: Estimate | None = None

    @property
    def known_only_by(self) -> str | None:
        """`rho*h` or `h/rho`, where the data hold that much better than either of its parts."""
        if not (self.thickness_m and self.transverse_ohm_m2 and self.conductance_s):
            return None
        parts = min(self.resistivity_ohm_m.width, self.thickness_m.width)
        width, name = min(
            (self.transverse_ohm_m2.width, "rho*h"), (self.conductance_s.width, "h/rho")
        )
        return name if parts > _LOOSE / 2 and width < min(parts / 2, 2 * _LOOSE) else None


class Fitted(NamedTuple):
    curve: str  # dc, mt, phase or tem
    place: str
    x: float
    observed: float  # in ohm m, degrees or V/(A m²)
    modelled: float  # with any shift
    error: float  # a fraction, or degrees of phase
    used: bool  # False if it was set aside as wild
    shift: float
    observed_ohm_m: float | None  # both as apparent resistivity, with any shift taken out
    modelled_ohm_m: float | None

    @property
    def residual(self) -> float:
        if self.curve == "phase":
            return self.modelled - self.observed
        return math.log(self.modelled / self.observed)


@dataclass(frozen=True)
class Inversion:
    sounding: str
    method: Method
    options: Options
    layers: Sequence[Layer]
    points: Sequence[Fitted]
    shifts: dict[str, Estimate]  # data over model: `static`, or by segment
    tem: str | None  # the sounding that gave the static shift
    equivalents: Sequence[tuple[list[float], list[float]]]  # resistivities and thicknesses
    cautions: Sequence[str]
    stale: bool = False

    @property
    def resistivities_ohm_m(self) -> list[float]:
        return [layer.resistivity_ohm_m.value for layer in self.layers]

    @property
    def thicknesses_m(self) -> list[float]:
        return [layer.thickness_m.value for layer in self.layers if layer.thickness_m]

    @property
    def tops_m(self) -> list[float]:
        return list(accumulate(self.thicknesses_m, initial=0.0))

    @property
    def set_aside(self) -> list[Fitted]:
        return [point for point in self.points if not point.used]

    @property
    def misfit_percent(self) -> float:
        """100 × the RMS of ln(model/data), with the points that were set aside."""
        return 100 * _rms([one.residual for one in self.points if one.curve != "phase"])

    @property
    def used_misfit_percent(self) -> float:
        return 100 * _rms(
            [one.residual for one in self.points if one.curve != "phase" and one.used]
        )

    @property
    def chi_squared(self) -> float:
        """Of the points used, against their stated errors."""
        return _rms([one.residual / one.error for one in self.points if one.used]) ** 2

    def porosity_percent(self, layer: Layer) -> float | None:
        if not self.options.archie:
            return None
        porosity = archie_porosity(layer.resistivity_ohm_m.value, **self.options.archie)
        return 100 * porosity if porosity < 1 else None

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> Self:
        rebuilt: dict[str, Any] = {
            "options": Options(**saved["options"]),
            "layers": [Layer(*(one and Estimate(*one) for one in row)) for row in saved["layers"]],
            "points": [Fitted(*point) for point in saved["points"]],
            "shifts": {name: Estimate(*shift) for name, shift in saved["shifts"].items()},
        }
        return cls(**{**saved, **rebuilt})


def _rms(values: Sequence[float]) -> float:
    return math.sqrt(fmean(value * value for value in values)) if values else 0.0
