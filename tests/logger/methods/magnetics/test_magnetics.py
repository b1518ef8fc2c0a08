import csv
import json
from datetime import date
from statistics import fmean

import pytest
from magnetic_day import QUIET, SITES, START_S, add, base_readings, loop_readings, new_survey

from tieback.drivers.clock import ModelClock
from tieback.drivers.protocol import Now
from tieback.drivers.registry import load_driver
from tieback.drivers.simulation.magnetic import MagneticWorld
from tieback.drivers.simulation.world import World
from tieback.drivers.transport import Traffic
from tieback.logger.methods.magnetics.base import Bases, Datums
from tieback.logger.methods.magnetics.checks import findings
from tieback.logger.methods.magnetics.progress import progress
from tieback.logger.methods.magnetics.rover import corrected_readings
from tieback.logger.recording.recorder import Recorder
from tieback.logger.survey import amending
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.settings import change_settings
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.readings import read_readings

EVERY_10_S = range(0, 7200, 10)


@pytest.fixture
def store(tmp_path):
    with new_survey(tmp_path / "m.db", ModelClock(START_S)) as store:
        yield store


def corrected(store):
    return list(corrected_readings(Snapshot(store)))


def flagged(store, flag):
    return [row.reading.station for row in corrected(store) if flag in row.flags]


def found(store, day=None):
    return {finding.check: finding for finding in findings(Snapshot(store, day))}


def test_cerritos_gives_all_170_published_values(shared, tieback, show):
    folder = shared / "data/magnetic-barometric/diurnal_cerritos"
    tieback("new v.db --timezone America/Mexico_City")
    tieback("set v.db diurnal=nearest magnetic_datum=daily-mean base_spikes=keep")
    tieback("import v.db", folder / "base.csv", folder / "rover.csv")
    with (folder / "published_corrected.csv").open() as file:
        published = sorted(csv.DictReader(file), key=lambda row: row["sta_datetime"])
    rows = show("magnetics")
    assert len(rows) == 170
    for ours, theirs in (("corrected_nt", "diurnal_var_corr"), ("diurnal_nt", "diurnal_var")):
        expected = [float(row[theirs]) for row in published]
        assert [row[ours] for row in rows] == pytest.approx(expected, abs=1e-6)
    report = json.loads(tieback("check v.db --format json", status=1).stdout)
    (failed,) = [one for one in report if one["verdict"] == "fail"]
    assert (failed["check"], failed["stations"][0]) == ("base-spike", "2")


def test_a_quiet_day_gives_back_the_buried_body_and_passes(store):
    add(store, "base", base_readings(EVERY_10_S))
    add(store, "rover", loop_readings())
    undisturbed_nt = QUIET.main_field_nt(SITES[0]) + QUIET.anomaly_nt(SITES[0])
    change_settings(store, {"magnetic_datum": str(undisturbed_nt)})
    truth_nt = [QUIET.anomaly_nt(site) for site in [*SITES, SITES[0]]]
    assert min(truth_nt) < -30
    assert [row.anomaly_nt for row in corrected(store)] == pytest.approx(truth_nt, abs=0.05)
    verdicts = {check: finding.verdict for check, finding in found(store).items()}
    assert verdicts == {"base-record": "pass", "magnetic-tie": "pass"}
    assert found(store, date(2026, 3, 12)) == {}


def test_a_gap_leaves_its_readings_uncorrected_until_an_observatory_fills_it(store):
    add(store, "base", base_readings(one for one in EVERY_10_S if not 1300 < one < 2400))
    add(store, "rover", loop_readings())
    assert flagged(store, "no-base") == ["S02", "S03"]
    assert corrected(store)[2].corrected_nt is None
    gap = found(store)["base-gap"]
    assert (gap.verdict, gap.stations, gap.value, gap.limit) == ("fail", ("S02", "S03"), 1100, 300)
    assert "Read S02, S03 again" in gap.action
    save_instrument(store, "IAGA-XYZ", kind="magnetometer", role="base")
    far = [one._replace(value=one.value + 900) for one in base_readings(range(0, 7200, 60))]
    add(store, "IAGA-XYZ", far)
    assert [row.base for row in corrected(store)[1:5]] == ["base", "IAGA-XYZ", "IAGA-XYZ", "base"]
    assert found(store)["magnetic-second-base"].stations == ("S02", "S03")
    assert found(store)["base-gap"].verdict == "warn"


def test_a_base_in_the_wrong_zone_is_named_as_the_likely_cause(store):
    add(store, "base", base_readings(range(8 * 3600, 9 * 3600, 60)))
    add(store, "rover", loop_readings())
    missing = found(store)["base-missing"]
    assert (missing.verdict, missing.value) == ("fail", 11)
    assert "16:00-16:59" in missing.message
    assert "zone" in missing.action


