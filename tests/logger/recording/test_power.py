from contextlib import contextmanager
from types import SimpleNamespace

import psutil
import pytest
from wakepy import keep

from tieback.logger.recording.power import PowerWatch


@pytest.fixture
def laptop(monkeypatch):
    state = SimpleNamespace(percent=80, power_plugged=False, can_hold=True, is_held=False)

    @contextmanager
    def running(on_fail):
        state.is_held = state.can_hold
        yield SimpleNamespace(active=state.can_hold)
        state.is_held = False

    monkeypatch.setattr(keep, "running", running)
    monkeypatch.setattr(psutil, "sensors_battery", lambda: state)
    return state


def test_the_laptop_is_held_awake_only_while_ports_record(laptop):
    watch, held = PowerWatch(), []
    for is_recording in (False, True, True, False, True):
        watch.look(is_recording)
        held.append(laptop.is_held)
    watch.close()
    assert (held, laptop.is_held, watch.alarms) == ([False, True, True, False, True], False, [])


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ({"percent": 12}, ["LOW BATTERY"]),
        ({"percent": 12, "power_plugged": True}, []),
        ({"can_hold": False}, ["MAY SLEEP"]),
    ],
)
def test_alarms(laptop, state, words):
    vars(laptop).update(state)
    watch = PowerWatch()
    watch.look(is_recording=True)
    assert [alarm.partition(":")[0] for alarm in watch.alarms] == words
