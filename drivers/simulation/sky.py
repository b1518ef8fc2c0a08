"""The model world's tide.

It comes from short almanac series and shares nothing with `reduce`, so that a test which recovers
the world's truth also tests the tide. It is good to a few µGal.
"""

from math import cos, radians, sin

_EARTH_RADIUS_M = 6.375e6
# Amplitude, phase and rate per century, all in degrees.
_MOON_LONGITUDE = (
    (6.29, 135.0, 477198.87),
    (-1.27, 259.3, -413335.36),
    (0.66, 235.7, 890534.22),
    (0.21, 269.9, 954397.74),
    (-0.19, 357.5, 35999.05),
    (-0.11, 186.5, 966404.03),
)
_MOON_LATITUDE = (
    (5.13, 93.3, 483202.02),
    (0.28, 228.2, 960400.89),
    (-0.28, 318.3, 6003.15),
    (-0.17, 217.6, -407332.21),
)
_MOON_PARALLAX = (
    (0.0518, 225.0, 477198.87),
    (0.0095, 349.3, -413335.36),
    (0.0078, 325.7, 890534.22),
    (0.0028, 359.9, 954397.74),
)


def tidal_lift_mgal(time_s: float, latitude: float, longitude: float) -> float:
    """How much the Moon and Sun lighten a mass."""
    days = time_s / 86400 - 10957.5  # since noon on 2000-01-01
    centuries = days / 36525

    def series(terms: tuple[tuple[float, float, float], ...]) -> float:
        return sum(size * sin(radians(phase + rate * centuries)) for size, phase, rate in terms)

    def lift(gm: float, range_m: float, along_deg: float, above_deg: float) -> float:
        along, above, tilt = radians(along_deg), radians(above_deg), radians(23.439)
        x, y, z = cos(above) * cos(along), cos(above) * sin(along), sin(above)
        y, z = y * cos(tilt) - z * sin(tilt), y * sin(tilt) + z * cos(tilt)
        sidereal, north = radians(280.4606 + 360.98564737 * days + longitude), radians(latitude)
        zenith = cos(north) * (x * cos(sidereal) + y * sin(sidereal)) + z * sin(north)
        ratio = _EARTH_RADIUS_M / range_m
        shape = 3 * zenith**2 - 1 + 1.5 * ratio * (5 * zenith**3 - 3 * zenith)
        return 1.16e5 * gm / range_m**2 * ratio * shape

    moon_m = 6.37814e6 / sin(radians(0.9508 + series(_MOON_PARALLAX)))
    moon_deg = 218.32 + 481267.881 * centuries + series(_MOON_LONGITUDE)
    anomaly = radians(357.528 + 0.9856003 * days)
    sun_deg = 280.46 + 0.9856474 * days + 1.915 * sin(anomaly)
    sun_m = 1.495979e11 * (1.00014 - 0.01671 * cos(anomaly))
    lunar = lift(4.9028e12, moon_m, moon_deg, series(_MOON_LATITUDE))
    return lunar + lift(1.32712e20, sun_m, sun_deg, 0)
