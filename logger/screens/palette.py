"""The command palette: every key of the front tab by name, and what has no key."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from textual.actions import parse
from textual.binding import Binding
from textual.dom import DOMNode

from tieback.logger.screens.asking import ChoiceDialog
from tieback.logger.screens.outputs import backup_dialog, choose_table, report_dialog
from tieback.logger.screens.plot import Plot
from tieback.logger.screens.settings import choose_setting
from tieback.logger.screens.station import station_dialog
from tieback.logger.screens.tab import Tab
from tieback.logger.screens.table import ReadingTable
from tieback.logger.survey.places import stations_read

if TYPE_CHECKING:
    from tieback.logger.screens.app import FieldApp

Command = tuple[str, Callable[[], object]]
_LINE = "{:<58} {}"


def open_palette(app: "FieldApp") -> None:
    def run(command: Callable[[], object] | None) -> None:
        if command:
            with app.faults.caught("the last command", is_repeated=False):
                command()

    app.push_screen(ChoiceDialog("Commands", list(_commands(app))), run)


def _commands(app: "FieldApp") -> Iterator[Command]:
    if app.front:
        yield from _keys(app, app.front, app.front.KEY_ONLY)
        for table in app.front.query(ReadingTable):
            yield from _keys(app, table, lead="Ctrl-L, ")
    yield "Settings: density, tide, limits, time zone...", partial(choose_setting, app)
    yield "Station: give its position, height or gravity", partial(_choose_station, app)
    yield "Report: write one to send home", lambda: app.push_screen(report_dialog(app.recorder))
    yield "Export a table", partial(choose_table, app, app.recorder)
    yield "Backup: make a verified copy", lambda: app.push_screen(backup_dialog(app.recorder))
    other = "blocks, if they show as boxes" if Plot.in_braille else "braille, which is finer"
    yield f"Plots: draw them in {other}", partial(_switch_plots, app)
    for number, tab in enumerate(app.tabs, start=1):
        line = _LINE.format(f"Go to {tab.TITLE}", f"Ctrl-T, {number}")
        yield line, partial(app.bring_forward, tab)
    yield from _keys(app, app)


def _keys(
    app: "FieldApp", node: DOMNode, key_only: tuple[str, ...] = (), lead: str = ""
) -> Iterator[Command]:
    """Its bindings that have a tooltip or an F-key, and can be used now."""
    bindings: dict[str, Binding] = {}
    for kind in type(node).__mro__:
        for one in vars(kind).get("BINDINGS", ()) if kind.__module__.startswith("tieback") else ():
            bindings.setdefault(one.key, one)
    for binding in bindings.values():
        _, action, parameters = parse(binding.action)
        key = binding.key.split(",")[0].replace("+", "-").title()
        if not (binding.tooltip or re.fullmatch(r"F\d+", key)):
            continue
        name = binding.tooltip or binding.description or action.capitalize()
        if action in key_only:
            yield f"{name}: for safety, only the key {key} does this (or Fn with {key})", app.bell
        elif node.check_action(action, parameters):
            run = partial(app.call_later, app.run_action, binding.action, node)
            yield _LINE.format(name, lead + key), run


def _choose_station(app: "FieldApp") -> None:
    def ended(done: str | None) -> None:
        if done:
            app.post_message(Tab.Changed())

    def edit(name: str | None) -> None:
        if name:
            app.push_screen(station_dialog(app.snapshot.renewed(), name), ended)

    names = dict.fromkeys([*reversed(stations_read(app.snapshot)), *app.snapshot.stations])
    app.push_screen(ChoiceDialog("Which station?", [(name, name) for name in names]), edit)


def _switch_plots(app: "FieldApp") -> None:
    Plot.in_braille = not Plot.in_braille
    for plot in app.screen_stack[0].query(Plot):
        plot.draw()
    for widget in app.screen_stack[0].query("*"):
        widget.refresh()
