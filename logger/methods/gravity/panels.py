"""The words and numbers of the gravity tab."""

from collections.abc import Sequence
from functools import partial
from statistics import fmean

from tieback.logger.methods.gravity.anomalies import StationGravity
from tieback.logger.methods.gravity.entry import Feedback, dial_as_typed
from tieback.logger.methods.gravity.loops import loop_name
from tieback.logger.methods.gravity.observations import Observation
from tieback.logger.methods.gravity.progress import Progress
from tieback.logger.screens.plot import Series
from tieback.logger.screens.tab import marks
from tieback.logger.screens.table import Column, Line, Row
from tieback.logger.survey.formats import fixed, printable
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.times import local

_COLUMNS = (
    Column("Station", is_text=True),
    Column("Date", 9),
    Column("Time"),
    Column("Dial"),
    Column("Reading"),
    Column("Feedback", 3),
    Column("mGal", 6),
    Column("Tide", 5),
    Column("Gravity"),
    Column("±", 8),
    Column("Elev m", 7),
    Column("Free-air", 4),
    Column("Bouguer"),
    Column("Terrain", 2),
    Column("Complete", 1),
    Column("Inst m", 10),
    Column("°C", 11),
    Column("Note", 12, is_text=True),
)
_VALUE_HEADINGS = {"dial": "Dial", "gravity": "Reading"}
_SHORT_FLAGS = {
    "loop-failed": "FAILED",
    "height-provisional": "height?",
    "height-misclosed": "height!",
    "height-poor-fix": "poor-fix",
    "no-position": "no-pos",
    "terrain-stale": "stale",
    "terrain-due": "due",
}

_LETTERS = {
    "P": ("█▀▀▄", "█▄▄▀", "█   "),
    "A": ("▄▀▀▄", "█▄▄█", "█  █"),
    "S": ("▄▀▀▀", "▀▄▄ ", "▄▄▄▀"),
    "F": ("█▀▀▀", "█▄▄ ", "█   "),
    "I": ("▀█▀", " █ ", "▄█▄"),
    "L": ("█   ", "█   ", "█▄▄▄"),
}


def columns(readings: Sequence[Saved]) -> list[Column]:
    """A meter that gives mGal itself has no dial."""
    quantities = {one.quantity for one in readings} or {"dial"}
    unused = {
        heading for quantity, heading in _VALUE_HEADINGS.items() if quantity not in quantities
    }
    return [column for column in _COLUMNS if column.heading not in unused]


def rows(snapshot: Snapshot, state: Progress) -> list[Row]:
    """In the loop in hand, several readings at a station are headed by their mean and spread."""
    by_id = {one.reading.id: one for one, _ in state.rows}
    ending = {
        visit.reading_ids[-1]: [by_id[number] for number in visit.reading_ids]
        for visit in (state.loop.visits if state.loop else ())
        if by_id.keys() >= set(visit.reading_ids)
    }
    return [
        Row([one.reading], partial(_line, snapshot, one, station, ending.get(one.reading.id, ())))
        for one, station in state.rows
    ]


def bare_cells(snapshot: Snapshot, reading: Saved) -> dict[str, str]:
    zone = snapshot.settings.zone
    return {
        "Station": str(reading.station),
        "Date": local(reading.time_s, zone, "%m-%d"),
        "Time": local(reading.time_s, zone, "%H:%M"),
        _VALUE_HEADINGS[reading.quantity]: dial_as_typed(snapshot.store, reading),
        "Inst m": fixed(reading.gravity.get("instrument_height_m"), 3),
        "°C": fixed(reading.air_temperature_c, 1),
        "Note": reading.gravity.get("note", ""),
    }


