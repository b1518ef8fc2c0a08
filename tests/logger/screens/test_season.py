"""What is carried over, or reduced for one loop alone, agrees with working it all out anew."""

import re
import shutil
from random import Random

import pytest
import seasons
from screen import drive, press, visible
from seasons import BASE, DAY_S, WORKING_S, WORLD
from waiting import until

from tieback.drivers.clock import ModelClock
from tieback.drivers.readings import Reading
from tieback.logger.exchange.importing.importer import Options, import_file
from tieback.logger.methods.gravity.progress import first_look, progress, settle
from tieback.logger.methods.magnetics.base import Datums
from tieback.logger.methods.magnetics.progress import progress as magnetic_progress
from tieback.logger.methods.magnetics.rover import corrected_readings
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.app import FieldApp
from tieback.logger.screens.background import Background
from tieback.logger.survey import amending
from tieback.logger.survey.places import positions
from tieback.logger.survey.settings import change_settings
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.stations import save_station
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.readings import last_reading_id

END_S = WORLD.start_s + DAY_S + WORKING_S
NEW = [WORLD.site(f"S{201 + step:04}", 40 * step, 80) for step in range(4)]


@pytest.fixture(scope="module")
def two_days(tmp_path_factory):
    path = tmp_path_factory.mktemp("season") / "s.db"
    with seasons.new_survey(path, WORLD.timezone) as store, store.transaction():
        for day in range(2):
            seasons.add_gravity_day(store, day, WORLD.start_s + day * DAY_S)
    return path


@pytest.fixture
def store(two_days, tmp_path):
    with Store(shutil.copyfile(two_days, tmp_path / "s.db"), "test", ModelClock(END_S)) as store:
        yield store


def import_text(store, text, instrument=None):
    path = store.path.with_name(f"{len(text)}.csv")
    path.write_text(text)
    import_file(store, path, Options(instrument))


@pytest.mark.parametrize("is_relative", [False, True])
@pytest.mark.parametrize("slip_mgal", [0.0, 0.5])
def test_the_first_look_is_within_microgals_of_the_whole(store, is_relative, slip_mgal):
    if is_relative:
        save_station(store, BASE.name, {"gravity_mgal": None})
    snapshot, random = Snapshot(store), Random(1)
    settled, verdicts = settle(snapshot, "G", END_S), []
    for step, site in enumerate([*NEW[:2], seasons.station(30), *NEW[2:], BASE], 1):
        now_s = END_S + 300 * step
        dial, aneroid = seasons.gravity_entry(site, now_s, random)
        slipped = dial._replace(value=dial.value + slip_mgal * (site is BASE))
        seasons.enter(store, "G", [slipped, aneroid])
        snapshot = snapshot.renewed()
        quick = first_look(snapshot, settled, "G", now_s)
        settled = settle(Snapshot(store), "G", now_s)
        whole = settled.progress
        for name in ("loop_number", "base", "due_s", "next_station", "relative_to"):
            assert getattr(quick, name) == getattr(whole, name)
        assert quick.loop.verdict == whole.loop.verdict
        assert quick.loop.misclosure_mgal == pytest.approx(whole.loop.misclosure_mgal, abs=0.01)
        for (one, ours), (other, theirs) in zip(quick.rows[:100], whole.rows, strict=True):
            assert (one, ours.flags) == (other, theirs.flags)
            assert ours.gravity_mgal == pytest.approx(theirs.gravity_mgal, abs=0.01)
            assert ours.bouguer_mgal == pytest.approx(theirs.bouguer_mgal, abs=0.3)  # aneroid's
        verdicts.append(whole.loop.verdict)
    assert verdicts == ["open", "open", "pass", "open", "open", "fail" if slip_mgal else "pass"]


def test_a_renewed_snapshot_equals_a_new_one_after_any_change(store):
    def rover(second, **stamps):
        reading = Reading("total_field", 41_000, END_S + second, "P", **stamps)
        return seasons.enter(store, "rover", [reading])

    changes = [
        lambda: rover(0),
        lambda: import_text(store, "date,time,nT\n2026-03-12,18:00:00,41005\n", "base"),
        lambda: rover(1, latitude=16.0, longitude=120.0),
        lambda: seasons.enter(store, "rover", [Reading("elevation", 900, END_S, "P")]),
        lambda: rover(2, latitude=17.0, longitude=121.0),
        lambda: amending.void(store, [last_reading_id(store)], "wrong"),
        lambda: change_settings(store, {"magnetic_datum": "41000"}),
        lambda: import_text(store, "station,latitude,longitude\nP,18,122\n"),
        lambda: amending.rename_station(store, "P", "Q", "misnamed"),
    ]
    snapshot, datums, before = Snapshot(store), Datums(), []
    for change in changes:
        change()
        snapshot, new = snapshot.renewed(), Snapshot(store)
        assert positions(snapshot) == positions(new)
        rows = magnetic_progress(snapshot, datums, END_S).rows
        assert rows == magnetic_progress(new, Datums(), END_S).rows
        assert rows != before
        before = rows


