"""The model world's magnetic field, and the magnetometers that stand in it."""

import random
from collections.abc import Mapping
from datetime import datetime, timedelta, timezone
from math import cos, hypot, pi, radians, sin
from typing import Any
from zoneinfo import ZoneInfo

from tieback.drivers.driver import Option, one_of
from tieback.drivers.simulation.scene import Scene, Simulator
from tieback.drivers.simulation.world import Site, World

SIMULATION_OPTIONS = {
    "simulate": Option(
        "for the simulator only: base, rover, or a base with a storm or spikes",
        one_of("base", "rover", "storm", "spikes"),
        "base",
        kinds=(),  # no real instrument has a use for it
    )
}


class MagneticWorld:
    """A main field, the buried sphere magnetised by it, the daily variation and any storm."""

    # A plane that follows the real main field near the world's origin, at its start.
    main_nt = 41_953.0
    gradient_nt_m = (-0.00155, 0.00332, -0.02213)  # east, north, up
    inclination_deg = 22.0
    body_moment_a_m2 = 2e8

    def __init__(self, world: World, storm_s: tuple[float, float] | None = None) -> None:
        self.world, self.storm_s = world, storm_s
        self._phase = random.Random(f"magnetic {world.seed}").uniform(0, 2 * pi)

    def field_nt(self, site: Site, time_s: float) -> float:
        return self.main_field_nt(site) + self.anomaly_nt(site) + self.diurnal_nt(time_s)

    def main_field_nt(self, site: Site) -> float:
        east, north, up = self.gradient_nt_m
        return self.main_nt + east * site.east_m + north * site.north_m + up * site.elevation_m

    def anomaly_nt(self, site: Site) -> float:
        """A dipole along the main field, seen along the main field."""
        world, dip = self.world, radians(self.inclination_deg)
        north_m, up_m = site.north_m - world.body_north_m, site.elevation_m - world.body_elevation_m
        range_m = hypot(site.east_m - world.body_east_m, north_m, up_m)
        along = (north_m * cos(dip) - up_m * sin(dip)) / range_m
        return 100 * self.body_moment_a_m2 * (3 * along**2 - 1) / range_m**3

    def diurnal_nt(self, time_s: float) -> float:
        """A low-latitude day, highest before noon, with faint pulsations."""
        solar_hour = time_s / 3600 + self.world.longitude / 15
        angle = 2 * pi * (solar_hour - 11) / 24
        quiet = 20 * cos(angle) + 12 * cos(2 * angle) + 0.3 * sin(time_s / 17 + self._phase)
        if self.storm_s and self.storm_s[0] <= time_s < self.storm_s[1]:
            since_s = time_s - self.storm_s[0]
            rise = min(1.0, since_s / 30, (self.storm_s[1] - time_s) / 30)
            return quiet + rise * (25 * sin(since_s / 30) + 6 * sin(since_s / 7))
        return quiet


class MagnetometerSimulator(Simulator):
    """A base stays at the scene's base; a rover goes with the crew."""

    interval_s: float | None = 1.0
    noise_nt = 0.05

    def __init__(self, scene: Scene, options: Mapping[str, Any]) -> None:
        super().__init__(scene, options)
        self.is_rover = options["simulate"] == "rover"
        storm_s = (scene.clock.utc_s() + 10, float("inf"))
        self.field = MagneticWorld(scene.world, storm_s if options["simulate"] == "storm" else None)
        self._taken = 0

    def measure(self, time_s: float) -> tuple[float, str]:
        """The field, and GEM's grade of the signal."""
        site = self.scene.site if self.is_rover else self.scene.base
        field_nt = self.field.field_nt(site, time_s) + self.random.gauss(0, self.noise_nt)
        self._taken += 1
        if self.options["simulate"] == "spikes" and self._taken % 20 == 10:
            return field_nt + self.random.choice((-1, 1)) * self.random.uniform(30, 90), "59"
        return field_nt, "99"

    def console_time(self, time_s: float) -> datetime:
        if (hours := self.options["utc_offset_h"]) is not None:
            return datetime.fromtimestamp(time_s, timezone(timedelta(hours=hours)))
        return datetime.fromtimestamp(time_s, ZoneInfo(self.scene.world.timezone))
