from datetime import datetime

import pytest
from captures import events, play_capture, play_every_way, readings
from hypothesis import given
from hypothesis import strategies as st
from transcript import NOW, later, make, play, reasons, values

from tieback.drivers.protocol import Now
from tieback.drivers.protocols.nmea.sentences import checksum

# The textbook pair, with their published checksums.
GGA = b"$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\r\n"
RMC = b"$GPRMC,123519,A,4807.038,N,01131.000,E,022.4,084.4,230394,003.1,W*6A\r\n"
MMB = b"$IIMMB,29.9870,I,1.0154,B*75\r\n"


def sentence(body):
    return f"${body}*{checksum(body):02X}\r\n".encode()


def gga(time, quality=1, satellites="08"):
    return sentence(f"GNGGA,{time},1643.2,S,12049.8,W,{quality},{satellites},0.9,12.5,M,-3.1,M,,")


def test_position_height_and_pressure():
    outputs = play_every_way("nmea", [RMC, GGA, MMB])
    (fix,) = readings(outputs, "gps_fix")
    assert (fix.latitude, fix.longitude) == pytest.approx((48.1173, 11.516667))
    assert (fix.value, fix.gps_height_m, fix.details["hdop"]) == (8, 545.4, 0.9)
    assert values(readings(outputs, "pressure")) == pytest.approx([1015.47], abs=0.01)


def test_noise_on_the_same_line_costs_no_sentence():
    assert values(play("nmea", [b"\xb5b\x01$GPGS\xff" + GGA])) == [8]


@given(st.integers(1, len(GGA) - 3), st.integers(1, 255))
def test_a_damaged_byte_never_moves_the_position(index, flip):
    damaged = GGA[:index] + bytes([GGA[index] ^ flip]) + GGA[index + 1 :]
    first, *others = readings(play("nmea", [GGA + damaged]), "gps_fix")
    assert others in ([], [first])


@given(
    st.sampled_from(["GPGGA", "GPRMC", "GPZDA", "WIXDR", "WIMDA", "WIMMB", "WIMTA", "PGRMZ"]),
    st.lists(
        st.sampled_from(["", "1", "A", "P", "B", "C", "I", "f", "N", "1e999", "123519", "4807.0"]),
        max_size=14,
    ),
)
def test_no_fields_raise(address, fields):
    outputs = play("nmea", [sentence(",".join([address, *fields])) * 2], pgrmz="pressure")
    assert all(-90 <= value <= 200_000 for value in values(outputs))


@pytest.mark.parametrize("quality", [0, 6, 7, 8])
def test_a_position_that_was_not_measured_is_none(quality):
    outputs = play("nmea", [gga("000000", quality) * 2, gga("000001")])
    assert (values(outputs), events(outputs)) == ([8], ["no fix", "fix"])


def test_three_satellites_give_no_height():
    assert play("nmea", [gga("000000", satellites="03")])[0].gps_height_m is None


def test_a_count_of_zero_beside_a_fix_is_no_count():
    (fix,) = play("nmea", [gga("000000", satellites="00")])
    assert (fix.gps_height_m, fix.flags) == (12.5, "no-count")


def test_a_receiver_with_rmc_alone():
    fixes = readings(play("nmea", [RMC * 4]), "gps_fix")
    assert [(round(fix.latitude, 4), fix.flags) for fix in fixes] == [(48.1173, "no-count")] * 3


def test_checksums_may_be_absent_only_from_a_device_that_never_sends_them():
    bare = GGA.replace(b"*47", b"")
    assert values(play("nmea", [bare * 2])) == [8, 8]
    assert reasons(play("nmea", [GGA + bare])) == ["no checksum"]


@pytest.mark.parametrize(
    ("body", "options", "expected"),
    [
        ("WIMDA,29.92,I,1.0132,B,21.5,C,9.9,C,50,,,C", {}, [1013.2, 21.5]),
        ("WIMDA,,I,,B,-3.5,C,,C", {}, [-3.5]),
        ("WIMTA,18.2,C", {}, [18.2]),
        ("WIXDR,P,86812,P,Barometer,C,61,C,ENGINE,C,20.5,C,TempAir", {}, [868.12, 20.5]),
        ("WIXDR,C,61,C,AIRBOX,C,20.5,C,T2", {"temperature_name": "t2"}, [20.5]),
        ("WIXDR,P,1013.2,B,BARO", {}, []),
        ("WIXDR,P,1013.2,B,BARO", {"unit": "hPa"}, [1013.2]),
        ("PGRMZ,5000,f,3", {}, []),
        ("PGRMZ,5000,f,3", {"pgrmz": "pressure"}, [843.07]),  # the ICAO table
    ],
)
def test_weather_sentences(body, options, expected):
    outputs = play_every_way("nmea", [sentence(body)], **options)
    assert values(outputs) == pytest.approx(expected, abs=0.01)


