"""Setra 470 and 370 digital pressure gauges.

Every letter is a command to them, so only `P` is ever sent. The reply is a signed number, its unit,
`A` for absolute or `T` for tared, `OK` when stable, and `SEA LEVEL` when reduced to it.
"""

import re

from tieback.drivers.driver import Driver, PortSettings
from tieback.drivers.lines import NeedsSetting
from tieback.drivers.polling import POLL_OPTIONS, PolledProtocol, PolledSimulator
from tieback.drivers.protocol import Now, Output
from tieback.drivers.readings import Reading
from tieback.drivers.units import find_unit

_REPLY = re.compile(
    r"(?P<sign>[+-]) *(?P<digits>\d+\.?\d*|\.\d+) *(?P<unit>[A-Za-z][\w ]*?) +(?P<mode>[AT])"
    r"(?P<stable> +OK)?(?P<reduced> *SEA LEVEL)?"
)


class Setra(PolledProtocol):
    shows_cut_lines = True

    def poll(self) -> bytes:
        return b"P"

    def parse(self, line: bytes, now: Now) -> list[Output]:
        reply = _REPLY.fullmatch(line.decode("ascii").strip())
        if not reply:
            raise ValueError("not a Setra reading")
        if reply["mode"] == "T":
            raise NeedsSetting("it is tared; heights need absolute pressure, so clear its zero")
        if reply["reduced"]:
            raise NeedsSetting("it is reducing to sea level; switch that off on its panel")
        unit = find_unit(reply["unit"], "pressure")
        if unit is None:
            raise NeedsSetting(f"it shows {reply['unit']}; choose hPa or mbar on its panel")
        pressure_hpa = unit.convert(float(reply["sign"] + reply["digits"]))
        flags = "" if reply["stable"] else "unstable"
        return [Reading("pressure", pressure_hpa, now.utc_s, flags=flags)]


class SetraSimulator(PolledSimulator):
    def record(self, time_s: float) -> bytes:
        pressure_hpa = self.scene.pressure_hpa(time_s) + self.random.gauss(0, 0.005)
        return f"{pressure_hpa:+#.6g}    mbar A OK\r\n".encode()

    def receive(self, data: bytes) -> bytes:
        return b"".join(self.record(self.scene.clock.utc_s()) for _ in range(data.count(b"P")))


DRIVER = Driver(
    name="setra",
    summary="Setra 470 or 370 pressure gauge, polled",
    kind="barometer",
    evidence="The model 470 manual, and a gateway's manual for the 370. No capture.",
    unknowns="The padding of the reply, error replies, and whether the 370 answers exactly as the "
    "470 does. A reading without OK is flagged unstable. Tared, sea-level and altitude readings "
    "are refused.",
    wiring="RS-232, no handshake.",
    port=PortSettings(baud=2400),
    options=POLL_OPTIONS,
    protocol=Setra,
    simulator=SetraSimulator,
    signature=rb"^ *[+-] *[\d.]+ *[A-Za-z][\w ]* [AT]\b",
)
