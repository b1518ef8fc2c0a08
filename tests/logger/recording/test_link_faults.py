"""Faults of cables and ports, on real pseudo-terminals or sockets."""

import errno
import itertools
import os
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from types import SimpleNamespace

import psutil
import pytest
import serial
from cables import (
    COUNTER,
    TIEBACK,
    alarm,
    counted,
    events,
    new_survey,
    numbers,
    recording,
    rows,
    running,
    speak_until,
)
from serial.tools import list_ports
from waiting import wait_until

from tieback.drivers import rhythm
from tieback.drivers.adapters import Adapters
from tieback.drivers.clock import Clock
from tieback.drivers.registry import load_driver
from tieback.drivers.serial_port import describe_port_error
from tieback.drivers.simulation.ports import SocketPort
from tieback.drivers.simulation.scene import Scene
from tieback.drivers.simulation.world import World


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(rhythm, "_SILENT_FLOOR_S", 0.1)
    monkeypatch.setattr(rhythm, "_SAME_BEAT_S", 0.1)


@pytest.fixture
def usb(monkeypatch):
    """The system's list of adapters: a serial number and a socket for each cable that is in."""
    if sys.platform == "win32":
        pytest.skip("a socket has no USB adapter")
    identities = {}

    def comports():
        return [
            SimpleNamespace(device=path, vid=0x403, pid=0x6001, serial_number=number, location=at)
            for path, (number, at) in list(identities.items())
            if os.path.exists(path)
        ]

    monkeypatch.setattr(list_ports, "comports", comports)
    return identities


def hear(recorder, name, cable, count, lines=3):
    before = recorder.live[name].reading_count
    speak_until(cable, lambda: recorder.live[name].reading_count >= before + lines, count)


def test_a_port_missing_at_start_then_pulled_in_mid_line(cable, tmp_path):
    flaky, sound, count = cable("flaky"), cable("sound"), itertools.count()
    flaky.pull()
    ports = {"F": {**COUNTER, "port": flaky.path}, "S": {**COUNTER, "port": sound.path}}
    survey = new_survey(tmp_path / "s.db", **ports)
    with recording(survey) as recorder:
        advice = "switched on?" if "://" in flaky.path else "plugged in?"
        wait_until(lambda: alarm(recorder, "F NO LINK") and alarm(recorder, advice))
        flaky.plug()
        hear(recorder, "F", flaky, count)
        flaky.send(b"10")
        wait_until(
            lambda: (
                recorder.live["F"].traffic()[-1].data.endswith(b"\n10")
                or recorder.live["F"].traffic()[-1].data == b"10"
            )
        )
        flaky.pull()
        wait_until(lambda: alarm(recorder, "F NO LINK"))
        hear(recorder, "S", sound, itertools.count())
        flaky.plug()
        hear(recorder, "F", flaky, count)
        assert recorder.alarms() == []
    assert [name for name, _ in events(survey, "gap")] == ["F", "F"]
    assert "has come out" in events(survey, "gap")[1][1]
    assert numbers(survey, "F") == sorted(numbers(survey, "F")) and min(numbers(survey, "F")) >= 0


@pytest.mark.parametrize("serial_numbers", [("A1", "B2"), (None, None)])
def test_two_adapters_that_swap_names_keep_their_instruments(cable, usb, tmp_path, serial_numbers):
    cables = cable("ttyUSB0"), cable("ttyUSB1")
    first, second = zip(serial_numbers, ("1-1", "1-2"), strict=True)
    ports = {name: {**COUNTER, "port": one.path} for name, one in zip("AB", cables, strict=True)}
    survey = new_survey(tmp_path / "s.db", **ports)
    for order in (cables, cables[::-1]):  # the second time is the next morning
        usb.update({order[0].path: first, order[1].path: second})
        with recording(survey) as recorder:
            hear(recorder, "A", order[0], itertools.repeat(1))
            hear(recorder, "B", order[1], itertools.repeat(2))
    assert (set(numbers(survey, "A")), set(numbers(survey, "B"))) == ({1}, {2})


@pytest.mark.parametrize("serial_number", ["A1", None])
def test_an_adapter_returns_under_another_name(cable, usb, tmp_path, serial_number):
    old, stranger = cable("ttyUSB0"), cable("ttyUSB5")
    usb.update({old.path: (serial_number, "1-1"), stranger.path: (None, "1-4")})
    survey = new_survey(tmp_path / "s.db", A={**COUNTER, "port": old.path})
    with recording(survey) as recorder:
        hear(recorder, "A", old, itertools.count())
        old.pull()
        wait_until(lambda: alarm(recorder, "A NO LINK"))
        new = cable("ttyUSB1")
        usb[new.path] = serial_number, "1-2"
        if not serial_number:
            wait_until(lambda: alarm(recorder, "Put it back in its USB socket"))
            usb[new.path] = None, "1-1"
        hear(recorder, "A", new, itertools.count())
    assert len(events(survey, "gap")) == 1


