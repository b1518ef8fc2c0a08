import csv
import re
from datetime import UTC, date, datetime
from statistics import fmean
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Hints
from tieback.drivers.files.formats import g856, g857, gsm19, iaga2002

G856 = "*  0 365 235930   17 517651\n*  0   1 000000   18?517660\n   2   1 083000   19 518001\n"
G857 = """\
# MODE,LINE,DATE,TIME,STATION,SIGNAL,MAGFIELD,TRUNCATION,GPSSTATUS,GPSLAT,GPSLON
# G857 v. 1.0
0,1,04/05/24,09:00:00,7,5.1,53010.2,0,1,-26.9,152.5
0,1,04/05/24,09:01:10,8,5.0,53044.9,0,0,0.0,0.0
"""
GSM19 = """\
/Gem Systems GSM-19T 1234567 v7.0 1 I 2019 M
/ID 1 file 02 east .b   31 XII25
/time nT sq
235958.0  41000.10 99
000001.0  41000.20 59
/Gem Systems GSM-19T 1234567 v7.0 1 I 2019 M
/ID 1 file 03survey.m   02  I 26
/time X Y sq nT
line  000003
090000.0  00100N  0000012.50E 99  41100.00
"""
IAGA = """\
 Format                 IAGA-2002                                    |
 IAGA Code              abc                                          |
 Data Type              Definitive                                   |
DATE       TIME         DOY     ABCX      ABCY      ABCZ      ABCG   |
2016-12-31 23:59:59.000 366     12000.00   9000.00  36000.00      1.50
2016-12-31 23:59:60.000 366     12000.00   9000.00  36000.00      2.50
2017-01-01 00:00:01.000 001     12000.00  99999.00  36000.00      1.50
"""
SAMPLES = {g856: G856, g857: G857, gsm19: GSM19, iaga2002: IAGA}


def read(module, text, zone="UTC", **hints):
    data = text if isinstance(text, bytes) else text.encode()
    parts = module.read(data, Hints("file", ZoneInfo(zone), 0.0, **hints))
    for part in parts:
        part.readings = list(part.readings)
    return parts


def rows(part):
    return [
        (f"{datetime.fromtimestamp(one.time_s, UTC):%Y-%m-%d %H:%M:%S}", one.station, one.value)
        for one in part.readings
    ]


def test_each_reader_claims_only_its_own():
    sheet = "date,time,station,magfield,gpslat,gpslon\n26/03/2019,120204,0,40147.4,19.6,-101.2\n"
    for module in SAMPLES:
        claimed = [text for text in (*SAMPLES.values(), sheet, "") if module.recognises(text)]
        assert claimed == [SAMPLES[module]]


def test_g856_runs_into_a_new_year_and_parts_base_from_rover():
    base, rover = read(g856, G856, "Asia/Manila", day=date(2025, 12, 31))
    assert (base.role, rover.role) == ("base", "rover")
    assert rows(base) == [
        ("2025-12-31 15:59:30", None, 51765.1),
        ("2025-12-31 16:00:00", None, 51766.0),
    ]
    assert base.readings[1].flags == "poor-signal unstable"
    assert rows(rover) == [("2026-01-01 00:30:00", "19", 51800.1)]
    with pytest.raises(InputError, match="no year.*--date"):
        read(g856, G856)


def test_g857_has_the_month_first_and_zeros_for_no_fix():
    (part,) = read(g857, G857)
    assert rows(part) == [
        ("2024-04-05 09:00:00", "7", 53010.2),
        ("2024-04-05 09:01:10", "8", 53044.9),
    ]
    assert [one.latitude for one in part.readings] == [-26.9, None]


@pytest.mark.parametrize(("step_deg", "role"), [(0, "base"), (0.0001, "rover")])
def test_g857_tells_a_base_by_its_standing_still(step_deg, role):
    lines = [f"1,0,04/05/24,09:0{n}:00,{n},5,53010.{n},0,1,{9 + n * step_deg},8" for n in range(9)]
    assert read(g857, "\n".join([*G857.splitlines()[:2], *lines]))[0].role == role


