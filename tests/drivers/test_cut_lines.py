"""A plug goes in part-way through a line, of every driver and at every byte."""

from random import Random

import pytest
from captures import events
from transcript import NOW, byte_by_byte, later, make, play, reasons, sent, values

from tieback.drivers.readings import Reading
from tieback.drivers.registry import NAMES, load_driver

LEVELS = b",30012,29988,54.5,11.9"
MAST = {"unit": "C", "separator": ",", "column": "2"}
# A line and the one after it, in the forms of the manuals and captures that each driver cites.
LINES = [
    ("line", {"unit": "C"}, b"21.7652", b"21.7660"),
    ("line", {"unit": "C"}, b"10.01", b"9.98"),
    ("line", {"unit": "C"}, b"9.98", b"10.01"),
    ("line", {"unit": "C"}, b"-10.01", b"-9.98"),
    ("line", {"unit": "C"}, b" -5.25 C", b" -5.31 C"),
    ("line", {"unit": "C"}, b"21,75", b"21,76"),
    ("line", {"unit": "mGal"}, b"-0.215", b"-0.214"),
    ("line", {"unit": "uGal"}, b"-1215", b"-1214"),
    ("line", {"unit": "ohm"}, b"+1.25E+03", b"+1.26E+03"),
    ("line", {"unit": "mGal"}, b"\x02-0.75\x03", b"\x02-0.76\x03"),
    ("line", MAST, b"MET,19.07,12.1,1023.328", b"MET,19.08,12.1,1023.330"),
    ("line", MAST, b"12.1,19.07,45,3", b"12.1,19.08,45,3"),
    ("line", {"unit": "C", "pattern": r"([\d.-]+)C"}, b"Ta=-23.6C,Ua=14P", b"Ta=-23.5C,Ua=14P"),
    ("line", {"unit": "deg"}, b"-16.5012 120.25", b"-16.5013 120.25"),
    ("aliod", {"prefix": "3"}, b"G: -12.345" + LEVELS, b"G: -12.346" + LEVELS),
    ("aliod", {"prefix": "3"}, b"    12.345" + LEVELS, b"    12.346" + LEVELS),
    ("aliod", {"prefix": "0"}, b"-12.345" + LEVELS, b"-12.346" + LEVELS),
    ("aliod", {}, b"$TAGS,-12.345" + LEVELS, b"$TAGS,-12.346" + LEVELS),
    ("aliod", {}, b"    -12.345" + LEVELS, b"    -12.346" + LEVELS),
    ("vaisala", {}, b"P= 850.12 hPa QNH= 1013.20 hPa", b"P= 850.13 hPa QNH= 1013.21 hPa"),
    ("vaisala", {}, b"pressure = 1000.01 hPa", b"pressure =  999.99 hPa"),
    ("vaisala", {"column": "1"}, b"1011.12 1022.30 hPa", b"1011.13 1022.31 hPa"),
    ("vaisala", {}, b"29.9213 inHg", b"29.9214 inHg"),
    ("digiquartz", {"unit": "hPa"}, b"*0001837.28866", b"*0001837.28901"),
    ("setra", {}, b"+1013.25    mbar A OK", b"+1013.26    mbar A OK"),
    ("voltmeter", {"mgal_per_volt": "2"}, b"-1.26283000E-04", b"+6.28130000E-05"),
    ("g856", {}, b"   1 069 003104    1 517643", b"*  0 069 120500   17 517651"),
    ("gsm19", {}, b"000001.0  48484.12 99", b"000002.0  48484.31 99"),
    ("gsm19", {}, b"000001.0 118484.12 99", b"000002.0 118484.31 99"),
    ("gsm90", {}, b"03-11-2026 000001  48464.53 99", b"03-11-2026 000002  48464.61 99"),
    ("gsm90", {}, b"48464.70", b"48464.72"),
    ("gsm90", {}, b"118464.70", b"118464.72"),
    ("nmea", {}, b"$IIMMB,29.9870,I,1.0154,B*75", b"$IIMMB,29.9870,I,1.0154,B*75"),
]


def opened(name, **options):
    protocol = make(name, **options)
    protocol.opened(later(-10))
    return protocol


def measured(outputs):
    readings = (one for one in outputs if isinstance(one, Reading))
    return [(one.value, one.latitude, one.longitude, one.flags) for one in readings]


def hear(protocol, *lines, interval_s=0.5):
    outputs = []
    for number, line in enumerate(lines):
        now = later(number * interval_s)
        outputs += protocol.tick(now)
        for byte in byte_by_byte(line + b"\r\n"):
            outputs += protocol.receive(byte, now)
    return outputs


def test_every_driver_that_reads_unasked_has_lines_here():
    drivers = map(load_driver, NAMES)
    listening = {one.name for one in drivers if one.protocol and one.kind != "resistivity"}
    assert {name for name, *_ in LINES} == listening


