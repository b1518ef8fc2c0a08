"""Keys typed ahead take effect strictly in order.

Textual sends each key to the field that has the focus when it arrives, and acts on Tab or Enter
only later. So in a burst, digits would land in the field before, or join the number being saved.
"""

import asyncio
from collections import deque

from textual import events
from textual.app import App
from textual.message_pump import MessagePump
from textual.widgets import Input

# A key rises to the app, the form's answer rises after it, and then the focus moves.
_ROUNDS = 3
_LOOK_S = 0.02


class KeysInOrder(App[None]):
    def __init__(self) -> None:
        super().__init__()
        self._held_keys: deque[events.Event] = deque()
        self._released_key: events.Event | None = None
        self._key_feeder: asyncio.Task[None] | None = None

    async def on_event(self, event: events.Event) -> None:
        is_typed = isinstance(event, events.Key | events.Paste) and not event.is_forwarded
        if is_typed and event is not self._released_key:
            if self._key_feeder and not self._key_feeder.done():
                self._held_keys.append(event)
                return
            if not self._is_text(event):
                self._key_feeder = asyncio.create_task(self._feed_keys())
        await super().on_event(event)

    def _is_text(self, event: events.Event) -> bool:
        """Text only joins the queue of its own field, so nothing need wait for it."""
        is_printable = not isinstance(event, events.Key) or event.is_printable
        return is_printable and isinstance(self.focused, Input)

    async def _feed_keys(self) -> None:
        await self._settle()
        while self._held_keys:
            self._released_key = key = self._held_keys.popleft()
            is_text = self._is_text(key)
            self.post_message(key)
            await (_drained(self) if is_text else self._settle())

    async def _settle(self) -> None:
        await _drained(self)
        for _ in range(_ROUNDS):
            if self.screen_stack:
                for node in (self.focused or self.screen).ancestors_with_self:
                    await _drained(node)


async def _drained(pump: MessagePump) -> None:
    """Wait until it has handled all that it has been sent so far, or has been removed."""
    reached = asyncio.get_running_loop().create_future()
    if pump.call_later(reached.set_result, None):
        while pump.is_running and not reached.done():
            await asyncio.wait([reached], timeout=_LOOK_S)
