import pytest
from screen import drive, type_text, visible
from waiting import until

from tieback.drivers.simulation.magnetic import MagneticWorld
from tieback.drivers.simulation.spread import ModelSpread
from tieback.drivers.simulation.world import World
from tieback.logger.commands.demo.day import TRANSMITTER, full_day
from tieback.logger.commands.demo.screen import DemoApp
from tieback.logger.methods import check_survey
from tieback.logger.methods.resistivity.plan import read_plan_texts, save_plan
from tieback.logger.survey.snapshot import Snapshot


def test_without_a_terminal_the_demo_recovers_the_truth_and_writes_a_report(
    tieback, show, tmp_path
):
    (tmp_path / "v-report.html").write_text("mine")
    result = tieback("demo --keep v.db")
    assert "Verdict: PASS (0 fail, 0 warn" in result.stdout

    sites, field, earth = World().profile(), MagneticWorld(World()), ModelSpread(1).earth
    for row, site in zip(show("gravity"), sites, strict=True):
        assert row["gravity_mgal"] == pytest.approx(site.gravity_mgal, abs=0.005)
        assert row["elevation_m"] == pytest.approx(site.elevation_m, abs=0.6)
        assert row["bouguer_mgal"] == pytest.approx(site.bouguer_mgal, abs=0.12)
    rover = show("magnetics")
    for row, site in zip(rover, [*sites, sites[0]], strict=True):
        true_nt = field.anomaly_nt(site) - field.anomaly_nt(sites[0])
        assert row["anomaly_nt"] - rover[0]["anomaly_nt"] == pytest.approx(true_nt, abs=1)
    points = show("resistivity")
    assert len(points) == 12
    for row in points:
        true_ohm = earth.resistance_ohm(*(row[f"{one}_m"] for one in "abmn"))
        assert row["resistance_ohm"] == pytest.approx(true_ohm, rel=0.01)
    stamped = [row for row in show("readings") if row["station"]]
    assert all(row["air_temperature_c"] and row["latitude"] for row in stamped)

    assert (tmp_path / "v-report.html").read_text() == "mine"
    assert str(tmp_path / "v-report-2.html") in result.stderr
    page = (tmp_path / "v-report-2.html").read_text(encoding="utf-8")
    for title in ("Map", "Gravity", "Magnetics", "Heights", "Resistivity", "Principal facts"):
        assert f"<h2>{title}</h2>" in page
    assert len(page) < 2_000_000


def test_the_user_takes_over_and_hands_back(tmp_path):
    alarms, visited = set(), set()

    class Watched(DemoApp):
        def on_mount(self):
            self.action_take_over()  # a key could come too late on a busy machine

        def show_live(self):
            super().show_live()
            alarms.update(str(self.alarm_line.content).splitlines())
            visited.add(self.front and self.front.TITLE)

    async def script(pilot):
        app = pilot.app
        await until(lambda: "The dial shows" in app.banner.content)
        await until(lambda: "STEADY " in app.front.trace.caption.content)
        await type_text(pilot, day.form()["dial"])
        await pilot.press("enter", "f9")
        await until(lambda: app.finished)
        await until(lambda: "PASS" in visible(app))

    with full_day(tmp_path / "day.db") as day:
        day.stations, store = 1, day.recorder.store
        plan = {"spacings_1": "1.5 2.5", "spacings_2": "", "spacings_3": ""}
        save_plan(store, read_plan_texts(store) | plan)
        drive(Watched(day, pace_s=0.001), script)
        assert {one.verdict for one in check_survey(Snapshot(store))} == {"pass"}
        assert day.taps[TRANSMITTER].simulator.triggers == 2
    assert visited >= {"Links", "Gravity", "Magnetics", "Heights", "Resistivity", "Check"}
    assert alarms
    assert all(alarm.startswith("! DANGER") for alarm in alarms), alarms
