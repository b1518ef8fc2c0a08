"""Another program on a port, a port on a serial server, and parity."""

import itertools
import os
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from types import SimpleNamespace

import pytest
import serial
from cables import (
    COUNTER,
    alarm,
    counted,
    events,
    new_survey,
    numbers,
    recording,
    running,
    speak_until,
)
from serial import rfc2217
from waiting import wait_until

from tieback.drivers import local_port
from tieback.drivers.driver import PortSettings
from tieback.drivers.port_sharing import SharedPort
from tieback.drivers.serial_port import describe_port_error, open_port, read_into
from tieback.logger.survey.instruments import save_instrument

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells who has a port")
THIEF = """
import os, sys
port = os.open(sys.argv[1], os.O_RDONLY | os.O_NOCTTY)
print(flush=True)
while True:
    os.read(port, 1)
"""
TIOCGEXCL = 0x80045440


def thief(port):
    return running([sys.executable, "-c", THIEF, port.path], stdout=subprocess.PIPE)


def is_exclusive(port):
    import fcntl

    return any(fcntl.ioctl(port.far, TIOCGEXCL, bytes(4)))


@on_linux
@pytest.mark.parametrize("is_first", [True, False])
def test_another_reader_is_named_and_costs_no_wrong_number(cable, tmp_path, is_first):
    if not is_first and os.getuid():
        pytest.skip("only root can open a port that is exclusive")
    port, count = cable(), itertools.count(100)
    survey = new_survey(tmp_path / "s.db", A=COUNTER)
    with recording(survey) as recorder:

        def connect():
            save_instrument(recorder.store, "A", port=port.path)
            recorder.reconfigure()

        if not is_first:
            connect()
            speak_until(port, lambda: recorder.live["A"].reading_count, count)
        with thief(port) as other:
            other.stdout.readline()
            connect()
            speak_until(port, lambda: alarm(recorder, f"(process {other.pid})"), count)
        before = recorder.live["A"].reading_count
        speak_until(port, lambda: recorder.live["A"].reading_count > before + 3, count)
    saved = numbers(survey, "A")
    assert saved == sorted(set(saved)) and set(saved) <= set(range(100, next(count)))
    assert "another program" in events(survey, "disconnected")[0][1]


@on_linux
def test_a_port_is_exclusive_only_while_it_is_open(cable):
    port = cable()
    with open_port(port.path, PortSettings()):
        assert is_exclusive(port)
    assert not is_exclusive(port)


@on_linux
def test_bytes_read_after_a_brief_visit_are_set_apart(cable):
    import fcntl
    import termios

    port, data = cable(), bytearray()
    with open_port(port.path, PortSettings()) as opened:
        fcntl.ioctl(port.far, termios.TIOCNXCL)  # as it is to root
        port.send(b"21.7652\r\n")
        wait_until(lambda: opened.in_waiting)
        with open(os.open(port.path, os.O_RDONLY | os.O_NOCTTY), "rb", buffering=0) as visitor:
            visitor.read(1)
        with pytest.raises(SharedPort) as raised:
            read_into(data, opened)
    assert (data, raised.value.data) == (b"", b"1.7652\r\n")


@on_linux
def test_a_port_robbed_by_an_unseen_program_stays_shut_until_it_is_plugged_in_afresh(cable):
    port = cable()
    error = serial.SerialException("no data (device disconnected or multiple access on port?)")
    assert "another program" in describe_port_error(error)
    with open_port(port.path, PortSettings()) as opened, pytest.raises(SharedPort):
        opened.require_sole_reader(bytearray(), error)
    with pytest.raises(SharedPort, match="plug the adapter in afresh"):
        open_port(port.path, PortSettings())
    port.pull()
    port.plug()
    open_port(port.path, PortSettings()).close()


def test_a_byte_of_wrong_parity_is_marked_and_not_dropped(cable):
    termios = pytest.importorskip("termios", reason="Windows marks them in its own way")

    port = cable()
    attributes = termios.tcgetattr(port.far)
    attributes[0] |= termios.IGNPAR
    termios.tcsetattr(port.far, termios.TCSANOW, attributes)
    local_port.mark_parity_errors(port.far)
    flags = termios.tcgetattr(port.far)[0]
    assert flags & (termios.INPCK | termios.IGNPAR | termios.PARMRK) == termios.INPCK


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # pyserial's own
def test_a_serial_server_gives_every_line_up_to_its_hanging_up(tmp_path):
    device, peers, heard = serial.serial_for_url("loop://"), [], bytearray()

    def serve():
        peer = server.accept()[0]
        peers.append(peer)
        manager = rfc2217.PortManager(device, SimpleNamespace(write=peer.sendall))
        with suppress(OSError):
            while data := peer.recv(1024):
                heard.extend(b"".join(manager.filter(data)))

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, daemon=True).start()
        url = f"rfc2217://127.0.0.1:{server.getsockname()[1]}"
        options = {"unit": "m", "baud": "1200", "parity": "E", "data_bits": "7"}
        survey = new_survey(tmp_path / "s.db", A={**COUNTER, "port": url, "options": options})
        with recording(survey) as recorder:
            wait_until(lambda: recorder.links["A"].protocol)
            with peers[0] as peer:
                peer.sendall(b"".join(map(counted, range(500))))
                peer.shutdown(socket.SHUT_RDWR)
            server.close()
            wait_until(lambda: alarm(recorder, "A NO LINK"))
    assert (device.baudrate, device.bytesize, device.parity) == (1200, 7, "E")
    assert numbers(survey, "A")[-499:] == list(range(1, 500))
    assert "hung up" in events(survey, "disconnected")[0][1]
