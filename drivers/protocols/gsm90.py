"""GEM GSM-90. Its commands are menu keys that change settings, so nothing is ever sent to it."""

import re
from datetime import date

from tieback.drivers.driver import Driver, PortSettings
from tieback.drivers.magnetometers.console_clock import CLOCK_OPTIONS
from tieback.drivers.magnetometers.field import checked_field_nt
from tieback.drivers.magnetometers.gem_rows import Header
from tieback.drivers.protocol import Now, Output
from tieback.drivers.protocols.gem import GemProtocol
from tieback.drivers.readings import Reading
from tieback.drivers.simulation.magnetic import SIMULATION_OPTIONS, MagnetometerSimulator
from tieback.drivers.units import PLAUSIBLE

_DATE = re.compile(r"(\d\d)-(\d\d)-(\d{4})")
_FIELD_ALONE = re.compile(r"\d{5,6}\.\d{2,3}")
# What is left of the strongest field without its first digit.
_LARGEST_CUT_NT = PLAUSIBLE["total_field"][1] - 100_000


class Gsm90(GemProtocol):
    def parse(self, line: bytes, now: Now) -> list[Output]:
        first, *rest = line.decode("ascii").split() or [""]
        if not rest and _FIELD_ALONE.fullmatch(first):
            field_nt = checked_field_nt(float(first))
            if field_nt <= _LARGEST_CUT_NT:
                raise ValueError("a field alone that is this low may have lost its first digit")
            return [Reading("total_field", field_nt, now.utc_s)]
        cells, day = [first, *rest], None
        if rest and (dated := _DATE.fullmatch(first)):
            cells, day = rest, date(int(dated[3]), int(dated[1]), int(dated[2]))
        return self.arrivals.take(self.as_live(cells, Header(), now, day), now)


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
