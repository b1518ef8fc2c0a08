"""The set-up page, by keys at 80x24."""

from pathlib import Path

import pytest
from screen import drive, press, visible
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo
from waiting import until

from tieback.drivers import transport
from tieback.drivers.clock import Clock
from tieback.drivers.registry import load_driver
from tieback.drivers.simulation.ports import SocketPort
from tieback.drivers.simulation.scene import Scene
from tieback.drivers.simulation.world import World
from tieback.logger.recording.live import Alarm
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.app import FieldApp
from tieback.logger.survey.instruments import read_instruments
from tieback.logger.survey.store.file import Store

TO_INSTRUMENT = ("[UTC]", "enter", "enter")


@pytest.fixture
def log(tieback):
    """Runs a script on v.db, which may be new, and returns its instruments."""

    def run(script):
        path = Path("v.db").absolute()
        opened = Store(path, "log") if path.exists() else Store.create(path, "log")
        with opened as store, Recorder(store) as recorder:
            drive(FieldApp(recorder), script)
            return read_instruments(store)

    return run


@pytest.fixture
def opened(monkeypatch):
    """The ports that any link has opened."""
    urls, open_port = [], transport.open_port
    monkeypatch.setattr(
        transport, "open_port", lambda url, settings: urls.append(url) or open_port(url, settings)
    )
    return urls


def simulated(name):
    driver = load_driver(name)
    return SocketPort(driver.simulator(Scene(World(), Clock()), driver.parse_options({})))


async def shows(pilot, text):
    await until(lambda: text in visible(pilot.app))


async def saved(pilot):
    await press(pilot, "ctrl+s")
    await until(lambda: len(pilot.app.screen_stack) == 1)


def test_several_instruments_are_saved_together_and_show_only_their_fields(log, examples):
    Path("tables").mkdir()
    Path("tables/[b] G565.csv").write_bytes((examples / "G565.csv").read_bytes())

    async def script(pilot):
        await press(pilot, *TO_INSTRUMENT, "enter", "enter", "[G565]", "enter")
        assert "sensor offset" in visible(pilot.app)
        assert "port" not in visible(pilot.app)
        await press(pilot, "enter", "[pick]", "enter", "[tab]", "enter", "[565]", "enter", "[5 cm]")
        await press(pilot, "ctrl+n", "[ublox]", "enter", "[GPS]")
        assert "above the station's mark" in visible(pilot.app)
        assert "calibration" not in visible(pilot.app)
        await press(pilot, "ctrl+s")
        assert "NOT SAVED: port" in visible(pilot.app)
        assert not read_instruments(pilot.app.recorder.store)
        await press(pilot, "tab", "tab", "[absent]", "tab", "[9600 7e1]", "tab", "[1,8]")
        await shows(pilot, "NO READING: absent: no such port")
        await saved(pilot)

    meter, gps = log(script).values()
    assert (meter.kind, meter.sensor_offset_m, len(meter.table) > 2) == ("gravimeter", 0.05, True)
    assert str(gps.load_driver().port_settings(gps.option_values)) == "9600 7E1"
    assert (gps.driver, gps.option_values["antenna_height"]) == ("nmea", 1.8)


def test_a_new_name_or_kind_adds_an_instrument_and_a_new_calibration_is_confirmed(log, tieback):
    tieback("new v.db --timezone UTC")
    tieback("instrument v.db D1 --kind gravimeter --factor 1.05")

    async def script(pilot):
        await press(pilot, "f2", "tab", "tab", "[thermometer eye]", "enter", "[T]", "f4")
        await press(pilot, "[D2]", "enter", "ctrl+s")
        assert "NOT SAVED: calibration" in visible(pilot.app)
        await press(pilot, "[0.98]", "shift+tab", "[D1]", "enter", "[1.06]", "f2")
        assert "replaces the calibration" in visible(pilot.app)
        await saved(pilot)
        await press(pilot, "f2", "f4", "[X]", "escape")

    found = {name: (one.kind, one.factor) for name, one in log(script).items()}
    assert found == {
        "D1": ("gravimeter", 1.06),
        "D2": ("gravimeter", 0.98),
        "T": ("thermometer", None),
    }


def test_a_barometer_is_asked_only_on_a_key_and_nothing_is_recorded(log, show):
    async def script(pilot):
        await press(pilot, *TO_INSTRUMENT, "[setra]", "enter", "[P]", "enter", "enter")
        await press(pilot, f"[{port.url}]", "enter")
        await shows(pilot, "Ctrl-R asks it")
        assert not heard
        await press(pilot, "ctrl+r")
        await shows(pilot, "hPa. Compare that")
        await press(pilot, "escape")
        await until(lambda: not port.connected)

    port, heard = simulated("setra"), []
    answer = port.simulator.receive
    port.simulator.receive = lambda data: heard.append(data) or answer(data)
    with port:
        assert not log(script)
    assert not show("readings")


