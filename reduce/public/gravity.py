"""The Bouguer anomaly and the network adjustment."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.gravity.anomaly import Reduction
from tieback.reduce.gravity.loops import FLOOR_MGAL, Limits, Visit
from tieback.reduce.gravity.solution import solve_survey
from tieback.reduce.gravity.stage import Options
from tieback.reduce.public.arguments import columns, finite, positive, rock_density
from tieback.reduce.times import Times, seconds


def bouguer_anomaly_mgal(
    gravity_mgal: ArrayLike,
    latitude: ArrayLike,
    elevation_m: ArrayLike,
    density_kg_m3: ArrayLike = 2670.0,
    *,
    formula: str = "grs80",
    gradient_mgal_per_m: float | None = None,
    cap: bool = False,
    atmosphere: bool = False,
) -> Floats:
    """The simple Bouguer anomaly of stations on the ground.

    Parameters
    ----------
    gravity_mgal : array_like
        Gravity at each station, in mGal. If it is relative, subtract the base's anomaly from the
        result, as the application does.
    latitude : array_like
        Geodetic latitude, in degrees.
    elevation_m : array_like
        Height of the station, in metres.
    density_kg_m3 : array_like
        Density of the rock, in kg/m³. Zero gives the free-air anomaly.
    formula : str
        Normal gravity, as for `normal_gravity_mgal`.
    gradient_mgal_per_m : float, optional
        A constant free-air gradient, in place of the second-order formula.
    cap : bool
        Use the spherical cap in place of the slab.
    atmosphere : bool
        Add the atmospheric correction.

    Returns
    -------
    ndarray
        The anomaly in mGal. Add `terrain_correction` for the complete anomaly.

    Notes
    -----
    Δg = g − γ(φ) + F(h, φ) + A(h) − B(h, ρ), where γ is normal gravity, F and A are the free-air
    and atmospheric corrections, and B is the slab 2πGρh or the cap.

    References
    ----------
    Hinze et al. (2005); LaFehr (1991) for the cap.

    Examples
    --------
    >>> bouguer_anomaly_mgal([978473.724, 978471.747], 18.07, [184.3, 196.3]).round(2)
    array([-19.65, -19.26])
    """
    reduction = Reduction(1.0, formula, gradient_mgal_per_m, cap, atmosphere)
    *free_air, rock, _ = reduction.columns(latitude, elevation_m)
    return floats(floats(gravity_mgal) + sum(free_air) + rock * rock_density(density_kg_m3))


@dataclass(frozen=True, eq=False)
class AdjustedNetwork:
    """What `adjust_network` returns."""

    station: NDArray[Any]
    gravity_mgal: Floats
    sd_mgal: Floats
    verdict: NDArray[np.str_]
    residual_mgal: Floats
    outlier: NDArray[np.bool_]


def adjust_network(
    station: ArrayLike,
    time_s: Times,
    reading_mgal: ArrayLike,
    known_mgal: Mapping[Any, float],
    *,
    known_sd_mgal: Mapping[Any, float] | None = None,
    sd_mgal: ArrayLike = FLOOR_MGAL,
    meter: ArrayLike = "",
    quadratic: bool = False,
    closure_mgal: float = Limits.closure_mgal,
    drift_mgal_per_day: float = Limits.drift_mgal_per_day,
) -> AdjustedNetwork:
    """Cut relative gravity into loops, judge each loop, and adjust them together.

    Parameters
    ----------
    station : array_like
        The name or number of the station, for each visit. A visit is one set-up of the meter:
        give the mean of its readings. Visits may be in any order.
    time_s : array_like
        The time of each visit, in any form that `tide_mgal` takes.
    reading_mgal : array_like
        The calibrated reading in mGal, with the tide and any other correction already added.
    known_mgal : mapping
        Gravity in mGal at the known stations. For relative values, give the base as 0.
    known_sd_mgal : mapping, optional
        Their standard deviations, in mGal. A station without one is held fixed.
    sd_mgal : array_like
        The standard deviation of each visit, in mGal. All are then scaled to fit the residuals.
    meter : array_like
        The name of the meter for each visit, if there are several.
    quadratic : bool
        Fit a quadratic drift in each loop that has enough repeats.
    closure_mgal, drift_mgal_per_day : float
        A loop passes if its misclosure is within the first, plus the second for each day it lasts.

    Returns
    -------
    AdjustedNetwork
        For each station, in the order first visited: `station`, `gravity_mgal`, `sd_mgal` and
        `verdict`. The verdict is "pass", "fail" or "open", from the worst loop that the value rests
        on. It is "untied", and the value NaN, if nothing joins the station to a known one.
        For each visit, in the order given: `residual_mgal` and `outlier`.

    Notes
    -----
    reading = g(station) + offset(loop) + drift(loop) × t, by weighted least squares. Loops that
    passed are adjusted first, so a loop that failed does not spoil their values. An outlier is
    marked, and is not removed.

    References
    ----------
    Hwang, Wang and Lee (2002).

    Examples
    --------
    >>> done = adjust_network(["A", "B", "A"], [0, 900, 3600], [10, 12.01, 10.04], {"A": 100})
    >>> done.gravity_mgal.round(3), done.verdict.tolist()
    (array([100., 102.]), ['pass', 'pass'])
    """
    names, meters, *figures = columns(
        station=np.asarray(station, object),
        meter=meter,
        time_s=finite("time_s", seconds(time_s)),
        reading_mgal=finite("reading_mgal", reading_mgal),
        sd_mgal=positive("sd_mgal", sd_mgal),
    )
    if unnamed := [row for row, name in enumerate(names) if name is None or name != name]:
        raise ValueError(f"station has no name at index {unnamed[0]}; give one, or drop that row")
    times_s, readings_mgal, sds_mgal = (one.tolist() for one in figures)
    order = sorted(range(len(names)), key=times_s.__getitem__)
    # Stations go by their numbers, so that names of any type work, and 7 is the same as 7.0.
    keys = {name: str(number) for number, name in enumerate(dict.fromkeys(names[order]))}
    given, given_sd = _known(keys, known_mgal, {} if known_sd_mgal is None else known_sd_mgal)
    visits = [
        Visit(
            str(meters[row]),
            keys[names[row]],
            times_s[row],
            readings_mgal[row],
            reading_ids=(row,),
            sd_mgal=sds_mgal[row],
        )
        for row in order
    ]
    options = Options(Limits(closure_mgal, drift_mgal_per_day), quadratic)
    solution = solve_survey(visits, given, given_sd, options)

    residual_mgal, outlier = np.full(len(names), np.nan), np.zeros(len(names), bool)
    # A visit that two loops share has its residual from the better of them.
    ranks = [("pass", "fail", "open").index(loop.verdict) for loop in solution.loops]
    for one in sorted(solution.fitted, key=lambda one: -ranks[one.loop]):
        (row,) = one.visit.reading_ids
        residual_mgal[row], outlier[row] = one.residual_mgal, one.is_outlier
    values = floats([solution.stations.get(key, (math.nan, math.nan)) for key in keys.values()])
    verdicts = np.array([solution.grades.get(key, "untied") for key in keys.values()])
    return AdjustedNetwork(
        np.array(list(keys), object), values[:, 0], values[:, 1], verdicts, residual_mgal, outlier
    )


def _known(
    keys: Mapping[Any, str], known_mgal: Mapping[Any, float], known_sd_mgal: Mapping[Any, float]
) -> tuple[dict[str, float], dict[str, float]]:
    """The values and standard deviations of the known stations that were visited."""
    given, given_sd = (
        {keys[name]: float(value) for name, value in known.items() if name in keys}
        for known in (known_mgal, known_sd_mgal)
    )
    if not given:
        first = next(iter(keys))
        raise ValueError(
            f"no station in known_mgal was visited; for relative values give {{{first!r}: 0}}"
        )
    if not all(map(math.isfinite, given.values())):
        raise ValueError("known_mgal has a missing value; leave that station out of it")
    if not all(key in given and 0 <= sd < math.inf for key, sd in given_sd.items()):
        raise ValueError("known_sd_mgal takes values of zero or more, for stations in known_mgal")
    return given, given_sd
