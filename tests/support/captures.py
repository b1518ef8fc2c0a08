"""Other people's captures, played to a protocol at their recorded times."""

import re
from datetime import datetime

from transcript import NOW, byte_by_byte, later, make, play

from tieback.drivers.protocol import Now
from tieback.drivers.readings import Reading


def play_capture(shared, name, driver_name, **options):
    protocol, outputs = make(driver_name, **options), []
    protocol.opened(later(-1))
    for line in (shared / "data/magnetic-barometric" / name).read_bytes().splitlines(True):
        now = NOW
        if arrival := re.match(rb"(\S+Z) ", line):
            now = Now(datetime.fromisoformat(arrival[1].decode()).timestamp(), NOW.monotonic_s)
            line = line[arrival.end() :]
        outputs += protocol.receive(line, now)
    return outputs


def readings(outputs, quantity):
    return [one for one in outputs if isinstance(one, Reading) and one.quantity == quantity]


def events(outputs):
    return [output.event for output in outputs if hasattr(output, "event")]


def play_every_way(driver_name, lines, **options):
    """The outputs for these lines, having shown that neither pieces nor noise change a reading."""
    whole = play(driver_name, [b"".join(lines)], **options)
    assert play(driver_name, byte_by_byte(b"".join(lines)), **options) == whole
    noisy = play(driver_name, [b"\xf8\x00\x80~\xfe\r\n".join([b"", *lines, b""])], **options)
    assert [one for one in noisy if isinstance(one, Reading)] == [
        one for one in whole if isinstance(one, Reading)
    ]
    return whole