def test_neither_a_transmitter_nor_a_port_in_use_is_opened(log, tieback, opened):
    async def script(pilot):
        await press(pilot, "f2", "f5", "[lippmann]", "enter", "[R]", "enter", "[absent]", "enter")
        await shows(pilot, "A resistivity meter is not tried here")
        await press(pilot, "ctrl+r", "f5", "[garmin]", "enter", "[GPS]", "enter", "enter")
        await press(pilot, f"[{port.url.replace('127.0.0.1', 'localhost')}]", "enter")
        await shows(pilot, "M has this port")
        await press(pilot, "ctrl+r", "escape")

    with simulated("gsm90") as port:
        tieback("new v.db --timezone UTC")
        tieback(f"instrument v.db M --driver gsm90 --role base --port {port.url}")
        assert list(log(script)) == ["M"]
    assert opened == [port.url]


def test_adapters_are_listed_and_one_that_moved_stays_its_owners(log, tieback, monkeypatch, opened):
    def adapter(device):
        one = ListPortInfo(device, skip_link_detection=True)
        one.vid, one.pid, one.serial_number, one.description = 0x403, 0x6001, "FT9K2", "FTDI cable"
        return one

    async def script(pilot):
        await press(pilot, "f2", "f5", "[garmin]", "enter", "[GPS]", "enter", "enter", "enter")
        assert "moved  FTDI cable  FT9K2" in visible(pilot.app)
        await press(pilot, "enter")
        await shows(pilot, "adapter of M")

    tieback("new v.db --timezone UTC")
    monkeypatch.setattr(list_ports, "comports", lambda: [adapter("first")])
    tieback("instrument v.db M --driver gsm90 --port first")
    monkeypatch.setattr(list_ports, "comports", lambda: [adapter("moved")])
    log(script)


def test_a_change_of_zone_names_the_imports_that_it_touches(log, tieback):
    Path("day.csv").write_text("station,date,time,nT\nA,2007-05-02,9:00,48000\n")
    tieback("new v.db --timezone UTC")
    tieback("import v.db day.csv")

    async def script(pilot):
        await press(pilot, "f2", "[manila]")
        await saved(pilot)
        await until(lambda: pilot.app._notifications)
        assert "day.csv" in next(iter(pilot.app._notifications)).message

    log(script)


def test_files_alone_need_no_instrument_and_are_picked(log):
    Path("day.csv").write_text("station,date,time,nT\nA,2007-05-02,9:00,48000\n")

    async def script(pilot):
        await press(pilot, *TO_INSTRUMENT, "enter", "[scintrex]", "enter")
        await saved(pilot)
        await press(pilot, "enter", "[day]", "enter")
        await shows(pilot, "NOT SAVED YET")
        await press(pilot, "enter")
        await shows(pilot, "Done")

    assert [one.kind for one in log(script).values()] == ["magnetometer"]


def test_a_typed_table_is_corrected_and_later_extended(log):
    async def script(pilot):
        await press(pilot, *TO_INSTRUMENT, "enter", "enter", "[G]", "enter", "enter", "enter")
        await press(pilot, "[2000 2036.61 1.01901]", "enter", "enter")
        assert "at least two rows" in visible(pilot.app)
        await press(pilot, "[2183.51]", "enter", "enter", "enter")
        assert "NOT TAKEN: Row 2000 leads to 2138.51" in visible(pilot.app)
        await press(pilot, "up", "[2138,51]", "enter", "enter", "enter")
        assert "(table for dials 2000 to 2100)" in visible(pilot.app)
        await saved(pilot)
        await press(pilot, "f2", "f4", "tab", "ctrl+o", "enter", "[2240.42]", "enter", "enter")
        assert "Row 2100 needs its factor" in visible(pilot.app)
        await press(pilot, "up", "up", "enter", "[1.0191]", "enter", "enter")
        await saved(pilot)

    rows = [list(row) for row in log(script)["G"].table]
    assert rows == [[2000, 2036.61, 1.01901], [2100, 2138.51, 1.0191], [2200, 2240.42, 0]]


def test_every_dialog_shows_the_alarm_and_escape_switches_off(log, monkeypatch):
    switched_off = []
    monkeypatch.setattr(Recorder, "switch_off", lambda _: switched_off.append(True))
    monkeypatch.setattr(Recorder, "alarms", lambda _: [Alarm("CURRENT ON", urgency="danger")])

    async def look(pilot, heading, *keys):
        await press(pilot, *keys)
        await shows(pilot, "! CURRENT ON")
        assert heading in visible(pilot.app)
        await press(pilot, "escape")
        assert switched_off.pop()

    async def script(pilot):
        await look(pilot, "Which instrument?", "ctrl+n")
        await look(pilot, "Which port", "[aliod]", "enter", "[G]", "enter", "enter")
        await look(pilot, "Calibration table of G", "tab", "tab", "enter", "enter")
        await look(pilot, "Table file", "enter", "down", "enter")

    log(script)
