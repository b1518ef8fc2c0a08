"""Any order of keys, against model meters on a cable that loses, delays and repeats bytes.

The meters are written here from the makers' descriptions, and share no code with the drivers.
"""

import signal
import sys
from collections import deque

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from tieback.drivers.errors import InputError
from tieback.drivers.protocol import Now, Send
from tieback.drivers.readings import Reading
from tieback.logger.methods.resistivity.alarms import Transmitters
from tieback.logger.methods.resistivity.panels import quiet_banner
from tieback.logger.recording.headless import Commentary
from tieback.logger.recording.recorder import Recorder
from tieback.logger.recording.stopping import Stopping
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.store.evidence import Event, add_event
from tieback.logger.survey.store.file import Store

STEP_S = 0.1
# Enough faults, well placed, can forge any reply of a protocol that has no checksum. So the
# replies have only this many, and one in a digit. The commands may have any number.
MOST_REPLY_FAULTS, ONE = 4, ord("1")


class Lippmann:
    driver, options, gives_evidence = "lippmann", {"pause_s": "0.1"}, True

    def __init__(self):
        self.transmitting, self.starts = False, 0

    def hear(self, letter, now_s):
        if letter in b"ST":
            self.starts += letter == b"S" and not self.transmitting
            self.transmitting = letter == b"S"
        volts = b"N10.0\r" if self.transmitting else b"N0.0\r"
        return {b"M": b"M123.4560 -0.3210\r", b"v": b"v4.39\r", b"N": volts}.get(letter, b"")

    def run(self, now_s):
        return b""


class LippmannWithoutVoltage(Lippmann):
    gives_evidence = False

    def hear(self, letter, now_s):
        return b"" if letter == b"N" else super().hear(letter, now_s)


class Terrameter:
    driver, gives_evidence = "terrameter", True
    options = {"delay_s": "0.3", "acquire_s": "0.5", "stacks": "2"}
    answers_while_measuring, result = False, b"CH1 200,0.123456,0.12,2;\r\n"

    def __init__(self):
        self.heard, self.mode, self.done_s, self.starts = b"", 0, None, 0

    @property
    def transmitting(self):
        return self.done_s is not None

    def hear(self, byte, now_s):
        self.heard += byte
        return self.run(now_s)

    def run(self, now_s):
        said = b""
        if self.transmitting and now_s >= self.done_s:
            said, self.done_s = self.result, None
        while b"!" in self.heard and (self.answers_while_measuring or not self.transmitting):
            command, _, self.heard = self.heard.partition(b"!")
            said += b"#"
            self.mode = {b"OPM 0": 0, b"OPM 2": 2}.get(command, self.mode)
            if command == b"TRG" and self.mode == 2:
                said, self.done_s, self.starts = said + b"!", now_s + 7.6, self.starts + 1
        return said


class TerrameterThatAlwaysAnswers(Terrameter):
    answers_while_measuring = True


class TerrameterOnBadGround(Terrameter):
    result = b"Error 1\r\n"


class Wire:
    """One direction of the cable. Bytes keep their order."""

    def __init__(self):
        self.waiting, self.faults, self.held_until_s = deque(), {}, 0.0

    def carry(self, now_s):
        while self.waiting and now_s >= self.held_until_s:
            byte = bytes([self.waiting.popleft()])
            faults = self.faults.get(byte)
            fault = faults.pop() if faults else None
            if isinstance(fault, float):
                self.held_until_s = now_s + fault
                self.waiting.appendleft(byte[0])
            else:
                yield from {"lose": [], "repeat": [byte, byte], None: [byte]}[fault]


