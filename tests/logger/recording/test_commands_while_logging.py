"""Other commands write to a survey while its recorder runs."""

import itertools
import subprocess

import pytest
from cables import COUNTER, TIEBACK, events, numbers, rows, speak_until

from tieback.drivers.errors import InputError
from tieback.drivers.readings import Reading
from tieback.logger.recording.recorder import Recorder
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.store import file
from tieback.logger.survey.store.evidence import add_form
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import add_readings


def test_commands_succeed_and_the_stream_loses_nothing(vientiane, cable, show, tmp_path):
    port, count = cable("base"), itertools.count()
    (tmp_path / "ves.csv").write_text(
        "AB/2,MN/2,rho (ohm m)\n" + "".join(f"{2**n},0.5,{100 + 9 * n}\n" for n in range(1, 9))
    )
    commands = (
        "station v.db VT003 --elevation 171",
        "set v.db density=2500 timezone=Asia/Bangkok",
        "amend v.db void 5 --reason wind",
        "import v.db ves.csv",
        "invert v.db --layers 2",
        "instrument v.db base --role base",
    )
    with Store(vientiane, "log") as store:
        save_instrument(store, "base", port=port.path, **COUNTER)
        with Recorder(store) as recorder:
            speak_until(port, lambda: numbers(vientiane, "base"), count)
            assert not recorder.follow_survey()
            for words in commands:
                with subprocess.Popen([*TIEBACK, *words.split()]) as command:
                    speak_until(port, lambda: command.poll() is not None, count)
                assert command.returncode == 0, words
                if "instrument" not in words:
                    speak_until(port, recorder.follow_survey, count)
            assert recorder.alarms() == []
    saved = numbers(vientiane, "base")
    assert saved == list(range(saved[0], next(count)))
    assert len(events(vientiane, "connected")) == 1
    assert len(show("layers")) == 2 and len(show("amendments")) == 1


def test_a_new_instrument_starts_recording(vientiane, tieback, cable):
    port = cable("late")
    with Store(vientiane, "log") as store, Recorder(store) as recorder:
        tieback(
            "instrument v.db late --driver line --kind altimeter --option unit=m --port", port.path
        )
        assert recorder.follow_survey()
        speak_until(port, lambda: numbers(vientiane, "late"), itertools.count())
        assert list(recorder.links) == ["late"]


def add_many(path):
    readings = (Reading("pressure", 1000.0, float(second)) for second in range(80_000))
    with Store(path, "import") as store, store.transaction():
        add_readings(store, "barometer", add_form(store, "barometer", 0, {}), readings)


def pressures(path):
    return rows(path, "SELECT count(*) FROM readings WHERE quantity = 'pressure'")[0][0]


def test_what_would_hold_up_the_recorder_is_refused_whole(vientiane, monkeypatch):
    monkeypatch.setattr(file, "LONGEST_TURN_S", 0)
    with Store(vientiane, "log"), pytest.raises(InputError, match="too large to save while"):
        add_many(vientiane)
    assert pressures(vientiane) == 0
    add_many(vientiane)
    assert pressures(vientiane) == 80_000


def test_a_large_write_is_not_taken_for_an_overwrite(vientiane, monkeypatch):
    monkeypatch.setattr(file, "LONGEST_TURN_S", 60)
    with Store(vientiane, "log") as store, Recorder(store) as recorder:
        add_many(vientiane)
        recorder.follow_survey()
        recorder.flush()
        assert store.path == vientiane and recorder.alarms() == []
    assert pressures(vientiane) == 80_000
