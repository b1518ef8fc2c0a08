"""Sounding inversion beside pyGIMLi's VESManager, in one process and on the same data.

    python tests/benchmarks/inversion.py [--quick]

Needs pygimli and ../shared/reference. Both are told the number of layers and given 3 % errors and
no starting model. Each time is the least CPU time of ten runs, from the bare arrays on.
"""

import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
from pygimli.physics.ves import VESManager

from tieback.reduce.layered.dc import dc_problem
from tieback.reduce.layered.equivalence import equivalent_models
from tieback.reduce.layered.search import fit_layers
from tieback.reduce.resistivity.geometry import lay_out

REFERENCE = Path(__file__).parents[3] / "shared" / "reference"
ERROR = 0.03
LAYERS = {"two_layer": 2, "H": 3, "K": 3, "A": 3, "Q": 3, "five_layer_HKH": 5}


def our_fit(ab2_m, mn2_m, data, layers):
    layouts = [lay_out("schlumberger", *one) for one in np.column_stack([ab2_m, mn2_m]).tolist()]
    return fit_layers(dc_problem(layouts, data, ERROR), layers)


def ours(*case):
    fit = our_fit(*case)
    return np.exp(fit.problem.predict(fit.model[None])[0][0])


def theirs(ab2_m, mn2_m, data, layers):
    manager = VESManager()
    errors = np.full(len(data), ERROR)
    manager.invert(data, errors, ab2=ab2_m, mn2=mn2_m, nLayers=layers, verbose=False)
    return np.array(manager.inv.response)


def timed(work, runs=5):
    times_ms = []
    for _ in range(runs):
        start_s = time.process_time()
        result = work()
        times_ms.append(1000 * (time.process_time() - start_s))
    return min(times_ms), result


def in_turn(solvers, case, runs=10):
    """Each one's least time and its result. Taking turns, both meet the same load."""
    rounds = [[timed(partial(solver, *case), 2) for solver in solvers] for _ in range(runs // 2)]
    return [min(own, key=lambda run: run[0]) for own in zip(*rounds, strict=True)]


def cases(quick):
    def read(name):
        return np.genfromtxt(REFERENCE / name, delimiter=",", names=True, dtype=None)

    rows = read("ves_inversion_case.csv")
    yield "ves_inversion_case", (rows["ab2_m"], rows["mn2_m"], rows["rhoa_noisy"], 4)
    every, random = read("ves_schlumberger.csv"), np.random.default_rng(0)
    for name, layers in {} if quick else LAYERS.items():
        rows = every[every["model"] == name]
        data = rows["rhoa_quadrature"] * np.exp(ERROR * random.normal(size=len(rows)))
        yield f"{name} + 3 %", (rows["ab2_m"], rows["mn2_m"], data, layers)


def main():
    print(f"{'':22}{'tieback ms':>11}{'χ²':>8}{'pyGIMLi ms':>12}{'χ²':>8}{'times':>7}")
    found = dict(cases("--quick" in sys.argv))
    for name, case in found.items():
        case = (*(np.ascontiguousarray(one, float) for one in case[:3]), case[3])
        runs = in_turn((ours, theirs), case)
        cells = [
            f"{ms:11.1f}{np.mean((np.log(model / case[2]) / ERROR) ** 2):8.3f}"
            for ms, model in runs
        ]
        print(f"{name:22}{' '.join(cells)}{runs[1][0] / runs[0][0]:7.1f}")
    ms, fit = timed(lambda: our_fit(*found["ves_inversion_case"][:3], None))
    print(f"The first case, choosing the number of layers too: {ms:.1f} ms")
    print(f"Its equivalent models: {timed(lambda: equivalent_models(fit))[0]:.1f} ms")


if __name__ == "__main__":
    main()
