"""How well barometric heights and their uncertainties meet the model world.

python tests/benchmarks/heights.py [--quick]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent / "support"))

from height_days import model_errors

from tieback.logger.survey.store.file import Store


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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        accuracy(Path(scratch), 20 if "--quick" in sys.argv else 200)
