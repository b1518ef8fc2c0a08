import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieback.drivers.errors import InputError
from tieback.drivers.units import typed_value


@pytest.mark.parametrize(
    ("text", "quantity", "unit", "value"),
    [
        ("21,5", "air_temperature", None, 21.5),
        ("-40°F", "air_temperature", None, -40),
        ("212e-1", "air_temperature", None, 21.2),
        ("20 C", "air_temperature", "F", 20),
        ("273.15K", "air_temperature", None, 0),
        ("760 torr", "pressure", None, 1013.25),
        ("29.92126", "pressure", "inHg", 1013.25),
        ("5280 feet", "altimeter", None, 1609.344),
    ],
)
def test_typed_values(text, quantity, unit, value):
    assert typed_value(text, quantity, unit) == pytest.approx(value, abs=0.001)


@pytest.mark.parametrize(
    ("text", "cause"), [("29.92", "check the unit"), ("1000 ft", "not one of"), ("x", "number")]
)
def test_a_unit_is_never_guessed(text, cause):
    with pytest.raises(InputError, match=cause):
        typed_value(text, "pressure")


@given(st.text("0123456789.,-e °CF", max_size=7))
def test_any_text_is_a_plausible_value_or_refused(text):
    try:
        value = typed_value(text, "air_temperature")
    except InputError:
        return
    assert -90 <= value <= 70
