"""From a dataset to its layers. Nothing here touches the survey, so any thread may call it."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from itertools import accumulate, zip_longest
from statistics import fmean
from typing import Any, NamedTuple, Self

import numpy as np

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.methods.layered.datasets import Dataset, Method
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.layered.archie import archie_porosity
from tieback.reduce.layered.dc import dc_problem
from tieback.reduce.layered.equivalence import Equivalence, equivalent_models, figures_of
from tieback.reduce.layered.mt import mt_problem
from tieback.reduce.layered.occam import USUAL_LAYERS, fit_smooth
from tieback.reduce.layered.search import Fit, Fixed, fit_layers, most_layers
from tieback.reduce.layered.solver import Problem, joined
from tieback.reduce.layered.tem import tem_problem

MOST_LAYERS, MOST_SMOOTH_LAYERS = 12, 60
_PARAMETER = re.compile(r"(rho|h)([1-9]\d?)", re.ASCII)
_ARCHIE = {
    "water": ("water_ohm_m", 1e-3, 1e5),
    "a": ("tortuosity", 0.1, 10.0),
    "m": ("cementation", 1.0, 5.0),
    "temperature": ("temperature_c", 0.0, 400.0),
}

_LOOSE = math.log(2)  # a range wider than this says little

LEAST_ERROR_PERCENT = {"dc": 3.0, "mt": 5.0, "tem": 3.0}


@dataclass(frozen=True)
class Options:
    layers: int | None = None
    fix: Mapping[str, float] = field(default_factory=dict)  # rho2, h1 and so on
    shifts: bool = False
    occam: bool = False
    error_percent: float | None = None
    archie: Mapping[str, float] = field(default_factory=dict)  # arguments of `archie_porosity`

    def __post_init__(self) -> None:
        least, most = (3, MOST_SMOOTH_LAYERS) if self.occam else (1, MOST_LAYERS)
        if self.layers is not None and not least <= self.layers <= most:
            raise InputError(f"--layers runs from {least} to {most}")
        if self.occam and self.fix:
            raise InputError("--fix is for a layered model; leave out --fix or --occam")
        if (needed := self.fixed.least_layers) > (self.layers or most):
            raise InputError(
                f"--fix needs {needed} layers, and there are at most {self.layers or most}; "
                "the last layer has no thickness"
            )

    @property
    def fixed(self) -> Fixed:
        found: dict[str, dict[int, float]] = {"rho": {}, "h": {}}
        for name, value in self.fix.items():
            if not (match := _PARAMETER.fullmatch(name)):
                raise InputError(
                    f"--fix: {name!r} is not known; write rho2=400 for the resistivity of "
                    "layer 2, or h1=2.5 for the thickness of layer 1"
                )
            found[match[1]][int(match[2])] = value
        return Fixed(found["rho"], found["h"])


def parse_fix(texts: Mapping[str, str]) -> dict[str, float]:
    return {key: typed.number(text, f"--fix {key}", 1e-3, 1e7) for key, text in texts.items()}


def parse_archie(texts: Mapping[str, str]) -> dict[str, float]:
    found = {}
    for key, text in texts.items():
        argument, low, high = _ARCHIE[typed.choice(key, "--archie", *_ARCHIE)]
        found[argument] = typed.number(text, f"--archie {key}", low, high)
    if found and "water" not in texts:
        raise InputError("--archie needs the water's resistivity in ohm m: --archie water=20")
    return found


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
    mn2_m: float | None = None  # of a DC point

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


def invert(dataset: Dataset, options: Options, with_ranges: bool = True) -> Inversion:
    """The ranges of the equivalent models take several times as long as the fit."""
    if dataset.refusal:
        raise InputError(dataset.refusal)
    widths_m = _shifted_widths_m(dataset) if options.shifts and dataset.method == "dc" else []
    parts = [dataset, dataset.tem] if dataset.tem else [dataset]
    problem = joined([_problem(part, options, widths_m) for part in parts])
    layers = None if options.occam else options.layers
    most = most_layers(problem, options.fixed)
    if (layers or options.fixed.least_layers) > most:
        raise InputError(f"its {len(dataset.data)} points can bear at most {most} layers")
    fit = fit_layers(problem, layers, options.fixed)
    if options.occam:
        fit = fit_smooth(fit, options.layers or USUAL_LAYERS)
    ranges = equivalent_models(fit) if with_ranges and not options.occam else None
    *columns, shifts = _estimates(fit, ranges)
    names = ["static"] if dataset.tem else [f"MN/2 {width:g}" for width in widths_m]
    count = len(columns[0])
    others = np.exp(ranges.models).tolist() if ranges else []
    return Inversion(
        dataset.name,
        dataset.method,
        options,
        [Layer(*row) for row in zip_longest(*columns)],
        list(_fitted(parts, problem, fit)),
        dict(zip(names, shifts, strict=True)),
        dataset.tem.name if dataset.tem else None,
        [(model[:count], model[count : 2 * count - 1]) for model in others],
        list(dataset.cautions),
    )


def _shifted_widths_m(dataset: Dataset) -> list[float]:
    """Every MN/2 that was held for several points, but the widest."""
    counts = Counter(datum.setup.mn2_m for datum in dataset.data if datum.setup.mn2_m)
    return sorted(width for width, count in counts.items() if count > 1 and width < max(counts))


def _problem(dataset: Dataset, options: Options, widths_m: Sequence[float]) -> Problem:
    _, x, values, own_errors, setups = zip(*dataset.data, strict=True)
    least = (options.error_percent or LEAST_ERROR_PERCENT[dataset.method]) / 100
    errors = np.maximum(own_errors, least)
    if dataset.method == "dc":
        return dc_problem(setups, values, errors, widths_m)
    if dataset.method == "tem":
        return tem_problem(setups, floats(values), errors)
    return mt_problem(1 / floats(x), floats(values), floats(setups), errors, bool(dataset.tem))


def _estimates(fit: Fit, ranges: Equivalence | None) -> list[list[Estimate]]:
    def limits(values: Floats) -> list[float | None]:
        return [_tidy(value) if 0 < value < math.inf else None for value in values]

    ends = (ranges.low, ranges.high) if ranges else ()
    return [
        [Estimate(*row) for row in zip(map(_tidy, best), *map(limits, others), strict=True)]
        for best, *others in zip(figures_of(fit), *ends, strict=True)
    ]


def _tidy(value: float) -> float:
    """So that a fixed value comes back from its logarithm as it was typed."""
    return float(f"{value:.12g}")


def _fitted(parts: Sequence[Dataset], problem: Problem, fit: Fit) -> Iterator[Fitted]:
    labelled = [
        (curve, datum)
        for part in parts
        for curve in ([part.method, "phase"] if part.method == "mt" else [part.method])
        for datum in part.data
    ]
    shifts = np.exp(np.log(figures_of(fit).shifts) @ problem.shifted)
    columns = (problem.predict(fit.model[None])[0][0], problem.errors, fit.used, shifts)
    rows = zip(labelled, *(one.tolist() for one in (*columns, problem.apparent_ohm_m)), strict=True)
    for (curve, (place, x, value, _, setup)), predicted, error, used, shift, apparent in rows:
        if curve == "phase":
            degrees = math.degrees(predicted), math.degrees(error)
            yield Fitted(curve, place, x, setup, *degrees, used, 1.0, None, None)
        else:
            modelled, seen = math.exp(predicted), apparent / shift
            expected = seen * (modelled / value) ** (-2 / 3 if curve == "tem" else 1)
            mn2_m = setup.mn2_m if curve == "dc" else None
            yield Fitted(
                curve, place, x, value, modelled, error, used, shift, seen, expected, mn2_m
            )
