"""Keys pressed in the real screen, against simulated meters on a known earth."""

import math
import pkgutil
import re
from contextlib import ExitStack, contextmanager
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest
from screen import drive, press, type_text, visible
from textual import events
from textual.screen import Screen
from waiting import until, wait_until

from tieback import logger
from tieback.drivers.clock import ModelClock
from tieback.drivers.protocols.transmitter import OFF, UNKNOWN
from tieback.drivers.readings import Reading
from tieback.drivers.simulation.ports import SocketPort
from tieback.drivers.simulation.scene import Scene
from tieback.drivers.simulation.world import World
from tieback.drivers.transport import Traffic
from tieback.logger import Survey
from tieback.logger.methods.resistivity.alarms import KEY_REST_S, Transmitters
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.app import FieldApp
from tieback.logger.screens.form import Field
from tieback.logger.survey.instruments import save_instrument
from tieback.logger.survey.store.file import Store

METERS = {
    "manual": [],
    "terrameter": [{"delay_s": "4", "acquire_s": "4"}],  # it ends when the clock is wound on
    "lippmann": [{"pause_s": "0"}],
    "multimeters": [{"measures": one, "poll_s": "0.02"} for one in ("volts", "amperes")],
}


class Crew:
    def __init__(self, path):
        self.path, self.scene = path, Scene(World(), ModelClock(World.start_s))
        self.ports, self._key_s = [], 0.0

    @contextmanager
    def logging(self, driver):
        with ExitStack() as stack:
            store = stack.enter_context(Store.create(self.path, "log"))
            save_instrument(store, "by eye", kind="resistivity")
            for index, options in enumerate(METERS[driver]):
                meter = save_instrument(store, f"M{index}", driver=driver, options=options)
                simulator = meter.load_driver().simulator(self.scene, meter.option_values)
                self.ports.append(stack.enter_context(SocketPort(simulator)))
                save_instrument(store, meter.name, port=self.ports[-1].url)
            self.store = store
            yield

    def run(self, script):
        async def started(pilot):
            self.pilot, self.app, self.tab = pilot, pilot.app, pilot.app.front
            links = recorder.links.values()
            await until(lambda: all(link.protocol and link.protocol.ready() for link in links))
            await script()

        with Recorder(self.store) as recorder:
            app = FieldApp(recorder)
            app.LIVE_INTERVAL_S = 0.1
            drive(app, started)

    @property
    def meter(self):
        return self.ports[0].simulator

    async def keys(self, *keys):
        """Words that name keys are pressed; anything else is typed."""
        for key in keys:
            if key.isalpha() and len(key) > 1 or key.startswith(("f", "ctrl+")):
                self.app.post_message(events.Key(key, None))
                await self.pilot.pause()
            else:
                await type_text(self.pilot, key)

    async def enter(self, **fields):
        """Quicker than moving to each field, which draws the footer anew."""
        self.tab.form.fill(fields)
        await self.keys("enter")

    async def current_key(self, after_s=2 * KEY_REST_S):
        key = events.Key("f8", None)
        key.time = self._key_s = self._key_s + after_s
        self.app.post_message(key)
        await self.pilot.pause()

    async def told(self, words):
        await until(lambda: words in self.tab.form.status.content)

    async def alarmed(self, words):
        await until(lambda: words in self.app.alarm_line.content)

    async def safe(self):
        await until(lambda: "DANGER" not in self.app.alarm_line.content)

    def rows(self):
        with Survey(self.path) as survey:
            return survey.table("resistivity")


@pytest.fixture
def crew(tmp_path):
    return Crew(tmp_path / "r.db")


