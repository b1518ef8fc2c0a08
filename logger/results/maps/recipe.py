"""How a map is to be made."""

import math
from dataclasses import dataclass

import numpy as np

from tieback.drivers.errors import InputError
from tieback.reduce.arrays import Floats
from tieback.reduce.maps.spectral import high_cut

_KM_M = 1000.0


@dataclass(frozen=True)
class Recipe:
    """Lengths that are None are chosen to suit the stations, or mean no such filter."""

    shortest_m: float | None = None  # shorter waves are cut, which leaves a regional
    longest_m: float | None = None  # longer ones are cut, which leaves a residual
    derivative: bool = False
    error: bool = False
    cell_m: float | None = None
    blank_m: float | None = None
    exact: bool = False
    keep_doubtful: bool = False

    def __post_init__(self) -> None:
        if (self.shortest_m or 0) >= (self.longest_m or math.inf):
            raise InputError("a band needs two different wavelengths")
        if self.error and self.is_filtered:
            raise InputError("--error is that of the unfiltered map; leave out the filter")

    @property
    def is_filtered(self) -> bool:
        return bool(self.shortest_m) or self.is_about_zero

    @property
    def is_about_zero(self) -> bool:
        """Whether the filter takes the level out."""
        return bool(self.longest_m) or self.derivative

    def response(self, wavenumber: Floats) -> Floats:
        """A derivative is per square kilometre."""
        gain = high_cut(wavenumber, self.shortest_m or 0)
        if self.longest_m:
            gain -= high_cut(wavenumber, self.longest_m)
        return gain * np.square(_KM_M * wavenumber) if self.derivative else gain

    def title(self, subject: str) -> str:
        parts = []
        if self.shortest_m and self.longest_m:
            parts.append(f"band from {self.shortest_m:.10g} to {self.longest_m:.10g} m")
        elif self.shortest_m:
            parts.append(f"regional, over {self.shortest_m:.10g} m")
        elif self.longest_m:
            parts.append(f"residual, under {self.longest_m:.10g} m")
        parts += ["second vertical derivative"] * self.derivative + ["kriging error"] * self.error
        return f"{subject}: {'; '.join(parts)}" if parts else subject
