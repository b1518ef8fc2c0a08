import json
import math
from contextlib import suppress

import pytest
from dumps import EDI, USF, read_dump
from hypothesis import given
from hypothesis import strategies as st

from tieback.drivers.errors import InputError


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
        (EDI.replace(" 10.0\n", ""), "line 10: >FREQ should hold 2"),
        (EDI.replace(" 10.0\n", " 0\n"), "above zero"),
        (">HEAD\n>=SPECTRASECT\n>END", "only spectra"),
        (USF.replace("/COIL_SIZE: 100\n", ""), "need /COIL_SIZE"),
        (USF.replace("V/AMP", "furlongs"), "VOLTAGE_UNITS"),
        (USF.replace("FIXED LOOP TEM", "SCHLUMBERGER"), "only TEM"),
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


def test_a_usf_file_without_its_first_lines_is_asked_about(examples):
    whole = (examples / "made_up_loop.usf").read_text("utf-8")
    assert read_dump(whole).questions == []
    (question,) = read_dump(whole[whole.index("/ARRAY") :]).questions
    assert question.kind == "missing-header"
