"""Correcting on the screen, settling findings and the palette, by keys at 80x24."""

import re
from pathlib import Path

import pytest
from screen import drive, press, visible
from waiting import until

from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens import check_tab
from tieback.logger.screens.app import FieldApp
from tieback.logger.screens.plot import Plot
from tieback.logger.survey.findings import Finding, Suggestion
from tieback.logger.survey.store.amendments import read_acceptances
from tieback.logger.survey.store.file import Store


@pytest.fixture
def log(tieback, monkeypatch):
    """Runs a script on a survey with a meter read by eye, and a base."""
    monkeypatch.setattr(FieldApp, "LIVE_INTERVAL_S", 0.05)
    tieback("new v.db --timezone Asia/Vientiane")
    tieback("instrument v.db G --driver manual --kind gravimeter --factor 1")
    tieback("station v.db BASE --latitude 18.03 --longitude 102.65 --elevation 170")

    def run(script, size=(80, 24)):
        with Store(Path("v.db").absolute(), "log") as store, Recorder(store) as recorder:
            drive(FieldApp(recorder), script, size=size)

    return run


async def read(pilot, *dials):
    for dial in dials:
        await press(pilot, f"[{dial}]", "enter")


def test_a_row_is_corrected_noted_voided_restored_and_explained(log, show):
    async def script(pilot):
        app = pilot.app
        await press(pilot, "[2000.10]", "tab", "tab", "[170]", "enter")
        await read(pilot, "2010.20", "2000.30")
        await press(pilot, "ctrl+l", "down", "enter", "[2001,2x]", "enter")
        assert "NOT SAVED" in visible(app)
        await press(pilot, "ctrl+u", "[2001,2]", "down", "[[b]K]", "down", "[7:05]", "enter")
        assert re.search(r">\[b\]K +07:05 +2001.2 ", visible(app))
        assert app.front.form.inputs["dial"].has_focus
        await press(pilot, "ctrl+l", "n", "[windy]", "enter", "ctrl+l", "t", "[0.5]", "enter")
        assert "tare-before note" in visible(app)
        await press(pilot, "ctrl+l", "end", "v", "[knocked]", "enter")
        assert re.search(r">BASE .* 2000.10 +VOIDED", visible(app))
        assert [row["voided"] for row in show("readings")] == [True, True, False, False]
        await press(pilot, "ctrl+l", "v", "enter", "ctrl+l", "x")
        await until(lambda: "reason: knocked" in visible(app))
        await press(pilot, "escape", "enter", "enter")  # nothing changed, so nothing is amended

    log(script)
    assert [(row["station"], row["value"], row["voided"]) for row in show("readings")] == [
        ("BASE", 2000.1, False),
        ("BASE", 170, False),
        ("[b]K", 2001.2, False),
        ("S02", 2000.3, False),
    ]
    kinds = [row["kind"] for row in show("amendments")]
    assert kinds == ["correct", "correct", "tare", "void", "restore"]


def test_several_dials_show_their_mean_and_spread(log, show):
    async def script(pilot):
        await read(pilot, "2 000.100", "2001,010 2001,014")
        await press(pilot, "ctrl+r", "[2001.018]", "enter")
        assert "3 readings: mean 2001.0140, spread 0.008" in visible(pilot.app)
        await read(pilot, "2002.1 20o2.2")
        assert "NOT SAVED" in visible(pilot.app)

    log(script)
    assert [row["station"] for row in show("readings")] == ["BASE", "S01", "S01", "S01"]


def test_the_table_uses_the_terminal_and_no_plot_is_empty(log):
    async def script(pilot):
        app = pilot.app
        assert not re.search("[┏┌]", visible(app))  # a plot's corner, in either set of characters
        await read(pilot, *(f"2000.{number}00" for number in range(9)))
        assert len(re.findall(r"2000\.\d00 ", visible(app))) == 9
        assert "provisional no-pos no-height" in visible(app)
        assert "Elev m " not in visible(app).split("Saved")[1]
        await pilot.resize_terminal(160, 45)
        await until(lambda: "Elev m " in visible(app).split("Saved")[1])
        assert len(re.findall("[┏┌]", visible(app))) == 1

    log(script)


def test_another_command_is_shown_without_a_key(log, tieback):
    async def script(pilot):
        await read(pilot, "2000.1", "2000.2")
        tieback("amend v.db correct 2 value=2000.25 --reason book")
        await until(lambda: "2000.25 " in visible(pilot.app))
        tieback("instrument v.db A --driver manual --kind altimeter")
        await until(lambda: "Heights" in visible(pilot.app))

    log(script)


