import pytest
from transcript import NOW, byte_by_byte, later, make, play, reasons, sent, values

from tieback.drivers.errors import InputError

# Replies captured from a real 34401A.
REPLIES = b"+1.26283000E-04\r\n+6.28130000E-05\r\n"


def test_the_conversation():
    protocol = make("voltmeter", mgal_per_volt="2")
    assert sent(protocol.opened(NOW)) == b"SYST:REM\nCONF:VOLT:DC\nREAD?\n"
    assert protocol.tick(later(1)) == []  # never a second question before the answer
    assert values(protocol.receive(b"+1.00010310E+01\r\n", later(1))) == [10.001031]
    assert sent(protocol.tick(later(1.1))) == b"READ?\n"
    assert sent(protocol.tick(later(7))) == b"\x03SYST:REM\nCONF:VOLT:DC\nREAD?\n"
    assert sent(protocol.closing(later(8))) == b"\x03SYST:LOC\n"


def test_whole_or_byte_by_byte():
    for pieces in ([REPLIES], byte_by_byte(REPLIES)):
        assert values(play("voltmeter", pieces, mgal_per_volt="2")) == [1.26283e-4, 6.2813e-5]


@pytest.mark.parametrize(
    "line",
    [
        b"+9.90000000E+37",
        b"-9.90000000E+37",
        b"6283000E-04",
        b"+1.26283",
        b'+0,"No error"',
        b"+1.26283000E-04,+6.28130000E-05",
    ],
)
def test_overloads_and_cut_numbers_are_no_readings(line):
    outputs = play("voltmeter", [line + b"\r\n"], mgal_per_volt="2")
    assert values(outputs) == []
    assert len(reasons(outputs)) == 1


def test_there_is_no_default_sensitivity():
    with pytest.raises(InputError, match="mgal_per_volt"):
        make("voltmeter")
