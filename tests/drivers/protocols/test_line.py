import pytest
from captures import events, play_capture, play_every_way, readings
from transcript import NOW, later, make, play, reasons, sent, values

WEATHER = b"0R2,Ta=23.6C,Ua=14.2P,Pa=1026.6H\r\n"  # from the Vaisala WXT530's manual


@pytest.mark.parametrize(
    ("line", "options", "quantity", "value"),
    [
        (b"21.7652\r\n", {"unit": "C"}, "air_temperature", 21.7652),
        (b"T 68.0 F\n", {"unit": "°F", "column": "2"}, "air_temperature", 20),
        (WEATHER, {"unit": "hPa", "pattern": r"Pa=([\d.]+)H"}, "pressure", 1026.6),
        (b"10145 10144\r\n", {"unit": "hPa", "column": "1", "scale": "0.1"}, "pressure", 1014.5),
        (b"7;48,5001\r", {"unit": "uT", "separator": ";", "column": "2"}, "total_field", 48500.1),
        (b"A\t\t1000\n", {"unit": "ft", "separator": "tab", "column": "3"}, "altimeter", 304.8),
        (b"\x02-0.75\x03\r\n", {"unit": "mGal", "scale": "2", "offset": "1"}, "feedback", -0.5),
        (b"+1.25E+03\n", {"unit": "milliohm"}, "resistance", 1.25),
    ],
)
def test_options_alone_describe_an_instrument(line, options, quantity, value):
    outputs = play_every_way("line", [line, line], **options)
    assert values(readings(outputs, quantity)) == pytest.approx([value] * 2)


def test_a_position_and_a_filter_that_begins_with_a_dollar():
    lines = [b"$POS,-16.5,120.25,1301.5\n", b"$BAT,12.1,3,4\n", b"$POS,0,0,0\n"]
    options = {"unit": "deg", "filter": "$POS", "separator": ",", "column": "2,3,4"}
    fix, no_fix = play_every_way("line", lines, **options)
    assert (fix.latitude, fix.longitude, fix.gps_height_m) == (-16.5, 120.25, 1301.5)
    assert "not a position" in no_fix.reason


@pytest.mark.parametrize(
    ("line", "cause"),
    [(b"nan", "not a number"), (b"12.1 19.07", "option column"), (b"832868.9", "check the unit")],
)
def test_doubt_gives_no_reading(line, cause):
    outputs = play("line", [line + b"\n"], unit="C")
    assert values(outputs) == []
    assert cause in reasons(outputs)[0]


@pytest.mark.parametrize(
    ("rest", "flags"),
    [
        *((rest, "error-mark") for rest in (b"ERR", b"Error:12", b"OL", b"C sensor fault")),
        *((rest, "") for rest in (b"ERR=00", b"no error", b"err=0.02", b"COLD")),
    ],
)
def test_an_error_word_beside_the_number_is_flagged(rest, flags):
    outputs = play("line", [b"21.5 " + rest + b"\n"], unit="C")
    assert (outputs[0].flags, events(outputs)) == (flags, ["error mark"] * bool(flags))


@pytest.mark.parametrize("options", [{"separator": ";"}, {"pattern": r"[\d.]+"}])
def test_the_first_of_several_numbers_is_not_taken_in_silence(options):
    outputs = play("line", [b"1011.12;1022.30\n" * 2], unit="hPa", **options)
    assert (values(outputs), events(outputs)) == ([1011.12] * 2, ["column assumed"])


def test_the_poll_is_sent_exactly_and_its_echo_passed_over():
    protocol = make("line", unit="C", poll=r"\x02TS\r\n", poll_s="2")
    protocol.opened(NOW)
    assert sent(protocol.tick(later(0.5))) == b"\x02TS\r\n"
    (reading,) = protocol.receive(b"S>\x02TS\r\n21.5\r\n", later(0.6))
    assert reading.value == 21.5
    assert protocol.tick(later(2.4)) == []
    assert sent(protocol.tick(later(2.6))) == b"\x02TS\r\n"


def test_without_a_poll_nothing_is_sent():
    protocol = make("line", unit="C")
    assert protocol.opened(NOW) + protocol.tick(later(9)) + protocol.closing(later(9)) == []


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--kind barometer", "needs the option unit"),
        ("--kind barometer --option unit=C", "a barometer does not read in C"),
        ("--kind resistivity --option unit=ohm --option poll=M", "start a current"),
        ("--kind gps --option unit=deg --option column=1", "latitude,longitude"),
        ("--kind altimeter --option unit=m --option pattern=(", "not a regular expression"),
        ("--kind altimeter --option unit=m --option pattern=x --option column=2", "parentheses"),
        ("--kind altimeter --option unit=m --option column=0", "between 1 and"),
        ("--kind altimeter --option unit=m --option temperature_column=2", "temperature_unit"),
        (r"--kind altimeter --option unit=m --option 'poll=\q'", "is not one of"),
    ],
)
def test_options_that_cannot_work_are_refused(tieback, words, cause):
    tieback("new v.db --timezone UTC")
    assert cause in tieback(f"instrument v.db X --driver line {words}", status=2).stderr


def test_a_real_thermometer(shared):
    found = values(play_capture(shared, "thermometer/sbe38_ship.log", "line", unit="C"))
    assert (len(found), found[0], min(found), max(found)) == (1000, 21.7652, 21.7578, 21.8622)


def test_a_real_mast_among_other_lines(shared):
    options = {"filter": "MET", "separator": ",", "column": "11", "unit": "hPa"}
    options |= {"temperature_column": "4", "temperature_unit": "C"}
    outputs = play_capture(shared, "met_csv/ship_mast.log", "line", **options)
    found = values(readings(outputs, "pressure"))
    assert (len(found), found[0], min(found), max(found)) == (334, 1023.328, 1023.041, 1024.186)
    assert readings(outputs, "air_temperature")[0].value == 19.07
    assert reasons(outputs) == []
