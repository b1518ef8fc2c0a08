"""Ports on the network: a plain socket, or a serial server that speaks RFC 2217."""

import socket
from contextlib import suppress
from queue import Empty

from serial import SerialException, rfc2217
from serial.urlhandler import protocol_socket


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
