import json

import pytest

from tieback.drivers.clock import Clock
from tieback.drivers.listening import BAUD_RATES, identify, search_rates
from tieback.drivers.simulation.ports import SocketPort
from tieback.drivers.simulation.scene import Scene, Simulator
from tieback.drivers.simulation.world import World

GGA = b"$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\r\n"


def through_uart(data, sent_baud, heard_baud):
    """What an 8N1 receiver at one rate makes of ten-bit characters sent at another."""
    bits = [bit for code in data for bit in (0, *(code >> place & 1 for place in range(8)), 1)]
    step, edge, heard = sent_baud / heard_baud, 0, bytearray()
    while edge + 10 * step <= len(bits):
        if bits[edge] == 0 and (edge == 0 or bits[edge - 1] == 1):
            heard.append(sum(bits[int(edge + (1.5 + n) * step)] << n for n in range(8)))
            edge = int(edge + 9.5 * step)
        edge += 1
    return bytes(heard)


@pytest.mark.parametrize("baud", [2400, 4800, 9600, 38400, 115200])
@pytest.mark.parametrize(
    ("line", "driver"),
    [
        (GGA, "nmea"),
        (b"*000114.69590\r\n", "digiquartz"),
        (b"pressure = 1013.02 hPa\r\n", "vaisala"),
        (b"+1013.25    mbar A OK\r\n", "setra"),
        (b"115014.0  48484.12 99\r\n", "gsm19"),
        (b"*  0 101 120500   17 517651\r\n", "g856"),
        (b"   -7.442,-6101,18078,49.2,11.7\r\n", "aliod"),
        (b"21.7652\r\n", "line"),
    ],
)
def test_the_driver_and_rate_are_found(line, driver, baud):
    heard = search_rates(lambda rate: through_uart(line * 6, baud, rate), BAUD_RATES)
    assert (heard.drivers[:1], heard.baud, heard.framing) == ((driver,), baud, "8N1")


def test_seven_bit_framings_are_told_apart():
    even = bytes(code | (code.bit_count() % 2) << 7 for code in GGA * 3)
    assert identify(even).framing == "7E1"
    assert identify(bytes(code ^ 0x80 for code in even)).framing == "7O1"
    assert identify(bytes(code | 0x80 for code in GGA * 3)).framing == "7N2"


def test_silence_and_binary_are_said():
    assert "silent" in search_rates(lambda rate: b"", BAUD_RATES).remark
    assert "no lines" in search_rates(lambda rate: b"\xb5b\x01\x07\n\x00" * 50, BAUD_RATES).remark


@pytest.mark.parametrize(
    ("name", "driver"),
    [
        ("nmea_gps/ublox8_garbage_start.log", "nmea"),
        ("nmea_baro/gofree_xdr_malformed.log", "nmea"),
        ("paroscientific/sos_2023.raw", "digiquartz"),
    ],
)
def test_real_captures(shared, name, driver):
    data = (shared / "data/magnetic-barometric" / name).read_bytes()[:4000]
    assert identify(data).drivers == (driver,)


class Talker(Simulator):
    interval_s, heard = 0.01, b""

    def record(self, time_s):
        return GGA

    def receive(self, data):
        self.heard += data
        return b""


def test_the_command_listens_to_named_ports_and_writes_nothing(tieback, tmp_path):
    talker = Talker(Scene(World(), Clock()), {})
    with SocketPort(talker) as port:
        result = tieback("ports --format json --seconds 30", port.url, tmp_path / "absent")
    found, absent = json.loads(result.stdout)
    assert (found["driver"], found["baud"], talker.heard) == ("nmea", None, b"")
    assert f"--port {port.url} --driver nmea" in result.stderr
    assert "cannot listen" in absent["remark"]


def test_the_command_lists_the_adapters(tieback, monkeypatch):
    from serial.tools.list_ports_common import ListPortInfo

    adapter = ListPortInfo("COM7", skip_link_detection=True)
    adapter.description = "USB Serial Port"
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: [adapter])
    assert "COM7  USB Serial Port" in tieback("ports --seconds 0").stdout
