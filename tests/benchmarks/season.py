"""The real commands and screen on a season, beside an empty file or one day. Linux only.

Name any of: start, enter, amend, check, history, report, growth. The last builds ten seasons, in
1 GB and minutes; report needs the git history. With --quick a season is three days. Times on the
screen are wall times, from the key to the terminal; those of commands are CPU times, the least of
several runs.
"""

import os
import re
import resource
import select
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from datetime import datetime
from functools import cache
from pathlib import Path
from random import Random
from zoneinfo import ZoneInfo

import numpy as np

sys.path.insert(0, str(Path(__file__).parent.parent / "support"))

import seasons
from cables import TIEBACK, Cable, drawn, open_terminal, running
from seasons import BASE, DAY_S, WORKING_S

RELEASE = "f8d14f0"
QUICK = "--quick" in sys.argv
DAYS, ENTRIES, RUNS = (3, 20, 3) if QUICK else (30, 100, 5)
# The screen records on the real clock, so the season ends now, where it is late afternoon.
NOW_S = int(time.time())
ZONE = f"Etc/GMT{(NOW_S // 3600 - 17 + 12) % 24 - 12:+}"
TODAY = datetime.fromtimestamp(NOW_S, ZoneInfo(ZONE)).date()
SCRATCH = tempfile.TemporaryDirectory()
FOLDER = Path(SCRATCH.name)
# An installed program has its bytecode. The first run writes it.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ["PYTHONPYCACHEPREFIX"] = str(FOLDER / "bytecode")
# A child inherits the peak memory that the system reports for it, so it is asked for its own.
_TELLING_PEAK = (
    "import atexit, sys\n"
    "atexit.register(lambda: print(open('/proc/self/status').read(), file=sys.stderr))\n"
)
_STYLE = re.compile(rb"\x1b\[[0-9;]*m")


def starts_s(days, end_s=NOW_S):
    return [end_s - WORKING_S - DAY_S * ago for ago in reversed(range(days))]


@cache
def survey(days):
    with seasons.new_survey(FOLDER / f"{days}.db", ZONE, str(FOLDER / "port")) as store:
        seasons.add_days(store, starts_s(days))
    return store.path


def peak_mb(status):
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1000


def cost(code, *words, runs=RUNS):
    """CPU seconds and peak MB of a Python program."""
    taken_s = []
    for _ in range(runs):
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        command = [sys.executable, "-c", _TELLING_PEAK + code, *map(str, words)]
        done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        assert done.returncode == 0, done.stderr
        taken_s.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2]))
    return min(taken_s), peak_mb(done.stderr)


def tieback(*words, runs=RUNS):
    return cost(TIEBACK[-1], *words, runs=runs)


class Screen:
    def __init__(self, terminal, process):
        self.terminal, self.process, self.text = terminal, process, b""

    def press(self, keys, *patterns):
        """Seconds until all the patterns have been drawn."""
        start_s, self.text = time.perf_counter(), b""
        os.write(self.terminal, keys.encode())
        return self.await_text(*patterns) - start_s

    def await_text(self, *patterns):
        due_s = time.perf_counter() + 60
        while not all(re.search(one.encode(), _STYLE.sub(b"", self.text)) for one in patterns):
            is_drawing = select.select([self.terminal], [], [], 60)[0]
            assert is_drawing and time.perf_counter() < due_s, (patterns, self.text[-3000:])
            self.text += drawn(self.terminal)
        return time.perf_counter()

    def rest(self, seconds):
        time.sleep(seconds)
        self.text += drawn(self.terminal)


@contextmanager
def live_base():
    cable, stop = Cable(FOLDER / "port"), threading.Event()

    def send():
        while not stop.wait(1 - time.time() % 1):
            cable.send(f"{next(seasons.base_lines([round(time.time())]))}\r\n".encode())

    sender = threading.Thread(target=send)
    sender.start()
    try:
        yield
    finally:
        stop.set()
        sender.join()
        cable.pull()


@contextmanager
def opened(days):
    """The screen on a copy of the survey, and the seconds until its readings and figures showed."""
    path = shutil.copyfile(survey(days), FOLDER / f"copy{time.monotonic_ns()}.db")
    os.sync()  # or the first commit would wait for the copy
    near, far = open_terminal()
    start_s = time.perf_counter()
    with live_base(), running([*TIEBACK, "log", path], stdin=far, stdout=far, stderr=far) as child:
        screen = Screen(near, child)
        marks = (r"BASE[ \d-]+:\d\d", r"97\d{4}\.\d{3}") if days else ("No loop", "No loop")
        yield screen, [screen.await_text(mark) - start_s for mark in marks]
    os.close(near)
    os.close(far)
    path.unlink()


