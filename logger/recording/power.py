"""Keeps the laptop awake while ports record, and watches its battery."""

import math
from contextlib import ExitStack, suppress

from tieback.drivers.clock import real_s
from tieback.logger.recording.live import Alarm

LOW_BATTERY_PERCENT = 15
_LOOK_S = 10.0


class PowerWatch:
    """Use it from one thread only: Windows keeps the laptop awake for the thread that asked."""

    def __init__(self) -> None:
        self.alarms: list[Alarm] = []
        self._hold = ExitStack()
        self._was_recording = self._may_sleep = False
        self._due_s = -math.inf

    def look(self, is_recording: bool) -> None:
        if is_recording != self._was_recording:
            self._was_recording, self._due_s = is_recording, -math.inf
            self.close()
            self._may_sleep = is_recording and not self._stay_awake()
        if real_s() >= self._due_s:
            self._due_s = real_s() + _LOOK_S
            self.alarms = self._find_alarms()

    def close(self) -> None:
        self._hold.close()

    def _stay_awake(self) -> bool:
        from wakepy import keep

        return bool(self._hold.enter_context(keep.running(on_fail="pass")).active)

    def _find_alarms(self) -> list[Alarm]:
        import psutil

        battery = None
        with suppress(OSError, AttributeError):  # some systems have no such sensor
            battery = psutil.sensors_battery()
        if battery is None:  # no laptop, so it is not likely to sleep either
            return []
        alarms = []
        if battery.percent <= LOW_BATTERY_PERCENT and not battery.power_plugged:
            text = f"LOW BATTERY: {battery.percent:.0f} % left; connect the laptop to power"
            alarms.append(Alarm(text, "battery"))
        if self._may_sleep:
            alarms.append(Alarm("MAY SLEEP: switch sleep off in the laptop's power settings"))
        return alarms
