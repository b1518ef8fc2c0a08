"""Clock steps and the other events, as the recorder writes them and the check reads them."""

import shlex
from datetime import UTC, date, datetime

import pytest
from cables import COUNTER, alarm, events, new_survey, recording
from transcript import make

from tieback.drivers.clock import ModelClock
from tieback.drivers.protocol import Notice, Now, Rejected
from tieback.drivers.readings import Reading
from tieback.drivers.rhythm import gap_notice
from tieback.drivers.transport import Traffic
from tieback.logger.methods import check_survey
from tieback.logger.methods.gravity.loops import loops
from tieback.logger.recording import checks, disk
from tieback.logger.recording.clock_shifts import offered_shift
from tieback.logger.survey.settings import change_settings
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store

START_S = datetime(2026, 3, 28, 8, tzinfo=UTC).timestamp()
RECORDING_CHECKS = (
    "recording",
    "link-gap",
    "rejected-lines",
    "clock-step",
    "gps-clock",
    "disk-space",
    "program-fault",
)


class Laptop(ModelClock):
    """Its wall clock can be set."""

    error_s = 0.0

    def utc_s(self):
        return super().utc_s() + self.error_s

    def elapsed_s(self):
        return super().utc_s()


@pytest.fixture
def survey(tmp_path):
    return new_survey(tmp_path / "s.db", G={"kind": "gravimeter", "factor": 1.0}, A=COUNTER)


def found(survey, day=None):
    with Store(survey) as store:
        return [one for one in check_survey(Snapshot(store, day)) if one.check in RECORDING_CHECKS]


def read(recorder, stations, minutes=15):
    for station in stations:
        recorder.clock.advance(60 * minutes)
        recorder.save_entry("G", {}, [Reading("dial", 2000.0, recorder.clock.utc_s(), station)])


def set_clock(recorder, error_s):
    recorder.clock.advance(5)
    recorder.clock.error_s = error_s
    recorder._watch()


def take(recorder, *outputs):
    recorder._take(Traffic("A", "received", recorder.clock.utc_s(), b"", outputs))


@pytest.mark.parametrize("step_s", [3600, -3600, -600])
def test_a_step_keeps_the_order_and_fails_only_its_loop(survey, tieback, step_s):
    with recording(survey, Laptop(START_S)) as recorder:
        read(recorder, "B12B3")
        take(recorder, Reading("altimeter", 1.0, recorder.clock.utc_s()))
        set_clock(recorder, step_s)
        assert alarm(recorder, "CLOCK STEPPED")
        assert recorder.live["A"].since("altimeter", 0) == []
        read(recorder, "4B56B")
        walked = [
            [v.station for v in loop.visits] for _, loop in loops(Snapshot(recorder.store)).named
        ]
    assert sorted(map("".join, walked)) == ["B12B", "B34B", "B56B"]
    (finding,) = found(survey, date(2026, 3, 28))
    assert (finding.verdict, finding.stations, finding.limit) == ("fail", ("B", "3", "4"), 60)
    assert finding.value == pytest.approx(step_s, abs=1) and "G loop" in finding.message
    assert found(survey, date(2026, 3, 29)) == []
    if step_s == -3600:  # an hour came twice, so no span of time holds just the earlier readings
        assert "up to number 5" in finding.action
    else:
        remedy = finding.action.partition("tieback ")[2]
        tieback(remedy.replace("SURVEY", shlex.quote(str(survey))))
        assert [one.verdict for one in found(survey)] == ["warn"]


@pytest.mark.parametrize("step_s", [3600, -600, -3600])
def test_the_offered_shift_undoes_a_step_once(survey, step_s):
    with recording(survey, Laptop(START_S)) as recorder:
        read(recorder, "B12")
        set_clock(recorder, step_s)
        read(recorder, "3B")
    (finding,) = found(survey)
    with Store(survey, "amend") as store:
        shift = offered_shift(Snapshot(store), finding)
        assert (shift is None) == (step_s == -3600)  # an hour came twice
        if shift:
            shift.apply(store, "clock")
            minutes = [
                (one.time_s - START_S - step_s) / 60 for one in Snapshot(store).readings("dial")
            ]
            assert minutes == pytest.approx([15, 30, 45, 60, 75], abs=0.1)
            assert offered_shift(Snapshot(store), finding) is None


