"""No capture exists. These lines are constructed from the model 470's manual."""

import pytest
from captures import play_every_way
from transcript import NOW, later, make, play, reasons, sent, values


def test_units_padding_and_stability():
    lines = [
        b"+1013.25    mbar A OK\r\n",
        b"  +29.9213   IN HG A OK\r\n",
        b" +14.6959PSI      A OK\r\n",
        b"+760.000    mmHg A\r\n",
    ]
    outputs = play_every_way("setra", lines)
    assert values(outputs) == pytest.approx([1013.25] * 4, abs=0.005)
    assert [reading.flags for reading in outputs] == ["", "", "", "unstable"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (b"+1013.25    mbar T OK", "tared"),
        (b"+1013.25    mbar A OK SEA LEVEL", "sea level"),
        (b"+1013.25    feet A OK", "it shows feet"),
        (b"013.25    mbar A OK", "not a Setra"),
        (b"+1013.25    mbar", "not a Setra"),
    ],
)
def test_only_absolute_pressure_is_a_reading(line, cause):
    outputs = play("setra", [line + b"\r\n"])
    assert values(outputs) == []
    assert cause in reasons(outputs)[0]


def test_nothing_but_p_is_sent_and_silence_is_asked_again():
    protocol = make("setra")
    outputs = protocol.opened(NOW)
    for half in range(16):
        outputs += protocol.tick(later(half / 2))
    assert sent(outputs + protocol.closing(later(8))) == b"PPP"