def test_the_screen_marks_its_figures_until_they_are_the_whole_surveys(store):
    def is_whole(tab):
        return tab.state == progress(Snapshot(store), "G", END_S)

    async def enter(pilot, site, slip=0):
        dial, aneroid = seasons.gravity_entry(site, END_S, Random(1))
        texts = {"dial": str(dial.value + slip), "altimeter": str(aneroid.value)}
        pilot.app.front.form.fill({"station": site.name, **texts})
        await pilot.press("enter")

    async def script(pilot):
        tab, key = pilot.app.front, pilot.app.query("FooterKey").first()
        await pilot.press("tab")
        await pilot.pause()
        assert key.is_attached
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(Background, "_start", lambda self: None)
            await enter(pilot, NEW[0])
            await until(lambda: "ADJUSTING" in tab.table.remark)
            await pilot.pause()
            assert re.search(rf"ADJUSTING... *\n>{NEW[0].name} +18:", visible(pilot.app))
        await enter(pilot, BASE, slip=10)
        await until(lambda: "CHECK THE DIAL" in tab.form.status.content)
        assert is_whole(tab)
        rows = ("BASE,9:00,2000", "X,9:30,2001", "BASE,10:00,2000")
        sheet = "date,station,time,dial\n" + "".join(f"2026-03-10,{row}\n" for row in rows)
        for change in (
            lambda: amending.void(store, [tab.state.rows[0][0].reading.id], "wrong"),
            lambda: change_settings(store, {"density": "2000"}),
            lambda: import_text(store, sheet, "G"),
        ):
            change()
            assert not is_whole(tab)
            await pilot.app.on_tab_changed()
            await until(lambda: not tab.table.remark)
            assert is_whole(tab)
        assert not pilot.app.faults.reported

    with Recorder(store) as recorder:
        drive(FieldApp(recorder), script)


def test_an_amendment_and_a_height_are_shown_before_the_season_is_reduced(store, monkeypatch):
    def reduce_nothing(patch):
        patch.setattr(Background, "_start", lambda self: None)
        patch.setattr("tieback.logger.methods.gravity.tab.settle", None)
        patch.setattr("tieback.logger.methods.heights.tab.progress", None)

    async def script(pilot):
        app, tab = pilot.app, pilot.app.front
        last, second, third = (one.reading for one, _ in tab.state.rows[:3])
        with monkeypatch.context() as patch:
            reduce_nothing(patch)
            await press(pilot, "ctrl+z", "ctrl+z")
            await press(pilot, "ctrl+l", "home", *["down"] * 3, "enter", "[2001.5]", "enter")
            lines = [row.line() for row in tab.table.rows[1:4]]  # under one saved twice
            assert [line.flags for line in lines] == [["VOIDED"], ["VOIDED"], ["..."]]
            assert (lines[2].cells["Dial"], lines[2].cells.get("Gravity")) == ("2001.5", None)
            assert tab.loop_panel.content == tab.table.remark == "ADJUSTING..."
        await app.on_tab_changed()
        await until(lambda: not tab.table.remark)
        assert tab.state == progress(Snapshot(store), "G", END_S)
        assert tab.state.rows[0][0].reading.id == third.id < second.id < last.id

        await press(pilot, "ctrl+t", "h")
        tab = app.front
        with monkeypatch.context() as patch:
            reduce_nothing(patch)
            await press(pilot, "[H1]", "enter", "[1234 m]", "enter")
            assert re.search(r">H1 .* 1234.00 m .* \.\.\.", visible(app))
        await app.on_tab_changed()
        await until(lambda: not tab.table.remark)
        assert tab.table.rows[0].line().cells["Height m"]

    with Recorder(store) as recorder:
        drive(FieldApp(recorder), script)


def test_many_days_of_base_are_summed_aside_and_marked_meanwhile(tmp_path):
    async def script(pilot):
        tab = pilot.app.tabs[1]
        pilot.app.bring_forward(tab)
        (row,) = tab.state.rows
        assert (row.datum_nt, row.flags) == (41_040, ("no-position", "datum-due"))
        await until(lambda: tab.state.rows != [row])
        assert tab.state.rows == list(corrected_readings(Snapshot(store)))
        assert tab.state.rows[0].datum_nt == 41_020

    with seasons.new_survey(tmp_path / "s.db") as store:
        base = [Reading("total_field", 41_000 + 10 * n, END_S + n * DAY_S) for n in range(5)]
        seasons.enter(store, "base", base)
        seasons.enter(store, "rover", [base[-1]._replace(station="P")])
        with Recorder(store) as recorder:
            drive(FieldApp(recorder), script)
