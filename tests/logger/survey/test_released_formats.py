"""A survey file of each released format. They are never remade: every release must open them."""

import gzip
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tieback.logger.survey.store import migrations


@pytest.mark.parametrize("name", migrations.NAMES)
def test_a_survey_of_each_format_opens_and_takes_more(tieback, show, tmp_path, name):
    kept = Path(__file__).parent / "formats" / f"{name}.db.gz"
    (tmp_path / "v.db").write_bytes(gzip.decompress(kept.read_bytes()))
    readings = show("readings")
    assert (readings[0]["station"], readings[0]["value"]) == ("VT001", 2014.965)
    assert {"total_field", "dial"} <= {row["quantity"] for row in readings}
    assert [row["verdict"] for row in show("loops")] == ["pass"]
    assert len(show("gravity")) == 10 and len(show("amendments")) == 2
    assert "connected" in [row["event"] for row in show("events")]
    tieback("amend v.db void 3 --reason later")
    assert len(show("amendments")) == 3


# As release f8d14f0 worded them, with the figures that each holds.
OLD_EVENTS = [
    ("base", "gap", "725.5 s without data, up to this time: cable: pulled"),
    ("base", "rejected", "31 lines; the last: bad: checksum"),
    ("base", "adapter", "COM4 is USB 0403:6001, serial number A5, socket none"),
    (
        None,
        "clock step",
        "-3600.0 s: the laptop's clock went back 1 h 00 min, to this time; "
        "after the gravity reading of 2007-05-02T06:05:00.250000+00:00",
    ),
    (None, "clock step", "+42.0 s: the laptop's clock went forward 42 s, to this time"),
]
FIGURES = [
    {"length_s": 725.5, "cause": "cable: pulled"},
    {"count": 31, "cause": "bad: checksum"},
    {"port": "COM4", "adapter": ["0403:6001", "A5", ""]},
    {"step_s": -3600.0, "after_s": 1178085900.25},
    {"step_s": 42.0},
]


@pytest.fixture
def released(tmp_path):
    path = tmp_path / "v.db"
    kept = Path(__file__).parent / "formats" / "0001_initial.db.gz"
    path.write_bytes(gzip.decompress(kept.read_bytes()))
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.executemany(
            "INSERT INTO event_log VALUES (NULL, 1178090000, ?, ?, ?)",
            OLD_EVENTS,
        )
    return path


def query(path, sql):
    with closing(sqlite3.connect(path)) as connection:
        cursor = connection.execute(sql)
        return [column[0] for column in cursor.description], cursor.fetchall()


def figures(path):
    _, rows = query(path, "SELECT data FROM event_log WHERE time_s = 1178090000 ORDER BY id")
    return [json.loads(data) for (data,) in rows]


def test_migration_takes_the_figures_out_of_the_sentences(tieback, released):
    views = [f"SELECT * FROM {view}" for view in ("readings", "events", "in_force")]
    before = [query(released, sql) for sql in views]
    tieback("set v.db density=2670")
    assert figures(released) == FIGURES
    assert [query(released, sql) for sql in views[:2]] == before[:2]
    assert query(released, views[2])[0] == before[2][0]
    assert query(next(released.parent.glob("v.db.before-*")), views[1]) == before[1]
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        query(released, "UPDATE event_log SET detail = ''")


def test_a_released_survey_merges_into_a_new_one_and_is_left_as_it_was(tieback, show, released):
    content = released.read_bytes()
    tieback("new new.db --timezone Asia/Vientiane --crs EPSG:32648")
    tieback("merge new.db v.db")
    assert released.read_bytes() == content
    assert figures(released.with_name("new.db")) == FIGURES
    assert show("gravity", "new.db") == show("gravity")
