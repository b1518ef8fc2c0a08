from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from tieback.drivers.files.format import Hints
from tieback.drivers.files.formats import g858
from tieback.drivers.protocols.nmea.sentences import checksum

# A line walked north for 10 s, with a pause from 2 s to 7 s.
WALK = """\
99 0 0
3         4.00        20.00 09:00:10.00 06/10/24          3           0           1   5
0   50003.000  50001.000 09:00:09.00 06/10/24   0
33 Passed a fence 09:00:07.50 06/10/24
0       0.000  50001.500 09:00:08.00 06/10/24   0
12 09:00:07.00 06/10/24
9  09:00:02.00 06/10/24
0   50001.000  50000.500 09:00:01.00 06/10/24   0
6         4.00         0.00 09:00:00.00 06/10/24          0           0           0  36          0
"""


def read(text, **hints):
    (part,) = g858.read(text.encode(), Hints("file", ZoneInfo("UTC"), 0.0, **hints))
    part.readings = list(part.readings)
    return part


def fix(utc, minutes, console):
    body = f"GPGGA,{utc},10{minutes:07.4f},S,02000.0000,E,1,09,0.9,512.0,M,20.0,M,,"
    return f"21 ${body}*{checksum(body):02X} {console} 01/02/00 34 0\n"


def test_readings_come_oldest_first_and_are_spread_between_marks_but_not_pauses():
    part = read(WALK)
    assert [(one.value, one.details["y_m"], one.line) for one in part.readings] == [
        (50001, 4, 8),
        (50001.5, 12, 5),
        (50003, 16, 3),
    ]
    assert [one.flags for one in part.readings] == ["", "second-sensor", ""]
    assert part.readings[0].details["second_field_nt"] == 50000.5
    assert part.readings[1].details["note"] == "Passed a fence"
    assert (part.role, part.questions, part.left_out) == ("rover", [], [])


def test_gga_records_place_the_readings_and_show_the_clocks_error():
    text = fix("120102.00", 6, "09:00:02.00") + "0 31000.000 0.000 09:00:00.500 01/02/00 0\n"
    part = read(text + fix("120100.00", 0, "09:00:00.00"), day=date(2024, 6, 10))
    (reading,) = part.readings
    assert (reading.latitude, reading.longitude) == pytest.approx((-10.025, 20))
    true_s = datetime(2024, 6, 10, 12, 1, 0, 500_000, UTC).timestamp()
    assert reading.details == {"gps_time_s": true_s}
    assert "3:01:00 slow" in part.warnings[-1]


@pytest.mark.parametrize("separator", ",;\t")
def test_it_is_known_after_a_preamble_and_a_spreadsheet(separator):
    saved = "".join(separator.join([*line.split(), "", ""]) + "\r\n" for line in WALK.splitlines())
    saved = saved.replace("06/10/24", "6/10/2024").replace("09:", "9:")
    saved = "a note by the crew\n" * 40 + (saved.replace(".", ",") if separator == ";" else saved)
    assert g858.recognises(saved)
    found, whole = (
        [(one.time_s, one.value, one.details) for one in read(text).readings]
        for text in (saved, WALK)
    )
    assert found == whole


def test_a_damaged_or_cut_row_costs_only_itself():
    part = read(WALK.replace("50003.000", "500#3.000"))
    assert (len(part.readings), part.questions[0].lines) == (2, (3,))
    whole = {(one.time_s, one.value) for one in read(WALK).readings}
    for length in range(WALK.index("33 P"), len(WALK)):
        assert {(one.time_s, one.value) for one in read(WALK[:length]).readings} <= whole


def test_a_sheet_whose_first_station_is_0_is_no_export():
    rows = (f"{peg},5000{peg}.0,09:0{peg}:00,06/10/24,x\n" for peg in range(6))
    assert not g858.recognises("station,field,time,date,note\n" + "".join(rows))


@pytest.mark.parametrize(("name", "count"), [("walk_1", 214), ("walk_3", 40)])
def test_the_real_walks(shared, name, count):
    part = read((shared / f"data/magnetic-barometric/g858/golden_2025_{name}.stn").read_text())
    assert (len(part.readings), part.questions) == (count, [])
    assert {round(one.latitude, 2) for one in part.readings} == {39.75}