def opening(days, runs=RUNS):
    """Seconds until it takes entries, seconds until the season is adjusted, and the peak MB."""
    taken_s = []
    for _ in range(runs):
        with opened(days) as (screen, seconds):
            taken_s.append(seconds)
            status = Path(f"/proc/{screen.process.pid}/status").read_text()
    return *np.median(taken_s, axis=0), peak_mb(status)


def start():
    (bare_s, _), (help_s, _) = cost("import click", runs=10), tieback("--help", runs=10)
    print(
        f"--help: {help_s * 1e3:.0f} ms, {help_s / bare_s:.1f} times importing click (goal: 4)",
    )
    (empty_s, *_), (season_s, adjusted_s, _) = opening(0), opening(DAYS)
    print(
        f"opening the screen, median: {season_s:.2f} s (goal: 1.5), {season_s / empty_s:.1f} times "
        f"an empty file (goal: 2); adjusted after {adjusted_s:.2f} s"
    )


def gravity_entry(number, random):
    """Loops of ten stations. Gives the station, and the fields between its name and position."""
    site = seasons.WORLD.site(f"N{number}", 40 * (number % 11), -40) if number % 11 else BASE
    dial, aneroid = seasons.gravity_entry(site, time.time(), random)
    return site, (str(dial.value), "", str(aneroid.value), "", "")


def magnetic_entry(number, random):
    site = seasons.WORLD.site(f"N{number}", 5 * number, -40)
    return site, (f"{random.gauss(41_000, 20):.2f}",)


def entry_times_ms(days, tab_keys, title, entry):
    """A brisk operator, who pastes each entry and presses Enter 1 to 1.5 s later."""
    random, taken_s = Random(1), []
    with opened(days) as (screen, _):
        screen.press(tab_keys, title)
        for number in range(ENTRIES):
            site, texts = entry(number, random)
            name, place = site.name, f"{site.latitude:.5f} {site.longitude:.5f}"
            pasted = (text and f"\x1b[200~{text}\x1b[201~" for text in (name, *texts, place))
            screen.press("\x1b[Z" + "\t".join(pasted), place)
            screen.rest(random.uniform(1.0, 1.5))
            row = rf"{name} +\d\d:\d\d +\d|\d\d:\d\d:\d\d +{name} +\d"
            taken_s.append(screen.press("\r", f"Saved {name},", row))
    return 1000 * np.percentile(taken_s, [50, 99])


def enter():
    for tab, *how in (
        ("gravity", "\x1b[15~", "", gravity_entry),
        ("magnetics", "\x1bOR", "Diurnal", magnetic_entry),
    ):
        empty, season = entry_times_ms(0, *how), entry_times_ms(DAYS, *how)
        print(
            f"Enter on the {tab} tab, {ENTRIES} times: median {season[0]:.0f} ms, p99 "
            f"{season[1]:.0f} ms (goal: 100); in a file that began empty {empty[0]:.0f} and "
            f"{empty[1]:.0f} ms; ratio of p99 {season[1] / empty[1]:.1f} (goal: 2)"
        )


