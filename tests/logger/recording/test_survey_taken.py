"""The survey is replaced, overwritten, moved or deleted while it is logged."""

import itertools
import os
import shutil
import subprocess
import sys
from pathlib import Path, PureWindowsPath

import pytest
from cables import (
    COUNTER,
    TIEBACK,
    alarm,
    new_survey,
    numbers,
    recording,
    rows,
    running,
    speak_until,
)
from waiting import DEADLINE_S, wait_until

from tieback.drivers.errors import InputError
from tieback.drivers.readings import Reading
from tieback.drivers.transport import Traffic
from tieback.logger.recording import disk as folders
from tieback.logger.recording import rescue
from tieback.logger.survey.store import guard

on_posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows will not move an open file")


@pytest.fixture
def home(tmp_path, monkeypatch):
    (tmp_path / "home").mkdir()
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def survey(tmp_path, home):
    path = new_survey(tmp_path / "s.db", A=COUNTER, E={"kind": "altimeter"})
    shutil.copy(path, tmp_path / "copy")
    return path


def record(recorder, counts):
    for count in counts:
        reading = Reading("altimeter", 1000 + count / 1000, count)
        recorder._take(Traffic("A", "received", count, b"x" * 900, [reading]))
    recorder.flush()
    recorder.save_entry("E", {}, [Reading("altimeter", 1000 + count / 1000, count, "S")])


def outside(command, survey):
    """In another process, because closing the file in this one would drop SQLite's locks."""
    subprocess.run(command, shell=True, check=True, cwd=survey.parent)


@on_posix
@pytest.mark.parametrize("log_bytes", [50_000, 10**9])
@pytest.mark.parametrize(
    "command",
    ["cp copy x; mv x s.db", "rm s.db", "mv s.db moved", "rm s.db*", "rm s.db-wal", "rm s.db-shm"],
)
def test_everything_is_saved_elsewhere(survey, home, tieback, monkeypatch, command, log_bytes):
    monkeypatch.setattr(guard, "_LOG_BYTES", log_bytes)
    copy = survey.with_name("copy")
    with (
        pytest.raises(InputError, match="Everything.*tieback merge"),
        recording(survey) as recorder,
    ):
        record(recorder, range(200))
        outside(command, survey)
        wait_until(lambda: alarm(recorder, "FILE GONE"))
        record(recorder, range(200, 400))
        assert "copy" not in command or survey.read_bytes() == copy.read_bytes()
        assert "s.db-" in command or not Path(f"{survey}-wal").exists()
    (spare,) = home.iterdir()
    assert "copy" not in command or survey.read_bytes() == copy.read_bytes()
    assert not list(survey.parent.glob("*set-aside*"))
    if "moved" in command:
        assert numbers(survey.with_name("moved"), "A") == list(range(200))
    if survey.exists():
        tieback("merge", survey, spare)
    for path in filter(Path.exists, (survey, spare)):
        assert rows(path, "PRAGMA integrity_check") == [("ok",)]
        assert (numbers(path, "A"), numbers(path, "E")) == (list(range(400)), [199, 399])


@on_posix
@pytest.mark.parametrize(
    "command", ["cp copy s.db", "cp other.db s.db", ": > s.db", ": > s.db-wal"]
)
def test_an_overwritten_survey_is_left_alone_and_what_is_lost_is_said(
    survey, home, monkeypatch, command
):
    monkeypatch.setattr(guard, "_LOG_BYTES", 10**9 if "wal" in command else 50_000)
    new_survey(survey.with_name("other.db"), Z={"kind": "barometer"})
    with pytest.raises(InputError, match="FILE GONE") as raised, recording(survey) as recorder:
        record(recorder, range(200))
        outside(f"{command}; cp s.db left", survey)
        record(recorder, range(200, 400))
    assert survey.read_bytes() == survey.with_name("left").read_bytes()
    assert "wal" in command or not Path(f"{survey}-wal").exists()
    (spare,) = home.iterdir()
    first = 200 if "may be LOST" in str(raised.value) else 0
    assert (numbers(spare, "A"), numbers(spare, "E")) == (list(range(first, 400)), [199, 399])


