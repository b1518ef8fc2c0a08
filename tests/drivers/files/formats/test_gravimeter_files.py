from datetime import date
from zoneinfo import ZoneInfo

import dumps
import pytest
from dumps import read_dump

from tieback.drivers.errors import InputError
from tieback.drivers.files.formats._gravimeter import gmt_diff_fits
from tieback.logger.survey.times import utc


def rows(contents):
    return [(one.station, f"{utc(one.time_s):%F %T}", one.value) for one in contents.readings]


def test_cg5_loses_its_tide_and_adds_gmt_diff_to_its_clock():
    found = read_dump(dumps.CG5)
    assert rows(found) == [
        ("10", "2021-06-03 01:00:00", 2100.1),
        ("12.5", "2021-06-03 01:30:00", 2101.02),
    ]
    first, second = found.readings
    assert (found.instrument, first.instrument_time) == ("CG5-777", "2021-06-03 08:00:00")
    assert (first.details["meter_tide_mgal"], first.details["sd_mgal"]) == (0.05, 0.02)
    assert "sd_mgal" not in second.details
    assert (first.latitude, first.details["meter_position"]) == (None, [18, 102.6])
    assert not found.warnings


def test_cg5_tide_that_was_not_applied_is_not_taken_out():
    first = read_dump(dumps.CG5.replace("Correction:    YES", "Correction: NO")).readings[0]
    assert first.value == 2100.15 and "meter_tide_mgal" not in first.details


def test_a_wrong_gmt_sign_is_flagged_until_the_zone_is_given():
    wrong = dumps.CG5.replace("\t-7.0", "\t7.0")
    found = read_dump(wrong)
    assert found.readings[0].flags == "zone-doubt" and "--timezone" in found.warnings[0]
    mended = read_dump(wrong, zone=ZoneInfo("Asia/Vientiane"))
    assert rows(mended) == rows(read_dump(dumps.CG5))
    assert not mended.warnings and not mended.readings[0].flags


@pytest.mark.parametrize(
    ("gmt_diff_h", "longitude"), [(6, -112), (-2, 28), (-1, 13), (-8, 76), (-13, 175), (-12, 170)]
)
def test_gmt_diff_of_real_zones_fits_and_its_reverse_does_not(gmt_diff_h, longitude):
    assert gmt_diff_fits(gmt_diff_h, longitude) and gmt_diff_fits(0, longitude)
    assert not gmt_diff_fits(-gmt_diff_h, longitude)


def test_odd_zones_are_not_doubted():
    assert gmt_diff_fits(-2, -8.5) and gmt_diff_fits(-13, -172)  # Galicia and Samoa


@pytest.mark.parametrize("titled", [True, False])
def test_cg5_by_position_takes_names_from_notes_until_the_meter_moves(titled):
    text = dumps.CG5_LAT_LONG if titled else dumps.CG5_LAT_LONG.replace("/-------LAT", "/ x")
    found = read_dump(text, columns={"instrument_height": "note"}).readings
    assert [one.station for one in found] == ["Pillar", "Pillar", "18.05000,102.65000"]
    assert (found[0].latitude, found[0].details["instrument_height_m"]) == (18.01, 0.1)


def test_cg5_without_dates_counts_days_from_the_header_or_the_option():
    def times(**hints):
        return [time for _, time, _ in rows(read_dump(dumps.CG5_UNDATED, **hints))]

    assert times() == ["2021-06-03 16:50:00", "2021-06-03 17:10:00"]
    assert times(day=date(2021, 6, 10))[1] == "2021-06-10 17:10:00"
    assert read_dump(dumps.CG5_UNDATED, day=date(2021, 6, 30)).readings[1].flags == "date-doubt"


def test_one_number_on_two_lines_is_two_stations_if_gravity_says_so():
    def names(text, **hints):
        return [one.station for one in read_dump(text, **hints).readings]

    apart = dumps.CG5.replace(" 1.0000000  12.5000000", " 2.0000000  10.0000000")
    alike = apart.replace("2101.000", "2100.100")
    assert names(apart) == names(alike, columns={"station": "line+station"}) == ["1/10", "2/10"]
    assert names(alike) == names(apart, columns={"station": "station"}) == ["10", "10"]


def test_cg5_rows_disabled_by_hand_are_counted():
    found = read_dump(dumps.CG5.replace(" 1.0000000  10.0", "# 1.0000000  10.0"))
    assert len(found.readings) == 1 and found.left_out == ["1 row disabled with #"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (dumps.CG5.replace("LINE-----STATION", "EAST---NORTH"), "line 11: .*not a known CG-5"),
        (dumps.CG5.replace("GMT DIFF", "x"), "--timezone"),
        ("\0\1\2\3SCINTREX LTD\0\0", "binary"),
        (dumps.BURRIS.replace("2020/01/13", "01/02/2020"), "line 1: .*--date-order"),
    ],
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read_dump(text)


