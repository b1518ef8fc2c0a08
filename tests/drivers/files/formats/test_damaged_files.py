import json
import math
from contextlib import suppress

import pytest
from dumps import GRAVITY, RESISTIVITY, read_dump
from hypothesis import given, settings
from hypothesis import strategies as st

from tieback.drivers.errors import InputError
from tieback.logger.exchange.importing.files import find_format
from tieback.logger.exchange.importing.saving import cross_checks

DUMPS = GRAVITY + RESISTIVITY
each_dump = pytest.mark.parametrize(("name", "text"), DUMPS, ids=[name for name, _ in DUMPS])
JUNK = st.binary(max_size=3) | st.sampled_from(
    [b"\n", b" ", b"\t", b",", b'"', b"-", b"0", b"#", b"nan", b"1e300", b"9" * 20, b"\xc2\xb2"]
)


@each_dump
def test_encodings_and_line_ends_change_nothing(name, text):
    expected = read_dump(text, name).readings
    assert expected
    for encoding, end in (("utf-8-sig", "\r\n"), ("utf-16", " \r\n"), ("cp1252", "\r")):
        data = text.replace("\n", end).encode(encoding)
        assert find_format(data, None).name == name
        assert read_dump(data).readings == expected


@each_dump
@settings(max_examples=40)
@given(edits=st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 12), JUNK), max_size=3))
def test_damaged_bytes_give_readings_or_a_message(name, text, edits):
    data = bytearray(text.encode())
    for place, length, junk in edits:
        start = place % len(data)
        data[start : start + length] = junk
    with suppress(InputError):
        readings = read_dump(bytes(data), name).readings
        cross_checks(readings)
        for one in readings:
            assert math.isfinite(one.value + one.time_s) and one.station and one.line
            json.dumps(one.details, allow_nan=False)
