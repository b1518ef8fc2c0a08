"""The words and curves of the resistivity tab."""

from collections.abc import Collection, Mapping, Sequence
from datetime import tzinfo
from functools import partial

from tieback.drivers.protocols.transmitter import OFF, UNKNOWN, CurrentState
from tieback.logger.methods.layered import words
from tieback.logger.methods.layered.inversion import Inversion
from tieback.logger.methods.resistivity.points import Point, layout_of
from tieback.logger.methods.resistivity.soundings import ADVICE, Sounding
from tieback.logger.screens.plot import Series
from tieback.logger.screens.tab import marks
from tieback.logger.screens.table import Column, Line, Row
from tieback.logger.survey.formats import printable
from tieback.logger.survey.store.readings import Saved
from tieback.logger.survey.times import local
from tieback.reduce.resistivity.curve import segments
from tieback.reduce.resistivity.geometry import Layout

_MARKERS = "ox+*#@%&"
# Field curves over layers fit to a few per cent. Past this, the layers are not the ground's.
_WORST_MISFIT_PERCENT = 15.0

HELP_TEXT = """\
Lay out the spacing shown. Type R, or V and I, and press Enter; or, with a
meter on the cable, call the electrodes clear and press F8.

F8      SENDS CURRENT, once. No other key does, and holding it does nothing.
Esc     switches the transmitter off, from any page; it also leaves the plan
PgUp, PgDn  step through the plan        F5  widens MN at the last AB/2
F6      edits the plan: the array, its spacings, and a traverse's move
Ctrl-Z  voids the last reading           F4  enlarges the plot, then the table
F7      changes meter                    A new Name starts a new sounding.

Multimeters: switch on, F8; reverse the current, F8; switch off.
From five spacings on, the line is the curve of the layers shown below it.
If no layers fit the points, it says NO FIT, and the line only joins them.

negative          leads swapped, or a leak   repeats-disagree  by over 5 %
weak-signal       under 1 mV: widen MN       noisy   the stack scatters over 5 %
too-steep         layers cannot make a curve rise faster than 45°
no-overlap        no AB/2 was read with both the old MN and the new
overlap-jump      the two MN differ by over 20 %, beyond what MN explains
"""


def danger_banner(states: Collection[CurrentState], prompt: str) -> str:
    if UNKNOWN in states:
        return "!!!  CURRENT MAY BE ON: switch off at the instrument  !!!"
    return f"!!!  CURRENT ON  !!!   {prompt}"


def quiet_banner(
    states: Mapping[str, CurrentState], meter: str, caution: str, array: str, has_other_meters: bool
) -> str:
    """The keys, and under them whatever stands between the crew and "Current off"."""
    parts = (
        (meter in states and set(states.values()) == {OFF}, "Current off"),
        (True, f"{meter} · {array}"),
        (array != "general", "PgUp/PgDn step"),
        (array == "schlumberger", "F5 widen MN"),
        (has_other_meters, "F7 meter"),
    )
    lines = [" · ".join(text for applies, text in parts if applies)]
    lines += [f"{name}: {state.known}" for name, state in states.items() if state.known]
    lines += [f"{meter}: {caution}"] if caution else []
    return "\n".join(map(printable, lines))


def columns(sounding: Sounding) -> list[Column]:
    if sounding.kind == "sounding":
        places = [Column(_spacing_heading(sounding)), Column("MN/2")]
    else:
        places = [Column("centre"), Column("spacing")]
    more = [Column("K m", 3), Column("Time", 2), Column("Note", 4, is_text=True)]
    return [*places, Column("R ohm"), Column("ohm m"), *more]


def _spacing_heading(sounding: Sounding) -> str:
    return "AB/2" if sounding.is_symmetric else "spacing"


def rows(sounding: Sounding, zone: tzinfo) -> list[Row]:
    """The latest first."""
    points = sorted(sounding.points, key=lambda point: -point.readings[-1].id)
    return [Row(point.readings, partial(_line, point, zone)) for point in points]


def bare_cells(reading: Saved, zone: tzinfo) -> dict[str, str]:
    return {
        **_place_cells(layout_of(reading.details)),
        "R ohm": _figures(reading.value) if reading.quantity == "resistance" else "",
        "Time": "" if reading.has("no-time") else local(reading.time_s, zone, "%H:%M"),
        "Note": reading.stamps.get("note", ""),
    }


def _place_cells(layout: Layout | None) -> dict[str, str]:
    if layout is None:
        return {}
    spacing = _figures(layout.spacing_m)
    centre, mn2 = _figures(layout.centre[0]), _figures(layout.mn2_m)
    return {"centre": centre, "spacing": spacing, "AB/2": spacing, "MN/2": mn2}


