"""The links tab: every instrument's state, and the raw traffic of one."""

from collections.abc import Iterator, Sequence
from datetime import tzinfo

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Static

from tieback.drivers.protocol import Notice, Rejected
from tieback.drivers.readings import Reading
from tieback.drivers.transport import Traffic
from tieback.logger.recording.link_status import LinkStatus, describe_value, link_statuses
from tieback.logger.recording.recorder import Recorder
from tieback.logger.recording.surroundings import live_reading
from tieback.logger.screens.tab import Tab
from tieback.logger.survey.formats import printable
from tieback.logger.survey.settings import read_settings
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.times import local

_ROW = "{:1}{:<10.10} {:<7} {:<20.20} {:>6} {:>4} {}"
_MOST_ROWS = 9
_STAMPS = {"gps_fix": "position", "air_temperature": "temperature", "pressure": "pressure"}

_MARKS = {"received": "<", "sent": ">", "command": "key"}
_MARGIN = len("00:00:00 < ")


class LinksTab(Tab, can_focus=True):
    TITLE, ORDER = "Links", 90
    HELP_TEXT = """\
Every instrument, and below it the bytes on the chosen one's cable.

Up, Down  choose an instrument       F4  enlarges the monitor
F5        freezes it, or lets it go  F6  shows bytes as hexadecimal
PgUp, PgDn  scroll back through it   <  received    >  sent    =  read as

live      readings are coming        quiet   none for half a minute
waiting   open, but no reading yet   by eye  it has no port
NO LINK   the port will not open; it is tried again by itself
SILENT    it has stopped sending; the port is opened afresh by itself
UNREAD    lines come, but are rejected; Bad counts them
WARNING   something must be set; the line under the list says what

Nothing at all: is it on, set to send, and on the right kind of cable (straight
or null-modem)? Bytes like \\xf8\\x80: the baud rate or parity is wrong. F2
changes them under port settings, as 4800 7E1. `tieback ports` finds them.
"""
    DEFAULT_CSS = """
    LinksTab > Static { text-wrap: nowrap; text-overflow: ellipsis; }
    LinksTab > .bar { height: 1; background: black; color: white; text-style: bold; }
    LinksTab > #chosen { height: 3; text-wrap: wrap; border-top: solid black; }
    LinksTab > #monitor { height: 1fr; }
    """
    BINDINGS = [
        Binding("down", "choose(1)", "Choose", key_display="↑↓"),
        Binding("up", "choose(-1)", show=False),
        Binding("f4", "view", "View"),
        Binding("f5", "freeze", "Freeze"),
        Binding("f6", "hexadecimal", "Hex"),
        Binding("pageup", "page(1)", show=False),
        Binding("pagedown", "page(-1)", show=False),
    ]

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        headings = _ROW.format("", "Instrument", "State", "Last value", "Age", "Bad", "Last notice")
        self.headings = Static(headings, classes="bar")
        self.overview = Static()
        self.stamps = Static(markup=False)
        self.chosen = Static(id="chosen", markup=False)
        self.port_line = Static(classes="bar", markup=False)
        self.monitor = Static(id="monitor", markup=False)
        self._zone = read_settings(recorder.store).zone
        self._index = self._lines_back = 0
        self._as_hex = False
        self._frozen: list[Traffic] | None = None

    @classmethod
    def wanted(cls, snapshot: Snapshot) -> bool:
        manual_aids = snapshot.instruments_of("thermometer", "gps")  # no other tab lists these
        return bool(manual_aids) or any(one.port for one in snapshot.instruments.values())

    def compose(self) -> ComposeResult:
        yield from (self.headings, self.overview, self.stamps, self.chosen)
        yield from (self.port_line, self.monitor)

    def entered(self) -> None:
        self.focus()
        self.call_after_refresh(self.show_live)  # the monitor has no height until then

    def show_results(self, snapshot: Snapshot) -> None:
        self._zone = snapshot.settings.zone

    def show_live(self) -> None:
        links = link_statuses(self.recorder)
        self._index %= len(links)
        chosen, first = links[self._index], max(0, self._index + 1 - _MOST_ROWS)
        rows = [_row(link, link is chosen) for link in links[first : first + _MOST_ROWS]]
        _update(self.overview, Text("\n").join(rows))
        live = [word for quantity, word in _STAMPS.items() if live_reading(self.recorder, quantity)]
        _update(self.stamps, f" Stamps from live rovers: {', '.join(live) or 'none'}")
        one = chosen.instrument
        said = f"{one.name}, {one.role} {one.kind}: {', '.join(chosen.values) or chosen.state}"
        _update(self.chosen, "\n".join(map(printable, (said, chosen.remark))))
        self._show_monitor(chosen)

    def _show_monitor(self, link: LinkStatus) -> None:
        one, live = link.instrument, self.recorder.live[link.instrument.name]
        title = f"{one.name}: no port"
        if one.port:
            settings = one.load_driver().port_settings(one.option_values)
            counts = f"{live.byte_count} bytes, {link.readings} readings"
            title = f"{one.driver} {settings}, {counts}, on {one.port}"
        _update(self.port_line, printable(f" {'' if self._frozen is None else 'FROZEN '}{title}"))
        history = live.traffic() if self._frozen is None else self._frozen
        lines = monitor_lines(history, self._zone, self.size.width, self._as_hex)
        height = max(1, self.monitor.size.height)
        self._lines_back = max(0, min(self._lines_back, len(lines) - height))
        _update(self.monitor, "\n".join(lines[: len(lines) - self._lines_back][-height:]))

    def action_choose(self, step: int) -> None:
        self._index += step
        self._frozen, self._lines_back = None, 0
        self.show_live()

    def action_view(self) -> None:
        for part in (self.headings, self.overview, self.stamps):
            part.display = not part.display
        self.call_after_refresh(self.show_live)

    def action_freeze(self) -> None:
        name = link_statuses(self.recorder)[self._index].instrument.name
        self._frozen = self.recorder.live[name].traffic() if self._frozen is None else None
        self._lines_back = 0
        self.show_live()

    def action_hexadecimal(self) -> None:
        self._as_hex = not self._as_hex
        self.show_live()

    def action_page(self, pages: int) -> None:
        if self._frozen is None:
            self.action_freeze()
        self._lines_back += pages * self.monitor.size.height
        self.show_live()


def _row(link: LinkStatus, chosen: bool) -> Text:
    name, value = printable(link.instrument.name), link.values[0] if link.values else ""
    rejected = link.rejected if link.instrument.port else ""
    cells = (name, link.state, value, link.age, rejected, printable(link.remark))
    row = Text(_ROW.format(">" if chosen else "", *cells), no_wrap=True, overflow="ellipsis")
    row.stylize("bold white on #b00000" if link.needs_operator else "bold" if chosen else "")
    return row


def _update(part: Static, content: str | Text) -> None:
    """Drawing costs battery, so only what changed is drawn."""
    if content != part.content:
        part.update(content)


def monitor_lines(history: Sequence[Traffic], zone: tzinfo, width: int, as_hex: bool) -> list[str]:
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
