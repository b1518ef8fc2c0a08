"""A magnetic season: importing its base, following it on screen, and checking one day of it.

python tests/benchmarks/magnetics.py [--quick]. Times are CPU times.
"""

import sys
import tempfile
import time
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from statistics import median

sys.path.insert(0, str(Path(__file__).parent.parent / "support"))

from magnetic_day import SITES, START_S, add, base_readings, new_survey, rover_reading

from tieback.logger.checks.magnetics import findings
from tieback.logger.importing.importer import Options, import_file
from tieback.logger.results.magnetics.progress import Following
from tieback.logger.results.snapshot import Snapshot

DAYS = 3 if "--quick" in sys.argv else 30
BASE_S, ROVER_READINGS = 36_000, 667
FIRST_DAY = date(2026, 3, 11)


def cpu_s(work):
    start_s = time.process_time()
    work()
    return time.process_time() - start_s


def gsm19_text(days):
    rows = "".join(
        f"{8 + n // 3600:02}{n // 60 % 60:02}{n % 60:02}.0  {one.value:.2f} 99\n"
        for n, one in enumerate(base_readings(range(BASE_S)))
    )
    dates = (FIRST_DAY + timedelta(day) for day in range(days))
    return "".join(
        f"/ID 1 file 01.b {one.day} {'III' if one.month == 3 else 'IV'} 26\n/time nT sq\n{rows}"
        for one in dates
    )


def timed_rows(layout):
    for one in base_readings(range(3 * BASE_S)):
        moment = datetime.fromtimestamp(one.time_s, UTC)
        yield layout.format(moment=moment, nt=one.value, tenths=one.value * 10)


def import_rates(folder):
    texts = {
        "gsm19": gsm19_text(3),
        "g856": "".join(timed_rows("*  0 {moment:%j %H%M%S}    1 {tenths:.0f}\n")),
        "g857": "MODE,LINE,DATE,TIME,STATION,SIGNAL,MAGFIELD,TRUNCATION\n"
        + "".join(timed_rows("1,0,{moment:%m/%d/%y,%H:%M:%S},1,5.0,{nt:.1f},0\n")),
        "iaga2002": "DATE       TIME         DOY     ABCX      ABCY      ABCZ      ABCF   |\n"
        + "".join(
            timed_rows("{moment:%Y-%m-%d %H:%M:%S.000 %j}" + "  20000.00" * 3 + "{nt:10.2f}\n")
        ),
    }
    for name, text in texts.items():
        source, survey = folder / name, folder / f"{name}.db"
        source.write_text(text)
        with new_survey(survey) as store:
            start_s = time.process_time()
            import_file(store, source, Options(day=FIRST_DAY))
            rate = 3 * BASE_S / (time.process_time() - start_s)
        size = survey.stat().st_size / (3 * BASE_S)
        print(f"import {name}: {rate:,.0f} readings a second, {size:.0f} bytes each")


def season(folder, days):
    source = folder / f"base{days}"
    source.write_text(gsm19_text(days))
    with new_survey(folder / f"season{days}.db") as store:
        import_file(store, source, Options(instrument="base"))
        for day in range(days):
            seconds = (day * 86_400 + 50 * n for n in range(ROVER_READINGS))
            add(store, "rover", [rover_reading(SITES[n % 10], s) for n, s in enumerate(seconds)])
        last_s, last_day = (days - 1) * 86_400 + BASE_S, FIRST_DAY + timedelta(days - 1)

        def follow(following):
            snapshot = Snapshot(store)
            following.progress(snapshot, START_S)
            following.datums.remember(snapshot)

        following = Following()
        first_s, again_s = cpu_s(lambda: follow(Following())), cpu_s(lambda: follow(following))
        entries_s = []
        for second in range(last_s, last_s + 20):
            add(store, "base", base_readings([second]))
            add(store, "rover", [rover_reading(SITES[1], second)])
            entries_s.append(cpu_s(lambda: follow(following)))
        check_s = min(cpu_s(lambda: list(findings(Snapshot(store, last_day)))) for _ in range(3))
    print(
        f"{days} days: the tab's first results {first_s * 1e3:.0f} ms after the import and "
        f"{again_s * 1e3:.0f} ms at later starts; after an entry {median(entries_s) * 1e3:.1f} ms; "
        f"checking one day {check_s * 1e3:.0f} ms"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        import_rates(Path(name))
        season(Path(name), 1)
        season(Path(name), DAYS)
