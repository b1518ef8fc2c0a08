"""An option or a reader was wrong, and is put right."""

import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tieback.drivers.clock import Clock
from tieback.drivers.files import plans
from tieback.drivers.protocol import Now
from tieback.drivers.transport import Traffic
from tieback.logger.exchange.merge import merge_surveys
from tieback.logger.exchange.reparsing.reparser import reparse
from tieback.logger.methods.gravity.entry import save_gravity_entry
from tieback.logger.methods.heights.entry import save_height_entry
from tieback.logger.methods.magnetics.entry import save_magnetic_entry
from tieback.logger.recording.recorder import Recorder
from tieback.logger.survey import amending
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import read_readings

START_S = 1_773_187_200.0  # 2026-03-11 00:00 UTC


class Bench(Clock):
    """A recorder that is handed its traffic, a second apart, and opens no port."""

    def __init__(self, path):
        self.now_s, self.protocols = START_S, {}
        self.store = (
            Store(path, "test", self) if path.exists() else Store.create(path, "test", self)
        )
        self.recorder = Recorder(self.store)

    def utc_s(self):
        return self.now_s

    def connect(self, name, driver, kind=None, factor=None, **options):
        meter = save_instrument(
            self.store, name, driver=driver, kind=kind, factor=factor, port=name, options=options
        )
        self.recorder.instruments[name] = meter
        self.protocols[name] = meter.load_driver().protocol(meter.option_values)
        self._deliver(name, "opened", b"", self.protocols[name].opened(self._now()))
        self.now_s -= 1
        self.hear(name, b"\r\n")  # so that no first line is held
        return meter

    def hear(self, name, *pieces):
        for data in pieces:
            self._deliver(name, "received", data, self.protocols[name].receive(data, self._now()))

    def correct(self, name, **options):
        save_instrument(self.store, name, options=options)
        lines, after = reparse(self.store), self.readings(with_voided=True)
        assert reparse(self.store)[-1] == "nothing changed"
        assert self.readings(with_voided=True) == after
        return "\n".join(lines)

    def readings(self, *quantities, streams=None, **more):
        return list(read_readings(self.store, quantities or None, streams=streams, **more))

    def values(self, *quantities, **more):
        return [one.value for one in self.readings(*quantities, **more)]

    def _now(self):
        self.now_s += 1
        return Now(self.now_s, self.now_s)

    def _deliver(self, name, kind, data, outputs):
        self.recorder._take(Traffic(name, kind, self.now_s, data, outputs))
        self.recorder.flush()


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path / "v.db")
    with bench.store:
        yield bench


def test_amendments_and_first_values_stay(bench):
    bench.connect("air", "line", "thermometer", unit="C")
    bench.hear("air", b"50\n", b"41\n32\n", b"59\n")
    amending.void(bench.store, [2], "in the sun")
    amending.correct(bench.store, 4, {"value": "14"}, "by eye")
    said = bench.correct("air", unit="F")
    assert bench.values(with_voided=True) == pytest.approx([10, 5, 0, 14])
    assert [one.id for one in bench.readings()] == [1, 3, 4]
    assert "air: 3 changed" in said and "value 50 to 10" in said and "but for an amendment" in said
    assert bench.store.query("SELECT sum(value) FROM recorded").fetchone() == (182,)


def test_a_dial_follows_its_feedback_unless_that_was_typed(bench):
    meter = bench.connect("G", "aliod", factor=1.0, average_s="2")
    bench.hear("G", *(b"AB7%.3f,1,2,54.5,11.9\r\n" % value for value in (9, 1.1, 1.2, 1.3)))
    for form in ({}, {"feedback": "4"}):
        save_gravity_entry(bench.recorder, meter, {"station": "A", "dial": "100", **form})
    assert bench.readings("dial")[0].details["feedback_mgal"] == pytest.approx(71.2)
    bench.correct("G", prefix="3")
    means = [one.details["feedback_mgal"] for one in bench.readings("dial")]
    assert means == pytest.approx([1.2, 4])


def test_a_feedback_that_was_all_rejected_reaches_its_dial(bench):
    meter = bench.connect("G", "aliod", factor=1.0, range_mgal="1", average_s="2")
    bench.hear("G", *[b"     5.000,1,2,54.5,11.9\r\n"] * 4)
    save_gravity_entry(bench.recorder, meter, {"station": "A", "dial": "100"})
    assert bench.readings("dial")[0].flags == "no-feedback"
    assert "4 added" in bench.correct("G", range_mgal="99")
    (dial,) = bench.readings("dial")
    assert dial.details["feedback_mgal"] == 5 and "no-feedback" not in dial.flags


