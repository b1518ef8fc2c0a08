"""Transcripts of the resistivity drivers, constructed from the makers' descriptions."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from transcript import NOW, byte_by_byte, later, make, reasons, sent, values

from tieback.drivers.readings import Reading

BLANK = Reading("resistance", 0.0, 0.0, "VES1", latitude=16.7, details={"a_m": [-3, 0, 0]})
MEASURE = ("measure", {"reading": BLANK._asdict()})
RECORD = b"CH1 200,0.123456,0.12,2;\r\n"
NOISE = b"\xff\x00x\r\n"
FEEDS = {
    "whole": lambda data: [data],
    "byte by byte": byte_by_byte,
    "after noise": lambda data: [NOISE, data],
}
# Each step is what happens (bytes heard, seconds passed or a command), then what must be sent.
TERRAMETER_OFF = [(b"#", b""), (0.4, b"OPM 0!"), (b"#", b"")]
LIPPMANN_OFF = [
    (0.6, b"v"),
    (b"v4.72\r", b"T"),
    (0.6, b"N"),
    (b"N0.00\r", b"T"),
    (0.6, b"N"),
    (b"N0.00\r", b""),
]
TERRAMETER = [
    *TERRAMETER_OFF,
    (MEASURE, b"OPM 2!"),
    (b"#", b"STR 200,0,50,0.3,0.5!"),
    (b"#", b"SAS 2,4,1.0,0!"),
    (b"#", b"TRG!"),
    (b"#!", b""),
    (RECORD, b"OPM 0!"),
    *TERRAMETER_OFF,
]
TRIGGERED = TERRAMETER[:7]
LIPPMANN = [
    *LIPPMANN_OFF,
    (MEASURE, b"r"),
    (0.6, b"e"),
    (0.6, b"r"),
    (0.6, b"S"),
    (0.6, b"M"),
    (b"M12.2855 -0.0391\r", b"M"),
    (b"-1.5000 0.0391\r", b"T"),
    *LIPPMANN_OFF,
]


class Talk:
    def __init__(self, driver, steps=(), feed=FEEDS["whole"], **options):
        self.protocol, self.feed, self.seconds = make(driver, **options), feed, 0.0
        self.outputs = self.protocol.opened(NOW)
        self.greeting = sent(self.outputs)
        for happening, expected in steps:
            assert self.step(happening) == expected, happening

    def step(self, happening):
        if isinstance(happening, bytes):
            now = later(self.seconds)
            new = [one for part in self.feed(happening) for one in self.protocol.receive(part, now)]
        elif isinstance(happening, tuple):
            new = self.protocol.command(*happening, later(self.seconds))
        else:
            self.seconds += happening
            new = self.protocol.tick(later(self.seconds))
        self.outputs += new
        return sent(new)

    @property
    def readings(self):
        return [output for output in self.outputs if isinstance(output, Reading)]


@pytest.mark.parametrize("feed", FEEDS.values(), ids=FEEDS)
def test_the_terrameter_conversation(feed):
    talk = Talk("terrameter", TERRAMETER, feed)
    (reading,) = talk.readings
    assert (talk.greeting, talk.protocol.current, talk.protocol.failure) == (b"OPM 0!", "off", "")
    assert reading.value == pytest.approx(0.61728)
    assert (reading.station, reading.latitude, reading.time_s) == ("VES1", 16.7, NOW.utc_s + 0.4)
    assert (reading.details["a_m"], reading.details["current_a"]) == ([-3, 0, 0], 0.2)


@pytest.mark.parametrize("feed", FEEDS.values(), ids=FEEDS)
def test_the_lippmann_conversation(feed):
    talk = Talk("lippmann", LIPPMANN, feed)
    assert (talk.greeting, talk.protocol.current) == (b"T", "off")
    assert values(talk.outputs) == pytest.approx([12.2855 / 15, -0.1])
    assert talk.readings[0].details["frequency_letter"] == "e"


@pytest.mark.parametrize("feed", FEEDS.values(), ids=FEEDS)
def test_a_multimeter_keeps_only_a_value_taken_after_the_key(feed):
    steps = [
        (b"+1.00000000E-06\r\n", b""),
        (0.6, b"READ?\n"),
        (MEASURE, b""),
        (b"+6.28130000E-02\r\n", b""),
        (0.01, b"READ?\n"),
        (b"-1.26283000E-01\r\n", b""),
    ]
    talk = Talk("multimeters", steps, feed, measures="amperes")
    assert talk.greeting == b"\x03SYST:REM\nCONF:CURR:DC\nREAD?\n"
    assert [(one.quantity, one.value) for one in talk.readings] == [("current", -0.126283)]
    assert talk.protocol.current == "on"
    talk.step(1), talk.step(6)
    assert talk.protocol.current == "unknown"
    assert sent(talk.protocol.closing(NOW)) == b"\x03SYST:LOC\n"


def test_an_overloaded_voltmeter_gives_no_reading():
    steps = [(b"+1.0E-01\r\n", b""), (MEASURE, b"READ?\n"), (b"+9.90000000E+37\r\n", b"")]
    talk = Talk("multimeters", steps, measures="volts")
    assert talk.greeting == b"\x03SYST:REM\nCONF:VOLT:DC\nINP:IMP:AUTO ON\nREAD?\n"
    assert (talk.readings, talk.protocol.failure) == ([], "the meter is overloaded")


@pytest.mark.parametrize(
    "said",
    [b"Error 1\r\n", b"CH1 0,0.1,0.1,2;\r\n", b"CH1 200,0.1!3456,0.12,2;\r\n", b"CH1 2,1;\n"],
)
def test_anything_but_a_record_fails_the_measurement(said):
    talk = Talk("terrameter", [*TERRAMETER[:8], (said, b""), (4, b"OPM 0!"), *TERRAMETER_OFF])
    assert (talk.readings, talk.protocol.current) == ([], "off")
    assert reasons(talk.outputs) and "the instrument said" in talk.protocol.failure


def test_other_channels_and_unasked_records_belong_to_no_sounding():
    talk = Talk("terrameter", TERRAMETER[:8])
    talk.step(b"CH2:100,0.5,0.1,2;\n" + RECORD + RECORD)
    assert [one.station for one in talk.readings] == [None, "VES1", None]


def test_a_stopped_measurement_is_on_until_its_record_and_keeps_its_station():
    late = [(("stop", {}), b"OPM 0!"), (4, b"OPM 0!"), (b"#!", b"OPM 0!")]
    talk = Talk("terrameter", [*TRIGGERED, *late, *TERRAMETER_OFF])
    assert talk.protocol.current == "on"
    assert [talk.step(one) for one in (RECORD, b"##")] == [b"OPM 0!", b""]
    assert talk.protocol.current == "on"
    talk.step(0.4), talk.step(b"#")
    assert (talk.protocol.current, talk.readings[0].station) == ("off", "VES1")


def test_zero_amperes_is_never_called_off():
    steps = [(b"+5.0E-02\r\n", b""), (0.6, b"READ?\n"), (b"+2.0E-07\r\n", b"")]
    state = Talk("multimeters", steps, measures="amperes").protocol.state
    assert state == ("unknown", "no current seen; the supply may be live")


def test_a_lippmann_can_be_told_not_to_ask_for_its_voltage():
    steps = [(0.6, b"v"), (b"v4.72\r", b"T")] * 2 + [(0.6, b"v"), (b"v4.72\r", b"")]
    protocol = Talk("lippmann", steps, confirm="none").protocol
    assert protocol.ready() and protocol.current == "unknown"


CASES = [("terrameter", TERRAMETER, b"TRG", b"OPM 0!"), ("lippmann", LIPPMANN, b"S", b"T")]


@pytest.mark.parametrize(("driver", "steps", "fire", "off"), CASES)
def test_every_way_out_at_every_step_switches_off(driver, steps, fire, off):
    for count in range(len(steps) + 1):
        talk = Talk(driver, steps[:count])
        was_on = talk.protocol.current == "on"
        assert sent(talk.protocol.closing(NOW)) == 3 * off
        assert (talk.protocol.current == "unknown") == was_on

        talk = Talk(driver, steps[:count])
        assert talk.step(("stop", {})) == off
        assert fire not in b"".join(talk.step(one) for one in (b"###", 1, 1, 1, 1))

        talk = Talk(driver, steps[:count])
        in_silence = b"".join(talk.step(10) for _ in range(20))
        if was_on:
            assert off in in_silence and talk.protocol.current == "unknown"
        assert sent(talk.outputs).count(fire) <= 1
        assert talk.protocol.current == "off" or talk.step(MEASURE) == b""


@pytest.mark.parametrize(("driver", "steps", "fire", "off"), CASES)
@given(st.data())
def test_nothing_but_the_key_sends_current(driver, steps, fire, off, data):
    happenings = st.one_of(
        st.sampled_from([*(step for step, _ in steps), ("stop", {}), ("TRG", {})]),
        st.binary(max_size=8),
        st.floats(0, 40),
    )
    talk, presses = Talk(driver), 0
    for happening in data.draw(st.lists(happenings, min_size=15, max_size=30)):
        presses += happening is MEASURE
        if fire in talk.step(happening):
            assert presses and talk.protocol.current == "on"
            presses = 0
