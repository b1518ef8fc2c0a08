"""How well barometric heights and their uncertainties meet the model world, and a season's speed.

python tests/benchmarks/heights.py [--quick]
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent / "support"))

from height_days import add, add_base, give, model_errors, walk

from tieback.drivers.simulation.world import World
from tieback.logger.results.heights import heights
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.store.file import Store


def accuracy(folder, days):
    for quantity, base, closed in (
        ("altimeter", None, True),
        ("altimeter", None, False),
        ("altimeter", "pressure", True),
        ("pressure", None, True),
        ("pressure", "pressure", True),
    ):
        with Store.create(folder / f"{quantity}-{base}-{closed}.db", "benchmark") as store:
            errors_m, sds_m = model_errors(store, quantity, base, closed, days)
        within = [np.mean(np.abs(errors_m) <= count * sds_m) for count in (1, 2)]
        print(
            f"{quantity:9} base={base!s:8} closed={closed!s:5} "
            f"rms error {np.sqrt(np.mean(errors_m**2)):.2f} m, "
            f"rms sd {np.sqrt(np.mean(sds_m**2)):.2f} m, "
            f"within 1 sd {within[0]:.0%}, 2 sd {within[1]:.0%}"
        )


def season(folder, days):
    world = World()
    base = world.profile()[0]
    with Store.create(folder / "season.db", "benchmark") as store:
        give(store, base)
        for day in range(days):
            start_s = world.start_s + day * 86400
            add_base(store, world, "pressure", np.arange(86400.0) + start_s)
            sites = [world.site(f"D{day}-{n}", 30 * n, 20 * day) for n in range(100)]
            add(store, "rover", walk(world, "pressure", [base, *sites, base], start_s, 300))
        taken_s = []
        for _ in range(5):
            began_s = time.process_time()
            count = len(heights(Snapshot(store)).stations)
            taken_s.append(time.process_time() - began_s)
    print(f"{count} stations, {days} days of 1 s base: {np.median(taken_s) * 1000:.0f} ms of CPU")


if __name__ == "__main__":
    quick = "--quick" in sys.argv
    with tempfile.TemporaryDirectory() as scratch:
        accuracy(Path(scratch), 20 if quick else 200)
        season(Path(scratch), 2 if quick else 30)
