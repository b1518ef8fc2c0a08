"""Receivers with no geoid, with several fixes a second, and with binary between sentences."""

from itertools import permutations
from random import Random

import pytest
from captures import events, readings
from hypothesis import given
from hypothesis import strategies as st
from transcript import NOW, byte_by_byte, later, make, play, reasons, values

from tieback.drivers.protocols.nmea.sentences import checksum


def sentence(body):
    return f"${body}*{checksum(body):02X}\r\n".encode()


def gga(talker="GP", second=0, quality=1, satellites=8, geoid="50.0,M"):
    place = "4333.19,N,00127.61,E"
    return sentence(
        f"{talker}GGA,0000{second:02},{place},{quality},{satellites:02},1.3,250.8,M,{geoid},,"
    )


@pytest.mark.parametrize(
    ("geoid", "separation_m", "flags"),
    [
        ("-31.4,M", -31.4, ""),
        (",M", None, "no-geoid"),
        (",", None, "no-geoid"),
        ("0.0,M", 0, "no-geoid"),
    ],
)
def test_a_height_without_a_geoid_is_kept_and_flagged(geoid, separation_m, flags):
    (fix,) = play("nmea", [gga(geoid=geoid)])
    found = fix.gps_height_m, fix.details.get("geoid_separation_m"), fix.flags
    assert found == (250.8, separation_m, flags)


@pytest.mark.parametrize(
    "order", list(permutations([("GP", 1, 9), ("GL", 1, 5), ("GA", 1, 1), ("GB", 0, 0)]))
)
def test_the_best_of_one_time_stands_and_the_first_does_not_wait(order):
    protocol, outputs = make("nmea"), []
    for second in range(3):
        own = []
        for talker, quality, satellites in order:
            own += protocol.receive(gga(talker, second, quality, satellites), later(second))
            assert values(own) or not quality
        assert values(own)[-1] == 9
        outputs += own
    assert events(outputs) in ([], ["no fix", "fix"])


def test_rtk_beats_more_satellites_and_a_twin_is_kept_once():
    lines = [gga("GN", quality=4, satellites=6), gga("GP", satellites=12)]
    assert values(play("nmea", [*lines, gga("GL", quality=4, satellites=6)])) == [6]


def test_an_rmc_from_each_system_adds_no_fix():
    rmcs = [
        sentence(f"{one}RMC,000001,A,4333.19,N,00127.61,E,0,,110326,,")
        for one in ["GP", "GL", "GA"]
    ]
    assert values(play("nmea", [gga(), *rmcs, gga(second=1)])) == [8, 8]


def test_a_lost_fix_is_still_said():
    outputs = play("nmea", [gga(), gga("GA", quality=0), gga(second=1, quality=0)])
    assert events(outputs) == ["no fix"]


@given(st.integers(0, 2**32), st.booleans())
def test_binary_costs_no_fix_and_is_not_rejected(seed, has_line_ends):
    random, protocol, outputs = Random(seed), make("nmea"), []
    for second in range(8):
        binary = random.randbytes(random.randint(0, 3000))
        data = b"\xb5b" + binary.translate(None, b"" if has_line_ends else b"\r\n$")
        data += gga(second=second)
        cut = random.randint(0, len(data))
        for piece in (data[:cut], data[cut:]):
            outputs += protocol.receive(piece, later(second))
    outputs += protocol.receive(b"\xb5b\x01", later(8)) + protocol.closing(later(8))
    assert (values(outputs), reasons(outputs)) == ([8] * 8, [])


@pytest.mark.parametrize("before", [b"", gga()])
def test_a_wrong_baud_rate_is_still_rejected(before):
    protocol = make("nmea")
    protocol.receive(before + b"\xf8\x80\x00\r\n" * 3, NOW)
    assert reasons(protocol.tick(later(6))) == ["garbled; check the baud rate"] * 3


def test_a_damaged_sentence_among_binary_is_rejected():
    damaged = [gga(second=1).replace(b"250", wrong) for wrong in (b"251", b"2\xb50")]
    outputs = play("nmea", [b"\xb5b\x01".join([gga(), *damaged, gga(second=2)])])
    assert (len(values(outputs)), len(reasons(outputs))) == (2, 2)


def test_no_cut_of_a_sentence_gives_a_fix():
    assert not any(values(play("nmea", [gga()[cut:]])) for cut in range(1, len(gga())))


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("nmea-rtk", ""),
        ("quectelLC79D", "no-geoid"),
        ("quectelLC79D-1", "no-geoid"),
        ("telit-pls83-w", ""),
        ("ublox-zed-f9r", ""),
        ("ublox8_garbage_start", ""),
    ],
)
def test_real_receivers_give_one_height_for_each_time(shared, name, flags):
    data = (shared / f"data/magnetic-barometric/nmea_gps/{name}.log").read_bytes()
    while data.startswith(b"#"):
        data = data.partition(b"\n")[2]
    times = {after.split(b",")[0] for after in data.split(b"GGA,")[1:]}
    outputs = play("nmea", [data])
    fixes = readings(outputs, "gps_fix")
    assert len(fixes) == len(times)
    assert all(fix.gps_height_m and fix.flags == flags for fix in fixes)
    assert len(reasons(outputs)) <= name.endswith("garbage_start")
    assert play("nmea", byte_by_byte(data[:9000])) == play("nmea", [data[:9000]])
