"""Bytes that are not text ring the alarm, unless good sentences come between them."""

import pytest

from tieback.drivers.transport import Traffic
from tieback.logger.recording.live import Live

BINARY = bytes(range(128, 256))
NO_FIX = b"$GPGGA,,,,,,0,00,99.99,,,,,,*48\r\n"


@pytest.fixture
def alarms(monkeypatch):
    """Whether it rings after each second's pieces."""

    def play(seconds):
        live, rang = Live(), []
        for second, pieces in enumerate(seconds):
            monkeypatch.setattr("tieback.logger.recording.live.real_s", lambda now=second: now)
            for data in pieces:
                live.take(Traffic("gps", "received", second, data, []))
            rang.append("baud rate" in live.unread)
        return rang

    return play


def test_binary_between_sentences_is_no_alarm_even_without_a_fix(alarms):
    mixed = [BINARY + NO_FIX[:9], NO_FIX[9:] + BINARY]
    assert not any(alarms([[BINARY], *[mixed] * 9]))


def test_a_wrong_baud_rate_rings(alarms):
    assert alarms([[BINARY], [], []]) == [False, False, True]


def test_it_rings_once_the_sentences_stop(alarms):
    assert alarms([[NO_FIX], *[[BINARY]] * 5]) == [False] * 5 + [True]
