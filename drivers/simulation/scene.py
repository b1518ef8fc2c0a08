"""Where the model crew stands, its gravimeter, and the base class of its other instruments."""

import random
from collections.abc import Mapping
from math import exp
from typing import Any, ClassVar

from tieback.drivers.clock import Clock
from tieback.drivers.simulation.sky import tidal_lift_mgal
from tieback.drivers.simulation.spread import ModelSpread
from tieback.drivers.simulation.world import Site, World


class Scene:
    def __init__(self, world: World, clock: Clock) -> None:
        self.world, self.clock = world, clock
        self.base = self.site = world.profile()[0]
        self.meter = ModelGravimeter(world, self.base, clock.utc_s())
        self.spread = ModelSpread(world.seed)

    def move_to(self, site: Site) -> None:
        self.site = site
        self.meter.set_up(site, self.clock.utc_s())

    def pressure_hpa(self, time_s: float) -> float:
        return self.world.pressure_hpa(time_s, self.site.elevation_m)

    def air_temperature_c(self, time_s: float) -> float:
        return self.world.air_temperature_c(time_s, self.site.elevation_m)


class Simulator:
    """An instrument's end of the cable. Like a protocol, it does no I/O."""

    interval_s: float | None = None  # set by one that streams `record`s
    waits_for_listener = False  # a real instrument talks on regardless
    # Stand-ins for the driver's required options.
    suggested_options: ClassVar[Mapping[str, str]] = {}

    def __init__(self, scene: Scene, options: Mapping[str, Any]) -> None:
        self.scene, self.options = scene, options
        self.random = random.Random(f"{type(self).__name__} {scene.world.seed}")
        self._due_s = 0.0

    def record(self, time_s: float) -> bytes:
        raise NotImplementedError

    def receive(self, data: bytes) -> bytes:
        """The reply to bytes from the laptop."""
        return b""

    def tick(self) -> bytes:
        """What it sends unasked by now. Time that the clock skipped is not made up for."""
        time_s = self.scene.clock.utc_s()
        if self.interval_s is None or time_s < self._due_s:
            return b""
        self._due_s = (time_s // self.interval_s + 1) * self.interval_s
        return self.record(time_s)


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
