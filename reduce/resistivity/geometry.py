"""Where four electrodes stand. A and B carry the current; M and N sense the voltage."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from tieback.reduce.arrays import Floats, floats

Position: TypeAlias = tuple[float, ...]
_One: TypeAlias = Sequence[float] | None
_Many: TypeAlias = ArrayLike | None

# Two lengths this close are taken to have been meant as equal.
_ALIKE = 0.025


@overload
def geometric_factor_m(a: _One, b: _One, m: _One, n: _One) -> float: ...
@overload
def geometric_factor_m(a: _Many, b: _Many, m: _Many, n: _Many) -> float | Floats: ...
def geometric_factor_m(a: Any, b: Any, m: Any, n: Any) -> float | Floats:
    """K, which turns a resistance V/I into the resistivity of a uniform half-space.

    Parameters
    ----------
    a, b, m, n : array_like or None
        The current electrodes A and B, and the potential electrodes M and N. Each is one position
        in metres, such as (x, y, z), or an array with a position in each row. A flat list is
        always one position: for many along a line, give `x[:, None]`. None is a remote electrode.

    Returns
    -------
    float or ndarray
        K in metres, with its sign: one number, or one for each row.

    Raises
    ------
    ValueError
        Where uniform ground would give no voltage, or an infinite one.

    Notes
    -----
    K = 2π / (1/AM − 1/BM − 1/AN + 1/BN), for electrodes on the surface. The terms of a remote
    electrode are left out.

    References
    ----------
    Telford, Geldart and Sheriff (1990).

    Examples
    --------
    >>> round(geometric_factor_m((0, 0, 0), (30, 0, 0), (10, 0, 0), (20, 0, 0)), 3)  # 2πa
    62.832
    >>> geometric_factor_m((0, 0), None, [(1, 0), (10, 0)], None).round(3)  # pole-pole
    array([ 6.283, 62.832])
    """
    electrodes = a, b, m, n
    # The application's positions are tuples of numbers, for which NumPy would be slow.
    if all(one is None or type(one) is tuple and isinstance(one[0], float) for one in electrodes):
        return _factor_m(*electrodes)
    placed = {place: floats(one) for place, one in enumerate(electrodes) if one is not None}
    sizes = {one.shape[-1] if one.ndim else 0 for one in placed.values()}
    if sizes not in ({1}, {2}, {3}):
        raise ValueError(
            "every position needs the same 1, 2 or 3 coordinates; give many as the rows of an array"
        )
    rows = dict(zip(placed, np.broadcast_arrays(*placed.values()), strict=True))
    factors_m = np.empty(rows[min(rows)].shape[:-1])
    for index in np.ndindex(factors_m.shape):
        layout = [rows[place][index].tolist() if place in rows else None for place in range(4)]
        factors_m[index] = _factor_m(*layout)
    return factors_m if factors_m.ndim else float(factors_m)


def _factor_m(a: _One, b: _One, m: _One, n: _One) -> float:
    terms = []
    for source, probe, sign in ((a, m, 1), (b, m, -1), (a, n, -1), (b, n, 1)):
        if source is not None and probe is not None:
            distance_m = math.dist(source, probe)
            if distance_m == 0:
                raise ValueError("a current and a potential electrode are in the same place")
            terms.append(sign / distance_m)
    total = math.fsum(terms)
    if not abs(total) > 1e-12 * max(map(abs, terms), default=0):
        raise ValueError("M and N would be at the same potential")
    return 2 * math.pi / total


class Layout(NamedTuple):
    """Each electrode's x, y and z in metres. None is remote.

    Current and potential pairs may change roles without changing the reading (reciprocity), so
    its lengths and its array are those of the usual order.
    """

    a: Position | None
    b: Position | None
    m: Position | None
    n: Position | None

    @property
    def reciprocal(self) -> "Layout":
        return Layout(self.m, self.n, self.a, self.b)

    @property
    def pairs(self) -> tuple[frozenset[Position | None], frozenset[Position | None]]:
        """The current and the potential electrodes, whichever way round each pair is wired."""
        return frozenset(self[:2]), frozenset(self[2:])

    @property
    def usual(self) -> "Layout":
        """With the current on the outer pair, or on the lone pole."""
        ab2_m, mn2_m = _half_length(self.a, self.b), _half_length(self.m, self.n)
        if ab2_m is None:
            return self
        is_inside = mn2_m is None or (ab2_m < mn2_m and self._apart_m + ab2_m < mn2_m)
        return self.reciprocal if is_inside else self

    @property
    def ab2_m(self) -> float | None:
        return _half_length(*self.usual[:2])

    @property
    def mn2_m(self) -> float | None:
        return _half_length(*self.usual[2:])

    @property
    def centre(self) -> Position:
        """The point that stays put as a sounding expands."""
        if self.ab2_m is None and self.mn2_m is not None:
            return _middle(*self.usual[2:])
        return _middle(*self)

    @property
    def spacing_m(self) -> float:
        """What a sounding is plotted against: AB/2, or else from source to receiver."""
        ab2_m, apart_m = self.ab2_m, round(self._apart_m, 6)
        return ab2_m if ab2_m and apart_m < ab2_m else apart_m

    @property
    def _apart_m(self) -> float:
        return math.dist(_middle(self.a, self.b), _middle(self.m, self.n))

    @property
    def array(self) -> str:
        """The name of an array that `lay_out` knows, or `general`."""
        ab2_m, mn2_m = self.ab2_m, self.mn2_m
        if ab2_m is None or mn2_m is None:
            return "pole-pole" if mn2_m is None else "pole-dipole"
        placed = [point for point in self.usual if point is not None]
        am, an, bm, bn = (math.dist(one, other) for one in placed[:2] for other in placed[2:])
        inner_m = min(am, an)
        if _alike(inner_m, min(bm, bn)) and _alike(inner_m + mn2_m, ab2_m):
            return "wenner" if _alike(inner_m, 2 * mn2_m) else "schlumberger"
        in_line = _alike(max(am, an, bm, bn) - min(am, an, bm, bn), 2 * (ab2_m + mn2_m))
        return "dipole-dipole" if in_line else "general"


def lay_out(array: str, spacing: float, dipole_m: float = 0.0, centre_m: float = 0.0) -> Layout:
    """A named array along x, in the order that makes K positive.

    `spacing` and `dipole_m` are AB/2 and MN/2 for Schlumberger, and n and a for dipole-dipole and
    pole-dipole. Wenner and pole-pole have only their `spacing`, a.
    """
    gap_m = spacing * dipole_m
    offsets_m = {
        "schlumberger": (-spacing, spacing, -dipole_m, dipole_m),
        "wenner": (-1.5 * spacing, 1.5 * spacing, -spacing / 2, spacing / 2),
        "dipole-dipole": (-gap_m / 2, -gap_m / 2 - dipole_m, gap_m / 2, gap_m / 2 + dipole_m),
        "pole-dipole": (-gap_m - dipole_m / 2, None, -dipole_m / 2, dipole_m / 2),
        "pole-pole": (-spacing / 2, None, spacing / 2, None),
    }[array]
    return Layout(*(None if x is None else (round(centre_m + x, 6), 0.0, 0.0) for x in offsets_m))


def _half_length(one: Position | None, other: Position | None) -> float | None:
    return None if one is None or other is None else round(math.dist(one, other) / 2, 6)


def _middle(*points: Position | None) -> Position:
    placed = [point for point in points if point is not None]
    return tuple(round(sum(axis) / len(placed), 6) for axis in zip(*placed, strict=True))


def _alike(one_m: float, other_m: float) -> bool:
    return math.isclose(one_m, other_m, rel_tol=_ALIKE)


class Rounding:
    """Learnt from a whole column, since a stored 0.083 no longer shows that it was 0.0830.

    A column is printed either to so many decimals or to so many figures; both are allowed for.

    >>> Rounding([37.1507, 0.083]).error(0.083), Rounding([1165, 78.7, 2.345]).error(1165)
    (5e-05, 0.5)
    """

    def __init__(self, column: Iterable[float]) -> None:
        printed = [Decimal(f"{value:.10g}") for value in set(column) if value]
        self._figures = max((len(one.as_tuple().digits) for one in printed), default=10)
        self._last_place = min((int(one.as_tuple().exponent) for one in printed), default=-10)

    def error(self, value: float) -> float:
        by_figures = Decimal(f"{value:.10g}").adjusted() - self._figures + 1
        return 10.0 ** (max(self._last_place, by_figures) if value else self._last_place) / 2
