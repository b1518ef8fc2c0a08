"""Waiting for threads and screens. The deadline only keeps a failure from hanging."""

import asyncio
import time

DEADLINE_S = 60


def wait_until(condition):
    end_s = time.monotonic() + DEADLINE_S
    while not condition():
        assert time.monotonic() < end_s, "gave up waiting"
        time.sleep(0.01)


async def until(condition):
    end_s = time.monotonic() + DEADLINE_S
    while not condition():
        assert time.monotonic() < end_s, "gave up waiting"
        await asyncio.sleep(0.02)
