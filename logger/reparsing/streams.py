"""Rebuild what came through ports."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from tieback.drivers.errors import InputError
from tieback.drivers.lines import LineProtocol
from tieback.drivers.protocol import Protocol
from tieback.drivers.protocols.transmitter import Transmitter
from tieback.drivers.readings import Reading
from tieback.logger.instruments import Instrument
from tieback.logger.reparsing.ledger import Ledger
from tieback.logger.reparsing.matching import Matcher
from tieback.logger.reparsing.replay import Connection, play, received_at, sends_the_same, traffic
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.store.file import Store
from tieback.logger.store.imports import histories, undone_evidence
from tieback.logger.store.readings import Saved
from tieback.logger.times import local

STAMPED_STREAMS = ("total_field", "resistance", "voltage", "current")
POSITION = ("latitude", "longitude", "gps_height_m")
_STAMP_DETAILS = ("pressure_step_hpa", "temperature_age_s")
_TWIN_S = 1.5  # between a live reading and the same one in a dump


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


def not_yet_held(store: Store, instrument: str, readings: Iterable[Reading]) -> Iterator[Reading]:
    """A magnetometer may have sent its memory twice, or its dump may have been imported since."""
    undone = ", ".join(map(str, undone_evidence(store)))
    where = (
        "channel_id IN (SELECT id FROM channels WHERE instrument = ?1 AND quantity = ?2) "
        f"AND time_s BETWEEN ?3 - {_TWIN_S} AND ?3 + {_TWIN_S} AND value = ?4 "
        f"AND (line IS NOT NULL OR time_s = ?3 AND instrument_time = ?5) "
        f"AND evidence_id NOT IN ({undone})"
    )
    sql = f"SELECT 1 FROM recorded WHERE {where} UNION ALL SELECT 1 FROM revisions WHERE {where}"
    for one in readings:
        twin = (instrument, one.quantity, one.time_s, one.value, one.instrument_time)
        if not store.query(sql, twin).fetchall():
            yield one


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
