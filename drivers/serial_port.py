"""Opening and reading a port, and saying why it failed."""

import errno
import os
import sys
import time

import serial

from tieback.drivers.driver import PortSettings

if sys.platform == "win32":
    PORT_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError)
else:
    import termios

    PORT_ERRORS = (OSError, ValueError, termios.error)

TICK_S = 0.05
_LARGEST_READ = 4096
# A slow port gives a line in scraps. Waiting a moment for its end saves waking, and a row for each.
_SCRAP_S, _MOST_SCRAPS = 0.02, 5

_MISSING = "no such port; is it plugged in? `tieback ports` lists them"
_PULLED = "the cable or its adapter has come out; plug it in again"
_BY_NUMBER = {
    errno.ENOENT: _MISSING,
    errno.EACCES: "permission denied; run `sudo usermod -aG dialout $USER` (uucp on Arch) "
    "and log in again",
    **dict.fromkeys(
        (errno.EAGAIN, errno.EBUSY),
        "another program has it open; close the terminal, gpsd, ModemManager or other tieback",
    ),
    **dict.fromkeys((errno.EIO, errno.ENXIO, errno.ENODEV), _PULLED),
}
# On Windows and on a network pyserial gives no number, only words. The first that fits is taken.
_BY_WORDS = {
    "ClearCommError": _PULLED,
    "WriteFile": _PULLED,
    "GetOverlappedResult": _PULLED,
    "PermissionError": "another program has it open; close the terminal or the maker's software. "
    "If Windows took it for a mouse, disable that in Device Manager",
    "FileNotFoundError": _MISSING,
    "refused": "nothing answers at that address; is it switched on?",
    "Write timeout": "it takes no bytes; check the option flow and the cable",
    "Inappropriate ioctl": "that is not a serial port; `tieback ports` lists them",
    **dict.fromkeys(("disconnected", "read failed", "write failed"), _PULLED),
}


def open_port(url: str, settings: PortSettings) -> serial.Serial:
    # A pseudo-terminal has no framing, and refuses to be given one.
    framed = not os.path.realpath(url).startswith(("/dev/pts/", "/dev/ttys"))
    return serial.serial_for_url(
        url,
        baudrate=settings.baud,
        bytesize=settings.data_bits if framed else 8,
        parity=settings.parity if framed else "N",
        stopbits=settings.stop_bits,
        rtscts=settings.flow == "rtscts",
        dsrdtr=settings.flow == "dsrdtr",
        xonxoff=settings.flow == "xonxoff",
        timeout=TICK_S,
        write_timeout=2,
        exclusive=True,
    )


def read_into(data: bytearray, port: serial.Serial) -> None:
    """Wait a tick for bytes. Those that came stay in `data` even if the port then fails."""
    # Never ask for more than is waiting: pyserial drops a part-filled read with the link.
    data += port.read(1)
    scraps = 0
    while data and len(data) < _LARGEST_READ:
        if not port.in_waiting:
            if data.endswith(b"\n") or scraps == _MOST_SCRAPS:
                return
            scraps += 1
            time.sleep(_SCRAP_S)
        if not (waiting := port.in_waiting):
            return
        data += port.read(waiting)


def port_trouble(error: Exception) -> str:
    """The likely cause and its remedy. pyserial's own messages give neither."""
    number = error.args[0] if error.args else None
    if number in _BY_NUMBER:
        return _BY_NUMBER[number]
    said = os.strerror(number) if isinstance(number, int) else str(error)
    return next((advice for words, advice in _BY_WORDS.items() if words in said), said)
