"""A sound magnetic day as typed sheets, for the benchmark of slips."""

import math
import random
from datetime import UTC, datetime

from slips import Book, Subject

from tieback.logger.methods.magnetics.rover import corrected_readings
from tieback.reduce.magnetics.igrf import igrf_nt

SPACING_M = 20.0
_M_PER_DEGREE = 111_195.0
_START_S = datetime(2024, 6, 10, 9, tzinfo=UTC).timestamp()


def book(seed):
    """Lines over a few deep bodies. Odd days have no base recorder, and return to BASE instead."""
    draw = random.Random(f"magnetics {seed}")
    latitude, longitude = draw.uniform(-45, 55), draw.uniform(1, 14)
    lines, pegs = draw.randint(3, 6), draw.randint(8, 12)
    bodies = [
        (draw.uniform(0, lines), draw.uniform(0, pegs), draw.uniform(4, 7), draw.uniform(-150, 150))
        for _ in range(3)
    ]
    phase, has_recorder = draw.uniform(0, math.tau), seed % 2 == 0

    def diurnal_nt(time_s):
        return 20 * math.sin(phase + math.tau * (time_s - _START_S) / 43_200)

    def row(name, line, peg, time_s):
        north = latitude + peg * SPACING_M / _M_PER_DEGREE
        east = longitude + line * SPACING_M / _M_PER_DEGREE / math.cos(math.radians(latitude))
        field_nt = igrf_nt([north], [east], [0.0], [time_s])[0] + diurnal_nt(time_s)
        field_nt += draw.gauss(0, 0.7) + sum(
            peak_nt * (depth / math.hypot(line - x, peg - y, depth)) ** 3
            for x, y, depth, peak_nt in bodies
        )
        return [name, *_when(time_s), f"{north:.6f}", f"{east:.6f}", f"{field_nt:.1f}"]

    base, route = ("BASE", -2, 0), []
    for line in range(lines):
        route += [base] * (line == 0 or not has_recorder)
        walked = list(range(pegs))[:: -1 if line % 2 else 1]
        route += [(f"P{line + 1}{peg + 1:02}", line, peg) for peg in walked]
    times_s = [_START_S + 120 * index for index in range(len(route) + 1)]
    rows = [row(*stop, time_s) for stop, time_s in zip([*route, base], times_s, strict=True)]
    sheets = {"book.csv": [["station", "date", "time", "latitude", "longitude", "field"], *rows]}
    if has_recorder:
        level_nt = float(rows[0][-1])
        samples_s = range(int(times_s[0]) - 600, int(times_s[-1]) + 900, 300)
        samples = [[*_when(one), f"{level_nt + diurnal_nt(one):.1f}"] for one in samples_s]
        sheets["base.csv"] = [["date", "time", "field"], *samples]
    return Book(sheets)


def _when(time_s):
    return f"{datetime.fromtimestamp(time_s, UTC):%Y-%m-%d %H:%M}".split()


def anomalies_nt(snapshot):
    return {one.reading.station: one.anomaly_nt for one in corrected_readings(snapshot)}


SUBJECT = Subject(
    book,
    anomalies_nt,
    20.0,
    f"24 to 72 stations {SPACING_M:.0f} m apart on smooth ground, read once, half the days with a "
    "base read every 5 minutes and half with one magnetometer; a slip matters if it moves an "
    "anomaly by over 20 nT",
)