def test_cg3_dates_are_year_first_and_its_longitude_is_west():
    found = read_dump(dumps.CG3)
    assert rows(found) == [
        ("7", "2004-02-04 03:55:00", 3000.14),
        ("8", "2004-02-04 04:05:00", 3000.2),
    ]
    assert found.readings[0].details["meter_position"] == [-33.5, -70.5]


def test_cg6_takes_out_the_tide_only_where_its_flag_is_set():
    found = read_dump(dumps.CG6)
    first, second = found.readings
    assert (found.instrument, first.value, second.value) == ("CG6-42", 3000.4, 3001.4)
    assert (first.latitude, first.gps_height_m) == (10.1, 7)
    assert first.details["instrument_height_m"] == 0.25
    assert second.latitude is None  # the typed position is shared, so it is stale
    assert read_dump(dumps.CG6.replace("10 20 5 --", "11 20 5 --")).readings[1].latitude == 11


def test_a_clock_taken_as_utc_is_said_to_be_so_in_another_zone():
    zone = ZoneInfo("Asia/Manila")
    assert "UTC" in read_dump(dumps.CG6, survey_zone=zone).warnings[0]
    assert rows(read_dump(dumps.CG6, zone=zone))[0][1] == "2022-03-03 21:06:07"


def test_a_title_above_a_headerless_file_is_passed_over():
    for text in (dumps.BURRIS, dumps.CG6.split("]\n")[1]):
        assert rows(read_dump(f"Day 2, from 08:00\n\n{text}")) == rows(read_dump(text))


def test_lynx_files():
    stream = read_dump(dumps.LYNX).readings
    assert [(one.station, one.value) for one in stream] == [("P1", 3000.4), ("P2", 3001.4)]
    assert (stream[0].time_s % 60, stream[0].details["instrument_height_m"]) == (7.5, 0.25)
    (one,) = read_dump(dumps.LYNX_FILTERED).readings
    assert (one.station, one.value, one.latitude) == ("P1", 3000.4, 10.1)
    assert one.details == {"sd_mgal": 0.02, "duration_s": 60, "meter_tide_mgal": 0.1}


@pytest.mark.parametrize("separator", [" ", ",", "\t"])
@pytest.mark.parametrize("day", ["2020/01/13", "01/13/2020", "13.01.2020"])
def test_burris_with_or_without_its_operator(separator, day):
    found = read_dump(dumps.BURRIS.replace(" ", separator).replace("2020/01/13", day))
    assert rows(found) == [
        ("top", "2020-01-13 10:00:00", 2500.3),
        ("toe", "2020-01-13 10:20:00", 2501.3),
    ]
    details = found.readings[0].details
    assert (found.instrument, details["dial"], details["meter_feedback_mgal"]) == ("B7", 2550, 0.3)
    assert "feedback_mgal" not in details


def test_burris_android_is_flagged_where_the_dial_moves_unseen():
    found = read_dump(dumps.BURRIS_ANDROID)
    first, second = found.readings
    assert (first.station, first.value, first.details["sd_mgal"]) == ("Old mill", 0.3, 0.004)
    assert (first.flags, second.flags, second.details["note"]) == ("", "dial-changed", "soft")


def test_feedback_log_is_month_first_and_adds_to_the_counter_if_there_is_one():
    assert rows(read_dump(dumps.FEEDBACK)) == [("hut", "2022-03-04 05:06:07", -2.5)]
    (one,) = read_dump(dumps.FEEDBACK.replace("11.9,0.000", "11.9,95.5")).readings
    assert (one.quantity, one.value, one.details["feedback_mgal"]) == ("dial", 95.5, -2.5)


def test_cg5_with_its_station_alone_and_compass_letters():
    text = dumps.CG5.replace("--LINE---", "").replace(" 1.0000000 ", "")
    first = read_dump(text.replace("10.0000000", "10.000W")).readings[0]
    assert (first.station, first.value, first.details["survey_line"]) == ("10W", 2100.1, "1N")


def test_cg5_row_of_no_duration_is_left_out():
    found = read_dump(dumps.CG5.replace("-0.020  60", "-0.020   0"))
    assert len(found.readings) == 1 and "line 13: DUR is 0" in found.left_out[0]


def test_gmt_diff_of_zero_is_mentioned_away_from_utc():
    text = dumps.CG5.replace("\t-7.0", "\t0.0")
    assert "taken as UTC" in read_dump(text, survey_zone=ZoneInfo("Asia/Vientiane")).warnings[0]


def test_one_name_at_many_places():
    text = "".join(
        f"X 2022-03-04 05:{minute:02}:00 3000.5 1 0.02 0 3000 1 1 0 0.1 0 0 0 60 0 10 20 5 "
        f"{latitude} 20.1 7 11011\n"
        for minute, latitude in [(0, 10.1), (1, 10.1001), (10, 10.102), (20, 10.10002)]
    )
    assert "222 m apart" in read_dump(text).warnings[0]
    found = read_dump(text, columns={"station": "position"}).readings
    assert [one.station[:6] for one in found] == ["10.100", "10.100", "10.102", "10.100"]
    assert len({one.station for one in found}) == 2
