"""From a dataset to an inversion. Nothing here touches the survey, so any thread may call it."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from tieback.drivers.errors import InputError
from tieback.logger.results.layered.datasets import Dataset
from tieback.logger.results.layered.model import Estimate, Fitted, Inversion, Layer
from tieback.logger.results.layered.options import Options
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.layered.dc import dc_problem
from tieback.reduce.layered.equivalence import Equivalence, equivalent_models, figures_of
from tieback.reduce.layered.mt import mt_problem
from tieback.reduce.layered.occam import USUAL_LAYERS, fit_smooth
from tieback.reduce.layered.problem import Problem, joined
from tieback.reduce.layered.search import Fit, fit_layers, most_layers
from tieback.reduce.layered.tem import tem_problem

LEAST_ERROR_PERCENT = {"dc": 3.0, "mt": 5.0, "tem": 3.0}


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
            yield Fitted(curve, place, x, value, modelled, error, used, shift, seen, expected)
