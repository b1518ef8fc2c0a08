"""`export readings` as CSV, against the sqlite3 shell writing the view of the same name.

python tests/benchmarks/exporting.py [--quick]. Both are whole commands, run in turn, timed by CPU.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "support"))

from seasons import DAY_S, WORLD, write_base_dump

from tieback.logger.exchange.importing.importer import Options, import_file
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import last_reading_id

DAYS, RUNS = (8, 2) if "--quick" in sys.argv else (30, 3)


def cpu_s(words, output):
    before = os.times()
    with output.open("wb") as file:
        subprocess.run(words, stdout=file, stderr=subprocess.DEVNULL, check=True)
    after = os.times()
    used_s = sum(after[2:4]) - sum(before[2:4])
    return used_s or after.elapsed - before.elapsed  # Windows does not count a child's time


def main(folder):
    os.environ["TIEBACK_HOME"] = str(folder)
    survey, dump = folder / "s.db", folder / "base.txt"
    write_base_dump(dump, [int(WORLD.start_s) + day * DAY_S for day in range(DAYS)])
    with Store.create(survey, "benchmark") as store:
        import_file(store, dump, Options("base", "base"))
        count = last_reading_id(store)
    tieback = shutil.which("tieback", path=Path(sys.executable).parent) or "tieback"
    ours = [tieback, "export", survey, "readings", folder / "ours.csv"]
    shell = ["sqlite3", "-csv", "-header", survey, "SELECT * FROM readings"]
    runs = [(cpu_s(ours, folder / "said"), cpu_s(shell, folder / "shell.csv")) for _ in range(RUNS)]
    ratios = sorted(own_s / shell_s for own_s, shell_s in runs)
    print(
        f"{count:,} readings: {count / min(runs)[0]:,.0f} a second; "
        f"{ratios[0]:.1f} to {ratios[-1]:.1f} times the sqlite3 shell (goal: 3)"
    )


if __name__ == "__main__":
    if not shutil.which("sqlite3"):
        sys.exit("this benchmark needs the sqlite3 shell")
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
