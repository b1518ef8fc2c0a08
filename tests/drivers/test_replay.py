import subprocess
import sys

import pytest
import serial
from waiting import DEADLINE_S

from tieback.drivers.simulation.replay import schedule


def test_recorded_times_set_the_pace_and_are_not_sent():
    capture = b"2014-08-01T00:00:00.25Z a\r\n2014-08-01T00:00:02.75Z b\n2014-08-01T00:00:01Z c"
    assert schedule(capture, 9600) == [(0, b"a\r\n"), (2.5, b"b\n"), (2.5, b"c")]


def test_without_times_it_goes_at_the_speed_of_the_cable():
    line = b"x" * 119 + b"\r"
    assert schedule(line * 3, 2400) == [(0, line), (0.5, line), (1, line)]


@pytest.mark.parametrize("flags", [[], ["--socket"]])
def test_every_byte_reaches_a_program_that_opens_the_port_later(tmp_path, flags):
    capture = bytes(range(256)) * 4
    (tmp_path / "capture").write_bytes(capture)
    words = ["simulate", "--replay", str(tmp_path / "capture"), "--speed", "100", *flags]
    command = [sys.executable, "-c", "from tieback.logger.cli import main; main()", *words]
    with subprocess.Popen([*command, "--seconds", "90"], stdout=subprocess.PIPE, text=True) as run:
        with serial.serial_for_url(run.stdout.readline().strip(), timeout=DEADLINE_S) as port:
            assert port.read(len(capture)) == capture
        assert run.wait(DEADLINE_S) == 0
