"""The process is killed, signalled or starved of disk."""

import itertools
import os
import random
import signal
import sqlite3
import subprocess
import sys

import pytest
from cables import (
    COUNTER,
    TIEBACK,
    alarm,
    drawn,
    events,
    new_survey,
    numbers,
    open_terminal,
    recording,
    rows,
    running,
    speak_until,
)
from kills import kill_repeatedly
from waiting import DEADLINE_S, wait_until

from tieback.drivers.readings import Reading
from tieback.drivers.transport import Traffic
from tieback.logger.recording import backlog

on_a_terminal = pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")


def test_a_killed_base_keeps_what_it_had_committed(cable, tmp_path):
    port, count = cable(), itertools.count()
    survey = new_survey(tmp_path / "s.db", A={**COUNTER, "port": port.path})
    with running([*TIEBACK, "log", survey, "--headless"]):
        speak_until(port, lambda: len(numbers(survey, "A")) > 20, count)
        committed = numbers(survey, "A")
    with recording(survey):
        pass
    assert numbers(survey, "A")[: len(committed)] == committed
    assert any("was killed" in detail for _, detail in events(survey, "gap"))


@on_a_terminal
def test_a_kill_loses_nothing_that_was_shown_as_saved(cable, tmp_path):
    for outcome in kill_repeatedly(tmp_path, 3, random.Random(4)):
        assert outcome.is_intact and outcome.entries_shown and not outcome.entries_lost
        assert not outcome.has_holes
    with recording(tmp_path / "k.db"):
        pass
    assert any("was killed" in detail for _, detail in events(tmp_path / "k.db", "gap"))


@on_a_terminal
@pytest.mark.parametrize("way", ["Ctrl-C", "SIGTERM", "terminal closed"])
def test_every_way_out_commits_all_and_switches_off(cable, tmp_path, way):
    stream, meter, count = cable("stream"), cable("meter"), itertools.count()
    survey = new_survey(
        tmp_path / "s.db",
        A={**COUNTER, "port": stream.path},
        R={"driver": "terrameter", "port": meter.path},
    )
    near, far = open_terminal()
    own_terminal = "import fcntl, termios; fcntl.ioctl(0, termios.TIOCSCTTY, 0); " + TIEBACK[-1]
    command, screen = [sys.executable, "-c", own_terminal, "log", survey], bytearray()
    with running(command, stdin=far, stdout=far, stderr=far, start_new_session=True) as process:
        wait_until(lambda: screen.extend(drawn(near)) or b"Quit" in screen)
        speak_until(stream, lambda: drawn(near) and numbers(survey, "A"), count)
        if way == "terminal closed":
            os.close(near)
        elif way == "SIGTERM":
            process.send_signal(signal.SIGTERM)
        else:
            os.write(near, b"\x03\x03")
        wait_until(
            lambda: (way == "terminal closed" or not drawn(near)) and process.poll() is not None
        )
    os.close(far)
    if way != "terminal closed":
        os.close(near)
        assert process.returncode == 0
    saved = numbers(survey, "A")
    assert saved == list(range(saved[0], next(count)))
    last = rows(survey, "SELECT kind, data FROM evidence WHERE instrument = 'R' ORDER BY id")[-2:]
    assert [kind for kind, _ in last] == ["closed", "sent"] and last[1][1].endswith(b"OPM 0!")
    assert meter.heard().endswith(b"OPM 0!")


def limit_pages(store, pages):
    """SQLite's own stand-in for a full disk. It never goes below the present size."""
    with store.transaction() as connection:
        connection.execute(f"PRAGMA max_page_count = {pages}")


@pytest.mark.parametrize("is_long", [False, True])
def test_a_full_disk_holds_readings_until_there_is_room(cable, tmp_path, monkeypatch, is_long):
    port, count = cable(), itertools.count()
    survey = new_survey(tmp_path / "s.db", A={**COUNTER, "port": port.path})
    with recording(survey) as recorder:
        limit_pages(recorder.store, 1)
        speak_until(port, lambda: alarm(recorder, "NOT SAVING: the disk is full"), count)
        with pytest.raises(sqlite3.OperationalError):
            recorder.save_entry("A", {"note": "x" * 9000}, [Reading("altimeter", 1, 0, "S")])
        if is_long:
            monkeypatch.setattr(backlog, "MOST_BYTES", 1000)
            speak_until(port, lambda: recorder._backlog.lost_readings > 3, count)
            assert alarm(recorder, "readings LOST")
            monkeypatch.undo()
        limit_pages(recorder.store, 100_000)
        speak_until(port, lambda: not recorder.alarms(), count)
    saved, lost = numbers(survey, "A"), recorder._backlog.lost_readings
    assert saved == sorted(set(saved)) and len(saved) + lost == next(count) - saved[0]
    assert [" memory was full" in detail for _, detail in events(survey, "gap")] == [True] * is_long


def test_leaving_with_the_disk_still_full_rescues_the_readings(cable, tmp_path, tieback):
    resource = pytest.importorskip("resource")
    port, count, home = cable(), itertools.count(), tmp_path / "home"
    survey = new_survey(tmp_path / "s.db", A={**COUNTER, "port": port.path})
    home.mkdir()
    with running(
        [*TIEBACK, "log", survey, "--headless"],
        stderr=subprocess.PIPE,
        env={**os.environ, "HOME": str(home)},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)),
    ) as process:
        os.set_blocking(process.stderr.fileno(), False)
        speak_until(port, lambda: b"NOT SAVING" in (process.stderr.read() or b""), count)
        process.terminate()
        assert process.wait(DEADLINE_S) == 2
        (rescued,) = home.iterdir()
        assert f"tieback merge {survey} {rescued}" in process.stderr.read().decode()
    tieback("merge", survey, rescued)
    saved = numbers(survey, "A")
    assert saved == list(range(saved[0], next(count)))


def test_a_reading_that_cannot_be_stored_holds_up_no_other(tmp_path):
    survey = new_survey(tmp_path / "s.db", A=COUNTER)
    with recording(survey) as recorder:
        for value in (1000.001, float("nan"), 1000.003):
            recorder._take(Traffic("A", "received", 0, b"x", [Reading("altimeter", value, 0)]))
    assert numbers(survey, "A") == [1, 3] and len(events(survey, "fault")) == 1
    assert rows(survey, "SELECT count(*) FROM evidence") == [(3,)]