@on_posix
def test_reading_or_dating_the_survey_is_no_alarm(survey, tieback, monkeypatch):
    monkeypatch.setattr(guard, "_LOG_BYTES", 50_000)
    with recording(survey) as recorder:
        for start in range(0, 500, 100):
            record(recorder, range(start, start + 100))
            os.utime(survey, (start, start))
            tieback("show", survey, "events")
        assert recorder.alarms() == []
        assert Path(f"{survey}-wal").stat().st_size < 300_000
    assert [path.name for path in survey.parent.glob("s.db*")] == ["s.db"]


@on_posix
def test_with_no_room_elsewhere_nothing_is_shown_as_saved(survey, home, monkeypatch):
    with pytest.raises(InputError, match="Everything"), recording(survey) as recorder:
        record(recorder, range(5))
        with monkeypatch.context() as patched:
            patched.setattr(rescue, "_spare_paths", lambda *_: [home / "absent" / "x.db"])
            survey.unlink()
            with pytest.raises(OSError, match="no other disk"):
                record(recorder, range(5, 10))
            wait_until(lambda: alarm(recorder, "NOT SAVING"))
    assert numbers(*home.iterdir(), "A") == list(range(10))


@on_posix
def test_headless_names_the_other_file_and_fails(cable, tmp_path, home):
    port, count = cable(), itertools.count()
    survey = new_survey(tmp_path / "s.db", A={**COUNTER, "port": port.path})
    shutil.copy(survey, tmp_path / "copy")
    with running([*TIEBACK, "log", survey, "--headless"], stderr=subprocess.PIPE) as process:
        speak_until(port, lambda: numbers(survey, "A"), count)
        os.replace(tmp_path / "copy", survey)
        os.set_blocking(process.stderr.fileno(), False)
        speak_until(port, lambda: b"tieback merge" in (process.stderr.read() or b""), count)
        process.terminate()
        assert process.wait(DEADLINE_S) == 2
        (spare,) = home.iterdir()
        assert f"tieback merge {survey} {spare}" in process.stderr.read().decode()
    saved = numbers(spare, "A")
    assert saved == list(range(saved[0], next(count)))


@pytest.mark.parametrize(
    ("folder", "client"),
    [
        ("OneDrive - Acme/Documents", "OneDrive"),
        ("Dropbox (Personal)", "Dropbox"),
        ("My Drive/2026", "Google Drive"),
        ("Library/Mobile Documents/com~apple~CloudDocs", "iCloud"),
        ("Nextcloud2", "Nextcloud"),
        ("shared/day 1", "Syncthing"),
        ("not dropbox", None),
    ],
)
def test_a_synced_folder_is_warned_of(tmp_path, folder, client):
    for made in (folder, "shared/.stfolder"):
        (tmp_path / made).mkdir(parents=True)
    with recording(new_survey(tmp_path / folder / "s.db")) as recorder:
        said = [one.partition(" may ")[0] for one in recorder.alarms()]
    assert said == [f"SYNCED FOLDER: {client}"] * bool(client)


@on_posix
def test_a_network_folder_is_warned_of(monkeypatch):
    mounts = {"/": "nfs4", "/a": "ext4", "/a/b c": "cifs", "/a/d": "fuse.sshfs"}
    monkeypatch.setattr(folders, "_mounts", lambda: mounts)
    for path in ("/s.db", "/a/b c/s.db", "/a/d/e/s.db"):
        assert folders.folder_warning(Path(path)).startswith("NETWORK FOLDER")
    assert folders.folder_warning(Path("/a/s.db")) is None
    assert folders.is_on_network(PureWindowsPath(r"\\server\share\s.db"))
    assert not folders.is_on_network(PureWindowsPath(r"\\?\C:\s.db"))
