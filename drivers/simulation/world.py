"""One seeded model world with known truth: hills, a buried sphere and weather."""

import random
from dataclasses import dataclass
from math import cos, exp, log, pi, radians, sin

_METRES_PER_DEGREE = 111_195.0
_G = 6.6743e-11


@dataclass(frozen=True)
class Site:
    """A station, with its true values."""

    name: str
    east_m: float
    north_m: float
    latitude: float
    longitude: float
    elevation_m: float
    gravity_mgal: float
    bouguer_mgal: float


class World:
    latitude, longitude = 16.72, 120.83
    timezone = "Asia/Manila"
    start_s = 1_773_187_200.0  # 2026-03-11 08:00 in that zone
    density_kg_m3 = 2670.0

    def __init__(self, seed: int = 1) -> None:
        self.seed = seed
        draw = random.Random(seed).uniform
        self._hills = [
            (draw(0, 3000), draw(-800, 800), draw(15, 60), draw(400, 900)) for _ in range(5)
        ]
        self.body_east_m, self.body_north_m = draw(1100, 1500), draw(-50, 50)
        self.body_elevation_m = draw(750, 850)
        self.body_mass_kg = 4 / 3 * pi * 400.0**3 * draw(450, 600)
        self._weather_phase = draw(0, 2 * pi)

    def site(self, name: str, east_m: float, north_m: float = 0.0) -> Site:
        latitude = self.latitude + north_m / _METRES_PER_DEGREE
        longitude = self.longitude + east_m / (_METRES_PER_DEGREE * cos(radians(self.latitude)))
        elevation_m = self.elevation_m(east_m, north_m)
        down_m = elevation_m - self.body_elevation_m
        range2 = (east_m - self.body_east_m) ** 2 + (north_m - self.body_north_m) ** 2 + down_m**2
        bouguer_mgal = 1e5 * _G * self.body_mass_kg * down_m / range2**1.5
        # GRS80 as a series. The ground pulls as a slab: the world has no terrain effect.
        sine2 = sin(radians(latitude)) ** 2
        normal = 978032.67715 * (
            1 + 0.0052790414 * sine2 + 2.32718e-5 * sine2**2 + 1.262e-7 * sine2**3
        )
        free_air = (0.3087691 - 0.0004398 * sine2 - 7.2125e-8 * elevation_m) * elevation_m
        slab = 2e5 * pi * _G * self.density_kg_m3 * elevation_m
        gravity_mgal = normal - free_air + slab + bouguer_mgal
        return Site(
            name, east_m, north_m, latitude, longitude, elevation_m, gravity_mgal, bouguer_mgal
        )

    def profile(self, count: int = 9, spacing_m: float = 300.0) -> list[Site]:
        """The base, then `count` stations eastward over the body."""
        names = ["BASE", *(f"S{number:02}" for number in range(1, count + 1))]
        return [self.site(name, index * spacing_m) for index, name in enumerate(names)]

    def elevation_m(self, east_m: float, north_m: float) -> float:
        return 1300 + sum(
            height * exp(-((east_m - east) ** 2 + (north_m - north) ** 2) / width**2)
            for east, north, height, width in self._hills
        )

    def air_temperature_c(self, time_s: float, elevation_m: float) -> float:
        solar_hour = time_s / 3600 + self.longitude / 15
        return 29 - 0.0065 * elevation_m + 5 * cos(2 * pi * (solar_hour - 14.5) / 24)

    def pressure_hpa(self, time_s: float, elevation_m: float) -> float:
        """The air's twice-daily tide and a passing front, on a hydrostatic column."""
        solar_hour = time_s / 3600 + self.longitude / 15
        at_1300_m = 868 + cos(2 * pi * (solar_hour - 10) / 12)
        at_1300_m += 2 * sin(2 * pi * solar_hour / 90 + self._weather_phase)
        kelvin = 273.15 + self.air_temperature_c(time_s, (elevation_m + 1300) / 2)
        return at_1300_m * exp(-(elevation_m - 1300) / (29.27 * kelvin))

    def altimeter_m(self, time_s: float, elevation_m: float) -> float:
        """What an aneroid shows: its scale is engraved for air at 10 °C."""
        return 29.27 * 283.15 * log(1013.25 / self.pressure_hpa(time_s, elevation_m))
