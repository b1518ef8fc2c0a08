"""The instrument's plug goes in part-way through a line, while the port stays open."""

from cables import new_survey, recording, rows
from waiting import wait_until

from tieback.drivers.rhythm import Rhythm
from tieback.logger.exchange.reparsing.reparser import reparse
from tieback.logger.survey.store.file import Store

THERMOMETER = {"driver": "line", "kind": "thermometer", "options": {"unit": "C"}}


def test_at_the_start_and_after_a_pause_and_again_in_a_reparse(cable, tmp_path, monkeypatch):
    port = cable()
    survey = new_survey(tmp_path / "s.db", T={**THERMOMETER, "port": port.path})
    with recording(survey) as recorder:
        live = recorder.live["T"]
        wait_until(lambda: recorder.links["T"].protocol)
        port.send(b"97\r\n9.98\r\n")
        wait_until(lambda: live.reading_count == 1)
        pauses = iter([True])
        monkeypatch.setattr(Rhythm, "missed_a_beat", lambda *_: next(pauses, False))
        port.send(b"0.01\r\n10.02\r\n")  # the tail of 10.01 is as wide as 9.98
        wait_until(lambda: live.last.value == 10.02)
    assert rows(survey, "SELECT value FROM readings ORDER BY id") == [(9.98,), (10.02,)]
    with Store(survey, "test") as store:
        assert reparse(store) == ["T: 2 unchanged", "nothing changed"]
