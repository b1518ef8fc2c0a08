import sqlite3
from contextlib import closing

import pytest

from tieback.drivers.readings import Reading
from tieback.logger import Survey
from tieback.logger.survey.store import migrations
from tieback.logger.survey.store.evidence import add_form, evidence_bytes
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import add_readings


@pytest.mark.parametrize("sql", ["DELETE FROM recorded", "UPDATE evidence SET data = x''"])
def test_the_file_is_append_only(vientiane, sql):
    with closing(sqlite3.connect(vientiane)) as plain:
        with pytest.raises(sqlite3.IntegrityError, match="append-only"):
            plain.execute(sql)
        assert plain.execute("PRAGMA journal_mode").fetchone() == ("wal",)


def test_an_imported_file_is_kept_byte_for_byte(vientiane, examples, show):
    with Store(vientiane) as store:
        kept = evidence_bytes(store, show("readings")[0]["evidence_id"])
    assert kept == (examples / "vientiane_loop.csv").read_bytes()


def test_a_second_recorder_is_told_who_holds_the_file_but_others_work(vientiane, tieback):
    with Store(vientiane, "log"):
        assert "tieback log (process" in tieback("log v.db --headless", status=2).stderr
        tieback("set v.db density=2400")
        with Survey(vientiane) as survey:
            assert len(survey.table("gravity")) == 10
    tieback("set v.db density=2500")
    assert [path.name for path in vientiane.parent.iterdir()] == ["v.db"]


def test_a_torn_lock_file_does_not_keep_the_crew_out(vientiane, tieback):
    vientiane.with_name("v.db-lock").write_bytes(b"torn" * 500)
    assert "density=2500" in tieback("set v.db density=2.5").stderr
    Store(vientiane, "log").close()


def test_a_failed_transaction_leaves_nothing(vientiane, show):
    readings = [Reading("dial", 2000, 0, "A"), Reading("dial", float("nan"), 1, "B")]
    with Store(vientiane, "test") as store, pytest.raises(sqlite3.Error), store.transaction():
        add_readings(store, "G565", add_form(store, "G565", 0, {}), readings)
    assert len(show("readings")) == 22


def test_a_newer_file_is_refused_untouched(vientiane, tieback):
    with closing(sqlite3.connect(vientiane)) as plain, plain:
        plain.execute(
            "INSERT INTO _sqlite_migrations (migration_set, name) VALUES ('tieback', 'z')"
        )
    before = vientiane.read_bytes()
    assert "newer tieback" in tieback("set v.db density=2500", status=2).stderr
    assert vientiane.read_bytes() == before


@pytest.mark.parametrize("content", [b"", b"station,time\n" * 50])
def test_another_kind_of_file_is_refused_untouched(tieback, tmp_path, content):
    (tmp_path / "v.db").write_bytes(content)
    assert "v.db" in tieback("set v.db density=2500", status=2).stderr
    assert (tmp_path / "v.db").read_bytes() == content


def test_an_older_file_is_copied_then_migrated(vientiane, show, monkeypatch):
    monkeypatch.setattr(migrations, "NAMES", (*migrations.NAMES, "9999_next"))
    monkeypatch.setattr(migrations, "_step", lambda _: lambda db: db.execute("CREATE TABLE t (x)"))
    assert len(show("readings")) == 22
    for name, tables in (("v.db", 1), ("v.db.before-9999_next", 0)):
        with closing(sqlite3.connect(vientiane.with_name(name))) as plain:
            sql = "SELECT count(*) FROM sqlite_master WHERE name = 't'"
            assert plain.execute(sql).fetchone() == (tables,)
            assert plain.execute("SELECT count(*) FROM readings").fetchone() == (22,)
