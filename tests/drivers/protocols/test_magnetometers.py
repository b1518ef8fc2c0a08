"""The G-856 lines are built from its manual's layout; GEM's have the shapes that sources quote."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st
from transcript import NOW, byte_by_byte, later, make, play, reasons, sent, values

from tieback.drivers.clock import ModelClock
from tieback.drivers.protocol import Notice
from tieback.drivers.readings import Reading
from tieback.drivers.registry import load_driver
from tieback.drivers.simulation.magnetic import MagneticWorld
from tieback.drivers.simulation.scene import Scene
from tieback.drivers.simulation.world import World

# NOW is midnight UTC on 11 March 2026, which is day 70.
TRANSCRIPTS = {
    "g856": {
        b"   1 069 003104    1 517643\r\n": 51764.3,
        b"*  0 069 120500   17 517651\r\n": 51765.1,
        b"*  0 069 120530   18?517660\r\n": 51766.0,
    },
    "gsm19": {
        b"000001.0  48484.12 99\r\n": 48484.12,
        b"240002  48487.04\r\n": 48487.04,
        b"000003.0  48420.21  0002.58 59\r\n": 48420.21,
    },
    "gsm90": {
        b"03-11-2026 000001  48464.53 99\r\n": 48464.53,
        b"000002.0  48464.61 a\r\n": 48464.61,
        b"48464.70\r\n": 48464.70,
    },
}
DUMP = (
    b"/Gem Systems GSM-19W 1234567 v7.0 1 I 2019 M\r\n/ID 1 file 02survey.b   09 III26\r\n"
    b"/UTC+02\r\n/time nT sq\r\n235958.0  41000.10 99\r\n000001.0  41000.20 90\r\n"
)


def readings(outputs):
    return [output for output in outputs if isinstance(output, Reading)]


def clock(reading):
    return f"{datetime.fromtimestamp(reading.time_s, UTC):%Y-%m-%d %H:%M:%S}"


@pytest.mark.parametrize("name", TRANSCRIPTS)
def test_whole_byte_by_byte_and_with_noise(name):
    lines, expected = list(TRANSCRIPTS[name]), list(TRANSCRIPTS[name].values())
    whole = play(name, [b"".join(lines)])
    assert values(whole) == expected
    assert play(name, byte_by_byte(b"".join(lines))) == whole
    noisy = play(name, [b"\xfe\x00\x93 4\r\n".join(lines)])
    assert (values(noisy), len(reasons(noisy)), sent(noisy)) == (expected, 2, b"")


@pytest.mark.parametrize("name", TRANSCRIPTS)
def test_a_line_that_lost_its_start_gives_no_other_value(name):
    for line, field_nt in TRANSCRIPTS[name].items():
        for cut in range(1, len(line)):
            assert values(play(name, [line[cut:]])) in ([], [field_nt])


@pytest.mark.parametrize("name", TRANSCRIPTS)
@given(st.data())
def test_damaged_bytes_read_alike_however_cut(name, data):
    text = bytearray(b"".join(TRANSCRIPTS[name]) + DUMP)
    for place, byte in data.draw(st.lists(st.tuples(st.integers(0, 199), st.integers(0, 255)))):
        text[place] = byte
    whole = play(name, [bytes(text)])
    assert play(name, byte_by_byte(bytes(text))) == whole
    assert all(15_000 <= value <= 120_000 for value in values(whole))


def test_g856_records_keep_the_consoles_time_in_the_surveys_zone():
    driver = load_driver("g856")
    protocol = driver.protocol({**driver.parse_options({}), "survey_zone": ZoneInfo("Asia/Manila")})
    data = b"".join(TRANSCRIPTS["g856"]) + b"*  0 365 120000   19 517660\r\n"
    found = readings(protocol.receive(bytes(byte | 0x80 for byte in data), NOW))
    assert [(clock(one), one.station, one.flags) for one in found] == [
        ("2026-03-09 16:31:04", "1", ""),
        ("2026-03-10 04:05:00", None, ""),
        ("2026-03-10 04:05:30", None, "poor-signal unstable"),
        ("2025-12-31 04:00:00", None, ""),
    ]


def test_g856_makes_up_no_missing_digit():
    assert reasons(play("g856", [b"*  0 069 120530   18 51?660\r\n"])) == [
        "the field does not have its six digits"
    ]


@pytest.mark.parametrize(("waited_s", "warned"), [(10, True), (0.03, False)])
def test_g856_warns_of_its_clock_when_live_but_not_in_a_dump(waited_s, warned):
    protocol = make("g856")
    protocol.receive(b"*  0 070 080000    1 517651\r\n", NOW)
    protocol.receive(b"*  0 070 080010    2 517651\r\n", later(waited_s))
    assert any("8:00:00 fast" in text for text in protocol.warnings.values()) == warned


def test_gem_takes_the_consoles_time_only_while_it_is_right():
    (before_midnight,) = play("gsm19", [b"235958.5  48484.12 99\r\n"])
    assert before_midnight.time_s == NOW.utc_s - 1.5
    protocol = make("gsm19")
    protocol.command("read", {}, NOW)
    reading, notice = protocol.receive(b"080000.0  48484.12 99\r\n", NOW)
    assert (reading.time_s, reading.instrument_time) == (NOW.utc_s, "080000.0")
    assert isinstance(notice, Notice)
    assert "8:00:00 fast" in notice.detail
    assert len(play("gsm19", [b"080000.0  48484.12 99\r\n"], utc_offset_h="8")) == 1


def test_gsm19_dump_has_the_date_and_zone_of_its_header():
    found = readings(play("gsm19", [DUMP]))
    assert [(clock(one), one.flags) for one in found] == [
        ("2026-03-09 21:59:58", ""),
        ("2026-03-09 22:00:01", "no-signal"),
    ]


def test_gsm19_dump_joined_part_way_is_not_passed_off_as_the_present():
    found = readings(play("gsm19", [b"115014.0  48484.12 99\r\n115015.0  48487.04 99\r\n"]))
    assert [one.flags for one in found] == ["no-time"] * 2


def test_gsm19_is_triggered_only_by_the_operator():
    protocol = make("gsm19")
    assert sent([*protocol.opened(NOW), *protocol.tick(later(99)), *protocol.closing(NOW)]) == b""
    assert sent(protocol.command("read", {}, NOW)) == b"\r"


@pytest.mark.parametrize(
    ("name", "count"),
    [("v6_base", 7), ("v7_mobile", 2), ("v7_walkgrad_gps", 2), ("v9_walkmag", 3)],
)
def test_real_dumps_sent_down_the_cable(shared, name, count):
    data = (shared / f"data/magnetic-barometric/gsm19/{name}_excerpt.txt").read_bytes() + b"\n"
    outputs = play("gsm19", byte_by_byte(data))
    assert (len(values(outputs)), reasons(outputs)) == (count, [])


@pytest.mark.parametrize("name", TRANSCRIPTS)
def test_simulators_give_the_model_field_at_the_model_time(name):
    driver, scene = load_driver(name), Scene(World(), ModelClock(NOW.utc_s))
    simulator = driver.simulator(scene, driver.parse_options({}))
    (reading,) = play(name, [simulator.record(NOW.utc_s)], utc_offset_h="8")
    true_nt = MagneticWorld(scene.world).field_nt(scene.base, NOW.utc_s)
    assert (reading.value, reading.time_s) == (pytest.approx(true_nt, abs=0.25), NOW.utc_s)
