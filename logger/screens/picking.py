"""Picking a file or a port from a list."""

import os
import re
import string
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from serial.tools import list_ports
from textual.app import App

from tieback.logger.recording.preview import port_holder
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.asking import ChoiceDialog
from tieback.logger.screens.form import Form

_MOST_ENTRIES = 2000
_UNLISTED = re.compile(r"^\.|\.db(-\w+)?$")  # hidden files, and surveys
_PORT_NAME = re.compile(r"(COM|/dev/\S*?)\d+", re.IGNORECASE)


def pick_file(app: App[Any], heading: str, typed: str, picked: Callable[[Path], None]) -> None:
    """It begins in the folder of the path that is typed so far. Esc picks nothing."""

    def show(folder: Path) -> None:
        entries, remark = _entries(folder)
        app.push_screen(ChoiceDialog(f"{heading}: {folder}", entries, remark), chosen)

    def chosen(path: Path | None) -> None:
        if path:
            (show if os.path.isdir(path) else picked)(path)

    start = Path(os.path.abspath(os.path.expanduser(typed.strip().strip("\"'"))))
    show(next(filter(os.path.isdir, (start, *start.parents)), Path.home()))


def _entries(folder: Path) -> tuple[list[tuple[str, Path]], str]:
    """Files go first, and then the ways to other folders."""
    paths, remark = [], ""
    try:
        paths = [one for one in folder.iterdir() if not _UNLISTED.search(one.name)]
    except OSError as error:
        remark = f"This folder cannot be read: {error.strerror}."
    if len(paths) > _MOST_ENTRIES:
        remark = f"Only {_MOST_ENTRIES} names are listed. For another, go back and type its path."
    paths = sorted(paths, key=lambda one: one.name.casefold())[:_MOST_ENTRIES]
    folders = [one for one in paths if os.path.isdir(one)]
    entries = [(one.name, one) for one in paths if os.path.isfile(one)]
    entries += [(one.name + os.sep, one) for one in folders]
    if folder.parent != folder:
        entries.append((".. (up one folder)", folder.parent))
    entries.append(("~ (home folder)", Path.home()))
    return entries + [(f"{disk} (disk)", disk) for disk in _disks()], remark


def _disks() -> list[Path]:
    if sys.platform == "win32":
        roots = [Path(f"{letter}:\\") for letter in string.ascii_uppercase]
    else:
        roots = [Path("/Volumes"), Path("/media"), Path("/run/media")]
    return list(filter(os.path.isdir, roots))


class PortDialog(ChoiceDialog[str]):
    """What is typed, and fits no adapter, is taken as the port."""

    def __init__(self, recorder: Recorder) -> None:
        ports = found_ports(recorder)
        said = "Enter chooses." if ports else "No adapter is found. To look again: Esc, Enter."
        said += " Or type any port, or socket://HOST:PORT."
        super().__init__("Which port is its cable on?", ports, said)
        self._ports = ports

    def on_form_submitted(self, event: Form.Submitted) -> None:
        """A port's whole name is that port, and never a longer name that begins so."""
        text = event.texts["words"].strip()
        is_listed = any(text.casefold() in line.casefold() for line, _ in self._ports)
        if text and self.is_active and (not is_listed or _PORT_NAME.fullmatch(text)):
            event.stop()
            event.prevent_default()
            self.dismiss(text)


def found_ports(recorder: Recorder) -> list[tuple[str, str]]:
    """Each port's description and name, USB adapters first. None is opened."""
    ports = []
    with suppress(OSError, TypeError, ValueError):  # one was pulled out as pyserial looked
        ports = sorted(sorted(list_ports.comports()), key=lambda one: one.vid is None)
    found = []
    for one in ports:
        holder = port_holder(recorder, one.device)
        words = [one.device, holder and f"(in use by {holder})", one.description, one.serial_number]
        found.append(("  ".join(word for word in words if word and word != "n/a"), one.device))
    return found
