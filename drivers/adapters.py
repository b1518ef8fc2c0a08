"""Which USB adapter each instrument is on, so that it is found again under another name.

A port's name says little: the system deals names out in the order of plugging in. So an adapter is
known by a serial number of its own, or else by its socket. Where neither tells, no port is opened.
"""

import os
import re
import threading
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from serial.tools import list_ports

from tieback.drivers.protocol import Notice

# What a whole batch leaves the factory with: 0001 on a CP2102, A50285BI on copies of the FT232R.
_STOCK_NUMBER = re.compile(r"0*\w?|(\w)\1+|0?123456?7?8?9?0?[A-F]*|A50285BI", re.IGNORECASE)
_LISTING_TRIES = 3
ADAPTER = "adapter"


class Adapter(NamedTuple):
    model: str  # vendor and product
    serial_number: str  # the cheap ones have none
    socket: str

    def __str__(self) -> str:
        number, socket = self.serial_number or "none", self.socket or "none"
        return f"USB {self.model}, serial number {number}, socket {socket}"

    @property
    def label(self) -> tuple[str, str, str]:
        """What stays the same in any socket."""
        # The ports of one multi-port adapter differ only in the interface, after the colon.
        return self.model, self.serial_number, self.socket.partition(":")[2]

    def notice(self, port: str) -> Notice:
        return Notice(ADAPTER, f"{port} is {self}", {"port": port, "adapter": list(self)})


class UnknownAdapter(OSError):
    """To open the port would be a guess."""


def plugged_in() -> dict[str, Adapter]:
    """By the name of the port. Raises OSError if the system gives no list."""
    for _ in range(_LISTING_TRIES):
        with suppress(OSError, TypeError, ValueError):  # one was pulled out as pyserial looked
            return {
                _plain(one.device): Adapter(
                    f"{one.vid:04x}:{one.pid or 0:04x}", one.serial_number or "", one.location or ""
                )
                for one in list_ports.comports()
                if one.vid is not None
            }
    raise UnknownAdapter("the system does not list its USB adapters; plug them in again")


def adapter_on(port: str) -> Adapter | None:
    with suppress(OSError):
        return None if "://" in port else plugged_in().get(_plain(port))
    return None


def same_port(one: str, other: str) -> bool:
    """Whether two names mean one device, or one address on a network.

    >>> same_port("com3", "COM3"), same_port("socket://LOCALHOST:7", "rfc2217://127.0.0.1:7/")
    (True, True)
    """
    first, second = (_address(name) if "://" in name else _plain(name) for name in (one, other))
    return first == second


def _address(url: str) -> str:
    address = re.split("[/?]", url.partition("://")[2])[0]
    return address.lower().replace("localhost", "127.0.0.1") or url


