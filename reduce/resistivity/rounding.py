"""How far a printed figure may lie from the number that it was rounded from."""

from collections.abc import Iterable
from decimal import Decimal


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
