"""Layers from a resistivity sounding."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tieback.reduce.arrays import Floats
from tieback.reduce.layered.dc import dc_problem
from tieback.reduce.layered.equivalence import equivalent_models, figures_of
from tieback.reduce.layered.search import Fixed, fit_layers, most_layers
from tieback.reduce.public.arguments import columns, positive
from tieback.reduce.resistivity.geometry import lay_out


@dataclass(frozen=True, eq=False)
class LayeredModel:
    """What `invert_sounding` returns."""

    resistivities_ohm_m: Floats
    thicknesses_m: Floats
    resistivity_ranges_ohm_m: Floats
    thickness_ranges_m: Floats
    modelled_ohm_m: Floats
    used: NDArray[np.bool_]
    misfit_percent: float


def invert_sounding(
    ab2_m: ArrayLike,
    mn2_m: ArrayLike,
    apparent_ohm_m: ArrayLike,
    *,
    layers: int | None = None,
    error_percent: ArrayLike = 3.0,
) -> LayeredModel:
    """Fit flat layers to a Schlumberger or Wenner sounding. No starting model is needed.

    Parameters
    ----------
    ab2_m, mn2_m : array_like
        Half the distance between the current electrodes, and between the potential electrodes, in
        metres. For a Wenner spacing a, they are 1.5 a and 0.5 a.
    apparent_ohm_m : array_like
        The apparent resistivity at each spacing, in ohm m.
    layers : int, optional
        The number of layers, with the half-space. By default, as many as the data call for.
    error_percent : array_like
        The standard deviation of each point, in percent. The application takes the largest of 3,
        the scatter of the stack, and half the spread of the repeats.

    Returns
    -------
    LayeredModel
        `resistivities_ohm_m` and `thicknesses_m` run from the top down; the last layer has no
        thickness. `resistivity_ranges_ohm_m` and `thickness_ranges_m` have a row for each, with
        the least and the most that fit about as well: 0 or infinity where the data set no limit.
        `modelled_ohm_m` is the model's curve, and `used` is false for a point that was set aside
        as an outlier. `misfit_percent` is 100 × the RMS of ln(modelled/apparent), over all points.

    Notes
    -----
    It minimises χ² = Σ (ln(modelled/apparent) / error)² by Levenberg-Marquardt, from many starts.
    The curve is that of `layered_apparent_ohm_m`. A range ends where χ² has risen by 4.

    References
    ----------
    Koefoed (1979) for the curve, and Marquardt (1963) for the search.

    Examples
    --------
    >>> a = np.array([1, 2, 5, 10, 20, 50, 100])
    >>> model = invert_sounding(1.5 * a, a / 2, [99.57, 96.9, 73.39, 33.87, 12.86, 10.19, 10.04])
    >>> model.resistivities_ohm_m.round(), model.thicknesses_m.round(1)
    (array([100.,  10.]), array([5.]))
    """
    outer_m, inner_m, apparent, errors = columns(
        ab2_m=positive("ab2_m", ab2_m),
        mn2_m=positive("mn2_m", mn2_m),
        apparent_ohm_m=positive("apparent_ohm_m", apparent_ohm_m),
        error_percent=positive("error_percent", error_percent),
    )
    if np.any(inner_m >= outer_m):
        raise ValueError("each mn2_m must be less than its ab2_m; check the order of the two")
    if len(np.unique(outer_m)) < 3:
        raise ValueError("a sounding needs three or more values of ab2_m")
    layouts = [lay_out("schlumberger", *one) for one in zip(outer_m, inner_m, strict=True)]
    problem = dc_problem(layouts, apparent, errors / 100)
    most = most_layers(problem, Fixed())
    if layers is not None and layers not in range(1, most + 1):
        raise ValueError(f"with {len(apparent)} points, layers is a whole number from 1 to {most}")
    fit = fit_layers(problem, None if layers is None else int(layers))
    best, (low, high, _) = figures_of(fit), equivalent_models(fit)
    modelled = problem.predict(fit.model[None])[0][0]
    return LayeredModel(
        best.resistivity_ohm_m,
        best.thickness_m,
        np.column_stack([low.resistivity_ohm_m, high.resistivity_ohm_m]),
        np.column_stack([low.thickness_m, high.thickness_m]),
        np.exp(modelled),
        fit.used,
        100 * float(np.sqrt(np.mean((modelled - problem.observed) ** 2))),
    )