class Adapters:
    """Shared by all links, so that none takes another's instrument for its own."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._ports: dict[str, str] = {}
        self._known: dict[str, Adapter] = {}
        self._present: dict[str, Adapter] = {}
        self._unmoved: dict[str, str] = {}  # the device of each, until it is seen to leave
        self._shared_labels: set[tuple[str, str, str]] = set()

    def expect(self, instrument: str, port: str, adapter: Adapter | None) -> None:
        with self._lock:
            self._ports[instrument] = port
            if adapter:
                self._known[instrument] = adapter

    def drop(self, instrument: str) -> None:
        with self._lock:
            for held in (self._ports, self._known, self._unmoved):
                held.pop(instrument, None)

    def find(self, instrument: str, port: str) -> str:
        """The name to open now. Raises UnknownAdapter, with the remedy, rather than guess."""
        if "://" in port:
            return port
        with self._lock:
            self._ports[instrument] = port
            self._look()
            device = self._choose(instrument)
        return port if device == _plain(port) else device

    def learn(self, instrument: str, device: str) -> Adapter | None:
        """Call it once the port is open, before it is used. Returns its adapter if that is news.

        It looks again, because the name may have passed to another adapter since `find`.
        """
        if "://" in device:
            return None
        with self._lock:
            self._look()
            if self._choose(instrument) != _plain(device):
                raise UnknownAdapter("the adapters changed as the port opened; trying again")
            if not (adapter := self._present.get(_plain(device))):
                return None
            before = self._known.get(instrument)
            self._known[instrument], self._unmoved[instrument] = adapter, _plain(device)
        return None if adapter == before else adapter

    def _look(self) -> None:
        try:
            self._present = plugged_in()
        except UnknownAdapter:
            if self._known:
                raise
            self._present = {}
        self._unmoved = {
            name: device
            for name, device in self._unmoved.items()
            if self._present.get(device) == self._known[name]
        }
        for group in (self._present, self._known):
            counts = Counter(one.label for one in group.values())
            self._shared_labels |= {label for label, count in counts.items() if count > 1}

    def _choose(self, instrument: str) -> str:
        own, given = self._known.get(instrument), _plain(self._ports[instrument])
        device = self._device_of(instrument) if own else given
        is_owners_word = _is_owners_name(self._ports[instrument]) and given in self._present
        if device is None and not is_owners_word:
            raise self._missing(instrument)
        device = device or given
        for other in self._known:
            if other != instrument and self._device_of(other) == device:
                raise UnknownAdapter(
                    f"that is now the adapter of {other}; plug in its own. If the cables "
                    f"were changed, {_naming(other)}, and the same for {instrument}"
                )
        if (there := self._present.get(device)) and not (is_owners_word and device == given):
            self._require_no_mix_up(instrument, device, there)
        return device

    def _require_no_mix_up(self, instrument: str, device: str, there: Adapter) -> None:
        """While a look-alike is out of its socket, this may be it."""
        absent = [
            name
            for name, one in self._known.items()
            if self._look_alike(one, there) and not self._device_of(name)
        ]
        if not absent or instrument in self._unmoved:
            return
        doubt = (
            f"it may be the adapter of {absent[0]}, which looks the same and is out of its socket"
        )
        if instrument not in self._known:
            raise UnknownAdapter(f"{doubt}. Put that back, or {_naming(instrument, device)}")
        # One in a strange socket shows that plugs were moved, and perhaps more than that one.
        if unclaimed := self._unclaimed(there):
            raise UnknownAdapter(
                f"{doubt}. Put each in its own, or unplug {' and '.join(unclaimed)}, "
                f"or {_naming(absent[0])}"
            )

    def _missing(self, instrument: str) -> UnknownAdapter:
        own, given = self._known[instrument], _plain(self._ports[instrument])
        if unclaimed := self._unclaimed(own):
            return UnknownAdapter(
                f"its adapter has no serial number of its own, so {' or '.join(unclaimed)} may be "
                f"another. Put it back in its USB socket ({own.socket or 'the first one'}), "
                f"or {_naming(instrument)}"
            )
        for other in self._known:
            if self._device_of(other) == given:
                return UnknownAdapter(f"that is now the adapter of {other}; plug in its own")
        return UnknownAdapter(
            f"its adapter is not there; is it plugged in? To use another, {_naming(instrument)}"
        )

    def _device_of(self, instrument: str) -> str | None:
        own = self._known[instrument]
        found = [device for device, one in self._present.items() if self._is_same(own, one)]
        if not (own.socket or self._has_own_number(own)):  # then only its name is left
            found = [device for device in found if device == _plain(self._ports[instrument])]
        return found[0] if len(found) == 1 else None

    def _unclaimed(self, adapter: Adapter) -> list[str]:
        """The devices that look like it, and are no instrument's."""
        taken = {self._device_of(name) for name in self._known}
        alike = {name for name, one in self._present.items() if self._look_alike(adapter, one)}
        return sorted(name for name in alike if name not in taken)

    def _is_same(self, known: Adapter, seen: Adapter) -> bool:
        if self._has_own_number(known):
            return known.label == seen.label
        return self._look_alike(known, seen) and known.socket == seen.socket

    def _look_alike(self, one: Adapter, other: Adapter) -> bool:
        return one.model == other.model and not any(map(self._has_own_number, (one, other)))

    def _has_own_number(self, adapter: Adapter) -> bool:
        is_stock = _STOCK_NUMBER.fullmatch(adapter.serial_number)
        return not is_stock and adapter.label not in self._shared_labels


def _naming(instrument: str, device: str = "PORT") -> str:
    name = f'"{instrument}"' if " " in instrument else instrument
    return f"stop logging and say which it is: tieback instrument SURVEY {name} --port {device}"


def _is_owners_name(port: str) -> bool:
    """A link that the owner made, as with a udev rule, is not dealt out by the system."""
    return os.path.islink(port) and not re.search(r"/(by-id/[^/]*|(tty|cu)[^/]*)$", port)


def _plain(port: str) -> str:
    name = port.removeprefix("\\\\.\\").upper()
    return name if re.fullmatch(r"COM\d+", name) else os.path.realpath(port)
