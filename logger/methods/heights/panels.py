"""Where one instrument's heights stand, in the words and numbers of the heights tab."""

from dataclasses import dataclass
from datetime import tzinfo

from tieback.drivers.readings import UNITS
from tieback.logger.methods.heights.entry import TRACE_S, Trace, quantity_of
from tieback.logger.screens.plot import Series
from tieback.logger.screens.tab import marks
from tieback.logger.screens.table import Column, Line
from tieback.logger.survey.formats import fixed, printable
from tieback.logger.survey.heights import heights
from tieback.logger.survey.instruments import Instrument
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.times import duration, local
from tieback.logger.survey.traverses import SIGHTS, barometric_traverses, instruments_reading
from tieback.reduce.heights.network import Height, HeightClosure

COLUMNS = (
    Column("Station", is_text=True),
    Column("Date", 3),
    Column("Time"),
    Column("Reading"),
    Column("Sight m", 4),
    Column("°C", 2),
    Column("Height m"),
    Column("±m"),
    Column("Source", 1, is_text=True),
    Column("Note", 5, is_text=True),
)
QUANTITIES = ("altimeter", "pressure", *SIGHTS)
_SIGHT_MARKS = {"backsight": "BS", "foresight": "FS", "intermediate_sight": "IS"}
_PROFILE_STOPS = 40
# Up to this many readings or stations, the whole survey is as quick as the screen.
_FEW = 200


@dataclass(frozen=True)
class Progress:
    rows: list[tuple[Saved, Height | None]]  # the newest first
    closure: HeightClosure | None  # of the latest section
    base: str  # the station to go back to
    is_large: bool


def height_instruments(snapshot: Snapshot) -> list[Instrument]:
    """Rover altimeters and barometers, then those at the base, then levels."""
    read = instruments_reading(snapshot, "altimeter") + instruments_reading(snapshot, "pressure")
    return sorted(read, key=lambda one: one.role == "base") + snapshot.instruments_of("level")


def progress(snapshot: Snapshot, instrument: str) -> Progress:
    """An altimeter's or barometer's rows include those that were read with another instrument."""
    own = snapshot.readings(*QUANTITIES)
    readings = {one.id: one for one in own if one.instrument == instrument}
    for traverse in barometric_traverses(snapshot):
        if traverse.instrument == instrument:
            readings = {stop.id: stop for stop in traverse.stops} | readings
    result = heights(snapshot)
    rows = [
        (one, result.stations.get(str(one.station)))
        for one in sorted(readings.values(), reverse=True)
    ]
    closures = [one for one in result.closures if one.instrument == instrument]
    closure = max(reversed(closures), key=lambda one: one.end_s, default=None)
    is_large = max(len(own), len(result.stations)) > _FEW
    if closure:
        return Progress(rows, closure, closure.stations[0], is_large)
    first = str(rows[-1][0].station) if rows else next(iter(result.stations), "")
    return Progress(rows, None, first, is_large)


def reading_text(reading: Saved) -> str:
    if reading.quantity in _SIGHT_MARKS:
        return f"{_SIGHT_MARKS[reading.quantity]} {reading.value:.3f} m"
    return f"{reading.value:.2f} {UNITS[reading.quantity]}"


def bare_cells(reading: Saved, zone: tzinfo) -> dict[str, str]:
    return {
        "Station": str(reading.station),
        "Date": local(reading.time_s, zone, "%m-%d"),
        "Time": local(reading.time_s, zone, "%H:%M"),
        "Reading": reading_text(reading),
        "Sight m": fixed(reading.sight.get("distance_m"), 1),
        "°C": fixed(reading.air_temperature_c, 1),
        "Note": reading.stamps.get("note", ""),
    }


def reading_line(reading: Saved, height: Height | None, zone: tzinfo) -> Line:
    cells = bare_cells(reading, zone)
    if height is None:
        return Line(cells, marks(reading))
    decimals = {"given": 3, "levelled": 3, "gnss": 2}.get(height.source, 1)
    cells["Height m"], cells["±m"] = (
        fixed(height.elevation_m, decimals),
        fixed(height.sd_m, decimals),
    )
    return Line(cells | {"Source": height.source}, [*height.flags, *marks(reading)])


def closure_text(state: Progress, mgal_per_m: float) -> str:
    closure, base = state.closure, printable(state.base)
    if closure is None:
        begin = "Go on to the next station." if state.rows else "Begin on a known height."
        return f"No traverse yet.\n\n{begin}"
    decimals = 3 if closure.source == "levelled" else 1
    extent = duration(closure.end_s - closure.start_s)
    if closure.distance_m is not None:
        assumed = ", assumed" if "no-distance" in closure.flags else ""
        extent = f"{closure.distance_m / 1000:.2f} km{assumed}"
    route = f"{base} to {printable(closure.stations[-1])}, {extent}"
    sd_m = closure.worst_sd_m
    cost = f"heights    ±{sd_m:.{decimals}f} m, ±{sd_m * mgal_per_m:.2f} mGal"
    if closure.misclosure_m is None:
        return f"OPEN: heights are provisional\n{route}\n{cost}\n\nClose on {base}."
    worth_mgal = abs(closure.misclosure_m) * mgal_per_m
    verdict = (
        "PASS: closed" if closure.verdict == "pass" else f"{closure.verdict.upper()}: misclosed"
    )
    return (
        f"{verdict}\n{route}\n"
        f"misclosure {closure.misclosure_m:+.{decimals}f} m, {worth_mgal:.2f} mGal\n"
        f"limit       {closure.limit_m:.{decimals}f} m\n{cost}"
    )


def trace_plot(instrument: Instrument, trace: Trace | None) -> tuple[str, list[Series]]:
    if trace is None:
        return f" {instrument.name}: NO DATA", []
    value = f"{trace.mean:.2f} {UNITS[quantity_of(instrument)]}"
    caption = f" {instrument.name}: {value}, last {TRACE_S / 60:g} min"
    return caption, [Series(trace.minutes, trace.values)]


def profile(state: Progress) -> list[Series]:
    """The latest stations' heights, in the order they were read."""
    latest = {one.station: height for one, height in reversed(state.rows[:_PROFILE_STOPS])}
    heights_m = [height.elevation_m for height in latest.values() if height]
    stops = range(len(heights_m))
    return [Series(stops, heights_m), Series(stops, heights_m, "●")] if heights_m[1:] else []