def test_a_typed_sounding_is_warned_of_undone_and_resumed(crew):
    async def script():
        await crew.enter(resistance="33.845", repeat="33,8530")
        await crew.told("AB/2 1.5 MN/2 0.5: 212.68 ohm m")
        await crew.keys("-19.3", "enter")
        await crew.told("VALUE NEGATIVE")
        await crew.keys("ctrl+z")
        await crew.told("Voided")
        await crew.keys("40", "enter")
        await crew.told("CURVE RISES FASTER THAN 45°")
        await crew.enter(millivolts="0.7")
        await until(lambda: crew.tab.form.inputs["milliamperes"].has_focus)
        await crew.keys("0.1", "enter")
        await crew.told("SIGNAL TOO WEAK: 0.7 mV")
        await crew.keys("f5")
        await crew.enter(resistance="55")
        await crew.told("OVERLAP JUMPS")
        assert "o=0.5 x=1" in visible(crew.app)

    async def resume():
        assert [crew.tab.form.texts()[key] for key in ("spacing", "dipole")] == ["4.5", "1"]
        await crew.keys("pageup", "30", "enter")
        await crew.told("REPEATS DISAGREE")

    with crew.logging("manual"):
        crew.run(script)
        crew.run(resume)
    assert [row["readings"] for row in crew.rows()] == [2, 1, 1, 2]


def test_a_traverse_and_four_free_positions(crew):
    async def plan(array, move=""):
        await crew.keys("f6")
        await until(lambda: crew.tab.plan_form.inputs["array"].has_focus)
        crew.tab.plan_form.fill({"array": array, "move": move})
        await until(lambda: crew.tab.plan_form.texts()["spacings_1"] == ("10" if move else ""))
        await crew.keys("enter")
        await until(lambda: crew.tab.form.display and crew.app.focused.name != "array")

    async def script():
        await plan("wenner", "20")
        for centre_m in ("20", "40"):
            await crew.keys("2", "enter")
            await until(lambda at=centre_m: crew.tab.form.texts()["centre"] == at)
        assert "ohm m along" in visible(crew.app)
        await plan("g")
        await crew.enter(station="P 1", a="0", m="0", resistance="1")
        await crew.told("NOT SAVED: check the positions")
        await crew.enter(m="3 4")
        await crew.told("Saved")

    with crew.logging("manual"):
        crew.run(script)
    found = [(row["sounding"], row["centre_m"], row["k_m"] / (2 * math.pi)) for row in crew.rows()]
    expected = [("VES1", 0, 10), ("VES1", 20, 10), ("P 1", 1.5, 5)]
    assert found == [pytest.approx(row) for row in expected]


def test_a_printed_resistance_waits_in_the_form_for_enter(crew):
    async def script():
        printed = Traffic("by eye", "received", 0, b"-2.5", [Reading("resistance", -2.5, 0)])
        crew.app.recorder.live["by eye"].take(printed)
        await until(lambda: crew.tab.form.texts()["resistance"] == "-2.5")
        await crew.keys("enter")
        await crew.told("VALUE NEGATIVE")

    with crew.logging("manual"):
        save_instrument(crew.store, "by eye", driver="line", options={"unit": "ohm"})
        crew.run(script)
    assert [(row["resistance_ohm"], row["flags"]) for row in crew.rows()] == [(-2.5, "negative")]


def test_only_a_fresh_f8_sends_current_and_every_tab_shows_it(crew):
    async def script():
        await crew.keys("enter", "f6")
        await crew.current_key()  # in the plan form
        await crew.keys("escape")
        assert crew.tab.transmitters.states() == {"M0": OFF}
        await crew.current_key()
        await until(lambda: crew.meter.transmitting)
        assert "!!!  CURRENT ON" in visible(crew.app)
        await crew.keys("f3")
        assert crew.app.front is not crew.tab and "DANGER: CURRENT ON" in visible(crew.app)
        await crew.keys("f1")
        assert "Help" in visible(crew.app) and "DANGER: CURRENT ON" in visible(crew.app)
        await crew.keys("escape")
        crew.app.bring_forward(crew.tab)
        crew.scene.clock.advance(100)
        await crew.told("Saved AB/2 1.5")
        await crew.safe()
        for delay_s in (1.0, 0.03, 0.03):  # the key is still held down
            await crew.current_key(delay_s)
            assert crew.tab.transmitters.states() == {"M0": OFF}

    with crew.logging("terrameter"):
        crew.run(script)
    assert (crew.meter.triggers, crew.meter.mode) == (1, 0)
    assert crew.rows()[0]["resistance_ohm"] == pytest.approx(crew.scene.spread.resistance_ohm, 0.01)


