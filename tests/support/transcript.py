"""Feeding a protocol its bytes."""

from tieback.drivers.protocol import Now, Rejected, Send
from tieback.drivers.readings import Reading
from tieback.drivers.registry import load_driver

NOW = Now(1_773_187_200.0, 100.0)


def later(seconds):
    return Now(NOW.utc_s + seconds, NOW.monotonic_s + seconds)


def make(driver_name, **options):
    driver = load_driver(driver_name)
    return driver.protocol(driver.parse_options(options))


def play(driver_name, pieces, **options):
    """All outputs for bytes that arrive in these pieces, after a line end: none is cut."""
    protocol = make(driver_name, **options)
    protocol.opened(later(-1))
    protocol.receive(b"\r\n", NOW)
    return [output for piece in pieces for output in protocol.receive(piece, NOW)]


def byte_by_byte(data):
    return [data[index : index + 1] for index in range(len(data))]


def values(outputs):
    return [output.value for output in outputs if isinstance(output, Reading)]


def reasons(outputs):
    return [output.reason for output in outputs if isinstance(output, Rejected)]


def sent(outputs):
    return b"".join(output.data for output in outputs if isinstance(output, Send))
