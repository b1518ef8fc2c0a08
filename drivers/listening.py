"""Suggest what is on a port by listening. Nothing is written: one byte can start a measurement."""

import re
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from tieback.drivers.driver import Driver, PortSettings
from tieback.drivers.protocol import Now
from tieback.drivers.readings import Reading
from tieback.drivers.registry import NAMES, load_driver
from tieback.drivers.serial_port import PORT_ERRORS, describe_port_error, open_port

# The commonest first.
BAUD_RATES = (9600, 4800, 115200, 19200, 38400, 57600, 2400, 1200, 28800, 600, 300)
_ENOUGH_LINES = 12
_MOST_BYTES = 8192
_SEVEN_BITS = bytes(code & 0x7F for code in range(256))
_TEXT = re.compile(rb"[\t\x02\x03 -~]{3,}")


@dataclass(frozen=True)
class Heard:
    drivers: tuple[str, ...] = ()  # those that fit equally well
    baud: int | None = None  # None too where the port has no rate, as on a network
    framing: str = ""  # such as 7E1
    sample: str = ""
    remark: str = ""


def listen(url: str, seconds: float) -> Heard:
    """Listen for up to `seconds` at each rate, until one gives lines that a driver can read."""
    has_rate = not url.startswith(("socket://", "loop://"))
    try:
        with open_port(url, PortSettings(BAUD_RATES[0])) as port:

            def hear(baud: int | None) -> bytes:
                if baud and baud != port.baudrate:
                    port.baudrate = baud
                    port.reset_input_buffer()
                data, end_s = b"", time.monotonic() + seconds
                while time.monotonic() < end_s and len(data) < _MOST_BYTES:
                    data += port.read(max(1, port.in_waiting))
                    if data.count(b"\n") > _ENOUGH_LINES:
                        break
                return data

            return search_rates(hear, BAUD_RATES if has_rate else (None,))
    except PORT_ERRORS as error:
        return Heard(remark=f"cannot listen: {describe_port_error(error)}")


def search_rates(hear: Callable[[int | None], bytes], rates: tuple[int | None, ...]) -> Heard:
    for baud in rates:
        data = hear(baud)
        # A wrong rate gives garbage, not silence.
        if not data and baud == rates[0]:
            return Heard(remark="silent: off, slow, or it speaks only when asked")
        if heard := identify(data, baud):
            return heard
    return Heard(remark="bytes, but no lines of text: check the cable, or set it to ASCII output")


def identify(data: bytes, baud: int | None = None) -> Heard | None:
    """None unless the bytes are mostly lines of text. They were read as 8N1."""
    ended = [line for line in re.split(rb"[\r\n]", data.translate(_SEVEN_BITS))[:-1] if line]
    lines = [line for line in ended if _TEXT.fullmatch(line)]
    if not lines or sum(map(len, lines)) < 0.6 * sum(map(len, ended)):
        return None
    counts = {driver.name: _count_read(driver, lines) for driver in map(load_driver, NAMES)}
    best = max(counts.values())
    if best >= len(lines) / 2:
        names, remark = tuple(name for name, count in counts.items() if count == best), ""
    elif len(lines) > 1 and re.search(rb"\d", lines[-1]):
        names, remark = ("line",), "set its unit and column"
    else:
        return None
    return Heard(names, baud, _framing(data), lines[-1].decode(), remark)


def _count_read(driver: Driver, lines: list[bytes]) -> int:
    if driver.signature:
        return sum(bool(re.search(driver.signature, line)) for line in lines)
    needs_options = any(option.required for option in driver.options.values())
    # A resistivity meter speaks only when asked, so what is heard is not one.
    if driver.protocol is None or needs_options or driver.kind == "resistivity":
        return 0
    protocol, count = driver.protocol(driver.parse_options({})), 0
    protocol.receive(b"\r\n", Now(time.time(), time.monotonic()))  # so that no line is held
    for line in lines:
        with suppress(ValueError):
            outputs = protocol.receive(line + b"\r\n", Now(time.time(), time.monotonic()))
            count += any(isinstance(output, Reading) for output in outputs)
    return count


def _framing(data: bytes) -> str:
    """With seven data bits, the eighth that was read is the parity bit or a stop bit."""
    shares = {
        "8N1": sum(code < 0x80 for code in data),
        "7N2": sum(code >= 0x80 for code in data),
        "7E1": sum(code.bit_count() % 2 == 0 for code in data),
        "7O1": sum(code.bit_count() % 2 == 1 for code in data),
    }
    return max(shares, key=shares.__getitem__)
