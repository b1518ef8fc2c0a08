"""Back up, merge and reparse a season's live base record. `--quick` takes a tenth of it."""

import resource
import subprocess
import sys
import tempfile
from datetime import UTC, datetime
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "support"))

from cables import TIEBACK

from tieback.drivers.protocol import Now
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.store.evidence import add_traffic
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import add_readings

START_S = 1_773_187_200.0


def record(path, days):
    with Store.create(path, "benchmark") as store:
        meter = save_instrument(store, "base", driver="gsm90", options={"utc_offset_h": "0"})
        for day in range(days):
            first_s = START_S + day * 86_400
            protocol = meter.load_driver().protocol(meter.option_values)
            with store.transaction():
                add_traffic(store, "base", "opened", first_s - 1, b"")
                for second in range(36_000):
                    time_s = first_s + second
                    clock = datetime.fromtimestamp(time_s, UTC)
                    line = f"{clock:%H%M%S}.0  {45_000 + second % 997 / 100:8.2f} 99\r\n".encode()
                    evidence_id = add_traffic(store, "base", "received", time_s, line)
                    readings = protocol.receive(line, Now(time_s, time_s))
                    add_readings(store, "base", evidence_id, readings)


def measure(folder, what, words):
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([*TIEBACK, *words.split()], cwd=folder, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu_s = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    if what:
        print(f"{what}: {cpu_s:.1f} s of CPU; peak so far {after.ru_maxrss / 1024:.0f} MB")


def main():
    days = 3 if "--quick" in sys.argv else 30
    with tempfile.TemporaryDirectory() as folder:
        record(Path(folder) / "base.db", days)
        print(f"{days * 36_000:,} readings")
        measure(folder, "backup", "backup base.db copy.db")
        measure(folder, "", "new all.db --timezone UTC")
        measure(folder, "merge", "merge all.db base.db")
        measure(folder, "merge again", "merge all.db copy.db")
        measure(folder, "reparse, nothing to change", "reparse all.db")


if __name__ == "__main__":
    main()