class Rig:
    """Stands in for the link, with no thread, so that each run can be repeated exactly."""

    def __init__(self, store, meter):
        self.meter, self.down, self.up, self.now_s = meter, Wire(), Wire(), 0.0
        self.instrument = save_instrument(
            store, "M", driver=meter.driver, port="loop://", options=meter.options
        )
        recorder = Recorder(store)
        recorder.instruments, recorder.links = {"M": self.instrument}, {"M": self}
        self.recorder, self.transmitters = recorder, Transmitters(recorder)
        self.presses, self.protocol, self.sent = 0, None, b""
        self.connect()

    @property
    def now(self):
        return Now(self.now_s, self.now_s)

    def connect(self):
        self.protocol = self.instrument.load_driver().protocol(self.instrument.option_values)
        self.send(self.protocol.opened(self.now))

    def command(self, name, arguments):
        self.send(self.protocol.command(name, arguments, self.now))

    def send(self, outputs):
        data = b"".join(one.data for one in outputs if isinstance(one, Send))
        self.down.waiting += data
        self.sent += data
        self.check()

    def press_f8(self):
        self.transmitters.finished()
        try:
            self.transmitters.measure(self.instrument, Reading("resistance", 0, self.now_s, "V"))
        except InputError:
            return
        self.presses += 1

    def wait(self, seconds):
        for _ in range(round(seconds / STEP_S)):
            self.now_s += STEP_S
            self.up.waiting += self.meter.run(self.now_s)
            for byte in self.down.carry(self.now_s):
                self.up.waiting += self.meter.hear(byte, self.now_s)
            for byte in self.up.carry(self.now_s):
                self.send(self.protocol.receive(byte, self.now))
            self.send(self.protocol.tick(self.now))

    @property
    def screen(self):
        banner = quiet_banner(self.transmitters.states(), "M", "", "wenner", False)
        return "\n".join([*self.transmitters.alarms(), banner])

    def check(self):
        assert self.meter.starts <= self.presses
        if self.meter.transmitting and self.presses:
            assert "Current off" not in self.screen
            assert "DANGER" in self.screen or not self.meter.gives_evidence


@pytest.fixture
def store(tmp_path):
    with Store.create(tmp_path / "s.db", "log") as store:
        yield store


METERS = [
    Lippmann,
    LippmannWithoutVoltage,
    Terrameter,
    TerrameterThatAlwaysAnswers,
    TerrameterOnBadGround,
]


