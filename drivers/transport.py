"""The one serial transport: a thread per port, which opens it, reads it and opens it again."""

import errno
import json
import os
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any

import serial

from tieback.drivers.clock import Clock
from tieback.drivers.driver import Driver, PortSettings
from tieback.drivers.protocol import Notice, Now, Output, Protocol, Send

if sys.platform == "win32":
    PORT_ERRORS: tuple[type[Exception], ...] = (OSError, ValueError)
else:
    import termios

    PORT_ERRORS = (OSError, ValueError, termios.error)

_TICK_S = 0.05
_RETRY_S = 0.5
_LARGEST_READ = 4096


@dataclass(frozen=True)
class Traffic:
    """Something that happened on a port, and what the protocol made of it.

    `kind` is opened, received, sent, command, tick or closed. Playing these to a new protocol in
    order gives the same outputs.
    """

    instrument: str
    kind: str
    time_s: float
    data: bytes
    outputs: Sequence[Output]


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
        timeout=_TICK_S,
        write_timeout=2,
        exclusive=True,
    )


def port_trouble(error: Exception) -> str:
    """Short enough for the alarm line: pyserial's own messages name the port twice."""
    number = error.errno if isinstance(error, OSError) else None
    if number in (errno.EAGAIN, errno.EBUSY):
        return "another program has it open"
    if number == errno.ENOENT:
        return "no such port; is it plugged in?"
    return os.strerror(number) if number else str(error)


class Link:
    """Runs one instrument's protocol on its port and hands all traffic to `deliver`."""

    def __init__(
        self,
        instrument: str,
        url: str,
        driver: Driver,
        options: Mapping[str, Any],
        clock: Clock,
        deliver: Callable[[Traffic], None],
    ) -> None:
        self.instrument, self.url = instrument, url
        self.protocol: Protocol | None = None  # None while the port is not open
        self.trouble = ""
        self._driver, self._options = driver, options
        self._clock, self._deliver = clock, deliver
        self._commands: SimpleQueue[tuple[Protocol, str, Mapping[str, Any]]] = SimpleQueue()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name=f"link {instrument}", daemon=True)

    @property
    def warnings(self) -> list[str]:
        protocol = self.protocol
        return list(protocol.warnings.values()) if protocol else []

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()

    def join(self) -> None:
        self._thread.join(timeout=5)

    def command(self, name: str, arguments: Mapping[str, Any]) -> bool:
        """Pass the operator's command to this connection, never to a later one."""
        protocol = self.protocol
        if protocol is not None:
            self._commands.put((protocol, name, arguments))
        return protocol is not None

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                with open_port(self.url, self._driver.port_settings(self._options)) as port:
                    self._converse(port)
            except PORT_ERRORS as error:
                self._report(f"{self.url}: {port_trouble(error)}")
            except Exception as error:  # a driver's bug must not end the day's recording
                self._report(f"{self.url}: driver fault: {error!r}")
            self._stopping.wait(_RETRY_S)

    def _converse(self, port: serial.Serial) -> None:
        assert self._driver.protocol is not None
        protocol = self._driver.protocol(self._options)
        self.protocol, self.trouble = protocol, ""
        try:
            now = self._now()
            connected = Notice("connected", self.url)
            self._pass_on(port, "opened", now, b"", [connected, *protocol.opened(now)])
            while not self._stopping.is_set():
                self._receive(port, protocol)
                self._obey(port, protocol)
                now = self._now()
                if outputs := protocol.tick(now):
                    self._pass_on(port, "tick", now, b"", outputs)
        finally:
            self.protocol = None
            now = self._now()
            with suppress(*PORT_ERRORS):
                self._pass_on(port, "closed", now, b"", protocol.closing(now))
                port.flush()

    def _receive(self, port: serial.Serial, protocol: Protocol) -> None:
        # Never ask for more than is waiting: pyserial drops a part-filled read with the link.
        data = port.read(1)
        if not data:
            return
        try:
            while len(data) < _LARGEST_READ and (waiting := port.in_waiting):
                data += port.read(waiting)
        finally:
            now, outputs = self._now(), []
            try:
                outputs = protocol.receive(data, now)
            finally:
                self._pass_on(port, "received", now, data, outputs)

    def _obey(self, port: serial.Serial, protocol: Protocol) -> None:
        try:
            meant_for, name, arguments = self._commands.get_nowait()
        except Empty:
            return
        if meant_for is protocol and not self._stopping.is_set():
            now = self._now()
            asked = json.dumps([name, arguments]).encode()
            self._pass_on(port, "command", now, asked, protocol.command(name, arguments, now))

    def _pass_on(
        self, port: serial.Serial, kind: str, now: Now, data: bytes, outputs: Sequence[Output]
    ) -> None:
        # Written before anything else can fail: these may be the bytes that switch a current off.
        written = []
        try:
            for output in outputs:
                if isinstance(output, Send):
                    port.write(output.data)
                    written.append(output.data)
        finally:
            self._deliver(Traffic(self.instrument, kind, now.utc_s, data, outputs))
            for sent in written:
                self._deliver(Traffic(self.instrument, "sent", now.utc_s, sent, ()))

    def _report(self, trouble: str) -> None:
        if not self.trouble:
            notice = Notice("disconnected", trouble)
            self._deliver(Traffic(self.instrument, "closed", self._clock.utc_s(), b"", [notice]))
        self.trouble = trouble

    def _now(self) -> Now:
        return Now(self._clock.utc_s(), time.monotonic())
