import pytest
from screen import drive, type_text, visible
from waiting import until

from tieback.drivers.simulation.world import World
from tieback.logger.demo.day import model_day
from tieback.logger.demo.screen import DemoApp


def test_without_a_terminal_the_demo_prints_a_day_that_recovers_the_truth(tieback, show):
    assert "Verdict: PASS" in tieback("demo --keep v.db").stdout
    found = [row["bouguer_mgal"] for row in show("gravity")]
    assert found == pytest.approx([site.bouguer_mgal for site in World().profile()], abs=0.005)


def test_the_user_takes_over_and_hands_back(tmp_path):
    async def script(pilot):
        app = pilot.app
        await pilot.press("f9")
        await until(lambda: "The dial shows" in app.banner.content)
        await until(lambda: "STEADY " in app.front.trace.caption.content)
        await type_text(pilot, day.form()["dial"])
        await pilot.press("enter", "f9")
        await until(lambda: app.finished)
        assert "D-100: PASS" in visible(app)

    with model_day(tmp_path / "day.db") as day:
        day.stations = 2
        drive(DemoApp(day, pace_s=0.002), script)
