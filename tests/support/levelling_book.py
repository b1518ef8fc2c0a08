"""A sound day's levelling as a typed book and a list of benchmarks, for the benchmark of slips."""

import math
import random

from slips import Book, Subject

from tieback.logger.survey.heights import heights

HEADINGS = ["station", "backsight", "intermediate", "foresight", "bs_distance", "fs_distance"]
READING_SD_M = 0.002


def book(seed):
    """One run of 8 to 20 setups, back to its benchmark or on to another."""
    draw = random.Random(f"levelling {seed}")
    count, is_loop = draw.randint(8, 20), draw.random() < 0.5
    start_m, hill_m = draw.uniform(20, 900), draw.uniform(0.5, 3)
    ground_m = [
        start_m + hill_m * math.sin(math.pi * at / count) + draw.uniform(-0.4, 0.4)
        for at in range(count + 1)
    ]
    names = ["BM1", *(f"S{at}" if at % 3 == 0 else f"TP{at}" for at in range(1, count)), "BM2"]
    if is_loop:
        names[-1], ground_m[-1] = names[0], ground_m[0]

    def sight(level_m, staff_m):
        return f"{level_m - staff_m + draw.gauss(0, READING_SD_M):.3f}"

    rows = [HEADINGS, [names[0], *[""] * 5]]
    for at in range(count):
        level_m = max(ground_m[at : at + 2]) + draw.uniform(0.6, 1.6)
        back_m, fore_m = (str(draw.randint(30, 60)) for _ in range(2))
        rows[-1][1], rows[-1][4] = sight(level_m, ground_m[at]), back_m
        if draw.random() < 0.2:
            side_m = ground_m[at] + draw.uniform(-0.5, 0.5)
            rows.append([f"P{at + 1}", "", sight(level_m, side_m), "", "", ""])
        rows.append([names[at + 1], "", "", sight(level_m, ground_m[at + 1]), "", fore_m])
    if draw.random() < 0.5:
        rows = with_reduced_levels(rows, round(ground_m[0], 3))
    marks = {names[at]: f"{ground_m[at]:.3f}" for at in (0, -1)}
    return Book(
        {"marks.csv": [["station", "elevation"], *map(list, marks.items())], "book.csv": rows}
    )


def with_reduced_levels(rows, start_m):
    """By the height of collimation, worked out before any slip is made in copying."""
    worked, level_m = [[*rows[0], "reduced_level"]], 0.0
    for row in rows[1:]:
        _, back, side, fore = row[:4]
        own_m = level_m - float(side or fore) if side or fore else start_m
        level_m = own_m + float(back) if back else level_m
        worked.append([*row, f"{own_m:.3f}"])
    return worked


def elevations_m(snapshot):
    return {name: one.elevation_m for name, one in heights(snapshot).stations.items()}


SUBJECT = Subject(
    book,
    elevations_m,
    0.1,
    "one closed run of 8 to 20 setups with 2 mm of scatter, and a side shot at one in five; "
    "half the books have reduced levels; a slip matters if it moves a height by over 0.1 m",
)
