"""The only place that asks for current, and what is known of whether any flows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tieback.drivers.errors import InputError
from tieback.drivers.protocols.multimeters import Multimeter
from tieback.drivers.protocols.transmitter import Current, Transmitter
from tieback.drivers.readings import Reading
from tieback.logger.instruments import Instrument
from tieback.logger.recording.recorder import Recorder

# Longer than any keyboard waits before it repeats a held key.
KEY_REST_S = 1.2


class KeyGuard:
    """A terminal does not report a key's release, so a held key is told by its pace."""

    def __init__(self) -> None:
        self._is_fresh = False
        self._last_s = -math.inf

    def pressed(self, time_s: float) -> None:
        self._is_fresh, self._last_s = time_s - self._last_s >= KEY_REST_S, time_s

    def take(self) -> bool:
        """True once for each press that came after a rest."""
        was_fresh, self._is_fresh = self._is_fresh, False
        return was_fresh


@dataclass(frozen=True)
class Outcome:
    reading: Reading  # as it was asked for, without its value
    failure: str


@dataclass(frozen=True)
class _Run:
    reading: Reading
    asked_of: dict[str, tuple[Transmitter, int]]  # with how often each had been asked before


class Transmitters:
    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self.forward: Reading | None = None  # read by multimeters, and yet to be read reversed
        self._run: _Run | None = None
        # The latest connection that knew its state. It outlives a lost link.
        self._heard: dict[str, Transmitter] = {}
        last_events = recorder.store.query(
            "SELECT instrument, event FROM event_log WHERE event LIKE 'current-%' ORDER BY id"
        )
        self._left_on = {name for name, one in dict(last_events).items() if one != "current-off"}

    def states(self) -> dict[str, Current]:
        """Each wired transmitter's state, unless it has never been heard from."""
        found = {name: self._state(name) for name in list(self._recorder.links)}
        return {name: state for name, state in found.items() if state}

    @staticmethod
    def can_trigger(meter: Instrument) -> bool:
        protocol = meter.load_driver().protocol
        return bool(meter.port) and isinstance(protocol, type) and issubclass(protocol, Transmitter)

    def prompt(self, meter: Instrument) -> str:
        """What the operator can do while current flows."""
        if meter.driver != "multimeters":
            return "Keep clear until this goes. Esc sends OFF."
        return "REVERSE it, then F8" if self.forward else "F8 reads; switch off before moving"

    def measure(self, meter: Instrument, blank: Reading) -> None:
        """To be called for the operator's key, and for nothing else."""
        if self._run:
            raise InputError("a measurement is under way")
        details = {**(blank.details or {}), "trigger_s": blank.time_s}
        if meter.driver == "multimeters":
            names = self._pair()
            self._check_switch(names[1])
            blank = self.forward or blank._replace(details=details)
            details = {**(blank.details or {}), "reversed": self.forward is not None}
        else:
            names = [meter.name]
        protocols = {name: self._ready(name) for name in names}
        self._heard |= {name: one for name, one in protocols.items() if one.current}
        reading = blank._replace(details=details)
        self._run = _Run(reading, {name: (one, one.asked) for name, one in protocols.items()})
        for name in names:
            self._recorder.command(name, "measure", reading=reading._asdict())

    def stop(self) -> None:
        self.forward = None
        for name in list(self._recorder.links):
            if self._connected(name):
                self._recorder.command(name, "stop")

    def finished(self) -> Outcome | None:
        """How the measurement ended, once it has. Its values are then in the file."""
        run = self._run
        endings = [self._ending(name, run) for name in run.asked_of] if run else [None]
        if run is None or None in endings:
            return None
        self._recorder.flush()
        self._run, failure = None, next(filter(None, endings), "")
        is_reversed = (run.reading.details or {}).get("reversed")
        if not failure and is_reversed is not None:
            self.forward = None if is_reversed else run.reading
        return Outcome(run.reading, failure)

    def _connected(self, name: str) -> Transmitter | None:
        link = self._recorder.links.get(name)
        protocol = link.protocol if link else None
        return protocol if isinstance(protocol, Transmitter) else None

    def _ready(self, name: str) -> Transmitter:
        protocol = self._connected(name)
        if protocol is None or not protocol.ready():
            raise InputError(f"{name} is not connected, or does not answer; type the value instead")
        return protocol

    def _state(self, name: str) -> Current | None:
        protocol = self._connected(name)
        if protocol and protocol.current:
            self._heard[name] = protocol
        heard = self._heard.get(name)
        if heard is None:
            return "unknown" if name in self._left_on else None
        if isinstance(heard, Multimeter):  # it only watches a switch that the crew works
            return heard.current if heard is protocol and heard.answers else "unknown"
        is_queued = self._run and self._run.asked_of.get(name) == (protocol, heard.asked)
        return "on" if is_queued else heard.current

    def _ending(self, name: str, run: _Run) -> str | None:
        """None while it goes on; then what went wrong, if anything."""
        protocol, asked_before = run.asked_of[name]
        connected = self._connected(name) is protocol
        working = protocol.asked == asked_before or protocol.busy and protocol.current != "unknown"
        if connected and working:
            return None
        if self._delivered(name, run.reading):
            return ""
        return protocol.failure or (None if connected else f"the link to {name} was lost")

    def _delivered(self, name: str, asked: Reading) -> bool:
        live = self._recorder.live[name]
        return any(
            (asked.details or {}).items() <= (reading.details or {}).items()
            for quantity in live.latest()
            for reading in live.since(quantity, -math.inf)
        )

    def _pair(self) -> Sequence[str]:
        """The voltmeter and the ammeter."""
        meters = [one for one in self._recorder.instruments.values() if one.driver == "multimeters"]
        named = {one.option_values["measures"]: one.name for one in meters if one.port}
        if len(named) < 2:
            raise InputError("set up one multimeter with measures=volts, one with measures=amperes")
        return named["volts"], named["amperes"]

    def _check_switch(self, ammeter: str) -> None:
        protocol = self._ready(ammeter)
        assert isinstance(protocol, Multimeter)
        if protocol.current != "on":
            raise InputError("the ammeter shows no current; switch it on first")
        forward = self._recorder.live[ammeter].last
        if self.forward and forward and forward.value * (protocol.latest or 0) > 0:
            raise InputError("the ammeter shows the same sign as before; reverse the current")
