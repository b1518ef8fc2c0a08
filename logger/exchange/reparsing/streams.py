"""Rebuild what came through ports, by playing the kept traffic to a new protocol."""

import json
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from tieback.drivers.errors import InputError
from tieback.drivers.lines import LineProtocol
from tieback.drivers.protocol import Now, Output, Protocol, Send
from tieback.drivers.protocols.transmitter import Transmitter
from tieback.drivers.readings import Reading
from tieback.logger.exchange.reparsing.ledger import Ledger
from tieback.logger.survey.instruments import Instrument
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.imports import histories
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.store.replaying import Connection, Matcher, received_at, traffic
from tieback.logger.survey.times import local

STAMPED_STREAMS = ("total_field", "resistance", "voltage", "current")
POSITION = ("latitude", "longitude", "gps_height_m")
_STAMP_DETAILS = ("pressure_step_hpa", "temperature_age_s")

# A tick was kept only if it had an effect. The steady clock was not kept, and differs from the
# wall clock by a little on Windows and by much after a step, so it is wound on until one has.
_NUDGES_S = (0.0, 0.05, 5.0, 3600.0)


def reparse_connection(
    snapshot: Snapshot, ledger: Ledger, matcher: Matcher, connection: Connection
) -> None:
    store, name = snapshot.store, connection.instrument
    account, gave_any = ledger.account(name), False
    when = local(connection.opened_s, snapshot.settings.zone)
    if protocol := _protocol(snapshot, connection):
        try:
            for number, time_s, parsed in _parsed(store, matcher, connection, protocol):
                gave_any |= bool(parsed)
                if parsed and snapshot.covers(time_s):
                    for held, reading in matcher.match(name, number, None, parsed):
                        ledger.revise(account, held, _with_stamps(reading, held))
        except (ArithmeticError, LookupError, TypeError, ValueError) as error:
            account.notes.append(f"warning: the driver fails on the traffic of {when}: {error!r}")
            return
    for number, _, time_s, _ in traffic(store, connection):
        for held in matcher.unclaimed(number) if snapshot.covers(time_s) else ():
            if gave_any:
                ledger.drop(account, held)
            elif not held.voided:
                # More likely another instrument has the name now than that all was noise.
                account.notes.append(
                    f"warning: the traffic from {when} does not fit its present driver and "
                    "options, so those readings are left as they were"
                )
                return


def _parsed(
    store: Store, matcher: Matcher, connection: Connection, protocol: Protocol
) -> Iterator[tuple[int, float, list[Reading]]]:
    """The readings of each piece of evidence, with its id and its time.

    A held line is stored with the traffic that let it go. An older release held none, and stored
    it with its own bytes. It is matched there, so that it keeps its id and its amendments.
    """
    holds_lines = isinstance(protocol, LineProtocol) and not protocol.shows_cut_lines
    for number, time_s, outputs in play(store, connection, protocol):
        parsed = [output for output in outputs if isinstance(output, Reading)]
        if holds_lines and parsed and (held_s := parsed[0].time_s) != time_s:
            origin = received_at(store, connection, held_s, number)
            if origin is not None and any(matcher.unclaimed(origin)):
                yield origin, held_s, [one for one in parsed if one.time_s == held_s]
                parsed = [one for one in parsed if one.time_s != held_s]
        yield number, time_s, parsed


def _protocol(snapshot: Snapshot, connection: Connection) -> Protocol | None:
    meter = snapshot.instruments.get(connection.instrument, Instrument(connection.instrument))
    make, of_survey = meter.load_driver().protocol, snapshot.settings.driver_options
    protocol = make and make({**meter.option_values, **of_survey})
    if not (make and isinstance(protocol, Transmitter)):
        return protocol
    # Its options set the current, so only those of that moment tell what its answers meant.
    given = histories(snapshot.store, "instrument")[meter.name].get("options", [])
    for texts in (meter.options, *(one.value for one in reversed(given))):
        with suppress(InputError):
            options = {**meter.load_driver().parse_options(texts or {}), **of_survey}
            if sends_the_same(snapshot.store, connection, make(options)):
                return make(options)
    return None


def _with_stamps(parsed: Reading, held: Saved) -> Reading:
    """The air and the position that the recorder added are not in the instrument's bytes."""
    if parsed.quantity not in STAMPED_STREAMS:
        return parsed
    details = dict(parsed.details or {})
    # A triggered reading's stamps came with the key, and may have been rebuilt since.
    is_triggered = "trigger_s" in details
    for keys in (("air_temperature_c",), ("pressure_hpa",), POSITION):
        if is_triggered or getattr(parsed, keys[0]) is None:
            parsed = parsed._replace(**{key: getattr(held, key) for key in keys})
    details = {key: value for key, value in details.items() if key not in _STAMP_DETAILS}
    details |= {key: held.details[key] for key in _STAMP_DETAILS if key in held.details}
    return parsed._replace(details=details)


class Played(NamedTuple):
    evidence_id: int
    time_s: float
    outputs: list[Output]


def play(store: Store, connection: Connection, protocol: Protocol) -> Iterator[Played]:
    steady_s = last_s = connection.opened_s
    number = connection.first_id
    for number, kind, time_s, data in traffic(store, connection):
        steady_s, last_s = steady_s + max(0.0, time_s - last_s), time_s
        now = Now(time_s, steady_s)
        outputs: list[Output] = []
        if kind == "opened":
            outputs = protocol.opened(now)
        elif kind == "received":
            outputs = protocol.receive(data, now)
        elif kind == "command":
            name, arguments = json.loads(data)
            outputs = protocol.command(name, arguments, now)
        elif kind == "closed":
            outputs = protocol.closing(now)
        elif kind == "tick":
            for nudge_s in _NUDGES_S:
                if outputs := protocol.tick(Now(time_s, steady_s + nudge_s)):
                    steady_s += nudge_s
                    break
        yield Played(number, time_s, outputs)
    if isinstance(protocol, LineProtocol) and protocol.hold.is_holding:  # the program was killed
        yield Played(number, last_s, protocol.hold.release())


def sends_the_same(store: Store, connection: Connection, protocol: Protocol) -> bool:
    """Whether it would have told the instrument what was in fact sent, up to any lost link."""
    then = (data for _, kind, _, data in traffic(store, connection) if kind == "sent")
    outputs = chain.from_iterable(one.outputs for one in play(store, connection, protocol))
    now = (output.data for output in outputs if isinstance(output, Send))
    return all(old == new for old, new in zip(then, now, strict=False))
