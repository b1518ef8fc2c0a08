"""Transient electromagnetics: a receiver at the centre of a loop that lies on flat layers.

A voltage is per ampere and per square metre of receiver, which is dB/dt in T/s per ampere.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats
from tieback.reduce.layered.hankel import hankel_weights
from tieback.reduce.layered.solver import Problem
from tieback.reduce.layered.stack import MU_0, Numbers, Response, logarithms, surface_value

_CONTOUR_ANGLE = 0.9
_CONTOUR_ERROR = 1e-11  # so small because the decay spans ten decades
_EARLIER_PULSES = 4
_LEAST_KD, _MOST_KD = 0.02, 5.0  # wavenumbers times the distance of diffusion


class Gate(NamedTuple):
    time_s: float  # since the current reached zero
    loop_m: tuple[float, ...]  # a rectangle's two sides, or a circle's radius alone
    turns: float = 1.0
    ramp_s: float = 0.0  # how long the current took to fall
    base_hz: float | None = None  # of alternating pulses; None for a single step
    on_s: float | None = None  # the length of a pulse; None for a quarter of the period

    @property
    def area_m2(self) -> float:
        return math.prod(self.loop_m) if self.loop_m[1:] else math.pi * self.loop_m[0] ** 2


def layered_transient(
    resistivities_ohm_m: ArrayLike, thicknesses_m: ArrayLike, times_s: ArrayLike, radius_m: float
) -> Floats:
    """V/(A m²) at the centre of a circular loop, after its current stops at once.

    >>> f"{layered_transient([100], [], [1e-4], radius_m=22.568)[0]:.3e}"
    '2.514e-07'
    """
    gates = [Gate(time_s, (radius_m,)) for time_s in np.atleast_1d(floats(times_s))]
    return np.exp(logarithms(tem_response(gates), resistivities_ohm_m, thicknesses_m))


def late_time_ohm_m(gates: Sequence[Gate], voltages: ArrayLike) -> Floats:
    """ρa = μ0 / (4πt) × (2 μ0 A / (5 t v))^⅔, with A the loop's area times its turns.

    t is in seconds, A in m² and v in V/(A m²) (Spies and Frischknecht 1991).
    """
    times_s = floats([gate.time_s for gate in gates])
    moments = floats([gate.area_m2 * gate.turns for gate in gates])
    ratio = 2 * MU_0 * moments / (5 * times_s * floats(voltages))
    return floats(MU_0 / (4 * np.pi * times_s) * ratio ** (2 / 3))


def tem_problem(gates: Sequence[Gate], voltages: Floats, errors: Floats) -> Problem:
    """`errors` are fractions of the voltages."""
    apparent = late_time_ohm_m(gates, voltages)
    diffusion_m = np.sqrt(2 * floats([gate.time_s for gate in gates]) * apparent / MU_0)
    unshifted = np.zeros((0, len(gates)))
    return Problem(
        tem_response(gates), np.log(voltages), errors, diffusion_m / 2, apparent, unshifted
    )


def tem_response(gates: Sequence[Gate]) -> Response:
    """Hz = (a/2) ∫ r k J1(ka) dk, with r the ground's reflection at each of Laplace's s.

    a is the radius of the loop in metres, and k is in 1/m (Ward and Hohmann 1988).
    """
    loops = list(dict.fromkeys(gate.loop_m for gate in gates))
    wavenumbers, by_loop = _loop_weights(loops)
    nodes, by_gate = _time_weights(gates)
    own_loop = floats([[gate.loop_m == loop for gate in gates] for loop in loops])
    weights = (by_gate[:, None] * own_loop).reshape(-1, len(gates))  # [node × loop, gate]
    times_s = [gate.time_s for gate in gates]

    def one_model(resistivities: Floats, thicknesses: Floats) -> Floats:
        # In time, a wavenumber dies away as exp(−k² ρ t / μ0), and the smallest carry nothing.
        least = _LEAST_KD * math.sqrt(MU_0 / (resistivities.max() * max(times_s)))
        most = _MOST_KD * math.sqrt(MU_0 / (resistivities.min() * min(times_s)))
        kept = (wavenumbers > min(least, _LEAST_KD / max(map(max, loops)))) & (wavenumbers < most)
        across = np.tile(wavenumbers[kept], len(nodes))
        induced = np.repeat(MU_0 * nodes, kept.sum()) / resistivities[None, :, None]
        squared = across**2 + induced
        own = np.sqrt(squared)
        top, by_own, by_thickness = surface_value(own, own[:, :-1] * thicknesses[:, None])
        by_own[:, :-1] += by_thickness
        slopes = np.vstack([by_own[0] * induced[0] / (-2 * squared[0]), by_thickness[0]])
        total = across + top
        kernels = np.vstack([(across - top) / total, slopes * (-2 * across / total**2)])
        kernels = kernels.reshape(len(kernels), len(nodes), -1)
        fields = np.einsum("pnk,kl->pnl", kernels, by_loop[kept]).reshape(len(kernels), -1)
        return floats(np.einsum("pn,ng->pg", fields, weights).imag)

    def response(resistivities: Floats, thicknesses: Floats) -> tuple[Floats, Floats]:
        found = np.array([*map(one_model, resistivities, thicknesses)])  # one fills the cache
        voltages = np.maximum(found[:, :1], 1e-25)
        return np.log(voltages[:, 0]), found[:, 1:] / voltages

    return response


def _loop_weights(loops: Sequence[tuple[float, ...]]) -> tuple[Floats, Floats]:
    """Wavenumbers, and their weights [wavenumber, loop] in B at the centre."""
    circles = [_circles(loop) for loop in loops]
    radii_m = np.concatenate([radii for radii, _ in circles])
    wavenumbers, matrix = hankel_weights(1, radii_m)
    fields = MU_0 * radii_m[:, None] / 2 * matrix * wavenumbers
    parts = np.split(fields, np.cumsum([len(radii) for radii, _ in circles])[:-1])
    weights = np.array([shares @ part for (_, shares), part in zip(circles, parts, strict=True)])
    return wavenumbers, weights.T


def _circles(loop_m: tuple[float, ...]) -> tuple[Floats, Floats]:
    """Radii and shares. From its centre, each sector of a loop acts as that of a circle."""
    if len(loop_m) == 1:
        return floats(loop_m), np.ones(1)
    places, weights = np.polynomial.legendre.leggauss(6)
    radii_m, shares = [], []
    for facing_m, beside_m in (loop_m, loop_m[::-1]):
        corner = math.atan2(beside_m, facing_m)
        radii_m.append(facing_m / 2 / np.cos(corner * (places + 1) / 2))
        shares.append(weights * corner / np.pi)
    return np.concatenate(radii_m), np.concatenate(shares)


def _time_weights(gates: Sequence[Gate]) -> tuple[Numbers, Numbers]:
    """Values of s, and weights [s, gate] whose sum with F(s) has the voltage as imaginary part.

    The Bromwich integral is taken along the hyperbola of Weideman and Trefethen (2007), on which
    one set of nodes serves every time.
    """
    steps = [_steps(gate) for gate in gates]
    first_s = min(gate.time_s for gate in gates)
    last_s = max(10 * first_s, *(ages_s.max() for ages_s, _ in steps))
    angle, excess = _CONTOUR_ANGLE, 4 * _CONTOUR_ANGLE - np.pi
    span = math.acosh(
        ((np.pi - 2 * angle) * last_s / first_s + excess) / (excess * math.sin(angle))
    )
    count = math.ceil(-math.log(_CONTOUR_ERROR) * span / (np.pi * (np.pi - 2 * angle)))
    size = np.pi * excess / span * count / last_s
    along = 1j * span / count * (np.arange(count) + 0.5) - angle
    nodes = size * (1 + np.sin(along))
    lengths = 1j * size * np.cos(along) * span / count / np.pi
    sums = [(np.exp(nodes[:, None] * ages_s) * sizes).sum(axis=1) for ages_s, sizes in steps]
    return nodes, np.array(sums).T * lengths[:, None]


def _steps(gate: Gate) -> tuple[Floats, Floats]:
    """The waveform as sudden falls of current: how long before the gate, and how large."""
    places, weights = np.polynomial.legendre.leggauss(8)
    # Evenly in the logarithm of age, in which the decay is smooth however long the ramp.
    stretch = math.log1p(gate.ramp_s / gate.time_s)
    ages_s = gate.time_s * np.exp(stretch * (places + 1) / 2)
    sizes = weights * ages_s / (weights @ ages_s)
    if gate.base_hz:
        ages_s = np.append(ages_s, gate.time_s + (gate.on_s or 0.25 / gate.base_hz))
        pulses = np.arange(_EARLIER_PULSES + 1)[:, None]
        ages_s = (ages_s + pulses / (2 * gate.base_hz)).ravel()
        sizes = (np.append(sizes, -1) * (-1) ** pulses).ravel()
    return ages_s, gate.turns * sizes