def test_a_wrong_laptop_clock_is_said_once_and_until_it_is_set():
    protocol, outputs = make("nmea"), []
    for second, error_s in enumerate([0, 0, 20, 0, 0, 0, 0]):  # one sentence comes late
        outputs += protocol.receive(gga(f"0000{second:02}"), later(second + error_s))
    assert events(outputs) == []
    for second in range(10, 20):
        outputs += protocol.receive(gga(f"0000{second}"), later(second - 600))
    assert "10.0 min behind" in protocol.warnings["clock disagrees"]
    for second in range(20, 30):
        outputs += protocol.receive(gga(f"0000{second}"), later(second + 1))
    assert events(outputs) == ["clock disagrees", "clock agrees"]
    assert not protocol.warnings


def test_a_laptop_on_the_wrong_day_is_caught_by_the_date():
    protocol = make("nmea")
    protocol.receive(sentence("GPZDA,000000,14,03,2026,,") + gga("000000") * 3, NOW)
    assert "3.0 days behind" in protocol.warnings["clock disagrees"]


@pytest.mark.parametrize(("date", "weeks"), [("2013-11-06", 1024), ("2033-06-22", 2048)])
def test_week_rollovers_are_added(date, weeks):
    now = Now(datetime.fromisoformat(f"{date}T12:35:20Z").timestamp(), 0)
    fix, notice = make("nmea").receive(RMC + GGA, now)
    assert (fix.instrument_time, fix.details["clock_offset_s"]) == (f"{date}T12:35:19.000Z", 1)
    assert str(weeks) in notice.detail


def test_a_real_ship(shared):
    outputs = play_capture(shared, "nmea_gps/ship_s330.log", "nmea")
    assert len(outputs) == len(readings(outputs, "gps_fix")) == 125
    first = outputs[0]
    assert (first.latitude, first.longitude) == pytest.approx((-22.0018483, -17.9393239), abs=1e-7)
    assert (first.gps_height_m, first.instrument_time) == (-2.76, "2014-08-01T00:00:00.160Z")


def test_a_real_rollover_across_midnight(shared):
    outputs = play_capture(shared, "nmea_gps/ship_week_rollover.log", "nmea")
    fixes = readings(outputs, "gps_fix")
    assert (len(fixes), events(outputs)) == (200, ["week rollover"])
    assert fixes[0].instrument_time == "2014-07-31T23:59:59.226Z"
    assert all(0 < fix.details["clock_offset_s"] < 2 for fix in fixes)


@pytest.mark.parametrize(
    ("name", "fixes", "air"),
    [
        ("nmea_gps/ublox8_garbage_start.log", 72, 0),
        ("nmea_baro/garmin48_pgrmz.log", 7, 0),
        ("nmea_baro/zeus_xdr_empty_values.log", 17, 0),
        ("nmea_baro/gofree_xdr_malformed.log", 23, 23),
    ],
)
def test_real_receivers(shared, name, fixes, air):
    outputs = play_capture(shared, name, "nmea")
    counts = [len(readings(outputs, one)) for one in ("gps_fix", "pressure", "air_temperature")]
    assert counts == [fixes, air, air]


def test_a_real_coarse_barometer_among_stray_fields(shared):
    outputs = play_capture(shared, "nmea_baro/gofree_xdr_malformed.log", "nmea")
    pressure = readings(outputs, "pressure")[0]
    assert (pressure.value, pressure.flags) == (pytest.approx(1026), "coarse")
    assert readings(outputs, "air_temperature")[0].value == 10.7
    assert events(outputs).count("coarse pressure") == 1


def test_a_real_receiver_that_starts_without_a_fix(shared):
    outputs = play_capture(shared, "nmea_baro/garmin_foretrex201_pgrmz.log", "nmea")
    assert events(outputs)[:2] == ["no fix", "fix"]
    assert all(fix.latitude for fix in readings(outputs, "gps_fix"))


def test_deviations_go_with_the_next_fixes_of_the_same_kind():
    gst = sentence("GNGST,120000,1.2,0.02,0.01,90,0.003,0.004,0.021")
    lines = [gga("120000", 4), gst, gga("120001", 4), gga("120002", 5), gga("120003", 4)]
    fixes = readings(play("nmea", lines), "gps_fix")
    assert [fix.details.get("height_sd_m") for fix in fixes] == [None, 0.021, None, None]
    assert fixes[1].details["position_sd_m"] == 0.005


def test_deviations_of_a_real_rtk_receiver(shared):
    log = shared / "data/magnetic-barometric/nmea_gps/ublox-zed-f9r.log"
    second = readings(play("nmea", [log.read_bytes()]), "gps_fix")[1]
    assert (second.details["quality"], second.details["height_sd_m"]) == (5, 0.088)
