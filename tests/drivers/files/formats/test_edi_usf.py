import json
import math
from contextlib import suppress

import pytest
from dumps import read_dump
from hypothesis import given
from hypothesis import strategies as st

from tieback.drivers.errors import InputError

EDI = """\
 >HEAD
 DATAID="North 1" LAT=-0:30:00
 LONG=+127:15:00
 ELEV=175
 EMPTY=1.0e+032
>INFO
 LAT=free text
>=MTSECT
>!****FREQUENCIES****!
>FREQ ORDER=DEC // 2
 10.0
 1.0D-01
>ZROT //2
 30 30
>ZXYR ROT=ZROT //2
 3.0E+00 1.0e+032
>ZXYI ROT=ZROT //2
 4.0E+00 1.0
>ZXY.VAR //2
 0.25 0.25
>RHOYX //2
 2.0 8.0
>PHSYX //2
 45 30
>END
"""
USF = """\
//USF: Universal Sounding Format
//SOUNDINGS: 2
//DUMMY: -999.
//END
/ARRAY: FIXED LOOP TEM
/SOUNDING_NAME: "A"
/LOOP_SIZE: 40, 60
/COIL_LOCATION: 0, 0
/VOLTAGE_UNITS: V/AMP
/COIL_SIZE: 100
/RAMP_TIME: 5E-6
/TX_TURNONTIME: -0.001
/END
INDEX, TIME, VOLTAGE ERROR_BAR, MASK
1, 1.0E-05, 2.0E-02 10, 0
2, 2.0E-05, -999. 10, 1
/END
/ARRAY: FIXED LOOP TEM
/SOUNDING_NAME: B
/LOOP_SIZE: 40
/COIL_LOCATION: 30, 0
/VOLTAGE_UNITS: V/AM2
/END
TIME, VOLTAGE
1.0E-05, 3.0E-06
"""


def test_edi():
    part = read_dump(EDI)
    xy, yx, low_yx = part.readings
    assert (xy.station, xy.value, xy.details["sd"]) == ("North 1", 5, 0.5)
    assert xy.details["rotation_deg"] == 30
    assert (yx.value, yx.details["phase_deg"]) == pytest.approx((10, -135))
    assert (low_yx.value, low_yx.details["frequency_hz"]) == pytest.approx((2, 0.1))
    assert list(part.stations["North 1"].values()) == [-0.5, 127.25, 175, 10]
    assert part.left_out == ["1 element marked as missing"]


def test_usf():
    central, offset = read_dump(USF).readings
    assert (central.station, central.flags) == ("A", "no-time rejected")
    assert (central.value, central.details["sd"]) == pytest.approx((2e-4, 2e-5))
    assert central.details.items() >= {"array": "central", "ramp_end_s": 5e-6}.items()
    assert offset.details == {"array": "offset", "loop_m": [40, 40], "gate_s": 1e-5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (EDI.replace(" 4.0E+00 1.0", " 4.0"), "line 17: >ZXYI should hold 2"),
        (EDI.replace("0.25 0.25", "0.25 x"), "line 20: ZXY.VAR: 'x'"),
        (EDI.replace(" 10.0\n", " 0\n"), "above zero"),
        (">HEAD\n>=SPECTRASECT\n>END", "only spectra"),
        (USF.replace("/COIL_SIZE: 100\n", ""), "need /COIL_SIZE"),
        (USF.replace("V/AMP", "furlongs"), "VOLTAGE_UNITS"),
        (USF.replace("FIXED LOOP TEM", "SCHLUMBERGER"), "only TEM"),
        (USF.replace("02 10, 0", "02"), "line 15: the row has 3 values"),
    ],
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read_dump(text)


@pytest.mark.parametrize(("name", "text"), [("edi", EDI), ("usf", USF)], ids=["edi", "usf"])
@given(st.integers(0, 9999), st.integers(0, 12), st.sampled_from([*"\n ,->/0x", "1e300", ""]))
def test_damage_gives_readings_or_a_message(name, text, place, length, junk):
    start = place % len(text)
    with suppress(InputError):
        for one in read_dump(text[:start] + junk + text[start + length :], name).readings:
            assert math.isfinite(one.value) and one.station and one.line
            json.dumps(one.details, allow_nan=False)
