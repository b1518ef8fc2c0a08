"""The main field and the diurnal correction."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.magnetics.base import BaseRecord
from tieback.reduce.magnetics.igrf import igrf_nt
from tieback.reduce.public.arguments import columns
from tieback.reduce.times import Times, seconds


def igrf_total_field_nt(
    time_s: Times, latitude: ArrayLike, longitude: ArrayLike, height_m: ArrayLike = 0.0
) -> Floats:
    """The strength of the Earth's main field, from IGRF-14.

    Parameters
    ----------
    time_s : array_like
        The time, in any form that `tide_mgal` takes. A decimal year is refused.
    latitude, longitude : array_like
        Geodetic, in degrees on WGS 84. East is positive.
    height_m : array_like
        Height in metres.

    Returns
    -------
    ndarray
        The total field in nT. It is NaN before 1900 and after the start of 2030.

    Notes
    -----
    F = |∇V|, with V = a Σ (a/r)ⁿ⁺¹ (g cos mλ + h sin mλ) Pₙᵐ(cos θ) to degree 13. The coefficients
    g and h vary linearly between the model's five-yearly epochs.

    References
    ----------
    Alken et al. (2021) for the model's form. The coefficients are IAGA's 14th generation.

    Examples
    --------
    >>> round(float(igrf_total_field_nt(np.datetime64("2014-11-01"), 40.137, -105.236, 1682)))
    52498
    """
    times_s = seconds(time_s)
    if np.any(is_year := (times_s >= 1900) & (times_s <= 2100)):
        year = times_s[is_year][0]
        raise ValueError(
            f"the time {year:g} may be a year or seconds since 1970; "
            f"give a date, such as np.datetime64('{int(year)}-07-01')"
        )
    return igrf_nt(floats(latitude), floats(longitude), height_m, times_s)


@dataclass(frozen=True, eq=False)
class DiurnalCorrection:
    """What `diurnal_correction` returns."""

    corrected_nt: Floats
    diurnal_nt: Floats
    datum_nt: float
    storm: NDArray[np.bool_]


def diurnal_correction(
    time_s: Times,
    field_nt: ArrayLike,
    base_time_s: Times,
    base_nt: ArrayLike,
    *,
    datum_nt: float | None = None,
    nearest: bool = False,
    keep_spikes: bool = False,
) -> DiurnalCorrection:
    """Take the changes that a base magnetometer recorded out of a rover's readings.

    Parameters
    ----------
    time_s, field_nt : array_like
        The rover's times, in any form that `tide_mgal` takes, and its total field in nT.
    base_time_s, base_nt : array_like
        The same for the base, in any order. A sample with a missing time or value is left out.
    datum_nt : float, optional
        The base's undisturbed field in nT. By default it is the mean of the samples that are used.
    nearest : bool
        Use the nearest base sample, in place of a straight line between two.
    keep_spikes : bool
        Use the base's spikes too. By default they are left out.

    Returns
    -------
    DiurnalCorrection
        For each reading: `corrected_nt`, `diurnal_nt`, and `storm`, which is true where the base
        was disturbed. Both values are NaN where the base has a gap or was not running.
        `datum_nt` is the datum that was used.

    Notes
    -----
    diurnal = base(t) − datum, and corrected = rover − diurnal. No line is drawn across a gap of
    over 5 minutes, or 2.5 sampling intervals if that is longer.

    References
    ----------
    Breiner (1973).

    Examples
    --------
    >>> base = [0, 60], [42000, 42004]
    >>> done = diurnal_correction([30, 9000], [41500, 41600], *base, datum_nt=42000)
    >>> done.corrected_nt.tolist()
    [41498.0, nan]
    """
    base = floats(columns(base_time_s=seconds(base_time_s), base_nt=floats(base_nt)))
    base = base[:, np.isfinite(base).all(axis=0)]
    if not base.size:
        raise ValueError("the base has no sample with both a time and a value")
    record = BaseRecord(*base[:, np.argsort(base[0], kind="stable")])
    if datum_nt is None:
        datum_nt = float((record if keep_spikes else record.despiked).field_nt.mean())
    times_s, rover_nt = np.broadcast_arrays(seconds(time_s), floats(field_nt))
    values = record.at(times_s.ravel(), nearest, keep_spikes)
    diurnal_nt = np.where(
        np.isnan(times_s), np.nan, values.field_nt.reshape(times_s.shape) - datum_nt
    )
    storm = (values.storm_nt > 0).reshape(times_s.shape)
    return DiurnalCorrection(floats(rover_nt - diurnal_nt), diurnal_nt, datum_nt, storm)
