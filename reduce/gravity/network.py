"""Network adjustment of relative gravity, on plain arrays.

    scale[meter] × reading = gravity[station] + offset[zero] + drift[loop](time)

A term that the readings cannot fix is left out and reported as NaN, and so is a station that they
do not join to a known one.

Readings are in mGal and times in seconds. It is weighted least squares, with known stations fixed
or weighted, as in Hwang, Wang and Lee (2002).
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, Integers, floats
from tieback.reduce.gravity.least_squares import Model
from tieback.reduce.gravity.residuals import sd_factor

# A drift term is left out when its effect is this many times less certain than a reading.
_WEAKEST_DRIFT, _WEAKEST_CURVE = 100.0, 5.0
_WEAKEST_SCALE = 0.02
# A scale further than this from 1 is a wrong reading or station value, not a calibration.
_WILDEST_SCALE = 0.2
_MOST_PASSES = 8


@dataclass(frozen=True)
class Adjustment:
    gravity_mgal: Floats  # by station
    sd_mgal: Floats
    drift_mgal_per_hour: Floats  # by loop; the mean rate, where drift is quadratic
    drift_sd_mgal_per_hour: Floats
    scale: Floats  # by meter
    scale_sd: Floats
    # By reading: reading + scale_mgal - drift_mgal - offset_mgal - residual_mgal = gravity
    scale_mgal: Floats
    drift_mgal: Floats
    offset_mgal: Floats
    residual_mgal: Floats
    redundancy: Floats
    sd_factor: float  # what the readings' standard deviations were multiplied by


def adjust(
    station: ArrayLike,
    loop: ArrayLike,
    time_s: ArrayLike,
    mgal: ArrayLike,
    sd_mgal: ArrayLike,
    known_mgal: Mapping[int, float],
    known_sd_mgal: Mapping[int, float] | None = None,
    *,
    degree: ArrayLike = 1,
    zero: ArrayLike | None = None,
    meter: ArrayLike | None = None,
    meter_mgal: ArrayLike | None = None,
    rescale_sd: bool = True,
) -> Adjustment:
    """Adjust readings, given one array element each. Stations, loops and the rest count from 0.

    A known station without a standard deviation is held fixed. `degree` is that of the drift: 0, 1
    or 2, for all loops or for each. Readings with one `zero` share an offset: by default those of a
    loop, and a tare begins another. Giving `meter` fits a scale to each, which multiplies
    `meter_mgal` (by default the whole reading). `rescale_sd` makes `sd_mgal` agree with the
    residuals.

    >>> done = adjust([0, 1, 0], [0, 0, 0], [0, 900, 3600], [10, 12.01, 10.04], 0.005, {0: 100})
    >>> done.gravity_mgal.round(4), done.drift_mgal_per_hour.round(4)
    (array([100., 102.]), array([0.04]))
    """
    stations, loops = np.asarray(station, dtype=np.intp), np.asarray(loop, dtype=np.intp)
    zeros = loops if zero is None else np.asarray(zero, dtype=np.intp)
    readings = floats(mgal)
    # Only small departures from rough values are solved for, so no digits are lost.
    rough_mgal, rough_offset = _walk_out(stations, zeros, readings, known_mgal)
    tied = ~np.isnan(rough_offset[zeros])
    observed = np.nan_to_num(readings - rough_mgal[stations] - rough_offset[zeros])
    prior = np.where(np.isnan(rough_mgal), np.inf, 0.0)
    for index in known_mgal:
        known_sd = (known_sd_mgal or {}).get(index)
        prior[index] = known_sd**-2 if known_sd else np.inf
    model = Model(observed, tied / floats(sd_mgal) ** 2, stations, prior)
    model.add(zeros, np.ones(len(zeros)), is_doubtful=False)

    hours, elapsed = _elapsed(loops, floats(time_s))
    degrees = np.broadcast_to(degree, hours.shape)[loops]
    drifts = [model.add(loops, elapsed * (degrees > 0))]
    if degrees.max() > 1:
        drifts.append(model.add(loops, 4 * elapsed * (1 - elapsed) * (degrees > 1)))
        model.fit_without_weak(drifts[1], _WEAKEST_CURVE)
    model.fit_without_weak(drifts[0], _WEAKEST_DRIFT)

    scale, scale_sd, scale_mgal = np.zeros(0), np.zeros(0), np.zeros(len(readings))
    if meter is not None:
        meters = np.asarray(meter, dtype=np.intp)
        scaled = readings if meter_mgal is None else floats(meter_mgal)
        lever_mgal = _about_first(scaled, zeros)
        try:
            scale, scale_sd = _fit_scales(model, meters, lever_mgal, rough_mgal, zeros)
        except np.linalg.LinAlgError:  # a reading is wildly wrong, so the scales are held
            scale = scale_sd = np.full(meters.max() + 1, np.nan)
            model.observed, model.blocks = observed, model.blocks[:-1]
            model.fit()
        scale_mgal = np.nan_to_num(scale - 1)[meters] * scaled

    factor = _rescale(model) if rescale_sd else 1.0
    gravity_mgal, residual_mgal = rough_mgal + model.stations, model.residual
    drift_mgal = floats(sum(block.coefficient * block.value[loops] for block in drifts))
    per_hour = 1 / np.where(drifts[0].used, hours, np.nan)
    return Adjustment(
        gravity_mgal,
        np.where(np.isnan(rough_mgal), np.nan, factor * model.station_sd),
        drifts[0].value * per_hour,
        factor * drifts[0].sd * per_hour,
        scale,
        factor * scale_sd,
        scale_mgal,
        drift_mgal,
        readings + scale_mgal - drift_mgal - residual_mgal - gravity_mgal[stations],
        np.where(tied, residual_mgal, np.nan),
        model.redundancy,
        factor,
    )


def _walk_out(
    stations: Integers, zeros: Integers, mgal: Floats, known_mgal: Mapping[int, float]
) -> tuple[Floats, Floats]:
    """Rough gravity and offsets, by the shortest way from a known station. NaN if there is none."""
    count = max([int(stations.max()), *known_mgal]) + 1
    # Stations and offsets are the two kinds of node, and a reading is the sum of one of each.
    ends = np.r_[stations, zeros + count]
    order = np.argsort(ends, kind="stable")
    bounds = np.r_[0, np.cumsum(np.bincount(ends))].tolist()
    others, sums = np.roll(ends, len(mgal))[order].tolist(), np.tile(mgal, 2)[order].tolist()
    found = [known_mgal.get(node) for node in range(len(bounds) - 1)]
    queue = list(known_mgal.items())
    for node, value in queue:
        for link in range(bounds[node], bounds[node + 1]):
            if found[other := others[link]] is None:
                found[other] = implied = sums[link] - value
                queue.append((other, implied))
    rough = np.array(found, dtype=float)
    return rough[:count], rough[count:]


def _elapsed(loops: Integers, time_s: Floats) -> tuple[Floats, Floats]:
    """Each loop's hours, and the part of its loop that had gone by at each reading."""
    start_s, span_s = np.full(loops.max() + 1, np.inf), np.zeros(loops.max() + 1)
    np.minimum.at(start_s, loops, time_s)
    np.maximum.at(span_s, loops, time_s - start_s[loops])
    return span_s / 3600, (time_s - start_s[loops]) / np.maximum(span_s[loops], 1e-9)