def test_a_link_never_takes_another_instruments_adapter(cable, usb):
    adapters, (first, second) = Adapters(), (cable("ttyUSB0"), cable("ttyUSB1"))
    usb.update({first.path: ("A1", "1-1"), second.path: ("B2", "1-2")})
    for name, one in (("A", first), ("B", second)):
        adapters.expect(name, one.path, None)
        adapters.learn(name, one.path)
    usb[first.path] = usb.pop(second.path)
    with pytest.raises(OSError, match="adapter of B"):
        adapters.find("A", first.path)
    usb[first.path] = ("a spare", "1-1")
    with pytest.raises(OSError, match="To use another"):
        adapters.find("A", first.path)


def test_silence_is_noticed_and_the_tail_that_ends_it_is_no_reading(cable, impatient, tmp_path):
    port, count = cable(), itertools.count()
    survey = new_survey(tmp_path / "s.db", A={**COUNTER, "port": port.path})
    opened = "SELECT count(*) FROM evidence WHERE kind = 'opened'"
    with recording(survey) as recorder:
        speak_until(port, lambda: recorder.links["A"]._rhythm.usual_s, count)
        wait_until(lambda: alarm(recorder, "A SILENT") and rows(survey, opened)[0][0] > 2)
        port.send(b"00.123\r\n")
        hear(recorder, "A", port, count)
        assert recorder.alarms() == []
    assert "open but silent" in events(survey, "gap")[0][1]
    assert len(events(survey, "connected")) == 1
    assert min(numbers(survey, "A")) >= 0


def test_halves_of_two_lines_are_not_joined():
    beat = rhythm.Rhythm()
    for second in range(6):
        beat.hear(b"1013.25\r\n", second)
    assert beat.patience_s == 5
    assert beat.cut_lines(b"999.99\r\n", 6) == (False, False)
    assert beat.cut_lines(b"13.25\r\n", 8) == (False, True)
    beat.hear(b"10", 6)
    assert beat.cut_lines(b"3.25\r\n", 9) == (True, True)
    assert beat.cut_lines(b"1013.26\r\n", 9) == (True, False)


@pytest.mark.parametrize(
    ("times_s", "age_s", "patience_s"),
    [
        (range(0, 400, 60), lambda time_s: 3600, 180),  # slow, and with a wrong clock
        ([60 * m + s for m in range(5) for s in range(3)], lambda time_s: 0, 180),  # in bursts
        ((0, 20, 33, 70, 85, 130), lambda time_s: 0, None),  # a hand on a button
        (range(9), lambda time_s: 9000 - 30 * time_s, None),  # a memory dump
    ],
)
def test_only_a_stream_has_a_rhythm(times_s, age_s, patience_s):
    beat = rhythm.Rhythm()
    for time_s in times_s:
        beat.hear(b"1\n", time_s)
        beat.note_age(age_s(time_s))
    assert beat.patience_s == patience_s


def test_a_sleep_is_a_gap_and_what_waited_gets_no_false_time(cable, tmp_path):
    port, count = cable(), itertools.count()
    survey = new_survey(tmp_path / "s.db", A={**COUNTER, "port": port.path})
    light = f"from tieback.drivers import transport; transport._SLEPT_S = 0.8; {TIEBACK[-1]}"
    with running([*TIEBACK[:-1], light, "log", survey, "--headless"]) as process:
        speak_until(port, lambda: numbers(survey, "A"), count)
        psutil.Process(process.pid).suspend()
        if sys.platform != "win32":
            os.waitpid(process.pid, os.WUNTRACED)
        asleep = next(count)
        speak_until(port, lambda: next(count) > asleep + 120, itertools.repeat(999))
        psutil.Process(process.pid).resume()
        wait_until(lambda: len(events(survey, "connected")) > 1)
        speak_until(port, lambda: events(survey, "gap"), count)
    assert "slept" in events(survey, "gap")[0][1]
    assert 999 not in numbers(survey, "A") and not events(survey, "clock step")
    assert counted(999) * 50 in rows(survey, "SELECT data FROM evidence WHERE kind = 'late'")[0][0]


@pytest.mark.parametrize("junk", [b"\xf8\x80\x00\xe0" * 30, b"1234567890" * 350])
def test_junk_is_kept_and_counted_and_its_cause_named(cable, tmp_path, junk):
    port = cable()
    survey = new_survey(tmp_path / "s.db", A={**COUNTER, "port": port.path})
    with recording(survey) as recorder:
        wait_until(lambda: recorder.links["A"].protocol)
        port.send(junk)
        wait_until(lambda: alarm(recorder, "A UNREAD") and alarm(recorder, "baud rate"))
        hear(recorder, "A", port, itertools.repeat(7))
        assert recorder.alarms() == []
    kept = rows(survey, "SELECT data FROM evidence WHERE kind = 'received' ORDER BY id")
    assert b"".join(data for (data,) in kept).startswith(junk)
    assert set(numbers(survey, "A")) == {7} and events(survey, "rejected")


