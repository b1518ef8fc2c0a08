"""How fast a 1 s base record is imported, in how much memory, and how a stream fares meanwhile.

Usage: python tests/benchmarks/importing.py [--quick]    (a month; with --quick, three days)
"""

import sys
import tempfile
import threading
import time
from pathlib import Path

from tieback.logger.importing.importer import Options, import_file
from tieback.logger.store.evidence import add_traffic
from tieback.logger.store.file import Store


def write_record(path, days, rows_a_day=86_400):
    with path.open("w") as file:
        file.write("date,time,nT,sq\n")
        for day in range(1, days + 1):
            for s in range(rows_a_day):
                clock = f"{s // 3600:02}:{s // 60 % 60:02}:{s % 60:02}"
                file.write(f"2024-01-{day:02},{clock},{48000 + s * 7 % 5000 / 100:.2f},99\n")
    return days * rows_a_day


def timed(what, count, work):
    cpu_s, wall_s = time.process_time(), time.perf_counter()
    work()
    cpu_s, wall_s = time.process_time() - cpu_s, time.perf_counter() - wall_s
    print(f"{what}: {count:,} readings, {count / cpu_s:,.0f} a CPU second, {wall_s:.1f} s in all")


def longest_wait_s(store, path):
    """Between the commits of a stream that wants one twice a second."""
    worker = threading.Thread(
        target=import_file, args=(store, path, Options("rover")), kwargs={"recording": True}
    )
    commits_s = [time.perf_counter()]
    worker.start()
    while worker.is_alive():
        time.sleep(0.5)
        add_traffic(store, "base", "received", 0.0, b"48000.00")
        commits_s.append(time.perf_counter())
    return max(after - before for before, after in zip(commits_s, commits_s[1:], strict=False))


def main():
    days = 3 if "--quick" in sys.argv else 31
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "base.csv")
        with Store.create(Path(folder, "v.db"), "benchmark") as store:
            count = write_record(path, days)
            timed("new", count, lambda: import_file(store, path, Options()))
            if sys.platform == "linux":
                import resource

                peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
                print(
                    f"peak memory {peak_mb:.0f} MB, for a file of {path.stat().st_size / 1e6:.0f}"
                )
            count = write_record(path, 1)
            timed("repeated", count, lambda: import_file(store, path, Options()))
        for days, rows in ((1, 20_000), (3, 83_000)):
            with Store.create(Path(folder, f"{rows}.db"), "benchmark") as store:
                count = write_record(path, days, rows)
                wait_s = longest_wait_s(store, path)
                print(
                    f"while recording: {count:,} readings, at most {wait_s:.1f} s between commits"
                )


if __name__ == "__main__":
    main()