@pytest.mark.parametrize("interval_s", [0.5, 60])
@pytest.mark.parametrize(("name", "options", "first", "second"), LINES)
def test_no_cut_gives_another_value_and_no_whole_line_is_lost(
    name, options, first, second, interval_s
):
    truth = measured(play(name, [first + b"\r\n", second + b"\r\n"], **options))
    for cut in range(len(first) + 1):
        outputs = hear(opened(name, **options), first[cut:], second, interval_s=interval_s)
        found = [one[:3] for one in measured(outputs)]
        is_at_a_station = options.get("unit") == "ohm" and interval_s > 3
        if is_at_a_station and len(found) == 2:
            assert measured(outputs)[0][-1] == "unconfirmed"
            continue
        assert found == [one[:3] for one in truth[-len(found) :]], first[cut:]
        assert cut or (len(found) == len(truth) and "unconfirmed" not in events(outputs))


def test_a_stream_that_wanders_through_zero_and_ten_gives_no_unflagged_error():
    random = Random(11)
    for _ in range(300):
        value = random.choice((-100, -10, -1, 0, 1, 10, 21, 100)) + random.gauss(0, 0.3)
        form = random.choice((b"%.3f", b"%8.3f", b"%+.2f", b"%.4E"))
        step = random.gauss(0, 0.01)
        first, second = form % value, form % (value + step)
        for cut in range(len(first)):
            outputs = hear(opened("line", unit="mGal"), first[cut:], second)
            *held, _ = measured(outputs)
            assert held or cut or abs(value) < 0.05
            for found, *_, flags in held:
                # A sign lost just as the value crosses zero cannot be seen, and costs as little.
                assert flags or abs(found - float(first)) <= 2 * abs(step) + 0.02, first[cut:]


def test_a_held_line_keeps_its_own_time():
    first, second = hear(opened("line", unit="C"), b"9.98", b"10.01", interval_s=2)
    assert (first.time_s, first.flags, second.time_s) == (NOW.utc_s, "", NOW.utc_s + 2)


def test_the_tail_of_a_stream_is_not_taken_for_the_reply_to_a_poll():
    protocol = opened("vaisala", poll_s="600")
    assert sent(protocol.tick(NOW)) == b"SEND\r"
    assert protocol.receive(b" 1013.20 hPa\r\n", later(0.1)) == []
    assert sent(protocol.tick(later(3.1))) == b"SEND\r"
    outputs = protocol.receive(b"P= 850.12 hPa QNH= 1013.20 hPa\r\n", later(3.2))
    assert (values(outputs), len(reasons(outputs))) == ([850.12], 1)
    assert protocol.tick(later(10)) == []


def test_a_reply_after_the_echo_is_whole():
    assert values(opened("vaisala").receive(b"SEND\r\n1013.12 hPa\r\n>", NOW)) == [1013.12]


def test_a_line_end_in_the_noise_of_a_plug_proves_nothing():
    outputs = hear(opened("line", unit="C"), b"\xf8\x80", b"1.7652", b"21.7653")
    assert values(outputs) == [21.7653]


def test_a_cut_after_a_pause_in_a_stream_too_young_to_have_a_rhythm():
    lines = b"21.76", b"21.77", b"1.78", b"21.79"
    assert values(hear(opened("line", unit="C"), *lines, interval_s=10)) == [21.76, 21.77, 21.79]


@pytest.mark.parametrize("lines", ["-0.1 -0.1 0.1 -0.1", "21.7 21.7 1.7 1.8", "35.2 35.2 8.1 60.5"])
def test_real_changes_are_not_taken_for_cuts(lines):
    outputs = hear(opened("line", unit="C"), *lines.encode().split(), interval_s=10)
    assert values(outputs) == [float(text) for text in lines.split()]


def test_one_press_of_a_button_at_a_station_soon_gives_a_flagged_reading():
    protocol = opened("line", unit="ohm")
    assert protocol.receive(b"12.5\r\n", NOW) + protocol.tick(later(2)) == []
    reading, notice = protocol.tick(later(3))
    assert (reading.value, reading.time_s, reading.flags) == (12.5, NOW.utc_s, "unconfirmed")
    assert "'12.5'" in notice.detail
    assert measured(protocol.receive(b"112.6\r\n", later(40))) == [(112.6, None, None, "")]


@pytest.mark.parametrize("end", ["tick", "closing"])
def test_a_line_with_none_after_it_is_announced_and_then_kept_with_a_flag(end):
    protocol = opened("line", unit="C")
    outputs = protocol.receive(b"21.5\r\n", NOW) + protocol.tick(later(6))
    assert (values(outputs), events(outputs)) == ([], ["line held"])
    assert "'21.5'" in protocol.warnings["line held"]
    assert measured(getattr(protocol, end)(later(150))) == [(21.5, None, None, "unconfirmed")]
    assert not protocol.warnings
