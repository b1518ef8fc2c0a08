"""A receiver with a barometer and a thermometer, carried by the model crew."""

from datetime import UTC, datetime

from tieback.drivers.protocols.nmea.sentences import checksum
from tieback.drivers.simulation.scene import Simulator

_SCATTER_DEGREES = 1e-5  # about a metre
_SCATTER_HEIGHT_M = 3.0


class NmeaSimulator(Simulator):
    interval_s = 1.0

    def record(self, time_s: float) -> bytes:
        site, moment = self.scene.site, datetime.fromtimestamp(time_s, UTC)
        latitude = _angle(self.random.gauss(site.latitude, _SCATTER_DEGREES), 2, "NS")
        longitude = _angle(self.random.gauss(site.longitude, _SCATTER_DEGREES), 3, "EW")
        height_m = self.random.gauss(site.elevation_m, _SCATTER_HEIGHT_M)
        bar, air_c = self.scene.pressure_hpa(time_s) / 1000, self.scene.air_temperature_c(time_s)
        bodies = (
            f"GPRMC,{moment:%H%M%S}.00,A,{latitude},{longitude},0.0,,{moment:%d%m%y},,,A",
            f"GPGGA,{moment:%H%M%S}.00,{latitude},{longitude},1,09,0.9,{height_m:.1f},M,42.0,M,,",
            f"WIXDR,P,{bar:.5f},B,BARO,C,{air_c:.1f},C,AIRTEMP",
        )
        return "".join(f"${body}*{checksum(body):02X}\r\n" for body in bodies).encode()


def _angle(degrees: float, digits: int, sides: str) -> str:
    whole, minutes = divmod(round(abs(degrees) * 60, 5), 60)
    return f"{int(whole):0{digits}}{minutes:08.5f},{sides[degrees < 0]}"
