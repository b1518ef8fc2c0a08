"""Time the gravity adjustment, standard deviations included, beside a peer.

    python tests/benchmarks/adjustment.py [--quick] [--gsolve PYTHON]

PYTHON is an interpreter (3.12 or later) that has gsolve. Without one, the peer is a dense numpy
solve. Times are CPU seconds on one thread. `--quick` uses a quarter of the stations.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

from tieback.reduce.gravity.loops import Visit
from tieback.reduce.gravity.network import adjust
from tieback.reduce.gravity.solution import solve_survey

BASE_MGAL = 980_000.0
GSOLVE = """
import sys, time
import numpy as np
from gsolve.gsolve_algorithms import g_solver_lstsq
station, loop, time_s, mgal = np.load(sys.argv[1])
station, hours = station.astype(int), time_s % 86400 / 3600
start = time.process_time()
found = g_solver_lstsq(
    mgal, station, hours, np.array([0]), np.array([float(sys.argv[2])]), loop, True, 3, False
)
print(time.process_time() - start)
np.save(sys.argv[1], found[0].ravel())
"""


def survey(count, reach):
    """Three readings for each station, in daily loops of 30 from one base.

    The stations lie on a square. A loop reads 10 new ones, and 18 from up to `reach` rows away.
    """
    draw = np.random.default_rng(1)
    truth = BASE_MGAL + np.r_[0, draw.normal(0, 20, count - 1)]
    side, days = round(count**0.5), count // 10
    new = np.arange(count).reshape(days, 10)
    away = side * draw.integers(-reach, reach + 1, (days, 18)) + draw.integers(-5, 15, (days, 18))
    again = abs(new[:, :1] + away)
    again = np.where(again < count, again, 2 * count - 1 - again) % count
    base = np.zeros((days, 1), dtype=int)
    station = np.c_[base, draw.permuted(np.c_[new, again], axis=1), base].ravel()
    loop, hours = np.repeat(np.arange(days), 30), np.tile(np.arange(30) / 4, days)
    meter = draw.normal(-977_000, 1, days)[loop] + draw.normal(0, 0.002, days)[loop] * hours
    mgal = truth[station] + meter + draw.normal(0, 0.005, len(station))
    return station, loop, 86400.0 * loop + 3600 * hours, mgal


def best_of(repeats, work, *arguments):
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work(*arguments)
        times.append(time.process_time() - start)
    return min(times), result


def sparse(*readings):
    return adjust(*readings, 0.005, {0: BASE_MGAL}).gravity_mgal


def whole(station, loop, time_s, mgal):
    """As a survey is solved: with loop cutting, verdicts and the outlier test."""
    rows = zip(station.tolist(), time_s.tolist(), mgal.tolist(), loop.tolist(), strict=True)
    visits = [Visit("G", str(at), when, value, str(day)) for at, when, value, day in rows]
    return solve_survey(visits, {"0": BASE_MGAL})


def dense(station, loop, time_s, mgal):
    count, rows = station.max() + 1, np.arange(len(station))
    design = np.zeros((len(rows), count + 2 * (loop.max() + 1)))
    design[rows, station] = design[rows, count + 2 * loop] = 1
    design[rows, count + 2 * loop + 1] = time_s % 86400 / 3600
    design = design[:, 1:]
    return BASE_MGAL + np.r_[0, np.linalg.inv(design.T @ design) @ (design.T @ mgal)][:count]


def gsolve(python, readings):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "readings.npy"
        np.save(path, np.array(readings))
        seconds = float(subprocess.check_output([python, "-c", GSOLVE, path, str(BASE_MGAL)]))
        return seconds, np.load(path)


def peak_mb(work, readings):
    tracemalloc.start()
    work(*readings)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--gsolve", metavar="PYTHON")
    asked = parser.parse_args()
    count = 500 if asked.quick else 2000
    small = survey(count, 2)
    ours_s, ours = best_of(5, sparse, *small)
    whole_s, _ = best_of(3, whole, *small)
    peers = {"dense numpy": best_of(1, dense, *small)}
    if asked.gsolve:
        peers["gsolve"] = gsolve(asked.gsolve, small)
    print(f"{count} stations, {3 * count} readings: {ours_s:.4f} s; from visits {whole_s:.4f} s")
    for name, (seconds, theirs) in peers.items():
        print(
            f"  {name}: {seconds:.2f} s, {seconds / ours_s:.0f} and {seconds / whole_s:.0f} times "
            f"as long; values differ by at most {abs(ours - theirs).max():.1e} mGal"
        )
    for label, work, reach in (
        ("repeats nearby", sparse, 2),
        ("repeats nearby, from visits", whole, 2),
    ):
        small, large = survey(count, reach), survey(10 * count, reach)
        small_s, large_s = best_of(5, work, *small)[0], best_of(2, work, *large)[0]
        print(
            f"{10 * count} stations, {label}: {large_s:.3f} s, {large_s / small_s:.1f} times as "
            f"long as {count}; {peak_mb(work, large):.0f} MB allocated at most"
        )


if __name__ == "__main__":
    sys.exit(main())
