"""Typing into the real screen, and reading what it draws."""

import asyncio
import html
import re
import sys
import time

from textual import events
from textual.pilot import Pilot
from waiting import DEADLINE_S, until

from tieback.logger.screens.app import FieldApp


class PatientPilot(Pilot):
    """Textual's own waits until the CPU is idle, which Windows measures too coarsely to tell."""

    async def press(self, *keys):
        await super().press(*keys)
        await self._settle()

    async def pause(self, delay=None):
        await super().pause(delay)
        await self._settle()

    async def _settle(self):
        await until(lambda: not getattr(self.app, "has_keys_waiting", False))
        for _ in range(3):
            await super().pause(0.03)


def drive(app, script, faulty=False, size=(80, 24)):
    """Run `script(pilot)` against the app."""

    async def run():
        async with app.run_test(size=size) as pilot:
            pilot = PatientPilot(app) if sys.platform == "win32" else pilot
            await pilot.pause()
            await script(pilot)

    asyncio.run(run())
    # The app survives a bug in a tab, but a test must not.
    if isinstance(app, FieldApp) and not faulty:
        assert not app.faults.reported, app.faults.reported


async def type_text(pilot, text):
    """Much quicker than pilot.press, which waits for the screen after every key."""
    for character in text:
        pilot.app.post_message(events.Key(character, character))
    await pilot.pause()


async def press(pilot, *keys):
    """Each is a key's name, or else in brackets a text to type. All go in one burst."""
    for key in keys:
        for name in key[1:-1] if key.startswith("[") else [key]:
            pilot.app.post_message(events.Key(name, name if len(name) == 1 else None))
    await pilot.pause()
    await until(lambda: not pilot.app.has_keys_waiting)
    await pilot.pause()


async def shows(app, pattern):
    """Drawing the whole screen is slow, so the app is given time between looks."""
    end_s = time.monotonic() + DEADLINE_S
    while not re.search(pattern, text := visible(app)):
        assert time.monotonic() < end_s, f"gave up waiting for {pattern!r} in\n{text}"
        await asyncio.sleep(0.3)


def visible(app):
    """The text that is actually drawn, one line for each row."""
    rows = {}
    pattern = r'<text class="[^"]*-r\d+" x="[^"]*" y="([^"]*)"[^>]*>([^<]*)</text>'
    for y, text in re.findall(pattern, app.export_screenshot()):
        rows[y] = rows.get(y, "") + html.unescape(text).replace("\xa0", " ").strip("\n")
    return "\n".join(rows.values())