def amend_times_ms(days):
    """Medians, each from the key until the table shows the change and the form takes keys."""
    random, taken_s = Random(1), {"Ctrl-Z": [], "a correction": [], "Enter on the heights tab": []}
    undoing, correcting, heights = taken_s.values()
    with opened(days) as (screen, _):

        def timed(keys, *patterns):
            screen.rest(random.uniform(1.0, 1.5))
            return screen.press(keys, *patterns)

        for number in range(ENTRIES // 4):
            site, (dial, *_) = gravity_entry(number, random)
            screen.press(f"\x1b[Z{site.name}\t{dial}\r", f"Saved {site.name},")
            undoing.append(timed("\x1a", "Voided", f">{site.name} .*VOIDED"))
            timed("\r", f"Saved {site.name},")
            dial = f"{float(dial) + 0.0011:.4f}"
            screen.press("\x0c\r", "Reason")
            screen.press(dial, dial)
            correcting.append(timed("\r", "Amended", rf">{site.name} +\d\d:\d\d +{dial}"))
        screen.press("\x14h", "Height m")
        for number in range(ENTRIES // 4):
            screen.press(f"H{number}\t{900 + number} m", f"{900 + number} m")
            heights.append(timed("\r", f"Saved H{number},", rf">H{number} +\d\d"))
    return {what: 1000 * np.median(own) for what, own in taken_s.items()}


def amend():
    empty, season = amend_times_ms(0), amend_times_ms(DAYS)
    for what, median_ms in season.items():
        print(
            f"{what}, {ENTRIES // 4} times: median {median_ms:.0f} ms; in a file that began empty "
            f"{empty[what]:.0f} ms; ratio {median_ms / empty[what]:.1f} (goal: 2)"
        )


def checking(days, runs=RUNS):
    return tieback("check", survey(days), "--day", TODAY, runs=runs)


def check():
    (day_s, _), (season_s, _) = checking(1), checking(DAYS)
    print(f"check --day: {season_s:.2f} s, {season_s / day_s:.1f} times that day alone (goal: 3)")


def history():
    paths = [FOLDER / "alone.db", FOLDER / "after.db"]
    for path, days in zip(paths, (1, 11 if QUICK else 101), strict=True):
        with seasons.new_survey(path, ZONE) as store, store.transaction():
            for day, start_s in enumerate(starts_s(days)):
                seasons.add_gravity_day(store, day, start_s)
    for command, goal in (("check", 1.5), ("report", 2)):
        # In turn, so that other work on the machine slows both alike.
        runs_s = [
            [tieback(command, path, "--day", TODAY, runs=1)[0] for path in paths]
            for _ in range(RUNS)
        ]
        alone_s, after_s = np.min(runs_s, axis=0)
        print(
            f"{command} --day after {days - 1} days of gravity: {after_s:.2f} s, "
            f"{after_s / alone_s:.1f} times that day alone (goal: {goal})"
        )


def report():
    """The release makes the demo's survey, and each reports on its own copy."""
    release, root = FOLDER / "release", Path(__file__).parents[2]
    (release / "tieback").mkdir(parents=True)
    archive = ["git", "-C", root, "archive", RELEASE, "logger", "drivers", "reduce"]
    subprocess.run(["tar", "-xC", release / "tieback"], input=subprocess.check_output(archive))
    old = f"sys.path.insert(0, {str(release)!r})\n{TIEBACK[-1]}"
    paths = FOLDER / "old.db", FOLDER / "new.db"
    cost(old, "demo", "--headless", "--keep", paths[0], runs=1)
    shutil.copyfile(*paths)
    runs_s = [
        [cost(old, "report", paths[0], runs=1)[0], tieback("report", paths[1], runs=1)[0]]
        for _ in range(RUNS)
    ]
    old_s, new_s = np.min(runs_s, axis=0)
    print(f"report of the demo: {new_s:.2f} s, {new_s / old_s:.2f} times {RELEASE} (goal: 0.5)")


def costs(days):
    """The import is of the season before, in one dump."""
    path, dump = survey(days), FOLDER / "dump.txt"
    seasons.write_base_dump(dump, starts_s(DAYS, NOW_S - days * DAY_S))
    open_s, adjusted_s, memory_mb = opening(days, 3)
    found = {
        "opening the screen": (open_s, memory_mb),
        "its figures": (adjusted_s, memory_mb),
        "check --day": checking(days, 1),
        "check": tieback("check", path, runs=1),
        "show readings": tieback("show", path, "readings", runs=1),
        "export readings": tieback("export", path, "readings", FOLDER / "readings.csv", runs=1),
    }
    copy = shutil.copyfile(path, FOLDER / "copy.db")
    options = ("--instrument", "base", "--timezone", "UTC")
    return found | {"import of a season's base": tieback("import", copy, dump, *options, runs=1)}


def growth():
    one, ten = costs(DAYS), costs(10 * DAYS)
    print("at ten times a season (goals: 10 times as long and 500 MB; opening, 2 and 300 MB):")
    for what, (seconds, memory_mb) in ten.items():
        ratio = seconds / one[what][0]
        print(f"  {what}: {seconds:.1f} s, {ratio:.1f} times as long; {memory_mb:.0f} MB")


if __name__ == "__main__":
    with SCRATCH:
        opening(0, 1)
        for part in (start, check, history, report, enter, amend, growth):
            if part.__name__ in sys.argv or set(sys.argv[1:]) <= {"--quick"}:
                part()
