"""A port on a serial server that speaks RFC 2217."""

from contextlib import suppress
from queue import Empty

from serial import SerialException, rfc2217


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
