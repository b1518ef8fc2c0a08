"""Record each driver from its simulator, through a real port, and rebuild what it gave."""

from collections import Counter
from contextlib import ExitStack

import pytest
from waiting import wait_until

from tieback.drivers.clock import Clock
from tieback.drivers.readings import Reading
from tieback.drivers.registry import NAMES, load_driver
from tieback.drivers.simulation.ports import SocketPort
from tieback.drivers.simulation.scene import Scene
from tieback.drivers.simulation.world import World
from tieback.logger.exchange.reparsing.reparser import reparse
from tieback.logger.recording.recorder import Recorder
from tieback.logger.recording.stamps import stamp
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import read_readings

WIRED = [name for name in NAMES if load_driver(name).protocol]
QUICK = {"poll_s": "0.05", "pause_s": "0.01", "delay_s": "0", "acquire_s": "0.1"}


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    path, scene = tmp_path_factory.mktemp("drivers") / "v.db", Scene(World(), Clock())
    with ExitStack() as stack:
        store = stack.enter_context(Store.create(path, "test"))
        for name in WIRED:
            driver = load_driver(name)
            texts = {key: text for key, text in QUICK.items() if key in driver.options}
            texts |= driver.simulator.suggested_options
            simulator = driver.simulator(scene, driver.parse_options(texts))
            simulator.interval_s = simulator.interval_s and 0.1
            url, kind = stack.enter_context(SocketPort(simulator)).url, driver.kind or "thermometer"
            save_instrument(store, name, driver=name, kind=kind, port=url, options=texts)
        with Recorder(store) as recorder:
            wait_until(lambda: recorder.live["nmea"].reading_count)
            for name in ("terrameter", "lippmann", "multimeters"):
                link, now_s = recorder.links[name], store.clock.utc_s()
                wait_until(lambda link=link: link.protocol and link.protocol.ready())
                blank = Reading("resistance", 0.0, now_s, "S1", details={"trigger_s": now_s})
                recorder.command(name, "measure", reading=stamp(recorder, blank, {})._asdict())
            wait_until(lambda: all(recorder.live[name].reading_count for name in WIRED))
    return path


def everything(store):
    return list(read_readings(store, streams=None, with_voided=True))


def test_with_nothing_corrected_nothing_changes(recorded):
    with Store(recorded, "test") as store:
        before, lines = everything(store), reparse(store)
        counts = {name: sum(one.instrument == name for one in before) for name in WIRED}
        assert sorted(lines) == sorted(
            [*(f"{name}: {count} unchanged" for name, count in counts.items()), "nothing changed"]
        )
        assert everything(store) == before


def test_a_transmitters_new_current_is_not_applied_to_old_answers(recorded):
    with Store(recorded, "test") as store:
        save_instrument(store, "lippmann", options={"current_ma": "100", "samples": "5"})
        lines = reparse(store, "lippmann")
    assert lines[0].endswith(" unchanged") and lines[1:] == ["nothing changed"]


def test_the_bytes_alone_give_every_reading_back(recorded, tmp_path):
    with Store(recorded) as source, Store.create(tmp_path / "bare.db", "test") as bare:
        with bare.transaction() as connection:
            for table in ("evidence", "definitions"):
                for row in source.query(f"SELECT * FROM {table}"):
                    connection.execute(f"INSERT INTO {table} VALUES (?{',?' * len(row[1:])})", row)
        reparse(bare)
        rebuilt, logged = ([one[1:7] for one in everything(file)] for file in (bare, source))
    # A slow port can bring the same GPS fix twice in one read, and it is rebuilt once.
    lost = Counter(logged) - Counter(rebuilt)
    assert set(rebuilt) == set(logged) and not Counter(rebuilt) - Counter(logged)
    assert all(one[2] == "gps_fix" for one in lost)
