"""GEM GSM-90. Its commands are menu keys that change settings, so nothing is ever sent to it."""

import re
from datetime import date

from tieback.drivers.driver import Driver, PortSettings
from tieback.drivers.magnetometers.console_clock import CLOCK_OPTIONS
from tieback.drivers.magnetometers.field import checked_field_nt
from tieback.drivers.protocol import Now, Output
from tieback.drivers.protocols.gem import GemProtocol
from tieback.drivers.readings import Reading
from tieback.drivers.simulation.magnetic import SIMULATION_OPTIONS, MagnetometerSimulator

_DATE = re.compile(r"(\d\d)-(\d\d)-(\d{4})")
_FIELD_ALONE = re.compile(r"\d{5}\.\d{2,3}")


class Gsm90(GemProtocol):
    def parse(self, line: bytes, now: Now) -> list[Output]:
        first, *rest = line.decode("ascii").split() or [""]
        if not rest and _FIELD_ALONE.fullmatch(first):
            return [Reading("total_field", checked_field_nt(float(first)), now.utc_s)]
        if rest and (dated := _DATE.fullmatch(first)):
            month, day, year = map(int, dated.groups())
            return self.live_row(rest, now, date(year, month, day))
        return self.live_row([first, *rest], now)


class Gsm90Simulator(MagnetometerSimulator):
    def record(self, time_s: float) -> bytes:
        field_nt, quality = self.measure(time_s)
        return f"{self.console_time(time_s):%m-%d-%Y %H%M%S}  {field_nt:.2f} {quality}\r\n".encode()


DRIVER = Driver(
    name="gsm90",
    summary="GEM GSM-90 observatory magnetometer, listening only",
    kind="magnetometer",
    evidence="One third-party logger (MARTAS), which knows three shapes of line. No capture.",
    unknowns="The replies to its menu keys, so it must be started with GEM's own program or a "
    "terminal. Nothing in a line shows whether its clock is locked to GPS.",
    wiring="The maker's RS-232 cable. With a GPS its clock keeps UTC: give utc_offset_h=0.",
    port=PortSettings(baud=115200),
    options={**CLOCK_OPTIONS, **SIMULATION_OPTIONS},
    protocol=Gsm90,
    simulator=Gsm90Simulator,
)