@pytest.mark.parametrize("model", METERS)
def test_the_screen_never_says_off_while_the_meter_transmits(store, model):
    is_lippmann = model.driver == "lippmann"
    down, up = (b"TTTSvNM", b"N1110.v\r") if is_lippmann else (b"!!G0O", b"##!!C;\r\n")
    faults = st.sampled_from(["lose", "lose", "repeat", 0.5, 2.5, 6.0, 40.0])

    class Day(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.rig, self.spoilt = Rig(store, model()), []
            self.rig.wait(6)

        @rule(wait_s=st.sampled_from([0.1, 0.3, 0.5, 2, 9]), lost=st.sampled_from([0, 1, 3, 6]))
        def f8(self, wait_s, lost):
            self.rig.press_f8()
            if lost and is_lippmann:
                self.rig.down.faults[b"T"] = ["lose"] * lost
            self.rig.wait(wait_s)

        @rule(wait_s=st.sampled_from([0, 0.1, 1, 4]))
        def escape(self, wait_s):
            self.rig.recorder.switch_off()
            self.rig.wait(wait_s)

        @rule(wait_s=st.sampled_from([0.1, 1, 4, 15]))
        def wait(self, wait_s):
            self.rig.wait(wait_s)

        @rule(byte=st.sampled_from(down), fault=faults, times=st.sampled_from([1, 3, 4]))
        def spoil_command(self, byte, fault, times):
            times = 1 if isinstance(fault, float) else times
            self.rig.down.faults[bytes([byte])] = [fault] * times

        @rule(byte=st.sampled_from(up), fault=faults)
        def spoil_reply(self, byte, fault):
            if not isinstance(fault, float):
                if len(self.spoilt) == MOST_REPLY_FAULTS or (byte == ONE and ONE in self.spoilt):
                    return
                self.spoilt.append(byte)
            self.rig.up.faults.setdefault(bytes([byte]), []).append(fault)

        @rule()
        def reconnect(self):
            # Only a meter that is silent while it measures can show a new connection that it is.
            if model is not TerrameterThatAlwaysAnswers:
                self.rig.protocol.closing(self.rig.now)
                self.rig.connect()

        @invariant()
        def the_screen_is_true(self):
            self.rig.check()

        def teardown(self):
            """Once the cable is sound, the meter is off and ready again with no key pressed."""
            self.rig.down.faults, self.rig.up.faults = {}, {}
            self.rig.wait(100)
            assert not self.rig.meter.transmitting and self.rig.protocol.ready()
            assert "DANGER" not in self.rig.screen

    run_state_machine_as_test(Day, settings=settings(max_examples=200, stateful_step_count=25))


@pytest.mark.parametrize("lost", [1, 2, 5])
def test_a_lippmann_is_told_again_until_its_voltage_falls(store, lost):
    rig = Rig(store, Lippmann())
    rig.wait(2)
    assert "Current off" in rig.screen
    rig.down.faults[b"T"] = ["lose"] * lost
    rig.press_f8()
    rig.wait(5)
    assert (rig.meter.starts, rig.meter.transmitting) == (1, False)
    assert "Current off" in rig.screen


def test_one_voltage_that_has_lost_a_digit_is_not_evidence(store):
    rig = Rig(store, Lippmann())
    rig.wait(2)
    rig.press_f8()
    rig.down.faults[b"T"] = ["lose"] * 3
    while not rig.sent.endswith(b"MT"):
        rig.wait(STEP_S)
    rig.up.faults[b"1"] = ["lose"]
    rig.wait(5)
    assert not rig.up.faults[b"1"] and "Current off" in rig.screen


def test_late_zeros_from_before_the_key_are_not_evidence(store):
    rig = Rig(store, Lippmann())
    rig.wait(2)
    rig.up.held_until_s = rig.now_s + 5
    for _ in range(4):
        rig.recorder.switch_off()
        rig.wait(0.3)
    rig.press_f8()
    rig.down.faults[b"T"] = ["lose"] * 12
    rig.wait(1)
    rig.recorder.switch_off()
    rig.wait(30)
    assert rig.meter.starts == 1 and "Current off" in rig.screen


def test_a_version_reply_is_not_evidence(store):
    rig = Rig(store, LippmannWithoutVoltage())
    rig.wait(6)
    rig.down.faults[b"T"] = ["lose"] * 2
    rig.press_f8()
    rig.wait(5)
    assert (rig.meter.starts, rig.meter.transmitting) == (1, False)
    assert "off command sent" in rig.screen and "Current off" not in rig.screen


@pytest.mark.parametrize("model", [Terrameter, TerrameterThatAlwaysAnswers])
@pytest.mark.parametrize("held_s", [2.5, 6.0, 40.0])
@pytest.mark.parametrize("lost", [b"", b"!", b"#"])
def test_a_trigger_that_is_held_up_is_not_forgotten(store, model, held_s, lost):
    rig = Rig(store, model())
    rig.wait(2)
    rig.down.faults[b"G"] = [held_s]
    rig.press_f8()
    rig.wait(1)
    rig.up.faults[lost] = ["lose"]
    rig.recorder.switch_off()
    rig.wait(held_s + 3)
    assert rig.meter.transmitting and "DANGER" in rig.screen
    rig.wait(10)
    assert "Current off" in rig.screen


@pytest.mark.parametrize(
    ("event", "warns"),
    [("on", True), ("unknown", True), ("off", False), ("unconfirmed", False)],
)
def test_headless_and_check_warn_of_a_meter_that_was_left_on(store, tieback, event, warns):
    save_instrument(store, "lip", driver="lippmann", port="loop://")
    add_event(store, Event(1e9, "lip", "current-on", ""))
    add_event(store, Event(1e9, "lip", f"current-{event}", ""))
    with Recorder(store) as recorder:
        said = " ".join(Commentary(recorder).news())
    assert ("CURRENT MAY BE ON" in said) == warns
    for day in ("", "--day 2020-01-01"):
        assert ("CURRENT MAY BE ON" in tieback(f"check s.db {day}").output) == warns
    save_instrument(store, "lip", port="")
    assert "CURRENT" not in tieback("check s.db").output


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has none of these signals")
@pytest.mark.parametrize("name", ["QUIT", "HUP", "TERM", "USR1", "USR2", "XCPU", "ABRT", "TSTP"])
def test_a_signal_ends_the_recording_in_good_order(name):
    number = getattr(signal, f"SIG{name}")
    before = signal.signal(number, signal.SIG_DFL)
    try:
        with Stopping() as stopping:
            stopping.never_suspend()
            assert callable(signal.getsignal(number))
            signal.raise_signal(number)
            assert stopping.due
        assert signal.getsignal(number) == signal.SIG_DFL
    finally:
        signal.signal(number, before or signal.SIG_DFL)