def test_each_finding_leads_to_its_place_or_is_accepted(log, show, monkeypatch):
    def check(day, in_view, store):
        doubt = Finding("odd", "warn", ("S02",), "S02 is odd", unsettled=True, key="S02:1")
        cause = Suggestion("dial", "S01 was misread", (2,))
        return day, [
            Finding("no-height", "warn", ("S01", "S02"), "no height"),
            Finding("loop-closure", "warn", ("BASE",), "misclosed", suggestions=(cause,)),
            Finding("clock-zone", "warn", (), "read by night"),
            Finding("import-guess", "warn", (), "a guess"),
            doubt.as_accepted("a mine") if read_acceptances(store) else doubt,
        ]

    async def go(pilot, row, *keys):
        (tab,) = (tab for tab in pilot.app.tabs if tab.TITLE == "Check")
        pilot.app.bring_forward(tab)
        await until(lambda: "Verdict" in pilot.app.front.heading.content)
        tab.list.highlighted = row
        await press(pilot, *keys)

    async def script(pilot):
        app = pilot.app
        await read(pilot, "2000.1", "2000.2", "2000.3")
        await go(pilot, 0, "enter", "[171]", "enter", "[1000 ft]", "enter")
        await go(pilot, 1, "enter")
        assert (app.focused, app.front.table.marked.readings[0].id) == (app.front.table, 2)
        await go(pilot, 3, "enter", "[UTC]", "enter")
        assert app.snapshot.settings.timezone == "UTC"
        await go(pilot, 4, "enter")
        assert app.front.TITLE == "Import"
        await go(pilot, 5, "a", "enter")
        assert "needs a reason" in visible(app)
        await press(pilot, "[a mine]", "enter")
        await until(lambda: "Verdict: PASS" in visible(app))
        await press(pilot, "ctrl+z")
        await until(lambda: "Verdict: NOT FINISHED" in visible(app))

    monkeypatch.setattr(check_tab, "_check", check)
    log(script)
    heights_m = {row["station"]: row["elevation_m"] for row in show("heights")}
    assert heights_m == pytest.approx({"BASE": 170, "S01": 171, "S02": 304.8})


def test_the_palette_has_the_f_keys_settings_and_files(log, monkeypatch):
    async def command(pilot, words, *keys):
        await press(pilot, "ctrl+p", f"[{words}]", "enter", *keys)

    async def written(pilot):
        await until(lambda: "DONE" in pilot.app.screen.form.status.content)
        assert "NOT DONE" not in visible(pilot.app)
        await press(pilot, "escape")

    async def script(pilot):
        app = pilot.app
        await read(pilot, "2000.1", "2000.2", "2000.4")
        await command(pilot, "f5")
        assert app.front.form.texts()["station"] == "BASE"
        await command(pilot, "sett", "[dens]", "enter", "[2.3]", "enter", "escape")
        assert app.snapshot.settings.density == 2300
        await command(pilot, "export", "[readings]", "enter", "enter")
        await written(pilot)
        await command(pilot, "backup", "[copy.db]", "enter")
        await written(pilot)
        await command(pilot, "report", "tab", "[r.pdf]", "enter")
        await until(lambda: "ends in .html" in visible(app))
        await press(pilot, "ctrl+u", "enter")
        await written(pilot)
        assert re.search("[\u2801-\u28ff]", visible(app))
        await command(pilot, "plots")
        assert re.search("[▀▄]", visible(app))
        visible(app).replace("…", "").encode("cp437")

    monkeypatch.setattr(Plot, "in_braille", True)
    log(script)
    assert "2000.4" in Path("v-readings.csv").read_text()
    assert "2300" in Path("v-report.html").read_text("utf-8")
    assert Path("copy.db").exists()


def test_magnetic_and_resistivity_rows_are_amended_alike(log, tieback, show):
    async def script(pilot):
        app = pilot.app
        await press(pilot, "ctrl+t", "m")
        await read(pilot, "41000", "41010")
        await press(pilot, "ctrl+l", "down", "v", "enter")
        await until(lambda: re.search(r">.* 41000.00 .*VOIDED", visible(app)))
        await press(pilot, "ctrl+t", "r")
        app.front.form.fill({"millivolts": "500", "milliamperes": "10"})
        await press(pilot, "enter", "ctrl+l", "enter")
        app.screen.form.fill({"current_a": "0.1", "spacing": "0.4"})
        await press(pilot, "enter")
        assert "must be less than AB/2" in visible(app)
        app.screen.form.fill({"spacing": "2.5"})
        await press(pilot, "enter")

    tieback("instrument v.db M --driver manual --kind magnetometer")
    tieback("instrument v.db R --driver manual --kind resistivity")
    log(script)
    assert [(row["resistance_ohm"], row["flags"]) for row in show("resistivity")] == [(5, "")]
    # K = pi (2.5² - 0.5²) / (2 × 0.5) = 18.850 m
    assert show("resistivity")[0]["apparent_ohm_m"] == pytest.approx(94.25, abs=0.01)
