from types import SimpleNamespace

from waiting import wait_until

from tieback.logger.recording.stopping import Stopping
from tieback.logger.screens import session


def test_a_hung_screen_loses_nothing_when_the_window_is_closed(monkeypatch):
    done = []

    def flush():
        done.append("flush")
        raise OSError("the disk is full")

    recorder = SimpleNamespace(
        close_ports=lambda: done.append("ports"),
        flush=flush,
        finish=lambda: done.append("finish"),
        store=SimpleNamespace(close=lambda: done.append("close")),
    )
    assert session._PATIENCE_S <= session.WINDOWS_GRACE_S / 2
    monkeypatch.setattr(session, "_PATIENCE_S", 0.01)
    monkeypatch.setattr(session.os, "_exit", done.append)
    with session.watchdog(recorder, Stopping(0)):
        wait_until(lambda: 1 in done)
    assert done == ["ports", "flush", "finish", "close", 1]
