"""RTK heights and the microgal corrections, against the model world's true values."""

import csv
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import pytest
from height_days import add
from screen import drive, press, visible
from waiting import until

from tieback.drivers.gnss import FLOAT
from tieback.drivers.protocols.nmea.simulator import GEOID_M
from tieback.drivers.readings import Reading
from tieback.drivers.simulation.world import World
from tieback.logger.commands.demo.day import METER, Day, Model, rigged
from tieback.logger.methods.gravity.anomalies import gravity
from tieback.logger.methods.gravity.entry import save_gravity_entry
from tieback.logger.screens.app import FieldApp
from tieback.logger.survey.settings import change_settings
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store

MODELS = {METER: Model("aliod"), "GPS": Model("nmea", {"antenna_height": "1.8"})}


class RtkDay(Day):
    STREAMING = (METER, "GPS")

    def take(self, site):
        self.walk_to(site)
        for _ in self.settle():
            pass
        form = {
            key: text for key, text in self.form().items() if key not in ("position", "elevation")
        }
        save_gravity_entry(self.recorder, self.recorder.instruments[METER], form)


def test_rtk_heights_recover_the_true_anomaly(tmp_path):
    with rigged(tmp_path / "day.db", 1, MODELS) as rig:
        day, store = RtkDay(*rig), rig.recorder.store
        change_settings(store, {"geoid": str(GEOID_M), "free_air": "second-order"})
        for site in day.route:
            day.take(site)
        stations = gravity(Snapshot(store)).stations
    assert {one.height.source for one in stations.values()} == {"given", "gnss"}
    assert {name: one.bouguer_mgal for name, one in stations.items()} == pytest.approx(
        {site.name: site.bouguer_mgal for site in day.route}, abs=0.02
    )


def test_the_form_shows_the_fix_and_speaks_up_on_a_poor_one(tmp_path):
    async def script(pilot):
        day.wind(1)
        await until(lambda: "RTK fixed ±0.01 m, pole 1.8 m" in visible(pilot.app))
        assert visible(pilot.app).count(" provisional") >= 8 + 1  # once in the loop's panel
        day.taps["GPS"].simulator.quality = FLOAT
        day.wind(1)
        day.wind(1)
        await until(lambda: "RTK float ±0.40 m" in visible(pilot.app))
        pilot.app.front.form.fill({"station": "S08", "antenna_height": "2.1"})
        await press(pilot, f"[{day.scene.meter.dial:g}]", "enter")
        assert "a POOR FIX, RTK float" in visible(pilot.app)
        assert pilot.app.front.form.texts()["antenna_height"] == "2.1"
        saved = Snapshot(day.recorder.store).readings("dial")[-1]
        assert saved.stamps["antenna_height_m"] == 2.1
        await press(pilot, "f3")
        await until(lambda: pilot.app.front.TITLE == "Heights")
        await until(lambda: "RTK float ±0.40 m, pole 1.8 m" in visible(pilot.app))
        await press(pilot, "[S09]", "enter")
        assert "Saved S09, but a POOR FIX" in visible(pilot.app)

    with rigged(tmp_path / "day.db", 1, MODELS) as rig:
        day = RtkDay(*rig)
        for site in day.route[:9]:
            day.take(site)
        drive(FieldApp(day.recorder), script)


def test_pressure_gradients_and_the_sensor_offset_recover_true_gravity(tieback, show):
    world = World(3)
    sites = world.profile(3, 700)
    gradients = dict(zip((site.name for site in sites), (0.25, 0.33, 0.29, 0.34), strict=True))
    tieback("new v.db --timezone UTC")
    tieback("set v.db tide=none air_pressure=on")
    tieback("instrument v.db M --kind gravimeter --factor 1 --sensor-offset -0.2")
    for site in sites:
        place = f"--latitude {site.latitude} --longitude {site.longitude}"
        tieback(f"station v.db {site.name} {place} --elevation {site.elevation_m}")
        tieback(f"station v.db {site.name} --gradient {gradients[site.name]}")
    tieback(f"station v.db BASE --gravity {sites[0].gravity_mgal}")
    with Store(Path("v.db"), "test") as store:
        for stop, site in enumerate([*sites, sites[0]]):
            time_s, height_m = world.start_s + 3600 * stop, 0.4 + 0.25 * stop
            # A storm passes, on top of the world's weather.
            hpa = world.pressure_hpa(time_s, site.elevation_m) - 12 * (stop == 2)
            standard_hpa = 1013.25 * (1 - 0.0065 * site.elevation_m / 288.15) ** 5.2559
            felt = site.gravity_mgal - gradients[site.name] * (height_m - 0.2)
            felt += -0.0003 * (hpa - standard_hpa) + 0.003 * stop - 975_000
            one = Reading("gravity", felt, time_s, site.name, pressure_hpa=hpa)
            add(store, "M", [one._replace(details={"instrument_height_m": height_m})])
    assert [row["gravity_mgal"] for row in show("gravity")] == pytest.approx(
        [site.gravity_mgal for site in sites], abs=0.0001
    )


def test_ocean_loading_that_the_meter_feels_is_taken_out(tieback, show, shared):
    """The model world has no sea, so the meter is given the loading that HARDISP computed."""
    with (shared / "reference/ocean_loading.csv").open() as file:
        hours = list(csv.DictReader(file))[:9]
    sites = [replace(one, latitude=-39.06, longitude=175.65) for one in World().profile(7)]
    tieback("new v.db --timezone UTC")
    tieback("set v.db tide=none")
    tieback("instrument v.db M --kind gravimeter --factor 1")
    tieback(f"station v.db BASE --gravity {sites[0].gravity_mgal}")
    with Store(Path("v.db"), "test") as store:
        for hour, site in zip(hours, [*sites, sites[0]], strict=True):
            felt = site.gravity_mgal - 975_000 - float(hour["loading_correction_mgal"])
            one = Reading(
                "gravity", felt, datetime.fromisoformat(hour["time"]).timestamp(), site.name
            )
            add(store, "M", [one._replace(latitude=site.latitude, longitude=site.longitude)])
    truth = pytest.approx([site.gravity_mgal for site in sites], abs=0.0003)
    assert [row["gravity_mgal"] for row in show("gravity")] != truth
    tieback("import v.db", shared / "data/gravity/blq/tongariro.blq")
    assert [row["gravity_mgal"] for row in show("gravity")] == truth
