"""The whole `tieback map` command on 5,000 stations and 300 × 300 nodes, and how true it is.

python tests/benchmarks/maps.py [--quick]
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent / "support"))

import sphere

NOISE_MGAL = 0.02
# The command's own process says what it used. Windows has no `resource`.
MEASURED = """
import atexit, sys, time
def report():
    peak = "unknown"
    if sys.platform != "win32":
        import resource
        unit = 1e6 if sys.platform == "darwin" else 1e3
        peak = round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit)
    print(f"{time.process_time():.1f} s of CPU, {peak} MB")
atexit.register(report)
from tieback.logger.cli import main
main()
"""


def tieback(folder, words):
    began_s, command = time.perf_counter(), [sys.executable, "-c", MEASURED, *words.split()]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    return f"{time.perf_counter() - began_s:.1f} s, {done.stdout.strip()}"


def main(folder, count):
    rng = np.random.default_rng(1)
    x, y = rng.uniform(-3650, 3650, (2, count))
    values = sphere.gravity_mgal(np.hypot(x, y)) + rng.normal(0, NOISE_MGAL, count)
    sphere.write_stations(folder / "stations.csv", x, y, values)
    tieback(folder, "new m.db --timezone UTC --crs EPSG:32648")
    tieback(folder, "import m.db stations.csv")
    for options, truth in (
        ("", sphere.gravity_mgal),
        ("--regional 2000", lambda r: sphere.smoothed_mgal(r, 2000)),
        ("--residual 2000", lambda r: sphere.gravity_mgal(r) - sphere.smoothed_mgal(r, 2000)),
        ("--derivative", lambda r: 1e6 * sphere.second_derivative_mgal_m2(r)),
        ("--error", None),
    ):
        used = tieback(folder, f"map m.db bouguer m.png m.grd --cell 25 --blank 100 {options}")
        x, y, grid = sphere.read_surfer(folder / "m.grd")
        line = f"{count} stations, {grid.shape[1]} × {grid.shape[0]} {options or 'plain'}: {used}"
        if truth:
            expected = truth(np.hypot(x, y))
            rms = np.sqrt(np.nanmean((grid - expected) ** 2))
            line += f"; rms error {rms / expected.max():.2%} of the peak"
        print(line)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), 500 if "--quick" in sys.argv else 5000)
