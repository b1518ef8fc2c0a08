"""Play a port's kept traffic to a new protocol. There is no port here: what it sends is dropped."""

import json
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from tieback.drivers.lines import LineProtocol
from tieback.drivers.protocol import Now, Output, Protocol, Send
from tieback.logger.store.file import Store

# A tick was kept only if it had an effect. The steady clock was not kept, and differs from the
# wall clock by a little on Windows and by much after a step, so it is wound on until one has.
_NUDGES_S = (0.0, 0.05, 5.0, 3600.0)


class Connection(NamedTuple):
    """An instrument's evidence from one opening of its port to the next."""

    instrument: str
    run: int
    first_id: int
    end_id: int
    opened_s: float


class Played(NamedTuple):
    evidence_id: int
    time_s: float
    outputs: list[Output]


def connections(store: Store) -> list[Connection]:
    rows = store.query(
        "SELECT instrument, run, id, lead(id, 1, (SELECT max(id) + 1 FROM evidence)) "
        "OVER (PARTITION BY instrument, run ORDER BY id), time_s "
        "FROM evidence WHERE kind = 'opened' ORDER BY id"
    )
    return [Connection._make(row) for row in rows]


def without_a_start(store: Store) -> list[str]:
    """Instruments with traffic that a merge brought from the middle of a connection."""
    rows = store.query(
        "SELECT DISTINCT instrument FROM evidence WHERE kind = 'received' AND id IN "
        "(SELECT min(id) FROM evidence WHERE kind IN ('opened', 'received') "
        "GROUP BY instrument, run)"
    )
    return [name for (name,) in rows]


def traffic(store: Store, connection: Connection) -> Iterator[tuple[int, str, float, bytes]]:
    rows = store.query(
        "SELECT id, kind, time_s, data FROM evidence WHERE instrument = ? AND run = ? "
        "AND id >= ? AND id < ? AND kind NOT IN ('typed', 'file') ORDER BY id",
        connection[:4],
    )
    is_closed = False
    for row in rows:
        if is_closed and row[1] != "sent":
            return
        is_closed |= row[1] == "closed"
        yield row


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


def received_at(store: Store, connection: Connection, time_s: float, before_id: int) -> int | None:
    """The evidence of the bytes that came at that moment."""
    row = store.query(
        "SELECT id FROM evidence WHERE instrument = ? AND run = ? AND id >= ? AND id < ? "
        "AND kind = 'received' AND time_s = ? ORDER BY id DESC LIMIT 1",
        (*connection[:3], before_id, time_s),
    ).fetchone()
    return row[0] if row else None


def sends_the_same(store: Store, connection: Connection, protocol: Protocol) -> bool:
    """Whether it would have told the instrument what was in fact sent, up to any lost link."""
    then = (data for _, kind, _, data in traffic(store, connection) if kind == "sent")
    outputs = chain.from_iterable(one.outputs for one in play(store, connection, protocol))
    now = (output.data for output in outputs if isinstance(output, Send))
    return all(old == new for old, new in zip(then, now, strict=False))
