"""The words and numbers of the gravity tab."""

from collections.abc import Mapping, Sequence
from datetime import tzinfo

from rich.text import Text

from tieback.logger.methods.gravity.anomalies import StationGravity
from tieback.logger.methods.gravity.entry import Feedback
from tieback.logger.methods.gravity.loops import loop_name
from tieback.logger.methods.gravity.observations import Observation
from tieback.logger.methods.gravity.progress import Progress
from tieback.logger.screens.plot import Series
from tieback.logger.survey.formats import fixed, printable
from tieback.logger.survey.times import local

# Heading and width. With a blank between them, they leave 19 or 20 of 79 columns for flags.
_WIDTHS = {
    "Time": 5,
    "mGal": 8,
    "Tide": 6,
    "Gravity": 10,
    "Free-air": 8,
    "Bouguer": 7,
    "Terrain": 7,
    "Complete": 8,
}
_STATION_WIDTH = 8
_SHORT_FLAGS = {
    "loop-failed": "FAILED",
    "height-provisional": "height?",
    "height-misclosed": "height!",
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


def headings(state: Progress) -> list[str]:
    """Once there is terrain, it takes the room of the tide and the free-air anomaly."""
    has_terrain = any(station.terrain_mgal is not None for _, station in state.rows)
    left_out = ("Tide", "Free-air") if has_terrain else ("Terrain", "Complete")
    return [heading for heading in _WIDTHS if heading not in left_out]


def table_line(station: str, cells: Mapping[str, str], flags: str = "") -> str:
    if len(station) > _STATION_WIDTH:  # names in a series differ at the end
        station = "…" + station[1 - _STATION_WIDTH :]
    aligned = [text.rjust(_WIDTHS[heading]) for heading, text in cells.items()]
    return " ".join([station.ljust(_STATION_WIDTH), *aligned, flags])


def reading_row(
    one: Observation, station: StationGravity, zone: tzinfo, shown: Sequence[str]
) -> Text:
    flags = [_SHORT_FLAGS.get(flag, flag) for flag in station.flags]
    if "provisional" in flags and "height?" in flags:
        flags.remove("height?")
    cells = {
        "Time": local(one.reading.time_s, zone, "%H:%M"),
        "mGal": fixed(one.meter_mgal, 3),
        "Tide": fixed(one.tide_mgal, 3, "+"),
        "Gravity": fixed(station.gravity_mgal, 3),
        "Free-air": fixed(station.free_air_mgal, 2),
        "Bouguer": fixed(station.bouguer_mgal, 2),
        "Terrain": fixed(station.terrain_mgal, 3),
        "Complete": fixed(station.complete_bouguer_mgal, 2),
    }
    line = table_line(
        printable(one.station), {key: cells[key] for key in shown}, printable(" ".join(flags))
    )
    return Text(line, no_wrap=True, overflow="ellipsis")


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


def profile(state: Progress) -> tuple[str, list[Series]]:
    """The loop's Bouguer anomaly, or its gravity by reading while there are too few anomalies."""
    provisional = ", provisional" if state.loop and state.loop.verdict == "open" else ""
    relative = f" from {state.relative_to}" if state.relative_to else ""
    points = [(km, one.bouguer_mgal) for km, one in state.profile if one.bouguer_mgal is not None]
    caption = f" Bouguer anomaly{relative}, mGal, by km along the loop{provisional}"
    complete = [
        (km, mgal) for km, one in state.profile if (mgal := one.complete_bouguer_mgal) is not None
    ]
    if complete and len(complete) == len(points):
        points, caption = complete, caption.replace("Bouguer anomaly", "Complete Bouguer", 1)
    if len(points) < 2 and state.loop and len(state.loop.visits) > 1:
        value_mgal = {one.station: one.gravity_mgal for _, one in state.rows}
        route = [value_mgal.get(visit.station) for visit in state.loop.visits]
        known = [value for value in route if value is not None]
        points = [(float(index), value - known[0]) for index, value in enumerate(known)]
        caption = f" Gravity change, mGal, by stop{provisional} (anomaly needs position, height)"
    x, y = [along for along, _ in points], [value for _, value in points]
    return caption, [Series(x, y), Series(x, y, "o" if provisional else "●")]


def large(word: str) -> list[str]:
    return [" ".join(row) for row in zip(*(_LETTERS[letter] for letter in word), strict=True)]