def test_a_storm_spoils_the_readings_taken_in_it(store):
    stormy = MagneticWorld(World(), (START_S + 2500, START_S + 3500))
    add(store, "base", base_readings(EVERY_10_S, stormy))
    add(store, "rover", loop_readings(stormy))
    storm = found(store)["magnetic-storm"]
    assert (storm.verdict, storm.stations) == ("fail", ("S04", "S05"))
    assert flagged(store, "storm") == ["S04", "S05"]


def test_a_spike_is_skipped_or_else_spoils_its_neighbour(store):
    base = base_readings(EVERY_10_S)
    base[90] = base[90]._replace(value=base[90].value + 100)  # 3 s before S01
    add(store, "base", base)
    add(store, "rover", loop_readings())
    skipped, spike = corrected(store)[1], found(store)["base-spike"]
    assert (spike.verdict, spike.stations, round(spike.value)) == ("warn", ("S01",), 100)
    assert skipped.datum_nt == pytest.approx(fmean(one.value for one in base[:90] + base[91:]))
    change_settings(store, {"base_spikes": "keep"})
    assert corrected(store)[1].diurnal_nt - skipped.diurnal_nt == pytest.approx(70, abs=0.2)
    assert (found(store)["base-spike"].verdict, flagged(store, "base-spike")) == ("fail", ["S01"])


def test_a_base_that_was_moved_overnight_is_noticed(store):
    add(store, "base", base_readings(EVERY_10_S))
    for day in (1, 2):
        moved = base_readings(86400 * day + second for second in EVERY_10_S)
        add(store, "base", [one._replace(value=one.value + 300) for one in moved])
    assert found(store, date(2026, 3, 12))["base-moved"].value == pytest.approx(300, abs=20)
    assert "base-moved" not in found(store, date(2026, 3, 13))


def test_the_end_tie_is_asked_for_and_then_judged(store):
    add(store, "base", base_readings(EVERY_10_S))
    *out, back = loop_readings()
    add(store, "rover", out)
    tie = found(store)["magnetic-tie"]
    assert (tie.verdict, tie.action) == ("warn", "Read BASE again.")
    late = out[3]._replace(time_s=back.time_s + 60, flags="poor-signal")
    add(store, "rover", [back._replace(value=back.value + 12), late])
    report = found(store)
    tie = report["magnetic-tie"]
    assert (tie.verdict, tie.value, tie.limit) == ("fail", pytest.approx(12, abs=0.05), 5)
    assert report["magnetic-untied"].stations == report["magnetic-signal"].stations == ("S03",)


def test_the_screens_running_mean_follows_every_change_and_skips_old_days(store, monkeypatch):
    def agrees():
        on_screen = progress(Snapshot(store), datums, START_S).rows[0]
        standing = read_readings(store, instrument="base", streams=True)
        return on_screen.datum_nt == pytest.approx(fmean(one.value for one in standing), abs=1e-6)

    datums = Datums()
    for day in range(3):
        seconds = range(day * 86400, day * 86400 + 7200, 60 + day)
        add(store, "base", base_readings(seconds))
        add(store, "rover", loop_readings(from_s=day * 86400))
        assert agrees()
    datums.remember(Snapshot(store))
    amending.void(store, range(1, 60), "test")
    assert agrees()
    amending.shift_clock(store, "base", 86400 * 5, "test", START_S + 86400, START_S + 90000)
    datums = Datums()  # it starts from the stored sums, which are now out of date
    assert agrees()
    datums.remember(Snapshot(store))
    add(store, "base", base_readings([2 * 86400 + 7210]))
    days, record = set(), Bases.record
    monkeypatch.setattr(Bases, "record", lambda *given: days.add(given[-1]) or record(*given))
    datums = Datums()
    assert agrees()
    assert days == {date(2026, 3, 13)}


def test_a_dump_sent_twice_is_recorded_once_even_across_connections(store):
    dump = b"*  0 069 120500   17 517651\r\n*  0 069 120530   18 517651\r\n"
    driver = load_driver("g856")
    with Recorder(store) as recorder:
        for data in (dump + dump, dump + b"*  0 069 120600   19 517655\r\n"):
            protocol = driver.protocol(driver.parse_options({}))
            outputs = protocol.receive(data, Now(store.clock.utc_s(), 0))
            recorder._take(Traffic("base", "received", START_S, data, outputs))
            recorder.flush()
    assert [one.value for one in read_readings(store, streams=True)] == [51765.1, 51765.1, 51765.5]
