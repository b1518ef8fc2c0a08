"""Filters of an evenly sampled profile or grid, padded so that its edges do not ring."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats


def high_cut(wavenumber: Floats, wavelength_m: float) -> Floats:
    """The Gaussian response exp(−λk²), with the λ that halves waves of this length.

    k is in radians per metre (Blakely 1995).
    """
    return floats(0.5 ** ((wavenumber * wavelength_m / (2 * math.pi)) ** 2))


def filtered(values: ArrayLike, step_m: float, response: Callable[[Floats], Floats]) -> Floats:
    """Multiply the spectrum by `response(k)`, with k the wavenumber's size in radians per metre.

    `values` has one or two axes and no gaps. The plane through its border is set aside, and comes
    back times `response(0)`.

    >>> filtered([1, 2, 3, 4], 10.0, lambda k: high_cut(k, 100)).round(9).tolist()
    [1.0, 2.0, 3.0, 4.0]
    """
    field = floats(values)
    plane = _border_plane(field)
    padded = field - plane
    for axis in range(field.ndim):
        padded = np.moveaxis(_padded(np.moveaxis(padded, axis, -1)), -1, axis)
    cycles = [np.fft.fftfreq(count, step_m) for count in padded.shape[:-1]]
    cycles.append(np.fft.rfftfreq(padded.shape[-1], step_m))
    gain = response(2 * math.pi * np.linalg.norm(np.meshgrid(*cycles, indexing="ij"), axis=0))
    whole = np.fft.irfftn(np.fft.rfftn(padded) * gain, padded.shape, range(field.ndim))
    inner = tuple(slice(count - 1, 2 * count - 1) for count in field.shape)
    return floats(whole[inner] + gain.flat[0] * plane)


def _border_plane(field: Floats) -> Floats:
    border = np.ones(field.shape, bool)
    border[(slice(1, -1),) * field.ndim] = False
    terms = np.stack([np.ones(field.shape), *np.indices(field.shape)], axis=-1)
    return floats(terms @ np.linalg.lstsq(terms[border], field[border])[0])


def _padded(rows: Floats) -> Floats:
    """Carry each row on past both ends with its value and slope unbroken, and fade it to zero.

    The slope comes from the row turned about its end. That fades early, before an anomaly further
    in can come back as its own negative image.
    """
    out = np.arange(1, rows.shape[-1]) / (rows.shape[-1] - 1)
    slow, quick = (np.cos(math.pi / 2 * np.minimum(out / reach, 1)) ** 2 for reach in (1, 0.3))

    def beyond(inward: Floats) -> Floats:
        edge = inward[..., :1]
        return floats(edge * slow + (edge - inward[..., 1:]) * quick)

    return np.concatenate([beyond(rows)[..., ::-1], rows, beyond(rows[..., ::-1])], axis=-1)
