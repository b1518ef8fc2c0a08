"""The list of stations, and the words about them."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import tzinfo
from functools import partial
from typing import Any, NamedTuple

from textual.binding import Binding

from tieback.logger.methods.stations.roster import Elevation, State, Station
from tieback.logger.methods.stations.tables import off_plan_m
from tieback.logger.methods.stations.wayfinding import length_text, way
from tieback.logger.screens.station import position_text
from tieback.logger.screens.table import Column, Line, ReadingTable, Row
from tieback.logger.survey.formats import fixed
from tieback.logger.survey.places import Position
from tieback.logger.survey.times import local

_COLUMNS = (
    Column("Station", 0, True),
    Column("Away", 1),
    Column("Elev m", 2),
    Column("Position", 3),
    Column("from", 4, True),
    Column("Given mGal", 7),
    Column("Last read", 6),
    Column("Off plan", 5),
)
_COUNTED: dict[State, str] = {
    "planned": "planned",
    "listed": "listed",
    "read": "read",
    "again": "to read again",
    "base": "base",
}


class Context(NamedTuple):
    zone: tzinfo
    elevations: Mapping[str, Elevation]
    fix: Position | None


class _Rows(Sequence[Row]):
    """Made only as they come into view, since a plan may have thousands."""

    def __init__(self, stations: Sequence[Station], line: Callable[[Station], Line]) -> None:
        self._stations, self._line = stations, line

    def __len__(self) -> int:
        return len(self._stations)

    def __getitem__(self, index: int | slice) -> Any:
        if isinstance(index, slice):
            return _Rows(self._stations[index], self._line)
        return Row((), partial(self._line, self._stations[index]))


class StationTable(ReadingTable, inherit_bindings=False):
    """The table of readings, with a station on each row."""

    BINDINGS = [
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("home", "end(0)", show=False),
        Binding("end", "end(-1)", show=False),
    ]
    can_focus = True

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.columns, self.remark, self.context = _COLUMNS, "State", context
        self.stations: Sequence[Station] = ()

    @property
    def station(self) -> Station | None:
        return self.stations[self.cursor] if self.stations else None

    def show_stations(self, stations: Sequence[Station], marked: str | None) -> None:
        """The cursor goes to that name, or else stays on its row."""
        self.stations, self.rows = stations, _Rows(stations, self._line)
        found = (index for index, one in enumerate(stations) if one.name == marked)
        self.action_move(next(found, self.cursor) - self.cursor)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "ask"

    def _line(self, station: Station) -> Line:
        zone, elevations, fix = self.context
        height, place, off_m = elevations.get(station.name), station.position, off_plan_m(station)
        height_text = fixed(height.metres, 1) if height else ""
        read_s = station.last_read_s
        cells = {
            "Station": station.name,
            "Away": str(way(fix, place)).rpartition(" ")[0] if fix and place else "",
            "Elev m": f"({height_text})" if height and height.source == "planned" else height_text,
            "Position": position_text(*place) if place else "",
            "from": station.position_source,
            "Given mGal": fixed(station.gravity_mgal, 3),
            "Last read": "" if read_s is None else local(read_s, zone, "%m-%d %H:%M"),
            "Off plan": "" if off_m is None else length_text(off_m),
        }
        flags = ["base"] * (station.state == "base") + ["AGAIN"] * bool(station.reason)
        flags = flags or [station.state]
        if place is None or (read_s is not None and station.position_source == "planned"):
            flags.append("no-pos")
        return Line(cells, flags, "bold" if station.reason or station.state == "base" else "")


def counts_text(stations: Mapping[str, Station]) -> str:
    counts = Counter(one.state for one in stations.values())
    said = (f"{counts[state]:,} {words}" for state, words in _COUNTED.items() if counts[state])
    return ", ".join(said) + "s" * (counts["base"] > 1)


def about(station: Station, height: Elevation | None) -> str:
    """All that a narrow list has no room for."""
    place = station.position
    parts = [f"{position_text(*place)} ({station.position_source})" if place else "no position"]
    parts += [f"{height.metres:.2f} m ({height.source})"] if height else []
    parts += [f"{station.gravity_mgal:.3f} mGal"] if station.gravity_mgal is not None else []
    parts += [f"read again: {station.reason}"] if station.reason else []
    return f"{station.name}: {', '.join(parts)}"