def test_the_shift_offered_by_a_gps_ends_where_the_clock_was_set(survey):
    with recording(survey, Laptop(START_S)) as recorder:
        read(recorder, "B1")
        fix = Reading("gps_fix", 1.0, recorder.clock.utc_s(), details={"clock_offset_s": 120.0})
        outputs = fix, Notice("clock disagrees", "fast")
        recorder._take(Traffic("A", "received", fix.time_s, b"", outputs))
        read(recorder, "B")
        set_clock(recorder, -120)
        read(recorder, "2")
    (finding,) = (one for one in found(survey) if one.check == "gps-clock")
    with Store(survey) as store:
        shift = offered_shift(Snapshot(store), finding)
    assert (shift.instrument, shift.hours * 3600) == ("G", -120)
    assert (shift.start_s, shift.end_s) == pytest.approx((START_S + 900, START_S + 2700), abs=2)


def test_midnight_daylight_saving_and_a_wound_clock_are_no_steps(survey):
    with recording(survey, Laptop(START_S + 14 * 3600)) as recorder:
        change_settings(recorder.store, {"timezone": "Europe/Oslo"})  # 02:00 is skipped tonight
        for station in "B123B":
            read(recorder, station, minutes=40)
            recorder._watch()
        assert recorder.alarms() == []
        ((_, loop),) = loops(Snapshot(recorder.store)).named
    assert loop.hours == pytest.approx(160 / 60, abs=0.02) and found(survey) == []


def test_a_clock_set_back_between_runs_is_noticed(survey):
    for start_s, stations in ((START_S, "B1"), (START_S - 3600, "2B")):
        with recording(survey, Laptop(start_s)) as recorder:
            read(recorder, stations)
    assert "while nothing was recording" in events(survey, "clock step")[0][1]
    assert [one.verdict for one in found(survey)] == ["fail"]


def test_a_gap_names_the_stations_read_in_it_on_each_day_it_touches(survey):
    with recording(survey, Laptop(START_S + 15 * 3600)) as recorder:
        read(recorder, "B1234")
        recorder.clock.advance(60)
        take(recorder, gap_notice(40 * 60, "pulled"))
        read(recorder, "5")
        take(recorder, gap_notice(2, "pulled"))
    (whole,) = found(survey)
    assert (whole.verdict, whole.value, whole.stations) == ("warn", 2400, ("2", "3", "4"))
    assert "40 min" in whole.message and "read 2, 3, 4 again" in whole.action
    assert [found(survey, date(2026, 3, day))[0].stations for day in (28, 29)] == [
        ("2",),
        ("3", "4"),
    ]


def test_a_link_that_is_still_down(survey):
    with recording(survey, Laptop(START_S)) as recorder:
        take(recorder, Notice("connected", "COM3"))
        recorder.flush()
        assert [one.verdict for one in found(survey)] == ["pass"]
        take(recorder, Notice("disconnected", "pulled"))
    assert "nothing since 2026-03-28 08:00" in found(survey)[0].message


@pytest.mark.parametrize(("bad", "verdict"), [(3, "pass"), (100, "warn")])
def test_rejected_lines_are_counted_in_few_events(survey, bad, verdict):
    with recording(survey, Laptop(START_S)) as recorder:
        take(recorder, *[Reading("altimeter", 1.0, START_S)] * 400)
        for _ in range(bad):
            take(recorder, Rejected(b"?", "garbled"))
            recorder._watch()
    (finding,) = found(survey)
    assert (finding.verdict, finding.value) == (verdict, 100 * bad / (400 + bad))
    assert "garbled" in finding.message and len(events(survey, "rejected")) == 2


def test_a_gps_that_disagrees(survey):
    gps, line = make("nmea"), b"$GPGGA,074500,1801.8,N,10239.0,E,1,08,0.9,170.0,M,,M,,\r\n"
    with recording(survey, Laptop(START_S)) as recorder:
        for _ in range(3):
            recorder._take(
                Traffic("A", "received", START_S, line, gps.receive(line, Now(START_S, 0)))
            )
    (finding,) = found(survey)
    assert (finding.verdict, finding.value, finding.limit) == ("warn", 900, 5)
    assert "--hours -0.2500" in finding.action


@pytest.mark.parametrize(("left_mb", "verdict"), [(150, "warn"), (3, "fail")])
def test_low_disk(survey, monkeypatch, left_mb, verdict):
    for module in (disk, checks):
        monkeypatch.setattr(module, "free_mb", lambda path: left_mb)
    with recording(survey) as recorder:
        assert recorder.alarms() == [f"LOW DISK: {left_mb} MB left; make room"]
    assert [(one.verdict, one.value) for one in found(survey)] == [(verdict, left_mb)]