def test_a_lost_link_is_a_danger_until_the_meter_answers_and_nothing_is_retried(crew):
    async def script():
        await crew.current_key()
        await until(lambda: crew.meter.transmitting)
        crew.ports[0]._peer.shutdown(2)
        await crew.alarmed("CURRENT MAY BE ON")
        await crew.told("link to M0 was lost")
        crew.app.recorder.flush()
        assert Transmitters(crew.app.recorder).states() == {"M0": UNKNOWN}  # as after a restart
        await crew.current_key()
        await crew.told("NOT MEASURED: M0 is not connected")
        crew.scene.clock.advance(100)
        await crew.safe()

    with crew.logging("terrameter"):
        crew.run(script)
    assert (crew.meter.triggers, crew.meter.mode) == (1, 0)


def test_the_value_is_filed_though_the_screen_has_died(crew):
    async def script(pilot):
        crew.pilot, crew.app = pilot, pilot.app
        await crew.current_key()
        await until(lambda: crew.meter.transmitting)

    with crew.logging("terrameter"), Recorder(crew.store) as recorder:
        wait_until(lambda: Transmitters(recorder).states() == {"M0": OFF})
        drive(FieldApp(recorder), script)
        crew.scene.clock.advance(100)
        wait_until(lambda: recorder.live["M0"].last)
    assert [(row["sounding"], row["ab2_m"]) for row in crew.rows()] == [("VES1", 1.5)]


def test_a_lippmann_sounding_is_undone_and_leaving_switches_off(crew):
    async def script():
        for ab2_m in (1.5, 2):
            crew.scene.spread.lay(*((x, 0) for x in (-ab2_m, ab2_m, -0.5, 0.5)))
            await crew.current_key()
            await crew.told(f"Saved AB/2 {ab2_m}")
        await crew.keys("ctrl+z")
        await until(lambda: crew.tab.form.texts()["spacing"] == "2")
        hear = crew.meter.receive
        crew.meter.receive = lambda data: hear(data.replace(b"M", b""))  # so that it stays on
        await crew.current_key()
        await until(lambda: crew.meter.transmitting)

    with crew.logging("lippmann"):
        crew.run(script)
        wait_until(lambda: not crew.meter.transmitting)
    (row,) = crew.rows()
    assert (crew.meter.triggers, row["readings"]) == (3, 2)
    assert row["apparent_ohm_m"] == pytest.approx(crew.scene.spread.earth.top_ohm_m, 0.015)


def test_no_new_dialog_sends_current_hides_the_alarm_or_keeps_esc(crew):
    ways = [["ctrl+l", "enter"], ["ctrl+l", "x"], ["ctrl+p"], ["ctrl+p", "[bac]", "enter"]]

    async def script():
        await crew.enter(resistance="33")
        await press(crew.pilot, "ctrl+p", "[current]")
        assert "only the key F8" in visible(crew.app)
        await crew.current_key()
        await press(crew.pilot, "enter", "ctrl+l", "v")
        await crew.current_key()
        await press(crew.pilot, "escape", "escape")
        hear = crew.meter.receive
        crew.meter.receive = lambda data: hear(data.replace(b"M", b""))  # so that it stays on
        for count, keys in enumerate(ways):
            assert crew.meter.triggers == count
            await crew.safe()
            await crew.current_key()
            await until(lambda: crew.meter.transmitting)
            await press(crew.pilot, *keys)
            await until(lambda: "DANGER: CURRENT ON" in visible(crew.app))
            await press(crew.pilot, "escape")
            await until(lambda: not crew.meter.transmitting)
            await press(crew.pilot, "escape")
            assert crew.app.focused.name == "resistance"
        assert crew.meter.triggers == len(ways)

    with crew.logging("lippmann"):
        save_instrument(crew.store, "M0", options={"frequency_hz": "0.26"})  # a long time-out
        crew.run(script)


def _screen_classes(kind=Screen):
    for one in kind.__subclasses__():
        if one.__module__.startswith("tieback"):
            yield one
        yield from _screen_classes(one)


