"""A 1 s base record in each format: how fast it is imported, and how large it is on disk.

python tests/benchmarks/importing.py [--quick]. Rates are by CPU time, the best of three runs.
"""

import sys
import tempfile
import threading
import time
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "support"))

from seasons import DAY_S, WORKING_S, WORLD, base_fields_nt, write_base_dump

from tieback.logger.exchange.importing.importer import MOST_WHILE_RECORDING, Options, import_file
from tieback.logger.survey.store.evidence import add_traffic
from tieback.logger.survey.store.file import Store

DAYS = 1 if "--quick" in sys.argv else MOST_WHILE_RECORDING // WORKING_S
STARTS_S = [int(WORLD.start_s) + day * DAY_S for day in range(DAYS)]
READINGS = DAYS * WORKING_S
OPTIONS = Options("base", "base", datetime.fromtimestamp(STARTS_S[0], UTC).date())
# The heading, and a row.
LAYOUTS = {
    "csv": ("date,time,nT,sq\n", "{moment:%Y-%m-%d,%H:%M:%S},{nt:.2f},99\n"),
    "g856": ("", "*  0 {moment:%j %H%M%S}    1 {tenths:.0f}\n"),
    "g857": (
        "MODE,LINE,DATE,TIME,STATION,SIGNAL,MAGFIELD,TRUNCATION\n",
        "1,0,{moment:%m/%d/%y,%H:%M:%S},1,5.0,{nt:.1f},0\n",
    ),
    "iaga2002": (
        "DATE       TIME         DOY     ABCX      ABCY      ABCZ      ABCF   |\n",
        "{moment:%Y-%m-%d %H:%M:%S.000 %j}" + "  20000.00" * 3 + "{nt:10.2f}\n",
    ),
}
_NUMBERS = count()


def write_records(folder):
    times_s = [start_s + second for start_s in STARTS_S for second in range(WORKING_S)]
    moments = [datetime.fromtimestamp(time_s, UTC) for time_s in times_s]
    samples = list(zip(moments, base_fields_nt(times_s), strict=True))
    for name, (heading, row) in LAYOUTS.items():
        rows = (row.format(moment=moment, nt=nt, tenths=10 * nt) for moment, nt in samples)
        (folder / name).write_text(heading + "".join(rows))
    write_base_dump(folder / "gsm19", STARTS_S)
    return [folder / name for name in (*LAYOUTS, "gsm19")]


def new_store(source):
    return Store.create(source.with_name(f"{next(_NUMBERS)}.db"), "benchmark")


def rate(store, source):
    start_s = time.process_time()
    import_file(store, source, OPTIONS)
    taken_s = time.process_time() - start_s
    assert store.query("SELECT count(*) FROM recorded").fetchone() == (READINGS,)
    return READINGS / taken_s


def measure(source):
    rates, again = [], source.with_name("again")
    for _ in range(3):
        with new_store(source) as store:
            rates.append(rate(store, source))
    size = store.path.stat().st_size / READINGS
    again.write_bytes(source.read_bytes() + b"\n")
    with Store(store.path, "benchmark") as store:
        repeated = rate(store, again)
    print(
        f"{source.name}: {max(rates):,.0f} readings a second (goal: 100,000), {size:.0f} bytes "
        f"each (goal: 150); {repeated:,.0f} a second if the survey has them already"
    )


def longest_wait_s(store, source):
    """Between the commits of a stream that wants one twice a second."""
    worker = threading.Thread(
        target=import_file, args=(store, source, OPTIONS), kwargs={"recording": True}
    )
    commits_s = [time.perf_counter()]
    worker.start()
    while worker.is_alive():
        time.sleep(0.5)
        add_traffic(store, "other", "received", 0.0, b"48000.00")
        commits_s.append(time.perf_counter())
    return max(after - before for before, after in zip(commits_s, commits_s[1:], strict=False))


def main(folder):
    print(f"{READINGS:,} readings")
    sources = write_records(folder)
    for source in sources:
        measure(source)
    with new_store(sources[0]) as store:
        wait_s = longest_wait_s(store, sources[0])
    print(f"csv, while recording: at most {wait_s:.1f} s between a stream's commits")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
