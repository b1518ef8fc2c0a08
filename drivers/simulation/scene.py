"""Where the model crew stands, and the base class of the instruments that stand with it."""

import random
from collections.abc import Mapping
from typing import Any, ClassVar

from tieback.drivers.clock import Clock
from tieback.drivers.simulation.gravimeter import ModelGravimeter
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
