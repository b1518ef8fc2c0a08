"""A port of this computer. pyserial neither keeps other programs off it nor checks its parity."""

import os
import sys
import time
from contextlib import suppress
from typing import Any

import serial

from tieback.drivers.port_sharing import OpeningWatch, SharedPort, other_readers

if sys.platform != "win32":
    import fcntl
    import termios

# A port takes a moment to hang up once its adapter is out.
_HANG_UP_S = 0.05
_UNSEEN = (
    "another program takes its bytes; close gpsd, ModemManager or the terminal, "
    "then plug the adapter in afresh or start tieback again"
)
# Devices that a program of another user reads. Nothing shows when it stops, so they stay shut.
_robbed: set[tuple[str, int]] = set()


class LocalPort(serial.Serial):
    _watch: OpeningWatch | None = None

    def open(self) -> None:
        self._refuse_other_readers()  # first, since opening would spoil their settings
        super().open()
        try:
            self._check_parity()
            if sys.platform != "win32":
                if self._plugging() in _robbed:
                    raise SharedPort(_UNSEEN)
                fcntl.ioctl(self.fileno(), termios.TIOCEXCL)
                self._watch = OpeningWatch(str(self.port))  # root may open it all the same
                self._refuse_other_readers(but_this=True)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        if self._watch:
            self._watch.close()
        if sys.platform != "win32" and self.is_open:
            with suppress(OSError):  # a pseudo-terminal would stay exclusive
                fcntl.ioctl(self.fileno(), termios.TIOCNXCL)
        super().close()

    def require_sole_reader(self, data: bytearray, error: Exception | None) -> None:
        """Call it after each read, with its error if any. Doubtful bytes are taken from `data`."""
        was_opened = self._watch and self._watch.was_opened()
        if not was_opened and not ("multiple access" in str(error) and self._is_alive()):
            return
        doubtful = bytes(data)
        data.clear()
        if readers := self._readers(but_this=True):
            raise SharedPort(_held_by(readers), doubtful)
        if was_opened:
            raise SharedPort("another program opened it; close that", doubtful)
        _robbed.add(self._plugging())
        raise SharedPort(_UNSEEN, doubtful)

    def _refuse_other_readers(self, but_this: bool = False) -> None:
        if readers := self._readers(but_this):
            raise SharedPort(_held_by(readers))

    def _readers(self, but_this: bool) -> list[str]:
        return other_readers(str(self.port), os.getpid() if but_this else None)

    def _is_alive(self) -> bool:
        time.sleep(_HANG_UP_S)
        try:
            return self.in_waiting >= 0
        except OSError:
            return False

    def _plugging(self) -> tuple[str, int]:
        """A device is made anew each time that its adapter is plugged in."""
        return os.path.realpath(str(self.port)), os.fstat(self.fileno()).st_ctime_ns

    def _check_parity(self) -> None:
        """Have a byte of wrong parity arrive as NUL. If it were dropped, a digit would go."""
        if self.parity == serial.PARITY_NONE:
            return
        if sys.platform == "win32":
            import ctypes

            from serial import win32

            handle, state = self._port_handle, win32.DCB()  # type: ignore[attr-defined]
            if win32.GetCommState(handle, ctypes.byref(state)):
                state.fParity, state.fErrorChar, state.ErrorChar = 1, 1, b"\0"
                win32.SetCommState(handle, ctypes.byref(state))
        else:
            mark_parity_errors(self.fileno())


def mark_parity_errors(descriptor: int) -> None:
    if sys.platform != "win32":
        attributes: list[Any] = termios.tcgetattr(descriptor)
        attributes[0] = attributes[0] & ~(termios.IGNPAR | termios.PARMRK) | termios.INPCK
        termios.tcsetattr(descriptor, termios.TCSANOW, attributes)
        termios.tcflush(descriptor, termios.TCIFLUSH)  # what came before was not checked


def _held_by(readers: list[str]) -> str:
    return f"another program has it open: {', '.join(readers)}; close that"
