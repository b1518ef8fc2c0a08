"""A port's traffic as lines to read, for finding cable trouble."""

from collections.abc import Iterator, Sequence
from zoneinfo import ZoneInfo

from tieback.drivers.protocol import Notice, Rejected
from tieback.drivers.readings import Reading
from tieback.drivers.transport import Traffic
from tieback.logger.formats import printable
from tieback.logger.recording.link_status import describe_value
from tieback.logger.times import local

_MARKS = {"received": "<", "sent": ">", "command": "key"}
_MARGIN = len("00:00:00 < ")


def monitor_lines(
    history: Sequence[Traffic], zone: ZoneInfo, width: int, as_hex: bool
) -> list[str]:
    """Every byte is shown, and under it whatever was made of it."""
    lines, room = [], max(12, width - _MARGIN) // 3 * 3
    for traffic in _joined(history):
        time = local(traffic.time_s, zone, "%H:%M:%S")
        for piece in traffic.data.splitlines(keepends=True):
            text = (
                piece.hex(" ")
                if as_hex
                else piece.decode("latin-1").encode("unicode_escape").decode()
            )
            lead = f"{time} {_MARKS.get(traffic.kind, '')} "
            for start in range(0, len(text), room):
                lines.append((" " * len(lead) if start else lead) + text[start : start + room])
        lines += _outcomes(traffic, time)
    return lines


def _outcomes(traffic: Traffic, time: str) -> Iterator[str]:
    for output in traffic.outputs:
        if isinstance(output, Reading):
            yield f"{'':8} = {describe_value(output)}"
        elif isinstance(output, Rejected):
            yield f"{'':8} REJECTED: {printable(output.reason)}"
        elif isinstance(output, Notice):
            yield printable(f"{time} {output.event}: {output.detail}")


def _joined(history: Sequence[Traffic]) -> Iterator[Traffic]:
    """A slow port delivers a line in scraps."""
    held: Traffic | None = None
    for traffic in history:
        if held and held.kind == traffic.kind == "received" and not held.data.endswith(b"\n"):
            data, outputs = held.data + traffic.data, [*held.outputs, *traffic.outputs]
            if not held.outputs or traffic.data == b"\n":
                held = Traffic(held.instrument, held.kind, held.time_s, data, outputs)
                continue
        if held:
            yield held
        held = traffic
    if held:
        yield held
