"""No capture of an Aliod exists. These lines are constructed from its two known readers."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from transcript import NOW, byte_by_byte, make, play, reasons, values

REST = b",-6101,18078,49.2,11.7\r\n"
STREAM = b"   -7.442" + REST + b"\xf8\x80\xfe\n" + b"   12.005" + REST


@pytest.mark.parametrize("prefix", [b"\x02G ", b"AB", b"AB,", b"ABC", b"$TAGS,", b"$TAGS", b"   "])
@pytest.mark.parametrize("value", [b"-7.442", b"12.005"])
def test_every_known_prefix_keeps_the_sign_and_digits(prefix, value):
    assert values(play("aliod", [prefix + value + REST])) == [float(value)]


def test_whole_or_byte_by_byte_with_noise_between():
    outputs = play("aliod", [STREAM])
    assert outputs == play("aliod", byte_by_byte(STREAM))
    assert values(outputs) == [-7.442, 12.005]
    assert reasons(outputs) == ["garbled; check the baud rate"]


@pytest.mark.parametrize("tail", [b"49.2,11.7", b"11.7,49.2"])
def test_volts_and_temperature_are_told_apart_by_size(tail):
    (reading,) = play("aliod", [b"   -7.442,1,2," + tail + b"\n"])
    assert (reading.details["battery_v"], reading.details["meter_temperature_c"]) == (11.7, 49.2)


@pytest.mark.parametrize("start", [b"-17.442", b"17.442", b"7.442", b" -17.442", b"   nan"])
def test_a_line_without_its_prefix_is_no_reading(start):
    assert values(play("aliod", [start + REST])) == []


def test_a_fixed_prefix_never_eats_a_minus_sign():
    assert "minus" in reasons(play("aliod", [b"AB-7.442" + REST], prefix="3"))[0]


@pytest.mark.parametrize("line", [b"ERR-7.442" + REST, b"   -7.442,1,2,49.2,11.7,FAULT\n"])
def test_an_error_word_in_the_unknown_parts_of_a_line_is_flagged(line):
    assert play("aliod", [line])[0].flags == "error-mark"


def test_an_uncertain_prefix_is_said_once():
    outputs = play("aliod", [(b"AB12.005" + REST) * 2])
    assert [output.event for output in outputs if hasattr(output, "event")] == ["prefix assumed"]


def test_half_lines_at_either_end_of_a_connection_are_no_readings():
    protocol = make("aliod")
    protocol.opened(NOW)
    outputs = protocol.receive(b"  7.442" + REST + b"   1.000" + REST + b"   2.0,1,2,54,1", NOW)
    outputs += protocol.closing(NOW)
    assert values(outputs) == [1.0]
    assert len(reasons(outputs)) == 2


def test_the_tail_of_an_endless_line_is_no_reading():
    assert values(play("aliod", [b"x" * 2048 + b"   1.000" + REST, b"   2.000" + REST])) == [2.0]


@given(st.binary(max_size=40), st.integers(0, 120))
def test_noise_and_cuts_change_nothing(noise, cut):
    data = noise + b"\n" + STREAM
    outputs = play("aliod", [data[:cut], data[cut:]])
    assert outputs == play("aliod", [data])
    assert values(outputs)[-2:] == [-7.442, 12.005]
