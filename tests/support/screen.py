"""Typing into the real screen, and reading what it draws."""

import asyncio
import html
import re

from textual import events

from tieback.logger.screens.app import FieldApp


def drive(app, script, faulty=False):
    """Run `script(pilot)` against the app at 80x24."""

    async def run():
        async with app.run_test(size=(80, 24)) as pilot:
            await pilot.pause()
            await script(pilot)

    asyncio.run(run())
    # The app survives a bug in a tab, but a test must not.
    if isinstance(app, FieldApp) and not faulty:
        assert not app.faults.reported


async def type_text(pilot, text):
    """Much quicker than pilot.press, which waits for the screen after every key."""
    for character in text:
        pilot.app.post_message(events.Key(character, character))
    await pilot.pause()


def visible(app):
    """The text that is actually drawn, one line for each row."""
    rows = {}
    pattern = r'<text class="[^"]*-r\d+" x="[^"]*" y="([^"]*)"[^>]*>([^<]*)</text>'
    for y, text in re.findall(pattern, app.export_screenshot()):
        rows[y] = rows.get(y, "") + html.unescape(text).replace("\xa0", " ").strip("\n")
    return "\n".join(rows.values())