def test_gsm19_files_one_after_another_follow_their_own_headers():
    base, rover = read(gsm19, GSM19)
    assert rows(base) == [
        ("2025-12-31 23:59:58", None, 41000.1),
        ("2026-01-01 00:00:01", None, 41000.2),
    ]
    assert (base.role, base.readings[1].flags) == ("base", "poor-signal")
    assert rows(rover) == [("2026-01-02 09:00:00", "100N/12.5E", 41100.0)]
    assert rover.readings[0].details == {"quality": "99", "survey_line": "3"}
    assert not base.left_out + rover.left_out


@pytest.mark.parametrize(
    ("mode", "row", "expected"),
    [
        ("b", "410356.0  48484.12 99", ("2010-07-10 17:03:56", None, 48484.12)),
        ("b", "07:55:05.0  57117.85 99", ("2010-07-09 07:55:05", None, 57117.85)),
        ("b", "075505  57117.85", ("2010-07-09 07:55:05", None, 57117.85)),
        (
            "m",
            "122136.0  00000N  0000100E  57034.56  56977.87  99",
            ("2010-07-09 12:21:36", "0N/100E", 57034.56),
        ),
    ],
)
def test_gsm19_rows_that_no_line_names(mode, row, expected):
    header = f"Gem Systems GSM-19 1 v6.0 24 X 2003\nID 1 file a.{mode}   09 VII10\ndatum 48000.00\n"
    assert rows(read(gsm19, header + row)[0]) == [expected]


def test_gsm19_hour_that_daylight_saving_repeats_is_refused():
    text = "/ID 1 file a.b 26 X 25\n/time nT sq\n023000.0  41000.10 99\n"
    with pytest.raises(InputError, match="line 3: daylight saving.*--timezone"):
        read(gsm19, text, "Europe/Vienna")


def test_iaga_g_is_not_the_total_field():
    (part,) = read(iaga2002, IAGA)
    assert rows(part) == [
        ("2016-12-31 23:59:59", None, 38998.5),
        ("2017-01-01 00:00:00", None, 38997.5),
    ]
    without_g = IAGA.replace("ABCG", "ABCF").replace("    1.50", "88888.00")
    without_g = without_g.replace("    2.50", "88888.00")
    assert [one.value for one in read(iaga2002, without_g)[0].readings] == [39000, 39000]
    with pytest.raises(InputError, match="no total field"):
        read(iaga2002, without_g.replace("Definitive", "variation "))


@pytest.mark.parametrize("module", SAMPLES)
def test_a_file_cut_anywhere_gives_no_new_value(module):
    def found(text):
        try:
            parts = read(module, text, day=date(2025, 12, 31))
        except InputError:
            return set()
        return {(one.time_s, one.value) for part in parts for one in part.readings}

    text = SAMPLES[module]
    whole = found(text)
    for length in range(len(text)):
        assert found(text[:length]) <= whole, text[:length]


def test_a_garbled_row_is_named_and_the_rest_are_read():
    base, _ = read(gsm19, GSM19.replace("000001.0", "2359x9.0  410\n000001.0"))
    assert len(base.readings) == 2
    assert [(one.kind, one.lines) for one in base.questions] == [("damaged-rows", (5,))]


@pytest.mark.parametrize("module", SAMPLES)
@given(st.lists(st.tuples(st.integers(0, 999), st.sampled_from(" \n,.*/-09eX\xff\0")), max_size=8))
def test_damage_gives_readings_or_a_clean_refusal(module, damage):
    text = list(SAMPLES[module])
    for place, character in damage:
        text[place % len(text)] = character
    try:
        parts = read(module, "".join(text), day=date(2025, 12, 31))
    except InputError:
        return
    assert all(15_000 <= one.value <= 120_000 for part in parts for one in part.readings)


def sources(shared, folder):
    root = shared / "data" / "magnetic-barometric"
    with (root / "SOURCES.tsv").open(encoding="utf-8") as file:
        expected = {
            row["file"]: row["expected values"] for row in csv.DictReader(file, dialect="excel-tab")
        }
    paths = sorted((root / folder).iterdir())
    assert paths
    return [(path.read_bytes(), expected[f"{folder}/{path.name}"]) for path in paths]


