"""What the solver needs to know of a sounding, whatever its method."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tieback.reduce.arrays import Floats
from tieback.reduce.layered.stack import Response


@dataclass(frozen=True)
class Problem:
    """A model is a row: ln of each resistivity, then of each thickness, then of each shift."""

    response: Response
    observed: Floats  # logarithms, and phases in radians
    errors: Floats  # of those; infinite for a datum that is set aside
    # Roughly where each datum looks and what it sees there. They only suggest starts and bounds.
    depths_m: Floats
    apparent_ohm_m: Floats
    shifted: Floats  # [shift, datum]: 1 where an unknown factor multiplies the datum

    def layers_of(self, models: Floats) -> int:
        return int(models.shape[-1] - len(self.shifted) + 1) // 2

    def predict(self, models: Floats) -> tuple[Floats, Floats]:
        """The data [model, datum] and their derivatives [model, parameter, datum]."""
        layers, values = self.layers_of(models), np.exp(models)
        data, slopes = self.response(values[:, :layers], values[:, layers : 2 * layers - 1])
        if not len(self.shifted):
            return data, slopes
        by_shift = np.broadcast_to(self.shifted, (len(models), *self.shifted.shape))
        return data + models[:, 2 * layers - 1 :] @ self.shifted, np.hstack([slopes, by_shift])

    def residuals(self, models: Floats) -> Floats:
        """In units of the errors."""
        return (self.predict(models)[0] - self.observed) / self.errors

    def with_errors(self, errors: Floats) -> Self:
        return replace(self, errors=errors)


def joined(problems: Sequence[Problem]) -> Problem:
    """Several soundings of the same ground, as one."""

    def response(resistivities: Floats, thicknesses: Floats) -> tuple[Floats, Floats]:
        parts = [problem.response(resistivities, thicknesses) for problem in problems]
        return np.hstack([data for data, _ in parts]), np.dstack([slopes for _, slopes in parts])

    ends = np.cumsum([len(problem.observed) for problem in problems])
    shifted = [
        np.pad(problem.shifted, ((0, 0), (end - len(problem.observed), ends[-1] - end)))
        for problem, end in zip(problems, ends, strict=True)
    ]
    return Problem(
        response,
        np.concatenate([problem.observed for problem in problems]),
        np.concatenate([problem.errors for problem in problems]),
        np.concatenate([problem.depths_m for problem in problems]),
        np.concatenate([problem.apparent_ohm_m for problem in problems]),
        np.vstack(shifted),
    )
