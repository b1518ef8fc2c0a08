import math
from datetime import date

import dumps
import pytest
from dumps import read_dump

from tieback.drivers.errors import InputError
from tieback.logger.exchange.importing.saving import cross_checks
from tieback.logger.survey.times import utc


def along(reading):
    return [reading.details.get(key, [None])[0] for key in ("a_m", "b_m", "m_m", "n_m")]


@pytest.mark.parametrize(("name", "text"), dumps.RESISTIVITY, ids=dict(dumps.RESISTIVITY))
def test_each_format_gives_the_same_wenner_reading(name, text):
    found = read_dump(text)
    one = found.readings[0]
    assert along(one) == [0, 6, 2, 4] and not found.warnings
    if name == "res2dinv":
        assert (one.quantity, one.value) == ("apparent_resistivity", 62.832)
        return
    assert (one.quantity, one.value) == ("resistance", 5)
    assert one.details["sd_percent"] == 0.3
    assert name == "abem-lund" or one.details["current_a"] == 0.1
    if name not in ("unified", "abem-lund"):
        assert one.details["stated_ohm_m"] == pytest.approx(20 * math.pi, abs=0.005)
        assert f"{utc(one.time_s):%Y-%m %M:%S}" == "2022-03 06:07"


def test_remote_electrodes_are_absent():
    assert along(read_dump(dumps.AMP).readings[1]) == [0, None, 2, 4]
    assert (
        along(read_dump(dumps.SYSCAL.replace("0.00,6.00", "0.00,9999999.00")).readings[0])[1]
        is None
    )
    assert along(read_dump(dumps.UNIFIED.replace("1 4 2 3", "1 0 2 0")).readings[0]) == [
        0,
        None,
        2,
        None,
    ]


def test_a_missing_position_is_not_taken_for_a_remote_electrode():
    assert along(read_dump(dumps.SYSCAL.replace("0.00,6.00", "0.00,")).readings[0]) == [None] * 4


def test_rows_without_current_are_left_out_and_a_short_file_is_noticed():
    assert read_dump(dumps.SYSCAL).left_out == [
        "1 row with no value or no current, first at line 3"
    ]
    for text in (
        dumps.STG.replace("Records: 1", "Records: 9"),
        dumps.RES2DINV.replace("1\n1\n1\n", "1\n9\n1\n"),
    ):
        assert "counts 9 rows" in read_dump(text).questions[0].message


def test_lund_with_a_remote_electrode_a_second_station_and_a_borehole_protocol():
    rolled = "WEN32.UP\n1 1\n40\n2022-03-04 06:00:00   ver. 2.12\n 40 46 42 44 4.0E0 0.0 1 1\n"
    found = read_dump(dumps.LUND + rolled)
    assert [along(one) for one in found.readings[1:]] == [[0, None, 2, 4], [40, 46, 42, 44]]
    assert "sd_percent" not in found.readings[2].details and not found.questions
    with pytest.raises(InputError, match="code 12 numbers the electrodes"):
        read_dump(dumps.LUND.replace("WEN32 1", "HOLES 12"))


REMOTES = (
    "Remote electrodes included\nC2 remote electrode X, Y and Z location\n-30.0,5.0,0.0\n"
    "P2 remote electrode X, Y and Z location\n50.0,0.0,0.0\nExact Geometric factor used\n"
)


@pytest.mark.parametrize("header", [REMOTES + "2\n1\n0\n", "2\n1\n0\n" + REMOTES])
def test_res2dinv_remote_electrodes_in_either_place(header):
    found = read_dump(f"line\n1.0\n2\n{header}0.5 1 100\n1.5 1 101\n0\n0\n")
    assert [(along(one), one.value) for one in found.readings] == [
        ([0, None, 1, None], 100),
        ([1, None, 2, None], 101),
    ]


def test_res2dinv_with_tabs_in_its_words():
    words = "Type\tof\tmeasurement\t(0=app.\tresistivity\t1=resistance)"
    rows = ["line", "2", "11", "1", words, "0", "1", "1", "0", "4 0 0 6 0 2 0 4 0 100", "0", "0"]
    (one,) = read_dump("".join(f"{row}\t\t\n" for row in rows)).readings
    assert (along(one), one.value) == ([0, 6, 2, 4], 100)


def test_amp_in_resistance_mode():
    one = read_dump(dumps.AMP.replace("mode:\t2", "mode:\t2R").replace("62.832", "5.01")).readings[
        0
    ]
    assert one.value == 5.01 and "stated_ohm_m" not in one.details


def test_lippmann_without_dates_takes_the_option():
    text = dumps.TX0.replace(" Date", "").replace("2022.03.04 ", "")
    assert read_dump(text).readings[0].flags == "no-time"
    assert read_dump(text, day=date(2022, 3, 4)).readings == read_dump(dumps.TX0).readings


@pytest.mark.parametrize(
    ("code", "row", "expected"),
    [
        (2, "10 2", [10, None, 12, None]),
        (3, "10 2 3", [12, 10, 18, 20]),
        (4, "10 2", [12, 10, 14, 16]),
        (5, "10 2", [10, 14, 12, 16]),
        (6, "10, 2,3", [10, None, 16, 18]),
        (6, "10,2,-3", [18, None, 12, 10]),
        (7, "10 2 3", [10, 24, 16, 18]),
    ],
)
def test_res2dinv_index_arrays(code, row, expected):
    (one,) = read_dump(f"7\n2\n{code}\n1\n0\n0\n{row},50\n0\n".replace(",50", " ,50")).readings
    assert (along(one), one.value) == (expected, 50)