def _line(point: Point, zone: tzinfo) -> Line:
    last = point.readings[-1]
    figures = {"R ohm": point.resistance_ohm, "ohm m": point.apparent_ohm_m, "K m": point.k_m}
    cells = bare_cells(last, zone) | {key: _figures(value) for key, value in figures.items()}
    return Line(cells, [*point.flags, *marks(last)], "bold #b00000" if point.flags else "")


def is_a_fit(inversion: Inversion) -> bool:
    """A few points may be set aside, since the line under the curve names them."""
    is_close = inversion.used_misfit_percent <= _WORST_MISFIT_PERCENT
    return is_close and 4 * len(inversion.set_aside) <= len(inversion.points)


def fit_line(inversion: Inversion) -> str:
    if not is_a_fit(inversion):
        misfit = f"{inversion.misfit_percent:.0f} %"
        return f"NO FIT: the best layers miss the points by {misfit}. Check readings and spacings."
    if count := len(inversion.set_aside):
        rest = f"the rest fit to {inversion.used_misfit_percent:.1f} %"
        return f"{count} of the points LEFT OUT; {rest}. {words.in_a_line(inversion)}"
    return words.in_a_line(inversion)


def _figures(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:.5g}" if abs(value) < 1e4 else f"{value:.0f}"


def curve(sounding: Sounding, fit: Inversion | None) -> tuple[str, list[Series]]:
    """A marker for each MN segment, and `?` for a point in doubt.

    The line is the fitted curve. Until there is one, it joins each segment's points.
    """
    points = [point for point in sounding.points if point.layout]
    pieces = segments([point.on_curve for point in points])
    groups = {
        f"{piece[0].mn2_m:g}": [(one.spacing_m, one.apparent_ohm_m) for one in piece]
        for piece in pieces
    }
    doubted = [(one.on_curve.spacing_m, one.on_curve.apparent_ohm_m) for one in points if one.flags]
    if fit is None or not is_a_fit(fit):
        return _drawing("ohm m", "MN/2", groups, doubted)
    fitted = [(point.x, point.modelled) for point in fit.points]
    return _drawing("ohm m, fit", "MN/2", groups, doubted, fitted)


def profile(sounding: Sounding) -> tuple[str, list[Series]]:
    """Apparent resistivity along a traverse or line, for its shortest spacings."""
    groups: dict[str, list[tuple[float, float]]] = {}
    doubted = []
    placed = [(point.on_curve, point.layout, point) for point in sounding.points if point.layout]
    for on_curve, layout, point in sorted(placed, key=lambda one: one[0].spacing_m):
        label = f"{on_curve.spacing_m:.3g}"
        if label in groups or len(groups) < 3:
            groups.setdefault(label, []).append((layout.centre[0], on_curve.apparent_ohm_m))
            doubted += groups[label][-1:] if point.flags else []
    return _drawing("ohm m along", "spacing", groups, doubted)


def _drawing(
    title: str,
    legend: str,
    groups: Mapping[str, Sequence[tuple[float, float]]],
    doubted: Sequence[tuple[float, float]],
    line: Sequence[tuple[float, float]] = (),
) -> tuple[str, list[Series]]:
    markers = {label: _MARKERS[index % len(_MARKERS)] for index, label in enumerate(groups)}
    drawn = [(pairs, "") for pairs in ([line] if line else groups.values()) if len(pairs) > 1]
    drawn += [*((groups[label], marker) for label, marker in markers.items()), (doubted, "?")]
    series = [
        Series([x for x, _ in sorted(pairs)], [y for _, y in sorted(pairs)], marker)
        for pairs, marker in drawn
        if pairs
    ]
    key = " ".join(f"{marker}={label}" for label, marker in markers.items())
    return f" {title}; {legend} {key}" if len(groups) > 1 else f" {title}", series


def saved_message(
    sounding: Sounding, layout: Layout | None, flags_before: Mapping[Layout | None, Sequence[str]]
) -> tuple[str, bool]:
    """The value just saved, its doubts and those that it cast on others; and whether any."""
    point = next((one for one in sounding.points if one.layout == layout), None)
    if point is None:
        return "NOT MEASURED: those readings give no resistance. Read both ways again.", True
    doubts = [("", doubt) for doubt in point.doubts] + [
        (f" at {sounding.place(other)}", doubt)
        for other in sounding.points
        for doubt in other.doubts
        if other is not point and doubt.flag not in flags_before.get(other.layout, ())
    ]
    said = [f"Saved {sounding.place(point)}: {_figures(point.apparent_ohm_m or 0)} ohm m."]
    for where, doubt in doubts:
        advice = ADVICE[doubt.flag]
        said.append(f"{advice.title.upper()}{where}: {doubt.text}. {advice.action}")
    return " ".join(said), bool(doubts)
