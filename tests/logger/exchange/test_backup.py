import sqlite3
import threading
from contextlib import closing
from pathlib import Path

import pytest
from screen import drive, type_text, visible
from waiting import until, wait_until

from tieback.drivers.readings import Reading
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.app import FieldApp
from tieback.logger.screens.dialogs import LeavingScreen
from tieback.logger.survey.store import copies
from tieback.logger.survey.store.copies import _copy
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import last_reading_id, read_readings


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_copy_is_one_file_with_the_same_tables(tieback, show, vientiane, tmp_path):
    assert "verified" in tieback("backup v.db copy.db").stderr
    assert names(tmp_path) == ["copy.db", "v.db"]
    assert show("gravity", "copy.db") == show("gravity")
    with closing(sqlite3.connect("copy.db")) as copy:  # so that logging can go on in it
        assert copy.execute("PRAGMA journal_mode").fetchone() == ("wal",)


def test_copies_in_a_folder_never_replace_each_other(tieback, vientiane, tmp_path):
    (tmp_path / "stick").mkdir()
    for _ in range(3):
        tieback("backup v.db stick")
    assert len(names(tmp_path / "stick")) == 3


@pytest.mark.parametrize(
    ("words", "why"),
    [
        ("v.db --overwrite", "the survey itself"),
        ("v.db-wal --overwrite", "may be open"),
        ("notes.txt", "exists already"),
        ("absent/", "no folder"),
        ("absent/v.db", "no folder"),
    ],
)
def test_refusals_touch_nothing(tieback, vientiane, tmp_path, words, why):
    Path("notes.txt").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert why in tieback("backup v.db", words, status=2).stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_earlier_copy_is_replaced_when_asked_unless_it_is_open(tieback, show, vientiane):
    tieback("backup v.db copy.db")
    tieback("amend v.db void 1 --reason slip")
    with Store(Path("copy.db"), "log") as open_copy:
        last_reading_id(open_copy)
        tieback("backup v.db copy.db --overwrite", status=2)
    tieback("backup v.db copy.db --overwrite")
    assert show("readings", "copy.db")[0]["voided"]


def test_a_copy_that_the_disk_spoiled_is_not_kept(tieback, vientiane, tmp_path, monkeypatch):
    def spoil(source, path, copy=_copy):
        copy(source, path)
        sql = "SELECT rootpage FROM sqlite_master WHERE name = 'recorded_by_time'"
        with path.open("r+b") as file:
            file.seek((source.execute(sql).fetchone()[0] - 1) * 4096)
            file.write(bytes(4096))

    tieback("backup v.db copy.db")
    good = Path("copy.db").read_bytes()
    monkeypatch.setattr(copies, "_copy", spoil)
    assert "was not written" in tieback("backup v.db copy.db --overwrite", status=2).stderr
    assert (names(tmp_path), Path("copy.db").read_bytes()) == (["copy.db", "v.db"], good)


def test_a_copy_made_during_logging_holds_whole_entries(tieback, tmp_path):
    entry, done = [Reading("dial", 1.0, 0.0, "A")] * 7, threading.Event()
    with Store.create(tmp_path / "v.db", "log") as store, Recorder(store) as recorder:

        def log():
            while not done.is_set():
                recorder.save_entry("G", {}, entry)

        logger = threading.Thread(target=log)
        logger.start()
        try:
            wait_until(lambda: last_reading_id(store))
            saved = last_reading_id(store)
            tieback("backup v.db copy.db")
        finally:
            done.set()
            logger.join()
    with Store(tmp_path / "copy.db") as copy:
        count = len(list(read_readings(copy)))
    assert count >= saved and count % 7 == 0


def test_the_screen_offers_a_backup_and_one_more_key_leaves(vientiane, tmp_path, monkeypatch):
    stops = []
    monkeypatch.setattr(Recorder, "switch_off", lambda self: stops.append(self))

    async def script(pilot):
        await pilot.press("ctrl+q")
        assert isinstance(app.screen, LeavingScreen) and stops
        await type_text(pilot, "v.db")
        await pilot.press("enter")
        await until(lambda: "NO BACKUP: v.db is the survey itself" in visible(app))
        app.screen.form.fill({"place": "copy.db"})
        await pilot.press("enter")
        await until(lambda: "verified" in visible(app))
        await pilot.press("ctrl+q")
        assert app.return_code == 0

    with Store(vientiane, "log") as store, Recorder(store) as recorder:
        app = FieldApp(recorder, offers_backup=True)
        drive(app, script)
    assert names(tmp_path) == ["copy.db", "v.db"]
