"""The recorder's capacity, and its cost in battery and disk, on pseudo-terminals. Linux only.

Name any of: endurance, rate, reopen, battery, disk. All take about 20 minutes, or 2 with --quick.
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).parent.parent / "support"))

from cables import (
    COUNTER,
    TIEBACK,
    Cable,
    drawn,
    events,
    new_survey,
    open_terminal,
    rows,
    running,
)
from waiting import wait_until

from tieback.drivers.protocol import Now
from tieback.drivers.transport import Traffic
from tieback.logger.recording.backlog import Backlog
from tieback.logger.survey.instruments import read_instruments
from tieback.logger.survey.store.file import Store

QUICK = "--quick" in sys.argv
PORTS = 8
_MONTHS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
BASE = {"driver": "gsm19", "role": "base", "options": {"utc_offset_h": "0"}}
# What a crew would write for itself: a thread for each port, and a time before each read.
BARE_LOOP = """
import serial, sys, threading, time
def copy(path):
    with serial.Serial(path, timeout=1) as port, open(path + ".txt", "wb", buffering=0) as file:
        while True:
            if line := port.readline():
                file.write(b"%.3f %s" % (time.time(), line))
for path in sys.argv[1:]:
    threading.Thread(target=copy, args=(path,)).start()
"""


def cpu_s(process):
    tasks = Path(f"/proc/{process.pid}/task").glob("*/schedstat")
    return sum(int(task.read_text().split()[0]) for task in tasks) / 1e9


def memory_mb(process):
    pages = int(Path(f"/proc/{process.pid}/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def base_line(time_s, random):
    field_nt = 48_000 + random.gauss(0, 0.1)
    return f"{datetime.fromtimestamp(time_s, UTC):%H%M%S}.0  {field_nt:8.2f} 99\r\n".encode()


@contextmanager
def cabled(count):
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        cables = [Cable(Path(folder) / f"port{number}") for number in range(count)]
        for cable in cables:
            stack.callback(cable.pull)
        yield Path(folder), cables


@contextmanager
def recording(folder, cables):
    """Gives the process, and a function that stops it and counts the lines it kept."""
    ports = {f"P{number}": {**COUNTER, "port": one.path} for number, one in enumerate(cables)}
    survey = new_survey(folder / "s.db", **ports)
    with running([*TIEBACK, "log", survey, "--headless"], stderr=subprocess.DEVNULL) as process:
        wait_until(lambda: len(events(survey, "connected")) == len(cables))

        def count():
            process.send_signal(signal.SIGTERM)
            process.wait()
            return rows(survey, "SELECT count(*) FROM recorded")[0][0]

        yield process, count


@contextmanager
def bare_loop(folder, cables):
    with running([sys.executable, "-c", BARE_LOOP, *(one.path for one in cables)]) as process:
        wait_until(lambda: len(list(folder.glob("*.txt"))) == len(cables))
        yield process, lambda: sum(one.read_bytes().count(b"\n") for one in folder.glob("*.txt"))


def stream(program, rate, seconds):
    """Lines sent and lost, memory by the second, and CPU time. A full buffer loses lines."""
    with cabled(PORTS) as (folder, cables), program(folder, cables) as (process, count):
        time.sleep(0.5)
        start_s, used_s, sent, memory = time.monotonic(), cpu_s(process), 0, []
        while (now_s := time.monotonic() - start_s) < seconds:
            # This script's own delays must not look like a burst from the instrument.
            due = min(int(now_s * rate) - sent, 50)
            lines = b"".join(b"%.3f\r\n" % (1000 + (sent + n) % 9999 / 1000) for n in range(due))
            for cable in cables if due else ():
                cable.send(lines)
            sent += due
            if now_s > len(memory):
                memory.append(memory_mb(process))
            time.sleep(0.002)
        time.sleep(1)
        used_s = cpu_s(process) - used_s
        return sent * PORTS, sent * PORTS - count(), memory, used_s


def endurance():
    seconds = 20 if QUICK else 600
    sent, lost, memory, used_s = stream(recording, 50, seconds)
    print(f"{PORTS} ports at 50 lines a second for {seconds} s: {sent} sent, {lost} lost")
    fifths = ", ".join(f"{memory[len(memory) * step // 5 - 1]:.1f}" for step in range(1, 6))
    print(f"  memory after each fifth: {fifths} MB; {100 * used_s / seconds:.0f} % of a core")


def rate():
    """Raise it by half at a time until a line is lost, or this script can send no faster."""
    seconds, best = 3 if QUICK else 10, {}
    programs = {
        "tieback": recording,
        "bare loop, by lines": bare_loop,
    }
    for name, program in programs.items():
        each, best[name] = 450, 0
        while True:
            sent, lost, memory, _ = stream(program, each, seconds)
            # A recorder that falls behind holds lines in memory, which cannot go on for ever.
            if lost or sent < 0.9 * each * PORTS * seconds or memory[-1] > memory[0] + 40:
                break
            each, best[name] = each * 1.5, sent / seconds
        print(f"highest loss-free rate, {name}: {best[name]:.0f} lines a second in all")
        if name != "tieback" and best[name]:
            print(f"  tieback reaches {best['tieback'] / best[name]:.2f} of it (goal: 0.25)")


def reopen():
    waits_s, random = [], Random(1)
    with cabled(1) as (folder, (cable,)), recording(folder, [cable]):
        for times in range(1, 4 if QUICK else 21):
            cable.pull()
            wait_until(lambda n=times: len(events(folder / "s.db", "disconnected")) == n)
            time.sleep(random.random())
            plugged_s = time.time()
            cable.plug()
            wait_until(lambda n=times: len(events(folder / "s.db", "connected")) > n)
            sql = "SELECT max(time_s) FROM event_log WHERE event = 'connected'"
            waits_s.append(rows(folder / "s.db", sql)[0][0] - plugged_s)
    print(f"slowest of {len(waits_s)} reopenings: {max(waits_s):.2f} s (goal: under 2)")


def dump_half_an_hour(cable, random):
    """The watch for storms costs most when its window is full, as it is for most of a day."""
    now = datetime.now(UTC)
    month = _MONTHS[now.month - 1]
    lines = [b"/Gem Systems GSM-19T 1234567 v7.0 1 I 2019 M\r\n"]
    lines += [f"/ID 1 file 01base .b   {now:%d} {month:>3}{now:%y}\r\n/time nT sq\r\n".encode()]
    for line in lines + [base_line(now.timestamp() - ago, random) for ago in range(1800, 0, -1)]:
        cable.send(line)
        time.sleep(0.001)


def battery():
    seconds, random = 15 if QUICK else 60, Random(1)
    for words, goal in ((["--headless"], 1), ([], 3)):
        with cabled(1) as (folder, (cable,)):
            survey = new_survey(folder / "s.db", base={**BASE, "port": cable.path})
            near, far = open_terminal()
            with running([*TIEBACK, "log", survey, *words], stdin=far, stdout=far, stderr=far) as p:
                wait_until(lambda survey=survey: events(survey, "connected"))
                dump_half_an_hour(cable, random)
                used_s = []
                for _ in range(12 + seconds):  # the first seconds are its start
                    time.sleep(1 - time.time() % 1)
                    cable.send(base_line(time.time(), random))
                    drawn(near)
                    used_s.append(cpu_s(p))
            os.close(near)
            os.close(far)
            assert rows(survey, "SELECT count(*) FROM recorded")[0][0] > 1800
        percent = 100 * (used_s[-1] - used_s[11]) / seconds
        how = "headless" if words else "with the screen"
        print(f"1 s base record {how}: {percent:.2f} % of a core (goal: under {goal})")


def disk():
    """Hours of a base record through the real protocol and writer, with no waiting."""
    count, random, backlog = 3600 if QUICK else 36_000, Random(1), Backlog()
    with tempfile.TemporaryDirectory() as folder:
        survey = new_survey(Path(folder) / "s.db", base=BASE)
        empty_bytes = survey.stat().st_size
        with Store(survey, "benchmark") as store:
            base = read_instruments(store)["base"]
            protocol = base.load_driver().protocol(base.option_values)
            for second in range(count):
                now = Now(1.8e9 + second + random.random() / 10, second)
                line = base_line(now.utc_s, random)
                outputs = protocol.receive(line, now)
                backlog.add(Traffic("base", "received", now.utc_s, line, outputs))
            backlog.write_to(store)
        assert rows(survey, "SELECT count(*) FROM recorded") == [(count,)]
        each = (survey.stat().st_size - empty_bytes) / count
    print(f"disk: {each:.0f} bytes a live GSM-19 reading, evidence included (goal: under 150)")


if __name__ == "__main__":
    for part in (disk, battery, reopen, rate, endurance):
        if part.__name__ in sys.argv or set(sys.argv[1:]) <= {"--quick"}:
            part()
