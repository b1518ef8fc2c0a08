"""Magnetotellurics: the impedance of flat layers, and what a measured tensor says.

Impedances are in mV/km/nT, and a half-space has a phase of +45°. A tensor's last two axes are
[[xx, xy], [yx, yy]], with NaN for a missing element.
"""

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.layered.solver import Problem
from tieback.reduce.layered.stack import MU_0, Numbers, Response, logarithms, surface_value


def layered_impedance(
    resistivities_ohm_m: ArrayLike, thicknesses_m: ArrayLike, frequencies_hz: ArrayLike
) -> Numbers:
    """Zxy in mV/km/nT over layers given from the top down. Its ρa is 0.2 |Z|² / f.

    >>> layered_impedance([100], [], [10]).round(6)
    array([50.+50.j])
    """
    frequencies = np.atleast_1d(floats(frequencies_hz))
    data = logarithms(mt_response(frequencies), resistivities_ohm_m, thicknesses_m)
    apparent, phase = np.split(data, 2)
    return np.asarray(np.sqrt(5 * frequencies * np.exp(apparent)) * np.exp(1j * phase))


def mt_response(frequencies_hz: Floats) -> Response:
    """ln ρa at each frequency, and then the phase at each in radians."""
    root = np.sqrt(2j * np.pi * MU_0 * frequencies_hz)

    def response(resistivities: Floats, thicknesses: Floats) -> tuple[Floats, Floats]:
        own = np.sqrt(resistivities)[..., None]  # the impedance over `root`
        top, by_own, by_thickness = surface_value(own, thicknesses[..., None] / own[:, :-1] * root)
        by_own[:, :-1] -= by_thickness
        slopes = np.hstack([by_own / 2, by_thickness]) / top[:, None]
        data = np.hstack([2 * np.log(np.abs(top)), np.angle(top) + np.pi / 4])
        return data, np.dstack([2 * slopes.real, slopes.imag])

    return response


def mt_problem(
    frequencies_hz: Floats, apparent: Floats, phases_deg: Floats, errors: Floats, shifted: bool
) -> Problem:
    """`errors` are fractions of ρa. If `shifted`, a free factor multiplies every ρa."""
    bostick_m = np.sqrt(apparent / (2 * np.pi * MU_0 * frequencies_hz))
    return Problem(
        mt_response(frequencies_hz),
        np.concatenate([np.log(apparent), np.radians(phases_deg)]),
        np.concatenate([errors, errors / 2]),
        np.tile(bostick_m, 2),
        np.tile(apparent, 2),
        np.repeat([[1.0, 0.0]], len(apparent), axis=1)[: int(shifted)],
    )


def apparent_ohm_m(impedances: Numbers, frequencies_hz: Floats) -> Floats:
    """ρa = 0.2 |Z|² / f, with Z in mV/km/nT and f in Hz (Cagniard 1953)."""
    return floats(0.2 * np.abs(impedances) ** 2 / frequencies_hz)


def determinant(tensors: Numbers) -> Numbers:
    """√(Zxx Zyy − Zxy Zyx), which no rotation changes. A missing diagonal counts for nothing.

    It is the effective impedance of Berdichevsky and Dmitriev (1976).
    """
    diagonal = np.nan_to_num(tensors[..., 0, 0] * tensors[..., 1, 1])
    return np.asarray(np.sqrt(diagonal - tensors[..., 0, 1] * tensors[..., 1, 0]))


def skew(tensors: Numbers) -> Floats:
    """|Zxx + Zyy| / |Zxy − Zyx|: zero over ground of one or two dimensions (Swift 1967)."""
    across = np.abs(tensors[..., 0, 1] - tensors[..., 1, 0])
    trace = np.abs(tensors[..., 0, 0] + tensors[..., 1, 1])
    return floats(trace / np.where(across > 0, across, np.nan))


def strike_deg(tensors: Numbers, rotation_deg: Floats) -> Floats:
    """The azimuth from 0 to 90° of the axes that leave the least on the diagonal.

    The strike is that or 90° more. `rotation_deg` is the azimuth of the tensor's own x axis.
    NaN where every direction is alike, as over flat layers.

    tan 4θ = 2 Re((Zxx − Zyy)(Zxy + Zyx)*) / (|Zxx − Zyy|² − |Zxy + Zyx|²) (Swift 1967).
    """
    along = tensors[..., 0, 0] - tensors[..., 1, 1]
    across = tensors[..., 0, 1] + tensors[..., 1, 0]
    # Turned by θ, `along` becomes along cos 2θ + across sin 2θ.
    sine, cosine = -2 * (along * across.conj()).real, np.abs(across) ** 2 - np.abs(along) ** 2
    has_direction = np.hypot(sine, cosine) > 1e-10 * np.abs(tensors[..., 0, 1]) ** 2
    azimuth = (np.degrees(np.arctan2(sine, cosine)) / 4 + rotation_deg) % 90
    return np.where(has_direction, azimuth, np.nan)
