"""Four electrodes on a model earth of two layers, whose potential is an exact series of images."""

import math
import random
from collections.abc import Sequence

Electrode = Sequence[float] | None  # None is remote


class TwoLayerEarth:
    def __init__(self, top_ohm_m: float, thickness_m: float, bottom_ohm_m: float) -> None:
        self.top_ohm_m, self.thickness_m, self.bottom_ohm_m = top_ohm_m, thickness_m, bottom_ohm_m

    def resistance_ohm(self, a: Electrode, b: Electrode, m: Electrode, n: Electrode) -> float:
        """Volts from M to N for each ampere that goes in at A and out at B."""
        return self._volts(a, m) - self._volts(b, m) - self._volts(a, n) + self._volts(b, n)

    def _volts(self, source: Electrode, probe: Electrode) -> float:
        if source is None or probe is None:
            return 0.0
        distance_m = math.dist(source, probe)
        reflection = (self.bottom_ohm_m - self.top_ohm_m) / (self.bottom_ohm_m + self.top_ohm_m)
        total, strength, depth_m = 1 / distance_m, 2.0, 0.0
        while abs(strength) > 1e-12:
            strength *= reflection
            depth_m += 2 * self.thickness_m
            total += strength / math.hypot(distance_m, depth_m)
        return self.top_ohm_m * total / (2 * math.pi)


class ModelSpread:
    """The cable that a simulated meter is wired to: dry soil over clay. The crew moves it."""

    noise_v = 2e-6
    self_potential_v = 0.035
    _SWITCH_S = 5.0

    def __init__(self, seed: int) -> None:
        self._random = random.Random(f"spread {seed}")
        draw = self._random.uniform
        self.earth = TwoLayerEarth(draw(150, 250), draw(4, 8), draw(15, 30))
        # A battery's hand switch: 1, -1 or 0. While None it goes round those by the clock, so
        # that two multimeters simulated in two processes agree.
        self.switch: int | None = None
        self.lay((-1.5, 0, 0), (1.5, 0, 0), (-0.5, 0, 0), (0.5, 0, 0))

    def lay(self, a: Electrode, b: Electrode, m: Electrode, n: Electrode) -> None:
        self.resistance_ohm = self.earth.resistance_ohm(a, b, m, n)

    def volts(self, current_a: float) -> float:
        """What the current alone puts between M and N, with noise."""
        gain = self._random.gauss(1, 0.001)
        return current_a * self.resistance_ohm * gain + self._random.gauss(0, self.noise_v)

    def battery_a(self, time_s: float) -> float:
        turn = (1, -1, 0)[int(time_s // self._SWITCH_S) % 3]
        return 0.1 * (turn if self.switch is None else self.switch)
