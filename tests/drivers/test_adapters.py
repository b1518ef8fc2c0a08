"""No instrument is attached to a port on a guess, whatever was plugged in where."""

import sys
from contextlib import suppress
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from serial.tools import list_ports

from tieback.drivers.adapters import Adapter, Adapters, UnknownAdapter
from tieback.logger.recording.events import last_adapter
from tieback.logger.survey.store.file import Store

NAMES = ("base", "rover", "stranger")


class Laptop:
    """Deals out the lowest free name, as Linux does. A plug is named for its true instrument."""

    def __init__(self, **numbers):
        self.numbers, self.plugs, self.learnt = numbers, {}, {}
        self.given = {"base": "COM1", "rover": "COM2"}

    def __enter__(self):
        self._patch = patch.object(list_ports, "comports", self._comports)
        self._patch.start()
        return self.start()

    def __exit__(self, *exception):
        self._patch.stop()

    def _comports(self):
        return [
            SimpleNamespace(
                device=device, vid=1, pid=2, serial_number=self.numbers[name], location=at
            )
            for name, (device, at) in self.plugs.items()
        ]

    def start(self):
        self.adapters = Adapters()
        for name, port in self.given.items():
            self.adapters.expect(name, port, self.learnt.get(name))
        return self

    def plug(self, **sockets):
        for name in sockets:
            self.plugs.pop(name, None)
        for name, socket in sockets.items():
            if socket and socket not in [at for _, at in self.plugs.values()]:
                used = {device for device, _ in self.plugs.values()}
                self.plugs[name] = min({"COM1", "COM2", "COM3"} - used), socket

    def open(self, name, meanwhile=dict):
        """Whose bytes the link would record."""
        device = self.adapters.find(name, self.given[name])
        self.plug(**meanwhile())
        if adapter := self.adapters.learn(name, device):
            self.learnt[name] = adapter
        return next((one for one, (at, _) in self.plugs.items() if at == device), None)

    def first_day(self):
        self.plug(base="1", rover="2")
        assert [self.open(name) for name in self.given] == list(self.given)


SOCKETS = st.sampled_from([None, "1", "2", "3", "4"])
MOVES = st.dictionaries(st.sampled_from(NAMES), SOCKETS)
STEPS = st.tuples(MOVES, st.booleans(), st.sampled_from(NAMES[:2]), MOVES)


@settings(max_examples=400)
@given(st.tuples(*[st.sampled_from([None, "0001", "TWIN7", "own"])] * 3), st.lists(STEPS))
def test_any_history_of_plugs(kinds, steps):
    numbers = {n: n if kind == "own" else kind for n, kind in zip(NAMES, kinds, strict=True)}
    homes = {"base": "1", "rover": "2"}
    plain = {None, "0001"} | ({"TWIN7"} if kinds.count("TWIN7") > 1 else set())
    with Laptop(**numbers) as laptop:
        laptop.first_day()
        for moves, is_new_day, name, race in steps:
            laptop.plug(**moves)
            if is_new_day:
                laptop.start()
            with suppress(UnknownAdapter):
                heard = laptop.open(name, race.copy)
                if heard != name:
                    # Nothing tells a look-alike in this one's own socket from it,
                    in_its_socket = laptop.plugs[heard][1] == homes[name]
                    is_double = in_its_socket and {numbers[heard], numbers[name]} <= plain
                    # nor a stranger with a number that was never seen twice.
                    is_unmet_twin = (
                        heard == "stranger" and numbers[heard] == numbers[name] == "TWIN7"
                    )
                    assert is_double or (is_unmet_twin and kinds[:2] != ("TWIN7", "TWIN7"))
                homes[name] = laptop.plugs[heard][1]


@pytest.mark.parametrize("number", [None, "0001", "0", "00000000", "123456", "A50285BI", "TWIN7"])
def test_look_alikes_are_known_only_by_their_sockets(number):
    with Laptop(base=number, rover=number) as laptop:
        laptop.first_day()
        laptop.plug(rover="2", base="1")  # their names swap
        assert (laptop.start().open("base"), laptop.open("rover")) == ("base", "rover")
        laptop.plug(base=None, rover="3")
        for name in laptop.start().given:
            with pytest.raises(UnknownAdapter, match=f"Put it back.*SURVEY {name} --port"):
                laptop.open(name)
        laptop.plug(rover="2")
        assert laptop.open("rover") == "rover"


def test_plugs_moved_along_by_one_socket_open_nothing():
    with Laptop(base="0001", rover="0001") as laptop:
        laptop.first_day()
        laptop.plug(base="2", rover="3")
        with pytest.raises(UnknownAdapter, match="may be the adapter of base"):
            laptop.start().open("rover")


def test_one_that_never_left_is_reopened_while_its_look_alike_strays():
    with Laptop(base=None, rover=None) as laptop:
        laptop.first_day()
        laptop.plug(base="3")
        assert laptop.open("rover") == "rover"


@pytest.mark.parametrize("number", [None, "FT1234"])
def test_an_instrument_not_yet_met_does_not_take_one_that_comes_back_under_its_name(number):
    with Laptop(base=number) as laptop:
        laptop.plug(base="1")
        laptop.open("base")
        laptop.plugs["base"] = "COM2", "3"
        with pytest.raises(UnknownAdapter, match="adapter of base"):
            laptop.open("rover")


def test_giving_the_same_port_again_settles_it(tieback, tmp_path):
    def next_day():
        with Store(tmp_path / "v.db") as store:
            laptop.learnt = {n: last_adapter(store, n, port) for n, port in laptop.given.items()}
        return laptop.start()

    tieback("new v.db --timezone UTC")
    with Laptop(base="0001", rover="0001") as laptop:
        laptop.plug(base="1", rover="2")
        for name, port in laptop.given.items():
            tieback(f"instrument v.db {name} --driver setra --port {port}")
        laptop.plug(rover="3")
        with pytest.raises(UnknownAdapter):
            next_day().open("rover")
        tieback("instrument v.db rover --port COM2")
        assert next_day().open("rover") == "rover"
        laptop.plug(rover=None)
        tieback("instrument v.db rover --port COM2")
        laptop.plug(rover="4")
        assert next_day().open("rover") == "rover"


@pytest.mark.skipif(sys.platform == "win32", reason="ports are not links there")
@pytest.mark.parametrize("number", ["0001", None])
def test_a_name_that_the_owner_made_is_believed(tmp_path, monkeypatch, number):
    def plug(name, device, socket):
        (tmp_path / name).symlink_to(tmp_path / device)
        listed[str(tmp_path / device)] = Adapter("10c4:ea60", number or "", socket)

    listed, adapters = {}, Adapters()
    monkeypatch.setattr("tieback.drivers.adapters.plugged_in", lambda: listed)
    base, rover = str(tmp_path / "base"), str(tmp_path / "rover")
    adapters.expect("base", base, Adapter("10c4:ea60", number or "", "1-1"))
    adapters.expect("rover", rover, Adapter("10c4:ea60", number or "", "1-2"))
    plug("rover", "ttyUSB0", "1-3")
    with pytest.raises(OSError, match="no serial number of its own"):
        adapters.find("base", base)
    assert adapters.find("rover", rover) == rover
    assert adapters.learn("rover", rover).socket == "1-3"
