"""Which USB adapter each instrument is on, so that it is found again under another name."""

import os
import re
import threading
from typing import NamedTuple, Self

from serial.tools import list_ports

_TEXT = re.compile(r"USB (\S+), serial number (.*), socket (.*)")


class Adapter(NamedTuple):
    model: str  # vendor and product
    serial_number: str  # the cheap ones have none
    socket: str

    def __str__(self) -> str:
        number, socket = self.serial_number or "none", self.socket or "none"
        return f"USB {self.model}, serial number {number}, socket {socket}"

    @classmethod
    def parse(cls, text: str) -> Self | None:
        found = _TEXT.fullmatch(text)
        return cls(*("" if part == "none" else part for part in found.groups())) if found else None

    def is_same(self, other: "Adapter") -> bool:
        if not self.serial_number:
            return self == other
        # The ports of one multi-port adapter differ only in the interface, after the colon.
        interfaces = {one.socket.partition(":")[2] for one in (self, other)}
        return self[:2] == other[:2] and len(interfaces) == 1


def plugged_in() -> dict[str, Adapter]:
    """By the name of the port."""
    try:
        ports = list_ports.comports()
    except (OSError, TypeError, ValueError):  # one was pulled out as pyserial looked at it
        return {}
    return {
        _plain(one.device): Adapter(
            f"{one.vid:04x}:{one.pid or 0:04x}", one.serial_number or "", one.location or ""
        )
        for one in ports
        if one.vid is not None
    }


class Adapters:
    """Shared by all links, so that none takes another's instrument for its own."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._ports: dict[str, str] = {}
        self._known: dict[str, Adapter] = {}
        self._bystanders: dict[str, set[Adapter]] = {}  # plugged in beside an instrument's own

    def expect(self, instrument: str, port: str, adapter: Adapter | None) -> None:
        with self._lock:
            self._ports[instrument] = port
            if adapter:
                self._known[instrument] = adapter

    def drop(self, instrument: str) -> None:
        with self._lock:
            for held in (self._ports, self._known, self._bystanders):
                held.pop(instrument, None)

    def find(self, instrument: str, port: str) -> str:
        """The name to open now: where its adapter is, or else the port it was given."""
        if not (own := self._known.get(instrument)):
            return port
        present = plugged_in()
        with self._lock:
            others = {name: one for name, one in self._known.items() if name != instrument}
            # A port just given to another instrument is the owner's word that the cables moved.
            given = {_plain(url) for name, url in self._ports.items() if name not in self._known}
            bystanders = self._bystanders.get(instrument)
        free = {
            device: one
            for device, one in present.items()
            if device not in given and one not in others.values()
        }
        found = [device for device, one in free.items() if one == own]
        found = found or [device for device, one in free.items() if own.is_same(one)]
        # With no serial number, in another socket: a newcomer of its model, unless two have left.
        absent = [one.model for one in others.values() if one not in present.values()]
        if not (found or own.serial_number or bystanders is None or own.model in absent):
            new = {device: one for device, one in free.items() if one not in bystanders}
            found = [device for device, one in new.items() if one[:2] == own[:2]]
        if len(found) == 1:
            return port if found[0] == _plain(port) else found[0]
        there = present.get(_plain(port))
        for name, one in others.items():
            if there and one.is_same(there):
                raise OSError(f"that is now the adapter of {name}; plug in its own")
        return port

    def learn(self, instrument: str, device: str) -> Adapter | None:
        """Note the adapter of a port that has just opened. Returns it if that is news."""
        present = {} if "://" in device else plugged_in()
        if not (adapter := present.pop(_plain(device), None)):
            return None
        with self._lock:
            before = self._known.get(instrument)
            self._known = {name: one for name, one in self._known.items() if one != adapter}
            self._known[instrument], self._bystanders[instrument] = adapter, set(present.values())
        return None if adapter == before else adapter


def _plain(port: str) -> str:
    name = port.removeprefix("\\\\.\\").upper()
    return name if re.fullmatch(r"COM\d+", name) else os.path.realpath(port)
