"""The one serial transport: a thread per port, which opens it, reads it and opens it again."""

import json
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any

import serial

from tieback.drivers.adapters import Adapters
from tieback.drivers.clock import Clock, real_s
from tieback.drivers.driver import Driver
from tieback.drivers.lines import LineProtocol
from tieback.drivers.port_sharing import SharedPort
from tieback.drivers.protocol import Notice, Now, Output, Protocol, Rejected, Send
from tieback.drivers.readings import Reading
from tieback.drivers.rhythm import Outage, Rhythm
from tieback.drivers.serial_port import PORT_ERRORS, describe_port_error, open_port, read_into

_RETRY_S = 0.5
# The port is looked at many times a second. A pause this long means that nothing was running.
_SLEPT_S = 5.0
# Unless the program worked for this share of it. Then it was only slow, and no byte was lost.
_BUSY_SHARE, _SLOWEST_S = 0.1, 30.0
CONNECTED = "connected"


@dataclass(frozen=True, slots=True)
class Traffic:
    """Something that happened on a port, and what the protocol made of it.

    `kind` is opened, received, sent, command, tick or closed. Playing these in order, to a new
    protocol at each `opened`, gives the same outputs. A `note` only carries events, and `late`
    bytes were never played.
    """

    instrument: str
    kind: str
    time_s: float
    data: bytes
    outputs: Sequence[Output]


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
        kind: str | None = None,
        adapters: Adapters | None = None,
    ) -> None:
        self.instrument, self.url = instrument, url
        self.protocol: Protocol | None = None  # None while the port is not open
        self._driver, self._options = driver, options
        self._clock, self._deliver = clock, deliver
        self._adapters = adapters or Adapters()
        # A resistivity meter is silent between triggers, and a magnetometer may be.
        kind = kind or driver.kind
        self._may_stream, self._rhythm = kind != "resistivity", Rhythm()
        self.outage = Outage(self._rhythm, kind not in ("resistivity", "magnetometer"))
        self._commands: SimpleQueue[tuple[Protocol, str, Mapping[str, Any]]] = SimpleQueue()
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name=f"link {instrument}", daemon=True)

    @property
    def problem(self) -> str:
        return self.outage.problem

    @property
    def warnings(self) -> dict[str, str]:
        protocol = self.protocol
        return dict(protocol.warnings) if protocol else {}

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
                self._connect()
                continue
            except PORT_ERRORS as error:
                problem = describe_port_error(error)
            except Exception as error:  # a driver's bug must not end the day's recording
                problem = f"driver fault: {error!r}"
            self._note(self.outage.lost(f"{self.url}: {problem}", real_s()))
            self._stopping.wait(_RETRY_S)
        self._note(self.outage.ended(real_s()))

    def _connect(self) -> None:
        """Returns when the link is stopped, or when the port should be opened afresh."""
        device = self._adapters.find(self.instrument, self.url)
        with open_port(device, self._driver.port_settings(self._options)) as port:
            adapter = self._adapters.learn(self.instrument, device)  # it may refuse the port
            try:
                news = [] if self.outage.is_silent else [Notice(CONNECTED, device)]
                self._begin(port, self._now(), news + self.outage.opened(real_s()))
                if adapter:
                    self._pass_on(port, "note", self._now(), b"", [adapter.notice(self.url)])
                self._converse(port)
            except SharedPort as shared:
                if shared.data:
                    unread = [Rejected(shared.data, "another program may have taken part of it")]
                    self._pass_on(port, "late", self._now(), shared.data, unread)
                raise
            finally:
                with suppress(*PORT_ERRORS):
                    self._end(port)

    def _begin(self, port: serial.Serial, now: Now, news: Sequence[Notice]) -> None:
        assert self._driver.protocol is not None
        self._rhythm.reconnected()
        self.protocol = self._driver.protocol(self._options)
        self._pass_on(port, "opened", now, b"", [*news, *self.protocol.opened(now)])

    def _end(self, port: serial.Serial) -> None:
        protocol, self.protocol, now = self.protocol, None, self._now()
        if protocol is not None:
            self._pass_on(port, "closed", now, b"", protocol.closing(now))
            port.flush()

    def _converse(self, port: serial.Serial) -> None:
        awake_s, worked_s = real_s(), time.process_time()
        while True:
            is_last = self._stopping.is_set()  # one more read, for what has come meanwhile
            data = bytearray()
            try:
                read_into(data, port)
            finally:
                now = self._now()
                pause_s = now.monotonic_s - awake_s
                if slept := was_asleep(pause_s, time.process_time() - worked_s):
                    self._wake(port, bytes(data), awake_s)
                elif data:
                    if pause_s > _SLEPT_S:
                        late = f"the laptop was busy; these readings may be {pause_s:.0f} s late"
                        self._pass_on(port, "note", now, b"", [Notice("slow", late)])
                    self._receive(port, bytes(data), now)
            if slept or is_last:
                return
            if self.outage.needs_reopening(now.monotonic_s):
                self._pass_on(port, "note", now, b"", self.outage.fell_silent())
                return
            awake_s, worked_s = now.monotonic_s, time.process_time()
            self._act(port)

    def _wake(self, port: serial.Serial, data: bytes, asleep_s: float) -> None:
        """Bytes that waited have no true time, and may join two halves of different lines."""
        self.outage.began("the laptop slept, or the program was held up", asleep_s)
        if data:
            unread = [Rejected(data, "it came while the laptop slept, at an unknown time")]
            self._pass_on(port, "late", self._now(), data, unread)

    def _receive(self, port: serial.Serial, data: bytes, now: Now) -> None:
        outputs: list[Output] = []
        try:
            if self._may_stream and self._may_be_cut(data, now):
                # A protocol doubts its last line and its first.
                self._end(port)
                self._begin(port, now, [])
            assert self.protocol is not None
            outputs = self.protocol.receive(data, now)
            outputs = [*self.outage.ended(now.monotonic_s), *outputs]
        finally:
            self._pass_on(port, "received", now, data, outputs)
        self._rhythm.hear(data, now.monotonic_s)
        if not self._may_stream:
            self._rhythm.forget()
        elif readings := [one for one in outputs if isinstance(one, Reading)]:
            self._rhythm.note_age(now.utc_s - readings[-1].time_s)

    def _may_be_cut(self, data: bytes, now: Now) -> bool:
        # A plain number that lost its first digit may be as wide as the one before it.
        is_plain = isinstance(self.protocol, LineProtocol) and not self.protocol.shows_cut_lines
        if is_plain and self._rhythm.missed_a_beat(now.monotonic_s):
            return True
        return any(self._rhythm.cut_lines(data, now.monotonic_s))

    def _act(self, port: serial.Serial) -> None:
        protocol, now = self.protocol, self._now()
        if protocol is None or self._stopping.is_set():
            return
        if not self._commands.empty():
            meant_for, name, arguments = self._commands.get()
            if meant_for is protocol:
                self._rhythm.forget()
                asked = json.dumps([name, arguments]).encode()
                self._pass_on(port, "command", now, asked, protocol.command(name, arguments, now))
        if outputs := protocol.tick(now):
            self._pass_on(port, "tick", now, b"", outputs)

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

    def _note(self, notices: Sequence[Notice]) -> None:
        """Events of a port that is not open."""
        if notices:
            self._deliver(Traffic(self.instrument, "closed", self._clock.utc_s(), b"", notices))

    def _now(self) -> Now:
        return Now(self._clock.utc_s(), real_s())


def was_asleep(pause_s: float, worked_s: float) -> bool:
    """Of a pause between two reads, in which the program used `worked_s` of processor time."""
    return pause_s > _SLOWEST_S or (pause_s > _SLEPT_S and worked_s < _BUSY_SHARE * pause_s)
