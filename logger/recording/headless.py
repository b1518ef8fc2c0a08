"""Record the streams with no screen."""

import math
import time
from collections.abc import Callable

from tieback.drivers.errors import InputError
from tieback.logger.recording.recorder import Recorder


def record_headless(recorder: Recorder, seconds: float | None, say: Callable[[str], None]) -> None:
    if not recorder.links:
        raise InputError("no instrument has a port; give one with tieback instrument --port")
    say(f"recording {', '.join(recorder.links)}; Ctrl-C stops")
    end_s = time.monotonic() + (math.inf if seconds is None else seconds)
    told: list[str] = []
    try:
        while (left_s := end_s - time.monotonic()) > 0:
            time.sleep(min(left_s, 0.5))
            alarms = recorder.alarms()
            for alarm in alarms:
                if alarm not in told:
                    say(alarm)
            told = alarms
    except KeyboardInterrupt:
        pass
    for name, live in recorder.live.items():
        say(f"{name}: {live.reading_count} readings, {live.rejected_count} lines rejected")
