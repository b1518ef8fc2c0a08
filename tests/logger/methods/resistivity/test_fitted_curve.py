"""The layers on the resistivity tab."""

import threading

import pytest
from layered import image_series_ohm_m
from screen import drive, type_text, visible
from textual import events
from waiting import until

from tieback.logger.methods.resistivity import widgets as fitting
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.app import FieldApp
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.store.file import Store
from tieback.reduce.resistivity.geometry import geometric_factor_m, lay_out


def test_the_fit_follows_the_sounding_and_never_holds_up_an_entry(tmp_path, monkeypatch):
    go_on, invert = threading.Event(), fitting.invert

    def held_up(*arguments, **options):
        assert go_on.wait(20)
        return invert(*arguments, **options)

    monkeypatch.setattr(fitting, "invert", held_up)

    async def script(pilot):
        tab = pilot.app.front
        line = tab.view.layers_line
        for count, ab2_m in enumerate((2, 4, 8, 15, 30, 60, 120), 1):
            layout = lay_out("schlumberger", ab2_m, 0.5)
            ohm = image_series_ohm_m(200, 20, 8, layout) / geometric_factor_m(*layout)
            tab.form.fill({"spacing": str(ab2_m), "dipole": "0.5", "resistance": f"{ohm:.6f}"})
            pilot.app.post_message(events.Key("enter", None))
            await until(lambda count=count: len(tab.sounding.points) == count)
        assert not line.display
        go_on.set()
        await until(lambda: line.parent.inversion)
        await pilot.pause()
        assert "ohm m: 200 to 8.0 m | 20" in visible(pilot.app)
        curve = tab.view.curve.series[0]
        assert curve.y == pytest.approx([one.apparent_ohm_m for one in tab.sounding.points], 1e-3)
        tab.form.go_to("station")
        await pilot.pause()
        await type_text(pilot, "B")
        await until(lambda: not line.display)

    with Store.create(tmp_path / "v.db", "log") as store:
        save_instrument(store, "by eye", kind="resistivity")
        with Recorder(store) as recorder:
            drive(FieldApp(recorder), script)


def test_layers_that_miss_the_points_are_not_drawn(tmp_path):
    async def script(pilot):
        tab = pilot.app.front
        for count, ab2_m in enumerate((2, 4, 8, 15, 30, 60), 1):
            ohm = (100, 900)[count % 2] / geometric_factor_m(*lay_out("schlumberger", ab2_m, 0.5))
            tab.form.fill({"spacing": str(ab2_m), "dipole": "0.5", "resistance": f"{ohm:.6f}"})
            pilot.app.post_message(events.Key("enter", None))
            await until(lambda count=count: len(tab.sounding.points) == count)
        await until(lambda: tab.view.inversion and len(tab.view.inversion.points) == 6)
        assert tab.view.layers_line.content.startswith("NO FIT")
        assert tab.view.curve.series[0].y == pytest.approx([900, 100] * 3, 1e-3)

    with Store.create(tmp_path / "v.db", "log") as store:
        save_instrument(store, "by eye", kind="resistivity")
        with Recorder(store) as recorder:
            drive(FieldApp(recorder), script)