def test_every_real_observatory_file(shared):
    for data, expected in sources(shared, "iaga2002"):
        assert iaga2002.recognises(data.decode())
        count = int(re.search(r"F valid (\d+)", expected)[1])
        if not count:
            with pytest.raises(InputError, match="no total field"):
                read(iaga2002, data)
            continue
        (part,) = read(iaga2002, data, "Asia/Manila")
        found = [one.value for one in part.readings]
        stated = re.search(r"first valid (\S+), min (\S+), max (\S+), mean (\S+)", expected)
        assert len(found) == count
        figures = (found[0], min(found), max(found), fmean(found))
        assert figures == pytest.approx(list(map(float, stated.groups())), abs=0.0006)
        assert f"rows {rows(part)[0][0]}" in expected


def test_every_real_gsm19_dump(shared):
    for data, expected in sources(shared, "gsm19"):
        assert gsm19.recognises(data.decode())
        count = int(re.search(r"(\d+) readings", expected)[1])
        if not count:
            with pytest.raises(InputError, match="no readings"):
                read(gsm19, data)
            continue
        (part,) = read(gsm19, data)
        first = part.readings[0]
        hours = -4 if "UTC-04" in expected else 0
        moment = datetime.fromtimestamp(first.time_s + hours * 3600, UTC)
        assert (len(part.readings), part.left_out) == (count, [])
        assert f"survey date {moment:%Y-%m-%d}" in expected
        assert f"{moment:%H:%M:%S.%f}"[:10] + f" {first.value:.2f}" in expected
        if " lat " in expected:
            place = f"lat {first.latitude}, lon {first.longitude}, elevation {first.gps_height_m:g}"
            assert f"{first.details['gradient_nt_m']} nT/m, {place}" in expected
        if "zone 18U" in expected:  # 199 km east of 75° W
            assert (first.latitude, first.longitude) == pytest.approx((51.94, -72.10), abs=0.01)


@pytest.mark.parametrize("module", SAMPLES)
@pytest.mark.parametrize("separator", ["", ",", ";", "\t"])
def test_a_dump_is_known_after_a_long_preamble_and_a_spreadsheet(module, separator):
    text = SAMPLES[module]
    if separator and module is g857:
        text = text.replace(",", separator)
    elif separator:
        text = "".join(
            separator.join(line.split()) + separator + "\n" for line in text.splitlines()
        )
        text = text.replace("083000", "83000")
    text = "".join(f"operator note {number}\n" for number in range(30)) + text
    assert module.recognises(text)
    found, whole = (read(module, one, day=date(2025, 12, 31)) for one in (text, SAMPLES[module]))
    assert list(map(rows, found)) == list(map(rows, whole))
    assert not any(part.questions for part in found)


def g856_rows(mark, first_minute, fields):
    return "".join(
        f"{mark}  0 162 09{first_minute + index:02}00 {index:4} {field_nt * 10}\n"
        for index, field_nt in enumerate(fields)
    )


@pytest.mark.parametrize(
    ("by_hand", "roles", "asked"),
    [
        ([50001, 50002], ["base"], []),
        ([50100, 50200, 50300], ["base"], ["guessed-role"]),
        (range(50100, 50120), ["base", "rover"], []),
    ],
)
def test_g856_readings_by_hand_are_tests_of_the_base_if_they_are_few(by_hand, roles, asked):
    text = g856_rows(" ", 0, by_hand) + g856_rows("*", 30, [50000] * 9)
    parts = read(g856, text, day=date(2024, 6, 10))
    assert [part.role for part in parts] == roles
    assert [one.value for one in parts[0].readings if not one.flags] == [50000] * 9
    assert [one.kind for one in parts[0].questions] == asked


def test_g857_rows_with_a_bad_date_or_a_cut_position_are_asked_about():
    _, _, first, _ = G857.splitlines()
    (part,) = read(g857, f"{G857}{first.replace('04/05', '44/55')}\n{first[:-2]}")
    assert (len(part.readings), part.questions[0].lines) == (2, (5, 6))
