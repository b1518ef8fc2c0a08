"""Opening and reading a port, and saying why it failed."""

import errno
import os
import re
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from queue import Empty
from typing import Any

import serial
from serial import SerialException, rfc2217
from serial.urlhandler import protocol_socket

from tieback.drivers.adapters import UnknownAdapter
from tieback.drivers.driver import PortSettings
from tieback.drivers.local_port import LocalPort
from tieback.drivers.port_sharing import SharedPort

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
_PSEUDO_TERMINALS = ("/dev/pts/", "/dev/ttys")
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
_ON_MACOS = {
    **dict.fromkeys(
        (errno.EACCES, errno.EPERM),
        "permission denied; allow the adapter or its driver in System Settings, under "
        "Privacy & Security",
    ),
    **dict.fromkeys(
        (errno.EAGAIN, errno.EBUSY),
        "another program has it open; close screen, the terminal or other tieback. "
        "Use the /dev/cu. name, not the /dev/tty. one",
    ),
}
# Windows' own error numbers. Its words are in the laptop's language, so they tell nothing.
_ON_WINDOWS = {
    **dict.fromkeys((2, 3), _MISSING),
    **dict.fromkeys(
        (5, 32),
        "another program has it open; close the terminal or the maker's software. "
        "If Windows took it for a mouse, disable that in Device Manager",
    ),
    31: "the adapter or its driver is not working; plug it in again. If that does not help, "
    "install the maker's driver: some copies of PL2303 and CH340 chips need an older one",
    87: "the adapter refuses these settings; check the options baud and framing",
    121: "the device does not answer. For Bluetooth, switch it on, bring it near and use its "
    "outgoing COM port; for USB, plug the adapter in again",
    **dict.fromkeys((22, 433, 995, 1167), _PULLED),
}
_WINDOWS_NUMBER = re.compile(r", None, (\d+)\)")
# pyserial names these calls when a port fails that was open.
_WHILE_OPEN = ("ClearCommError", "ReadFile", "WriteFile", "GetOverlappedResult")
# On a network pyserial gives no number, only words. The first that fits is taken.
_BY_WORDS = {
    **dict.fromkeys(
        ("refused", "WinError 10061"), "nothing answers at that address; is it switched on?"
    ),
    "Write timeout": "it takes no bytes; check the option flow and the cable",
    "Inappropriate ioctl": "that is not a serial port; `tieback ports` lists them",
    "multiple access": "the cable or its adapter has come out, or another program reads the port; "
    "plug it in again, or close that",
    "support RFC2217": "that server does not speak RFC 2217; try socket:// instead",
    **dict.fromkeys(("disconnected", "read failed", "write failed", *_WHILE_OPEN), _PULLED),
}


def open_port(url: str, settings: PortSettings) -> serial.Serial:
    # A pseudo-terminal has no framing, and refuses to be given one.
    # On Windows, asking for a port's real path would open it.
    framed = sys.platform == "win32" or not os.path.realpath(url).startswith(_PSEUDO_TERMINALS)
    opener: Callable[..., Any] = serial.serial_for_url if "://" in url else LocalPort
    write_timeout_s: float | None = 2
    if url.lower().startswith("rfc2217://"):
        opener, write_timeout_s = RemotePort, None  # it refuses one; its socket has its own
    elif url.lower().startswith("socket://"):
        opener = SocketPort
    port: serial.Serial = opener(
        url,
        baudrate=settings.baud,
        bytesize=settings.data_bits if framed else 8,
        parity=settings.parity if framed else "N",
        stopbits=settings.stop_bits,
        rtscts=settings.flow == "rtscts",
        dsrdtr=settings.flow == "dsrdtr",
        xonxoff=settings.flow == "xonxoff",
        timeout=TICK_S,
        write_timeout=write_timeout_s,
        exclusive=True,
    )
    return port


def read_into(data: bytearray, port: serial.Serial) -> None:
    """Wait a tick for bytes. Those that came stay in `data` even if the port then fails.

    If another program may have taken some, the rest are in the SharedPort that is raised instead.
    """
    failure = None
    try:
        _gather(data, port)
    except serial.SerialException as error:
        failure = error
        raise
    finally:
        if isinstance(port, LocalPort):
            port.require_sole_reader(data, failure)


def _gather(data: bytearray, port: serial.Serial) -> None:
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


def describe_port_error(error: Exception) -> str:
    """The likely cause and its remedy. pyserial's own messages give neither."""
    if isinstance(error, SharedPort | UnknownAdapter):
        return str(error)
    number = error.args[0] if error.args else None
    by_number = _BY_NUMBER | _ON_MACOS if sys.platform == "darwin" else _BY_NUMBER
    if number in by_number:
        return by_number[number]
    windows = _WINDOWS_NUMBER.search(str(error))
    if windows and int(windows[1]) in _ON_WINDOWS and not str(error).startswith(_WHILE_OPEN):
        return _ON_WINDOWS[int(windows[1])]
    said = os.strerror(number) if isinstance(number, int) else str(error)
    return next((advice for words, advice in _BY_WORDS.items() if words in said), said)


class RemotePort(rfc2217.Serial):
    def read(self, size: int = 1) -> bytes:
        """pyserial's own drops the bytes that are still waiting when the server hangs up."""
        data = b""
        with suppress(Empty):
            while len(data) < size:
                byte = self._read_buffer.get(timeout=self.timeout)  # type: ignore[attr-defined]
                if byte is None:  # the end of the connection
                    break
                data += byte
        if not (data or self._thread.is_alive() or self.in_waiting):  # type: ignore[attr-defined]
            raise SerialException("the serial server hung up; check its power and network")
        return data


class SocketPort(protocol_socket.Serial):
    @property
    def in_waiting(self) -> int:
        """pyserial's own says only 0 or 1, so that a port would be read a byte at a time."""
        connection: socket.socket = self._socket  # type: ignore[attr-defined]
        try:
            # A closed connection has none, and the read of one byte then reports it.
            return len(connection.recv(4096, socket.MSG_PEEK)) or 1
        except BlockingIOError:
            return 0
        except OSError:
            return 1
