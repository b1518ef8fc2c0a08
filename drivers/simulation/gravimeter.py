"""A model LaCoste & Romberg meter: its spring drifts, its beam settles, and it feels the tide."""

import random
from math import exp

from tieback.drivers.simulation.sky import tidal_lift_mgal
from tieback.drivers.simulation.world import Site, World


class ModelGravimeter:
    factor = 1.0452  # mGal per dial division
    height_m = 0.25
    noise_mgal = 0.002
    settling_s = 6.0

    def __init__(self, world: World, site: Site, time_s: float) -> None:
        self._random = random.Random(f"gravimeter {world.seed}")
        self.drift_mgal_per_hour = self._random.uniform(0.002, 0.006)
        self._zero_mgal = site.gravity_mgal - 2000
        self._started_s = time_s
        self.set_up(site, time_s)

    def set_up(self, site: Site, time_s: float) -> None:
        """Level the meter, turn the dial to the nearest whole division, and unclamp the beam."""
        dial = float(round(self._spring_mgal(site, time_s) / self.factor))
        swing_mgal = self._random.choice((-1, 1)) * self._random.uniform(0.1, 0.3)
        # One assignment, because a simulator reads this from another thread.
        self._state = (site, time_s, dial, swing_mgal)

    @property
    def dial(self) -> float:
        return self._state[2]

    def feedback_mgal(self, time_s: float) -> float:
        site, unclamped_s, dial, swing_mgal = self._state
        settling = swing_mgal * exp(-max(0.0, time_s - unclamped_s) / self.settling_s)
        noise = self._random.gauss(0, self.noise_mgal)
        return self._spring_mgal(site, time_s) - dial * self.factor + settling + noise

    def nulled_dial(self, time_s: float) -> float:
        """The dial as an operator without feedback would read it."""
        return round(self.dial + self.feedback_mgal(time_s) / self.factor, 3)

    def _spring_mgal(self, site: Site, time_s: float) -> float:
        felt = site.gravity_mgal - 0.3086 * self.height_m
        felt -= tidal_lift_mgal(time_s, site.latitude, site.longitude)
        return felt - self._zero_mgal + self.drift_mgal_per_hour * (time_s - self._started_s) / 3600