def test_stamps_means_and_copies_follow_their_streams(bench):
    bench.connect("air", "line", "thermometer", unit="C")
    barometer = bench.connect("baro", "line", "barometer", unit="hPa", offset="10")
    rover = bench.connect("mag", "line", "magnetometer", unit="nT")
    bench.hear("air", b"50\n")
    bench.hear("baro", b"1000\n", b"1002\n")
    bench.hear("mag", b"45000\n")
    save_magnetic_entry(bench.recorder, rover, {"station": "A"}, bench.recorder.live["mag"].last)
    save_height_entry(bench.recorder, barometer, {"station": "A", "air_temperature": "50 C"})
    save_instrument(bench.store, "air", options={"unit": "F"})
    save_instrument(bench.store, "mag", options={"offset": "7"})
    bench.correct("baro", offset="0")
    for field in bench.readings("total_field"):
        assert (field.value, field.air_temperature_c, field.pressure_hpa) == (45007, 10, 1002)
    (height,) = bench.readings("pressure", streams=False)
    assert (height.value, height.air_temperature_c) == (1001, 50)


def test_a_memory_sent_twice_is_still_held_once(bench):
    bench.connect("mag", "g856", utc_offset_h="0")
    dump = b"*  1 069 120000    1 450001\r\n*  1 069 120005    2 450002\r\n"
    bench.hear("mag", dump, dump)
    before = [one.time_s for one in bench.readings()]
    bench.correct("mag", utc_offset_h="8")
    assert [one.time_s + 8 * 3600 for one in bench.readings()] == before != []


def test_traffic_of_another_instrument_by_that_name_is_left_alone(bench):
    bench.connect("baro", "line", "barometer", unit="hPa")
    bench.hear("baro", b"1000\n")
    save_instrument(bench.store, "baro", driver="nmea")
    assert "left as they were" in bench.correct("baro")
    assert bench.values() == [1000]


def test_a_reparse_on_one_laptop_keeps_an_amendment_made_on_another(bench, tmp_path):
    bench.connect("air", "line", "thermometer", unit="C")
    bench.hear("air", b"50\n", b"41\n", b"32\n")
    with Store.create(tmp_path / "office.db", "test", bench) as office:
        merge_surveys(office, [bench.store.path])
        amending.correct(office, 1, {"value": "11"}, "by eye")
        amending.void(office, [2], "in the sun")
        bench.now_s += 60
        bench.correct("air", unit="F")
        merge_surveys(office, [bench.store.path])
        assert [one.value for one in read_readings(office, streams=True)] == [11, 0]
        assert reparse(office)[-1] == "nothing changed"


def test_a_mended_file_reader(tieback, show, examples, monkeypatch):
    def faulty(data, hints, read=plans.SHEET_FORMAT.read):
        parts = read(data, hints)
        for part in parts:
            kept = [one for one in part.readings if one.line != 4]
            part.readings = [one._replace(value=one.value + 1) for one in kept]
            part.readings.append(kept[0]._replace(line=99, time_s=5.0)) if kept else None
        return parts

    def standing(name):
        rows = [row for row in show("readings", name) if not row["voided"]]
        return sorted((row["line"], row["quantity"], row["value"], row["time"]) for row in rows)

    for name in ("good.db", "v.db"):
        tieback(f"new {name} --timezone Asia/Vientiane --crs EPSG:32648")
        with monkeypatch.context() as patch:
            if name == "v.db":
                patch.setattr(plans, "SHEET_FORMAT", replace(plans.SHEET_FORMAT, read=faulty))
            tieback(f"import {name}", examples / "vientiane_loop.csv", "--date 2007-05-02")
        tieback(f"amend {name} void 1 --reason slip")
    before = Path("v.db").read_bytes()
    assert "20 changed, 2 added, 1 voided" in tieback("reparse v.db --dry-run").stderr
    assert "nothing changed" in tieback("reparse v.db --day 2007-05-03").stderr
    assert Path("v.db").read_bytes() == before
    tieback("reparse v.db")
    assert standing("v.db") == standing("good.db")
    assert "nothing changed" in tieback("reparse v.db").stderr


@pytest.fixture(scope="module")
def empty(tmp_path_factory):
    with Store.create(tmp_path_factory.mktemp("reparse") / "empty.db", "test") as store:
        return store.path


@settings(max_examples=25)
@given(
    numbers=st.lists(st.tuples(st.sampled_from("ab"), st.integers(0, 4)), min_size=1, max_size=8),
    size=st.integers(1, 20),
    options=st.lists(
        st.tuples(st.sampled_from(["a", "b", "[ab]"]), st.integers(0, 2)), min_size=2, max_size=4
    ),
)
def test_any_corrections_end_as_if_the_last_had_been_right(empty, numbers, size, options):
    lines = [("ab", 9), *numbers]
    data = "".join(f"{mark} {number}\n" for mark, number in lines).encode()
    first, *later = ({"filter": marks, "offset": str(offset)} for marks, offset in options)
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(shutil.copy(empty, Path(folder) / "v.db"))
        with bench.store:
            bench.connect("air", "line", "thermometer", unit="C", column="2", **first)
            bench.hear("air", *(data[start : start + size] for start in range(0, len(data), size)))
            for texts in later:
                bench.correct("air", **texts)
            marks, offset = options[-1]
            expected = [number + offset for mark, number in lines if set(mark) & set(marks)]
            assert sorted(bench.values()) == sorted(expected)
