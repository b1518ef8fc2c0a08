"""No capture exists. These lines are from the user's guides and from NIDAS's configuration."""

import pytest
from captures import play_every_way
from transcript import NOW, later, make, play, reasons, sent, values

from tieback.drivers.registry import load_driver


@pytest.mark.parametrize(
    ("line", "options", "pressure_hpa"),
    [
        (b"pressure = 1013.02 hPa\r\n", {}, 1013.02),
        (b"SEND\r\n1013.12 hPa\r\n>", {}, 1013.12),
        (b"P= 1013.2 hPa T= 31.1 'C RH= 38.3 %RH\r\n", {}, 1013.2),
        (b"QNH=1020.00 hPa P=1001.50 hPa\r\n", {}, 1001.5),
        (b"QNH 1020.00 P 1001.50\r\n", {"unit": "hPa"}, 1001.5),
        (b"22.7 'C  999.87mbar\r\n", {}, 999.87),
        (b"B7  832.44  22.7\r\n", {"column": "1", "unit": "hPa"}, 832.44),
        (b" 29.9213 inHg\r\n", {"model": "ptb220"}, 1013.25),
        (b"1011.12 1022.30 hPa\r\n", {"column": "1"}, 1011.12),
        (b"1020.30 1022.31 1024.32 1022.31 hPa 000\r\n", {"column": "4"}, 1022.31),
        (b"1013.12 hPa ERR=000\r\n", {}, 1013.12),
        (b"1013.12 hPa 101\r\n", {"error_column": "0"}, 1013.12),
        (b"1013.12 hPa ***.* 1\r\n", {"model": "ptb220"}, 1013.12),
        (b"2007-05-01 10:11:01 1013.12 hPa 22.7\r\n", {}, 1013.12),
        (b"1013.12 OK\r\n", {"unit": "hPa"}, 1013.12),
        (b"1002.31\r", {"model": "ptb210", "unit": "hPa"}, 1002.31),
    ],
)
def test_the_forms_of_a_line(line, options, pressure_hpa):
    outputs = play_every_way("vaisala", [line, line], **options)
    assert values(outputs) == pytest.approx([pressure_hpa] * 2, abs=0.002)
    assert reasons(outputs) == []


@pytest.mark.parametrize(
    ("line", "options", "cause"),
    [
        (b"1013.12", {}, "set the option unit"),
        (b"1004.95 1004.96 1012.40", {"unit": "hPa"}, "option column"),
        (b"1011.12 1022.30 hPa", {}, "option column"),
        (b"1011.12 hPa 1022.30", {}, "option column"),
        (b"29.858 30.189 inHg", {}, "option column"),
        (b"****.** 1022.30 hPa", {}, "option column"),
        (b"1020.30 1022.31 1024.32 1022.31 hPa 111", {"model": "ptb220"}, "an error (111)"),
        (b"1020.30 1022.31 1024.32 1022.31 hPa 010", {"column": "4"}, "an error (010)"),
        (b"\x01PTB 2\x02100 1013.12 hPa", {}, "an error (100)"),
        (b"1013.12 hPa 1", {"error_column": "2"}, "an error (1)"),
        (b"1013.12 hPa E=010", {}, "an error (010)"),
        (b"P=1013.12 hPa ERR=1", {}, "an error"),
        (b"ERROR 1013.12 hPa", {}, "an error"),
        (b"QNH = 1020.00 hPa", {}, "corrected for height"),
        (b"****.** hPa", {}, "no value"),
        (b"P=****.** hPa P1=1001.00 hPa", {}, "no value"),
        (b"406.8 inH2O", {"unit": "hPa"}, "not a known unit"),
        (b"760.00 mmHg", {"unit": "hPa"}, "it prints mmHg"),
        (b"13.12 hPa", {}, "check the unit"),
        (b"10#1013.12 hPa", {}, "too few"),
    ],
)
def test_doubt_gives_no_reading(line, options, cause):
    outputs = play("vaisala", [line + b"\r\n"], **options)
    assert values(outputs) == []
    assert cause in reasons(outputs)[0]


def test_a_lone_1_may_be_the_error_field_of_a_ptb330():
    doubted, warning, sound = play("vaisala", [b"1013.12 hPa 1  \r\n1013.12 hPa 0  \r\n"])
    assert (doubted.flags, sound.flags) == ("error-mark", "")
    assert "error_column" in warning.detail


@pytest.mark.parametrize(
    ("options", "poll", "port"),
    [
        ({}, b"SEND\r", "4800 7E1"),
        ({"model": "PTB220", "address": "5"}, b"SEND 5\r", "9600 8N1"),
        ({"model": "ptb210"}, b".P\r", "9600 7E1"),
        ({"model": "ptb210", "address": "7", "baud": "1200"}, b"7.P\r", "1200 7E1"),
    ],
)
def test_each_model_has_its_poll_and_port(options, poll, port):
    protocol, driver = make("vaisala", **options), load_driver("vaisala")
    assert protocol.opened(NOW) + protocol.tick(NOW) == []
    assert sent(protocol.tick(later(0.5))) == poll
    assert protocol.receive(b"1000.00 hPa\r\n", later(0.6)) == []
    assert protocol.tick(later(1.4)) == []
    assert sent(protocol.tick(later(1.6))) == poll
    assert values(protocol.receive(b"1000.01 hPa\r\n", later(1.7))) == [1000, 1000.01]
    assert str(driver.port_settings(protocol.options)) == port