def test_every_kind_of_screen_keeps_the_transmitters_rules(crew):
    """It shows the alarm, F8 sends no current from it, and Esc switches off."""
    for module in pkgutil.walk_packages(logger.__path__, "tieback.logger."):
        if re.search("Screen|Dialog", Path(find_spec(module.name).origin).read_text("utf-8")):
            import_module(module.name)
    kinds = {one.__name__: one for one in _screen_classes()}
    del kinds["Dialog"]  # it is only a base

    async def script():
        recorder, form = crew.app.recorder, ("", [Field("a", "A")], {}, str)
        arguments = {
            "FormDialog": form,
            "JobDialog": form,
            "ChoiceDialog": ("", [("a", 1)]),
            "TextDialog": ("", list),
            "TableDialog": ("G",),
            "PortDialog": (recorder,),
            "HelpScreen": ("", ""),
            "TabChooser": (crew.app.tabs,),
            "SetupScreen": (recorder,),
            "TerrainScreen": (crew.store, "G", "BASE"),
            "LeavingScreen": (recorder,),
        }
        assert kinds.keys() == arguments.keys()
        hear = crew.meter.receive
        crew.meter.receive = lambda data: hear(data.replace(b"M", b""))  # so that it stays on
        for count, (name, kind) in enumerate(kinds.items(), start=1):
            await crew.current_key()
            await until(lambda: crew.meter.transmitting)
            await crew.alarmed("DANGER: CURRENT ON")
            await crew.app.push_screen(kind(*arguments[name]))
            await crew.pilot.pause()
            if name != "LeavingScreen":  # it switches off as it opens
                assert "DANGER: CURRENT ON" in visible(crew.app), name
                await press(crew.pilot, "escape")
            await until(lambda: not crew.meter.transmitting)
            await crew.safe()
            if name != "LeavingScreen":
                await until(lambda: len(crew.app.screen_stack) == 1)
                await crew.app.push_screen(kind(*arguments[name]))
            await crew.current_key()
            await press(crew.pilot, "escape")
            await until(lambda: len(crew.app.screen_stack) == 1)
            assert crew.meter.triggers == count, name

    with crew.logging("lippmann"):
        save_instrument(crew.store, "M0", options={"frequency_hz": "0.26"})  # a long time-out
        crew.run(script)


@pytest.mark.parametrize("keys", [[], ["f6"], ["f3"], ["f3", "f1"], ["f3", "f3"]])
def test_escape_switches_off_from_every_tab_and_dialog(crew, keys):
    async def script():
        await until(lambda: "current is not read back" in visible(crew.app))
        hear = crew.meter.receive
        crew.meter.receive = lambda data: hear(data.replace(b"M", b""))  # so that it stays on
        await crew.current_key()
        await until(lambda: crew.meter.transmitting)
        await crew.keys(*keys)
        await until(lambda: "DANGER: CURRENT ON" in visible(crew.app))
        await crew.keys("escape")
        await until(lambda: not crew.meter.transmitting)
        assert crew.app.recorder.links["M0"].protocol.failure == "stopped by the operator"

    with crew.logging("lippmann"):
        save_instrument(crew.store, "M0", options={"frequency_hz": "0.26"})  # a long time-out
        crew.run(script)


def test_multimeters_prompt_for_the_reversal(crew):
    async def switch(to):
        spread.switch = to
        ammeter = crew.app.recorder.links["M1"].protocol
        await until(lambda: round(10 * ammeter.latest) == to)

    async def script():
        await crew.current_key()
        await crew.told("switch it on first")
        await switch(1)
        await crew.alarmed("CURRENT ON")
        await crew.current_key()
        await crew.told("Now REVERSE")
        await crew.current_key()
        await crew.told("same sign")
        await switch(-1)
        await crew.current_key()
        await crew.told("Saved AB/2 1.5")
        assert "switch off before moving" in visible(crew.app)
        await switch(0)
        await until(lambda: "no current seen; the supply may be live" in visible(crew.app))
        assert "Current off" not in visible(crew.app)

    spread = crew.scene.spread
    spread.switch, spread.self_potential_v = 0, 1.0
    with crew.logging("multimeters"):
        crew.run(script)
    assert crew.rows()[0]["resistance_ohm"] == pytest.approx(spread.resistance_ohm, 0.01)
