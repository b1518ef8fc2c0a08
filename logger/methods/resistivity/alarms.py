"""The only place that asks for current, and what is known of whether any flows."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from tieback.drivers.errors import InputError
from tieback.drivers.protocols.multimeters import Multimeter
from tieback.drivers.protocols.transmitter import (
    NOT_HEARD,
    OFF,
    ON,
    UNKNOWN,
    CurrentState,
    Transmitter,
)
from tieback.drivers.readings import Reading
from tieback.logger.recording.live import Alarm
from tieback.logger.recording.recorder import Recorder
from tieback.logger.survey.instruments import Instrument, read_instruments
from tieback.logger.survey.store.evidence import Event, last_event
from tieback.logger.survey.store.file import Store

# Longer than any keyboard waits before it repeats a held key.
KEY_REST_S = 1.2
_DANGERS = {
    ON: "DANGER: CURRENT ON ({}). Nobody touches an electrode or a cable.",
    UNKNOWN: "DANGER: CURRENT MAY BE ON ({} is not heard). Switch it off by hand.",
}


def dangers(states: Mapping[str, CurrentState]) -> list[Alarm]:
    return [
        Alarm(_DANGERS[state].format(name), urgency="danger")
        for name, state in states.items()
        if state.is_danger
    ]


def left_on(store: Store) -> dict[str, Event]:
    """The wired meters whose current was on, or unknown, when they were last heard."""
    kinds = [state.event for state in (ON, UNKNOWN, OFF, NOT_HEARD)]
    meters = [one for one in read_instruments(store).values() if Transmitters.can_trigger(one)]
    last = {meter.name: last_event(store, meter.name, kinds) for meter in meters}
    return {name: event for name, event in last.items() if event and event.event in kinds[:2]}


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
        # The latest connection that knew its state. It is kept when the link is lost.
        self._heard: dict[str, Transmitter] = {}
        self._left_on = left_on(recorder.store)

    def states(self) -> dict[str, CurrentState]:
        """Of each wired meter that sends current or watches it."""
        return {
            name: self._state(name)
            for name, meter in self._recorder.instruments.items()
            if self.can_trigger(meter) and meter.option_values.get("measures") != "volts"
        }

    def alarms(self) -> list[Alarm]:
        return dangers(self.states())

    def caution(self, meter: Instrument) -> str:
        protocol = self._connected(meter.name)
        return protocol.caution if protocol else ""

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
        self._heard |= {name: one for name, one in protocols.items() if one.state}
        reading = blank._replace(details=details)
        self._run = _Run(reading, {name: (one, one.asked) for name, one in protocols.items()})
        for name in names:
            self._recorder.command(name, "measure", reading=reading._asdict())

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

    def _state(self, name: str) -> CurrentState:
        protocol = self._connected(name)
        if protocol and protocol.state:
            self._heard[name] = protocol
        if (heard := self._heard.get(name)) is None:
            return UNKNOWN if name in self._left_on else NOT_HEARD
        # The count is read before the state, which the link's thread changes first.
        is_queued = self._run and self._run.asked_of.get(name) == (protocol, heard.asked)
        state = heard.state or UNKNOWN
        if heard is protocol:
            return ON if is_queued else state
        # The crew works a multimeter's switch, and can do so while the link is down.
        return UNKNOWN if state.is_danger or isinstance(heard, Multimeter) else NOT_HEARD

    def _ending(self, name: str, run: _Run) -> str | None:
        """None while it goes on; then what went wrong, if anything."""
        protocol, asked_before = run.asked_of[name]
        connected = self._connected(name) is protocol
        working = protocol.asked == asked_before or protocol.busy and protocol.state != UNKNOWN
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
        if protocol.state != ON:
            raise InputError("the ammeter shows no current; switch it on first")
        forward = self._recorder.live[ammeter].last
        if self.forward and forward and forward.value * (protocol.latest or 0) > 0:
            raise InputError("the ammeter shows the same sign as before; reverse the current")


WATCH = Transmitters
