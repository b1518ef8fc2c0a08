"""Lines that were held, and those that an older release stored at once."""

import pytest
from transcript import NOW, later, make

from tieback.drivers.readings import Reading
from tieback.logger.exchange.reparsing.reparser import reparse
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.store.evidence import add_traffic
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import add_readings, read_readings


@pytest.fixture
def store(tmp_path):
    with Store.create(tmp_path / "s.db", "test") as store:
        options = {"unit": "C"}
        save_instrument(store, "T", driver="line", kind="thermometer", port="T", options=options)
        keep(store, "opened", later(-5), b"", [])
        yield store


def keep(store, kind, now, data, outputs):
    with store.transaction():
        evidence_id = add_traffic(store, "T", kind, now.utc_s, data)
        if readings := [one for one in outputs if isinstance(one, Reading)]:
            add_readings(store, "T", evidence_id, readings)


def as_released(store, *lines):
    for second, line in enumerate(lines):
        reading = Reading("air_temperature", float(line), later(second).utc_s)
        keep(store, "received", later(second), line + b"\r\n", [reading])


def standing(store):
    return [(one.id, one.value, one.flags) for one in read_readings(store, streams=None)]


@pytest.mark.parametrize("first", [b"21.5", b"21.6", b"1.5", b"4.0"])
@pytest.mark.parametrize("wait_s", [1, 10, 200])
def test_the_replay_decides_as_the_recording_did(store, first, wait_s):
    protocol = make("line", unit="C")
    keep(store, "received", NOW, first + b"\r\n", protocol.receive(first + b"\r\n", NOW))
    for second in range(1, wait_s):
        if outputs := protocol.tick(later(second)):
            keep(store, "tick", later(second), b"", outputs)
    now = later(wait_s)
    keep(store, "received", now, b"21.6\r\n", protocol.receive(b"21.6\r\n", now))
    assert reparse(store)[-1] == "nothing changed"


def test_a_sound_first_line_of_an_older_release_is_unchanged(store):
    as_released(store, b"21.5", b"21.5", b"21.6")
    assert reparse(store) == ["T: 3 unchanged", "nothing changed"]


def test_a_cut_first_line_of_an_older_release_is_voided(store):
    as_released(store, b"1.7652", b"21.7653")
    assert reparse(store) == ["T: 1 voided, 1 unchanged"]
    assert standing(store) == [(2, 21.7653, "")]


def test_a_lone_line_of_an_older_release_keeps_its_id(store):
    as_released(store, b"21.5")
    reparse(store)
    assert standing(store) == [(1, 21.5, "unconfirmed")]


def test_a_line_that_was_held_when_the_program_was_killed_is_recovered(store):
    keep(store, "received", NOW, b"21.5\r\n", [])
    reparse(store)
    assert standing(store) == [(1, 21.5, "unconfirmed")]
    assert reparse(store)[-1] == "nothing changed"