@pytest.mark.skipif(sys.platform == "win32", reason="a socket cannot be held by another program")
def test_a_busy_port_is_taken_once_it_is_free(cable, tmp_path):
    port = cable()
    survey = new_survey(tmp_path / "s.db", A={**COUNTER, "port": port.path})
    with serial.Serial(port.path, exclusive=True) as other, recording(survey) as recorder:
        wait_until(lambda: alarm(recorder, "another program has it open; close"))
        other.close()
        hear(recorder, "A", port, itertools.count())


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ((errno.EACCES, "could not open port /dev/ttyUSB0"), "dialout"),
        (
            ("could not open port 'COM3': PermissionError(13, 'Access is denied.', None, 5)",),
            "close",
        ),
        (
            ("could not open port 'COM3': FileNotFoundError(2, 'Nicht gefunden', None, 2)",),
            "plugged",
        ),
        (
            ("ClearCommError failed (PermissionError(13, 'Access is denied.', None, 5))",),
            "come out",
        ),
    ],
)
def test_each_systems_error_gets_its_remedy(arguments, advice):
    assert advice in describe_port_error(serial.SerialException(*arguments))


@pytest.mark.parametrize(("driver", "on"), [("terrameter", b"TRG"), ("lippmann", b"S")])
def test_a_reopen_never_triggers_a_resistivity_meter(cable, impatient, tmp_path, driver, on):
    port = cable()
    survey = new_survey(tmp_path / "s.db", R={"driver": driver, "port": port.path})
    with recording(survey) as recorder:
        speak_until(port, lambda: recorder.live["R"].byte_count > 400, itertools.count())
        assert recorder.links["R"]._rhythm.patience_s is None
        blank = {"quantity": "resistance", "value": 0, "time_s": 0}
        port.pull()
        recorder.command("R", "measure", reading=blank)
        wait_until(lambda: alarm(recorder, "R NO LINK"))
        port.plug()
        wait_until(lambda: recorder.links["R"].protocol)
    heard = port.heard()
    assert heard and on not in heard


def test_a_bug_elsewhere_switches_a_transmitter_off(tmp_path):
    driver = load_driver("lippmann")
    meter = driver.simulator(Scene(World(), Clock()), driver.parse_options({}))
    with SocketPort(meter) as port:
        options = {"pause_s": "0"}
        lippmann = {"driver": "lippmann", "port": port.url, "options": options}
        with recording(new_survey(tmp_path / "s.db", R=lippmann)) as recorder:
            wait_until(lambda: getattr(recorder.links["R"].protocol, "current", None) == "off")
            meter.transmitting = True
            recorder.report_fault("a bug")
            wait_until(lambda: not meter.transmitting)


def test_a_crew_can_rehearse_each_fault(cable, impatient, tmp_path):
    signs = {
        "unplug": ("gap", ""),
        "busy": ("gap", ""),
        "silence": ("gap", "silent"),
        "half-line": ("rejected", ""),
        "noise": ("rejected", ""),
        "baud": ("rejected", ""),
        "endless": ("rejected", ""),
        "clock": ("clock disagrees", "60.0 min behind"),
        "rollover": ("week rollover", "1024 weeks"),
    }
    if sys.platform == "win32":
        del signs["busy"]  # a socket cannot be
    capture = tmp_path / "capture"
    capture.write_bytes(counted(7) * 5000)
    with ExitStack() as stack:
        processes = {}
        for fault in signs:
            what = (
                ["nmea"] if fault in ("clock", "rollover") else ["--replay", capture, "--speed=.3"]
            )
            command = [*TIEBACK, "simulate", *what, "--fault", fault, "--every", "2"]
            processes[fault] = stack.enter_context(running(command, stdout=subprocess.PIPE))
            stack.callback(processes[fault].wait)
            stack.callback(processes[fault].terminate)
        ports = {
            fault: ({"driver": "nmea"} if "nmea" in process.args else COUNTER)
            | {"port": process.stdout.readline().decode().strip()}
            for fault, process in processes.items()
        }
        survey = new_survey(tmp_path / "s.db", **ports)
        with recording(survey) as recorder:
            wait_until(lambda: "busy" not in signs or alarm(recorder, "another program"))
            wait_until(lambda: alarm(recorder, "endless UNREAD"))
            for fault, (event, words) in signs.items():
                wait_until(partial(has_event, survey, fault, event, words))
    assert {number for fault in list(signs)[:-2] for number in numbers(survey, fault)} == {7}


def has_event(survey, instrument, event, words):
    return any(name == instrument and words in detail for name, detail in events(survey, event))
