"""One resistivity line or sounding, for RES2DINV or pyGIMLi."""

from collections import Counter
from itertools import pairwise
from typing import TextIO

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.exchange.export import Request, Writer
from tieback.logger.methods.resistivity.points import Point
from tieback.logger.methods.resistivity.soundings import soundings
from tieback.logger.survey.formats import printable
from tieback.reduce.resistivity.geometry import Layout

_Rows = list[tuple[Layout, Point]]


def write_unified(request: Request, output: TextIO) -> None:
    """Electrodes are numbered from 1 along x, and 0 is remote."""
    _, rows = _chosen(request)
    places = _places(rows)
    axes = [0, 1, 2] if any(y for _, y, _ in places) else [0, 2]
    columns = {
        "rhoa": ("ohm m", [point.apparent_ohm_m for _, point in rows]),
        "k": ("m", [point.k_m for _, point in rows]),
    }
    if _has_resistances(rows):
        columns["r"] = ("ohm", [point.resistance_ohm for _, point in rows])
    errors = [(point.mean_detail("sd_percent") or 0) / 100 for _, point in rows]
    if all(errors):  # an inversion divides by each
        columns["err"] = ("fraction, the meter's stacking error", [*errors])
    if any((point.apparent_ohm_m or 0) <= 0 for _, point in rows):
        request.warnings.append("pyGIMLi drops the points that are not positive as it loads")
    request.units |= {"positions": "m", **{name: unit for name, (unit, _) in columns.items()}}
    output.writelines(f"# {_ascii(line)}\n" for line in request.about())
    output.write(f"{len(places)}\n# {' '.join('xyz'[axis] for axis in axes)}\n")
    output.writelines(" ".join(str(place[axis]) for axis in axes) + "\n" for place in places)
    output.write(f"{len(rows)}\n# a b m n {' '.join(columns)}\n")
    numbers = {None: 0} | {place: number for number, place in enumerate(places, 1)}
    for index, (layout, _) in enumerate(rows):
        cells = [*map(numbers.get, layout), *(values[index] for _, values in columns.values())]
        output.write(" ".join(map(str, cells)) + "\n")
    output.write("0\n")


def write_res2dinv(request: Request, output: TextIO) -> None:
    """The general form, which holds any array, with true horizontal distances."""
    name, rows = _chosen(request)
    places = _places(rows)
    if len({y for _, y, _ in places}) > 1:
        raise InputError(f"{name} does not lie along x, as RES2DINV needs; export it as unified")
    # On a slope, programs differ over K, but not over a resistance.
    as_resistance = _has_resistances(rows) and len({z for _, _, z in places}) > 1
    quantity, unit = ("resistance", "ohm") if as_resistance else ("apparent resistivity", "ohm m")
    request.units |= {"x and z": "m", quantity: unit}
    steps_m = [after[0] - before[0] for before, after in pairwise(places) if after[0] > before[0]]
    header = (
        f"Line {_ascii(name)}: {quantity} in {unit}, x and z in m",
        round(min(steps_m, default=1.0), 6),
        11,  # the general form,
        0,  # of no particular array
        "Type of measurement (0=app. resistivity,1=resistance)",
        int(as_resistance),
        len(rows),
        1,  # x is horizontal
        0,  # no IP
    )
    output.writelines(f"{item}\n" for item in header)
    for layout, point in rows:
        given, sign = _remote_last(layout)
        value = sign * (point.resistance_ohm or 0) if as_resistance else point.apparent_ohm_m
        cells = [len(given), *(axis for x, _, z in given for axis in (x, z)), value]
        output.write(" ".join(map(str, cells)) + "\n")
    output.write("0\n" * 4)


def _chosen(request: Request) -> tuple[str, _Rows]:
    found = soundings(request.snapshot)
    if not found:
        raise InputError("the survey has no resistivity readings")
    if request.sounding is None and len(found) > 1:
        raise InputError(f"a file holds one line; give --sounding, one of {', '.join(found)}")
    name = request.sounding or next(iter(found))
    sounding = found.get(name) or found[typed.choice(name, "--sounding", *found)]
    rows = [(point.layout, point) for point in sounding.points if point.layout]
    if not rows:
        raise InputError(f"{name} has no electrode positions; export it as CSV")
    request.notes.append(f"{name}: K is that of a flat half-space, signed. Repeats are averaged.")
    if lost := len(sounding.points) - len(rows):
        request.warnings.append(f"{typed.counted(lost, 'point')} left out, having no geometry")
    if flags := Counter(flag for _, point in rows for flag in point.flags):
        counts = ", ".join(f"{count} {flag}" for flag, count in flags.items())
        request.warnings.append(f"flagged points are included: {counts}")
    return name, rows


def _places(rows: _Rows) -> list[tuple[float, ...]]:
    return sorted({place for layout, _ in rows for place in layout if place})


def _has_resistances(rows: _Rows) -> bool:
    return all(one.quantity == "resistance" for _, point in rows for one in point.readings)


def _remote_last(layout: Layout) -> tuple[list[tuple[float, ...]], int]:
    """RES2DINV can leave out only B, or B and N. Swapping a pair reverses the resistance."""
    current, potential = ([one for one in pair if one] for pair in (layout[:2], layout[2:]))
    sign = (1 if layout.a else -1) * (1 if layout.m else -1)
    # By reciprocity, the two pairs may change roles.
    return potential + current if len(current) > len(potential) else current + potential, sign


def _ascii(text: str) -> str:
    return printable(text).encode("ascii", "backslashreplace").decode()


WRITERS = {
    "res2dinv": Writer(write_res2dinv, (".dat",), "resistivity"),
    "unified": Writer(write_unified, (".ohm",), "resistivity", has_comments=True),
}
