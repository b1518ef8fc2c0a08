import errno
import socket
import sys

import pytest
import serial
from waiting import wait_until

from tieback.drivers.driver import PortSettings
from tieback.drivers.serial_port import describe_port_error, open_port, read_into
from tieback.drivers.transport import was_asleep


def test_a_socket_is_read_in_blocks_and_its_last_bytes_are_kept():
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"socket://127.0.0.1:{server.getsockname()[1]}"
        with open_port(url, PortSettings()) as port:
            assert port.in_waiting == 0
            with server.accept()[0] as instrument:
                instrument.sendall(b"7" * 3000)
            wait_until(lambda: port.in_waiting == 3000)
            data = bytearray()
            with pytest.raises(serial.SerialException, match="disconnected"):
                read_into(data, port)
    assert data == b"7" * 3000


@pytest.mark.parametrize(
    ("pause_s", "worked_s", "slept"),
    [(1, 0, False), (8, 0.05, True), (8, 3, False), (600, 90, True)],
)
def test_a_slow_laptop_is_not_a_sleeping_one(pause_s, worked_s, slept):
    assert was_asleep(pause_s, worked_s) == slept


@pytest.mark.parametrize(
    ("said", "advice"),
    [
        ("could not open port 'COM3': PermissionError(13, 'Acceso denegado.', None, 5)", "another"),
        ("could not open port 'COM3': PermissionError(13, 'Ein Gerät', None, 31)", "driver"),
        ("Cannot configure port. Original message: PermissionError(13, '', None, 31)", "driver"),
        ("could not open port 'COM3': OSError(22, 'Délai dépassé', None, 121)", "Bluetooth"),
        ("ClearCommError failed (PermissionError(13, 'Access is denied.', None, 5))", "come out"),
    ],
)
def test_windows_errors_are_known_by_their_number_in_any_language(said, advice):
    assert advice in describe_port_error(serial.SerialException(said))


def test_macos_is_not_told_of_the_dialout_group(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    assert "System Settings" in describe_port_error(serial.SerialException(errno.EACCES, "no"))