def _about_first(values: Floats, zeros: Integers) -> Floats:
    _, first, own = np.unique(zeros, return_index=True, return_inverse=True)
    return floats(values - values[first][own])


def _fit_scales(
    model: Model, meters: Integers, lever_mgal: Floats, rough_mgal: Floats, zeros: Integers
) -> tuple[Floats, Floats]:
    """Gauss-Newton. The slope is taken on gravity, since on readings noise would shrink it."""

    def slope_mgal() -> Floats:
        return np.nan_to_num(_about_first((rough_mgal + model.stations)[model.station], zeros))

    # No term may be far larger than the others, so each is the effect at its meter's widest.
    widest_mgal = np.full(meters.max() + 1, 1e-3)
    np.maximum.at(widest_mgal, meters, abs(slope_mgal()))
    block = model.add(meters, slope_mgal() / widest_mgal[meters])
    model.fit()
    while block.used.any():
        weak = np.flatnonzero(block.used & (block.sd > _WEAKEST_SCALE * widest_mgal))
        departure = abs(block.value) / widest_mgal
        if not weak.size and departure.max() <= _WILDEST_SCALE:
            break
        # Without two known stations one meter is the standard for the rest: the first.
        block.used[weak[0] if weak.size else departure.argmax()] = False
        model.fit()
    scale, unscaled = np.ones(len(widest_mgal)), model.observed
    for _ in range(_MOST_PASSES):
        if abs(block.value).max() < 1e-6:
            break
        scale /= 1 + block.value / widest_mgal
        model.observed = unscaled + (scale - 1)[meters] * lever_mgal
        block.coefficient = slope_mgal() / widest_mgal[meters]
        model.fit()
    scale[~block.used] = np.nan
    return scale, scale * block.sd / widest_mgal


def _rescale(model: Model) -> float:
    """The factor on the readings' standard deviations that the residuals call for."""
    prior, factor = model.station_prior, 1.0
    has_uncertain_stations = np.any((prior > 0) & np.isfinite(prior))
    for _ in range(_MOST_PASSES):
        found = float(sd_factor(model.weight @ model.residual**2, model.redundancy.sum()))
        if not has_uncertain_stations:
            return found
        if abs(found / factor - 1) < 0.01:
            break
        # What is known of a station does not grow with the meter's scatter.
        factor, model.station_prior = found, prior * found**2
        model.fit()
    return factor
