"""Survey files that are damaged, or that lie where nothing can be written."""

import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest
from cables import TIEBACK

from tieback.logger import Survey
from tieback.logger.survey.store import copies, inspection
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import read_readings

PAGE = 4096


def page_of(survey, table):
    with closing(sqlite3.connect(survey)) as plain:
        sql = "SELECT rootpage FROM sqlite_master WHERE name = ?"
        return plain.execute(sql, (table,)).fetchone()[0] - 1


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("damage", ["cut", "header", "schema", "recorded", "definitions"])
def test_a_damaged_survey_is_refused_untouched(vientiane, tieback, monkeypatch, damage, is_large):
    if is_large:
        monkeypatch.setattr(inspection, "CHECKED_WHOLE_BYTES", 0)
    data = bytearray(vientiane.read_bytes())
    if damage == "cut":
        del data[len(data) // 2 :]
    else:
        start = {"header": 0, "schema": 100}.get(damage)
        start = PAGE * page_of(vientiane, damage) if start is None else start
        data[start : start + 60] = b"\xa5" * 60
    vientiane.write_bytes(data)
    for command in ("log v.db --headless", "show v.db gravity"):
        assert "v.db cannot be opened: it is damaged" in tieback(command, status=2).stderr
    assert vientiane.read_bytes() == data
    assert [path.name for path in vientiane.parent.iterdir()] == ["v.db"]


def crashed_copy(survey, folder, sql):
    """As a power cut would leave it, with this change still in the log."""
    with closing(sqlite3.connect(survey, isolation_level=None)) as plain:
        plain.execute(sql)
        for ending in ("", "-wal"):
            shutil.copyfile(f"{survey}{ending}", folder / f"crashed.db{ending}")
    return folder / "crashed.db"


def test_the_log_of_a_refused_file_is_not_moved_into_it(vientiane, tieback, tmp_path):
    newer = "INSERT INTO _sqlite_migrations (migration_set, name) VALUES ('tieback', 'z')"
    before = crashed_copy(vientiane, tmp_path, newer).read_bytes()
    assert "newer tieback" in tieback("set crashed.db density=2500", status=2).stderr
    assert (tmp_path / "crashed.db").read_bytes() == before


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
@pytest.mark.parametrize("has_log", [False, True])
def test_a_survey_on_a_locked_card_is_read_and_not_written(vientiane, has_log):
    # Root may write anywhere, so the child becomes nobody once it has loaded what it needs.
    as_a_user = (
        "import os, sys; from tieback.logger.cli import main; from contextlib import suppress\n"
        f"main(['show', {str(vientiane)!r}, 'events'], standalone_mode=False)\n"
        f"main(['set', {str(vientiane)!r}, 'density=2500'], standalone_mode=False)\n"
        "os.getuid() or os.setuid(65534)\n"
        "main(['show', sys.argv[1], 'events'], standalone_mode=False)\n"
        "main(['set', sys.argv[1], 'density=2500'])"
    )
    with tempfile.TemporaryDirectory() as folder:
        card = Path(folder)
        note = "INSERT INTO event_log VALUES (NULL, 0, NULL, 'note', 'the last thing saved', NULL)"
        survey = crashed_copy(vientiane, card, note)
        if not has_log:
            with Store(survey) as store:
                assert list(read_readings(store))
        before = {path: path.read_bytes() for path in card.iterdir()}
        assert len(before) == 1 + has_log
        for path in (*before, card):
            os.chmod(path, 0o555)
        run = subprocess.run([*TIEBACK[:-1], as_a_user, survey], capture_output=True, text=True)
        assert run.stdout.count("the last thing saved") == 2, run.stderr
        assert run.returncode == 2 and "read-only; unlock it" in run.stderr
        assert {path: path.read_bytes() for path in card.iterdir()} == before


def test_an_old_sqlite_is_named_and_no_survey_is_blamed(vientiane, tieback, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    for command in ("new w.db --timezone UTC", "check v.db", "log v.db --headless", "demo"):
        assert "has SQLite 3.34.1, and a survey needs 3.37" in tieback(command, status=2).stderr
    with pytest.raises(ValueError, match="SQLite 3.34.1"):
        Survey(vientiane)
    assert [path.name for path in vientiane.parent.iterdir()] == ["v.db"]


@pytest.mark.parametrize("name", ["ERROR", "BUSY", "IOERR_READ", "PERM", "PROTOCOL", "CANTOPEN"])
def test_other_errors_are_not_called_damage(vientiane, tieback, monkeypatch, name):
    def fail(*arguments):
        error = sqlite3.OperationalError("invalid uri authority: server")
        error.sqlite_errorname = f"SQLITE_{name}"
        raise error

    tieback("new w.db --timezone UTC")
    monkeypatch.setattr(copies, "fault_found", fail)
    assert "damaged" not in tieback("merge w.db v.db", status=2).stderr
    monkeypatch.setattr(inspection, "fault_found", fail)
    assert "damaged" not in tieback("check v.db", status=2).stderr


def test_a_survey_on_a_windows_share_has_an_address_that_sqlite_takes():
    address = inspection.file_address(PureWindowsPath(r"\\server\share\a b.db"))
    assert address == "file:////server/share/a%20b.db"
    sqlite3.connect(f"{address}?mode=memory", uri=True).close()