def test_res2dinv_general_form_with_ip_and_a_blank_title():
    text = (
        "\n1\n11\n0\nType of measurement\n1\n1\n1\n1\nPhase\nmrad\n0,1\n3 0 9 2 8 4 7 0.5 12\n0\n"
    )
    found = read_dump(text)
    (one,) = found.readings
    assert (one.quantity, one.value) == ("resistance", 0.5) and found.left_out
    assert one.details == {"a_m": [0, 0, 9], "m_m": [2, 0, 8], "n_m": [4, 0, 7]}


@pytest.mark.parametrize(("flag", "last_x"), [(1, 15), (2, 12)])
def test_res2dinv_distances_along_a_3_4_5_slope_become_horizontal(flag, last_x):
    text = f"Hill\n5\n1\n1\n0\n0\n0 5 80\n{flag}\n2\n0 100\n15 109\n1\n0\n"
    assert read_dump(text).readings[0].details["b_m"] == [last_x, 0, 109]


def test_unified_as_pygimli_saves_it_with_unfilled_columns():
    text = (
        "4\n# x y z\n0 1 0\n2 1 0\n4 1 0\n6 1 0\n1\n# a b m n i r rhoa valid\n1 4 2 3 0 0 9 0\n0\n"
    )
    (one,) = read_dump(text).readings
    assert (one.quantity, one.value) == ("apparent_resistivity", 9)
    assert one.details["a_m"] == [0, 1, 0] and "marked-invalid" in one.flags


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (dumps.STG.replace("Unit: meter", "Unit: cubit"), "line 3: the unit is 'cubit'"),
        (dumps.AMP.replace("mode:\t2", "mode:\t1"), "self potential"),
        (dumps.TX0.replace("1 1 4 2", "1 1 5 2"), "line 11: electrode 5"),
        (dumps.RES2DINV.replace("62.832\n", "62.832\n5 2 60\n"), "line 8: more rows follow"),
        (dumps.UNIFIED + "1 4 2 3 500 100 0.3\n", "line 10: more measurements"),
        (dumps.UNIFIED.replace("U/mV", "U/kV"), "not a known unit"),
        ("time,a,b,m,n,vmn_[mV]\n2025-01-01T00:00:00,1,4,2,3,5\n", "OhmPi.*no positions"),
    ],
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read_dump(text)


def test_the_files_own_resistivity_is_compared_with_ours():
    assert "agrees to its rounding" in cross_checks(read_dump(dumps.STG).readings)[0]
    warning, row = cross_checks(read_dump(dumps.STG.replace("6.2832E", "8.6232E")).readings)
    assert "differs in 1" in warning and "line 4: written 86.232 ohm m" in row


def test_a_meters_tide_that_does_not_fit_its_times_is_reported():
    # The meter gave -0.049 mGal for this place and time, in a published dump.
    text = "s B7 1999/06/29 14:35:20 2500 2550 0.3 -0.049 0 0 0 0 900 40.75 -111.8"
    assert cross_checks(read_dump(text).readings) == ["the meter's own tide was taken out"]
    assert "clock, zone" in cross_checks(read_dump(text.replace(" 14:", " 20:")).readings)[0]


def test_terrameter_ls_as_the_meter_itself_exports():
    text = """Instrument serial number:   LS2
N|Time   |MeasID|Seq#|DPID|A(x)|B(x)|M(x)|N(x)||Note |I(mA)|Voltage(V)|R(Ohm)|App.R(Ohmm)|
1|2022-03-04 05:06:07|1|0|7|0|6|2|4|-|100|0.5|5|62.832|
-----
0.0|0.0|236|OK|
"""
    found = read_dump(text.replace("|", "\t"))
    (one,) = found.readings
    assert (found.instrument, one.value, along(one)) == ("LS2", 5, [0, 6, 2, 4])
    assert (one.details["voltage_v"], one.details["stated_ohm_m"]) == (0.5, 62.832)


def test_stg_in_feet():
    (one,) = read_dump(dumps.STG.replace("Unit: meter", "Unit: feet")).readings
    assert along(one) == [0, 1.8288, 0.6096, 1.2192]
    assert one.details["stated_ohm_m"] == pytest.approx(2 * math.pi * 0.6096 * 5, abs=0.001)


def test_unified_names_what_it_leaves_out_and_doubts_boreholes():
    found = read_dump("4\n#x z\n0 -1\n0 -2\n0 -3\n0 -4\n1\n#a b m n r ip\n1 4 2 3 5 -2\n")
    assert found.left_out == ["the column ip"] and "boreholes" in found.questions[0].message


def test_res2dinv_with_the_positions_of_remote_electrodes():
    found = read_dump(
        "Poles\n2.0\n6\n1\n0\n0\nRemote electrodes included\nC2 remote electrode X, Y and Z\n"
        "-90,0,0\nExact geometric factor used\n0,2,1,50\n0\n0\n"
    )
    assert along(found.readings[0]) == [0, None, 2, 4] and "infinity" in found.left_out[0]
