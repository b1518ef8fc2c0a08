"""A receiver with a barometer and a thermometer, carried by the model crew.

With the option `antenna_height` it is an RTK receiver on a pole of that length.
"""

import random
from datetime import UTC, datetime

from tieback.drivers.gnss import FIXED, FLOAT
from tieback.drivers.protocols.nmea.sentences import checksum
from tieback.drivers.simulation.scene import Simulator

_SCATTER_DEGREES = 1e-5  # about a metre
_SCATTER_HEIGHT_M = 3.0
# The model world's geoid, and the coarse one in the receiver.
GEOID_M, _RECEIVER_GEOID_M = 43.5, 42.0
# By kind of fix: the scatter of a height, and the error that stays while the pole stands.
_RTK_ERRORS_M = {FIXED: (0.008, 0.015), FLOAT: (0.1, 0.4)}
_DEGREES_PER_M = 9e-6


class NmeaSimulator(Simulator):
    interval_s = 1.0
    quality = FIXED  # of an RTK receiver's fixes

    def record(self, time_s: float) -> bytes:
        moment, antenna_m = datetime.fromtimestamp(time_s, UTC), self.options.get("antenna_height")
        clock = f"{moment:%H%M%S}.00"
        place, fix = self._hand_held(clock) if antenna_m is None else self._rtk(clock, antenna_m)
        bar, air_c = self.scene.pressure_hpa(time_s) / 1000, self.scene.air_temperature_c(time_s)
        bodies = (
            f"GPRMC,{clock},A,{place},0.0,,{moment:%d%m%y},,,A",
            *fix,
            f"WIXDR,P,{bar:.5f},B,BARO,C,{air_c:.1f},C,AIRTEMP",
        )
        return "".join(f"${body}*{checksum(body):02X}\r\n" for body in bodies).encode()

    def _hand_held(self, clock: str) -> tuple[str, list[str]]:
        place = self._place(_SCATTER_DEGREES, 5)
        height_m = self.random.gauss(self.scene.site.elevation_m, _SCATTER_HEIGHT_M)
        return place, [f"GPGGA,{clock},{place},1,09,0.9,{height_m:.1f},M,{_RECEIVER_GEOID_M},M,,"]

    def _rtk(self, clock: str, antenna_m: float) -> tuple[str, list[str]]:
        site, (scatter_m, lasting_m) = self.scene.site, _RTK_ERRORS_M[self.quality]
        place = self._place(scatter_m / 2 * _DEGREES_PER_M, 7)
        error_m = random.Random(f"{self.scene.world.seed} {site.name}").gauss(0, lasting_m)
        ellipsoidal_m = self.random.gauss(site.elevation_m + GEOID_M + antenna_m, scatter_m)
        height = f"{ellipsoidal_m + error_m - _RECEIVER_GEOID_M:.3f},M,{_RECEIVER_GEOID_M},M"
        across = f"{lasting_m / 2:.3f}"
        return place, [
            f"GPGGA,{clock},{place},{self.quality},18,0.6,{height},1.0,0001",
            f"GPGST,{clock},{across},{across},{across},0.0,{across},{across},{lasting_m:.3f}",
        ]

    def _place(self, scatter_degrees: float, decimals: int) -> str:
        site = self.scene.site
        latitude = _angle(self.random.gauss(site.latitude, scatter_degrees), 2, decimals, "NS")
        longitude = _angle(self.random.gauss(site.longitude, scatter_degrees), 3, decimals, "EW")
        return f"{latitude},{longitude}"


def _angle(degrees: float, digits: int, decimals: int, sides: str) -> str:
    whole, minutes = divmod(round(abs(degrees) * 60, decimals), 60)
    return f"{int(whole):0{digits}}{minutes:0{decimals + 3}.{decimals}f},{sides[degrees < 0]}"
