import pytest
from captures import events, play_capture, play_every_way, readings
from transcript import NOW, later, make, play, reasons, sent, values


def test_the_value_follows_the_addresses_with_no_separator():
    lines = [b"*0001UN=2\r\n", b"*0001837.28866\r\n", b"*0001827.98\r\n", b"*00011013.25 hPa\r\n"]
    assert values(play_every_way("digiquartz", lines)) == [837.28866, 827.98, 1013.25]


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        (1, "14.695949"),
        (3, "1.01325"),
        (4, "101.325"),
        (5, ".101325"),
        (6, "29.92126"),
        (7, "760.00"),
        (8, "10.33227"),
    ],
)
def test_one_atmosphere_in_each_unit(code, shown):
    outputs = play("digiquartz", [f"*0001UN={code}\r\n*0001{shown}\r\n".encode()])
    assert values(outputs) == pytest.approx([1013.25], abs=0.001)


@pytest.mark.parametrize(
    "body", [b"_+14.6959490", b"14.695949psia", b"_14.695949_psia", b"101.325 kPa"]
)
def test_underscores_and_a_unit_after_the_value(body):
    """Constructed: only the first form is known, from another driver."""
    outputs = play("digiquartz", [b"*0001UN=1\r\n*0001" + body + b"\r\n"])
    assert values(outputs) == pytest.approx([1013.25], abs=0.001)


def test_the_conversation_with_a_met_model():
    protocol = make("digiquartz", thermometer="yes")
    assert sent(protocol.opened(NOW)) == b"*0100UN\r\n"
    outputs = protocol.receive(b"*0001UN=2\r\n", NOW)
    exchanges = [
        (b"*0100P3\r\n", b"*0001868.125\r\n"),
        (b"*0100TU\r\n", b"*0001TU=1\r\n"),
        (b"*0100P3\r\n", b"*0001868.250\r\n"),
        (b"*0100TT\r\n", b"*000168.00\r\n"),
    ]
    for second, (question, reply) in enumerate(exchanges, start=1):
        assert sent(protocol.tick(later(second))) == question
        assert protocol.tick(later(second + 0.5)) == []
        outputs += protocol.receive(reply, later(second + 0.5))
    assert values(readings(outputs, "pressure")) == [868.125, 868.25]
    assert values(readings(outputs, "air_temperature")) == [20.0]


def test_a_late_pressure_is_never_taken_for_the_temperature():
    protocol = make("digiquartz", thermometer="yes")
    protocol.opened(NOW)
    protocol.receive(b"*0001UN=1\r\n*0001TU=0\r\n", NOW)
    assert sent(protocol.tick(later(1))) == b"*0100P3\r\n"
    assert sent(protocol.tick(later(5))) == b"*0100UN\r\n"
    (late,) = protocol.receive(b"*000114.5\r\n", later(5))
    assert late.quantity == "pressure"


def test_a_stream_is_not_polled():
    protocol = make("digiquartz", thermometer="yes", unit="hPa")
    protocol.opened(NOW)
    for tenth in range(100):
        assert values(protocol.receive(b"*0001837.2\r\n", later(tenth / 10))) == [837.2]
        assert protocol.tick(later(tenth / 10)) == []


def test_no_temperature_is_asked_for_between_the_lines_of_a_slow_stream():
    protocol = make("digiquartz", thermometer="yes")
    protocol.opened(NOW)
    protocol.receive(b"*0001UN=1\r\n*0001TU=0\r\n*000114.5\r\n", NOW)
    for second in range(1, 6):
        assert sent(protocol.tick(later(second))) == b"*0100P3\r\n"
        protocol.receive(b"*000114.5\r\n", later(second))


def test_an_unknown_unit_is_asked_of_the_instrument_and_then_of_the_owner():
    protocol = make("digiquartz")
    protocol.opened(NOW)
    assert reasons(protocol.receive(b"*0001837.2\r\n", NOW)) == ["waiting to hear its unit"]
    assert sent(protocol.tick(later(4))) == b"*0100UN\r\n"
    outputs = protocol.receive(b"*0001837.2\r\n" * 2, later(4))
    assert (values(outputs), events(outputs)) == ([], ["needs setting"])
    assert "set the option unit" in protocol.warnings["needs setting"]
    assert values(protocol.receive(b"*0001UN=2\r\n*0001837.2\r\n", later(5))) == [837.2]
    assert not protocol.warnings


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"*0001UN=1\r\n*000114.7\r\n", "it reads in psi, not hPa"),
        (b"*000114.7\r\n", "check the unit"),
        (b"*0002837.2\r\n", "address=2"),
        (b"01837.28866\r\n", "not a Digiquartz"),
        (b"*000114.71234psia\r\n", "it reads in psi, not hPa"),
        (b"*0001837.2 T\r\n", "tare"),
        (b"*0001_837.2T_hPa\r\n", "tare"),
        (b"*000114.7 psig\r\n", "absolute pressure"),
        (b"*0001837.2 850.1\r\n", "anything else that it adds"),
        (b"*000121.5C\r\n", "not a unit of absolute pressure"),
        (b"*0001837\r\n", "not a reading"),
    ],
)
def test_what_is_no_reading(data, cause):
    outputs = play("digiquartz", [data], unit="hPa")
    assert values(outputs) == []
    assert cause in reasons(outputs)[0]


def test_a_record_cut_short_does_not_spoil_the_next():
    assert values(play("digiquartz", [b"*000183\xff*0001837.25\r\n"], unit="hPa")) == [837.25]


def test_listening_only_sends_nothing():
    protocol = make("digiquartz", poll_s="0")
    assert protocol.opened(NOW) + protocol.tick(later(60)) + protocol.closing(later(61)) == []


@pytest.mark.parametrize(
    ("name", "count", "first", "least", "most"),
    [
        ("m2hats_2023_a.log", 1190, 837.27669, 837.26307, 837.2992),
        ("m2hats_2023_b.log", 1190, 837.19283, None, None),
        ("sos_2023.raw", 580, 717.93136, 717.93001, 717.93185),
        ("marshall_2025.raw", 595, 827.01775, 827.01652, 827.02452),
        ("aircraft_2006.raw", 101, 828.06, 827.81, 828.14),
    ],
)
def test_real_captures(shared, name, count, first, least, most):
    outputs = play_capture(shared, f"paroscientific/{name}", "digiquartz", unit="hPa")
    found = values(outputs)
    assert (len(outputs), len(found), found[0]) == (count, count, first)
    assert least is None or (min(found), max(found)) == (least, most)