def _line(
    snapshot: Snapshot, one: Observation, station: StationGravity, stay: Sequence[Observation]
) -> Line:
    flags = [_SHORT_FLAGS.get(flag, flag) for flag in station.flags]
    if "provisional" in flags and "height?" in flags:
        flags.remove("height?")
    cells = {
        "Feedback": fixed(one.feedback_mgal or None, 3, "+"),
        "mGal": fixed(one.meter_mgal, 3),
        "Tide": fixed(one.tide_mgal, 3, "+"),
        "Gravity": fixed(station.gravity_mgal, 3),
        "±": fixed(station.sd_mgal, 3),
        "Elev m": fixed(station.height.elevation_m if station.height else None, 2),
        "Free-air": fixed(station.free_air_mgal, 2),
        "Bouguer": fixed(station.bouguer_mgal, 2),
        "Terrain": fixed(station.terrain_mgal, 3),
        "Complete": fixed(station.complete_bouguer_mgal, 2),
    }
    summary = f"{len(stay)} readings: {_mean_and_spread(stay)}" if stay[1:] else ""
    return Line(
        bare_cells(snapshot, one.reading) | cells, [*flags, *marks(one.reading)], "", summary
    )


def _mean_and_spread(stay: Sequence[Observation]) -> str:
    """Of the dials, unless feedback makes up part of the value."""
    is_by_dial = not any(one.feedback_mgal for one in stay)
    values = [one.reading.value if is_by_dial else one.meter_mgal for one in stay]
    unit = "" if is_by_dial else " mGal"
    return f"mean {fmean(values):.4f}, spread {max(values) - min(values):.3f}{unit}"


def feedback_caption(feedback: Feedback) -> str:
    state = feedback.state
    sign = "STEADY" if state.steady else "wait.."
    return f" {sign}  {state.mean_mgal:+.3f} ±{state.scatter_mgal:.3f} mGal"


def loop_text(state: Progress, now_s: float) -> str:
    loop, base = state.loop, printable(state.base)
    if loop is None or state.due_s is None:
        return (
            f"No loop is open.\n\nRead the base, {base}, to begin:\ntype the dial and press Enter."
        )
    left_s = round(state.due_s - now_s)
    clock = f"{abs(left_s) // 3600}:{abs(left_s) // 60 % 60:02}:{abs(left_s) % 60:02}"
    due = f"{base} due in {clock}" if left_s >= 0 else f"{base} OVERDUE by {clock}"
    title = f"Loop {printable(loop_name(loop, state.loop_number))} of {printable(loop.meter)}"
    if loop.misclosure_mgal is None:
        count = len(loop.visits) - 1
        return f"{title}: OPEN\nStations since the base: {count}\nValues are provisional.\n\n{due}"
    figures = (
        f"misclosure {loop.misclosure_mgal:+.3f}",
        f"limit       {loop.limit_mgal:.3f}",
        f"drift/h    {loop.drift_mgal_per_hour:+.3f}",
    )
    verdict = loop.verdict.upper()
    rows = [f"{big:<19} {figure}" for big, figure in zip(large(verdict), figures, strict=True)]
    return "\n".join([f"{title}: {verdict} (mGal)", *rows, f"Next: {due}"])


def profile(state: Progress, is_narrow: bool = False) -> tuple[str, list[Series]]:
    """The loop's Bouguer anomaly, or its gravity by reading while there are too few anomalies."""
    provisional = ", provisional" if state.loop and state.loop.verdict == "open" else ""
    relative = f" from {state.relative_to}" if state.relative_to else ""
    points = [(km, one.bouguer_mgal) for km, one in state.profile if one.bouguer_mgal is not None]
    what, more = "Bouguer anomaly", f" along the loop{provisional}"
    complete = [
        (km, mgal) for km, one in state.profile if (mgal := one.complete_bouguer_mgal) is not None
    ]
    if complete and len(complete) == len(points):
        points, what = complete, "Complete Bouguer"
    caption = f" {what}{'' if is_narrow else relative}, mGal, by km"
    if len(points) < 2 and state.loop and len(state.loop.visits) > 1:
        value_mgal = {one.station: one.gravity_mgal for _, one in state.rows}
        route = [value_mgal.get(visit.station) for visit in state.loop.visits]
        known = [value for value in route if value is not None]
        points = [(float(index), value - known[0]) for index, value in enumerate(known)]
        caption = " Gravity change, mGal, by stop"
        more = f"{provisional} (anomaly needs position, height)"
    if len(points) < 2:
        return "", []
    caption += "" if is_narrow else more
    x, y = [along for along, _ in points], [value for _, value in points]
    return caption, [Series(x, y), Series(x, y, "o" if provisional else "●")]


def large(word: str) -> list[str]:
    return [" ".join(row) for row in zip(*(_LETTERS[letter] for letter in word), strict=True)]
