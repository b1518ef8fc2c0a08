"""Record the streams with no screen, for as long as a day, with nobody watching."""

from collections.abc import Callable
from contextlib import suppress

from tieback.drivers.errors import InputError
from tieback.logger.methods import parts
from tieback.logger.recording.link_status import LinkStatus, link_statuses
from tieback.logger.recording.live import Alarm
from tieback.logger.recording.recorder import Recorder
from tieback.logger.recording.stopping import Stopping
from tieback.logger.survey.settings import read_settings
from tieback.logger.survey.times import local

# The first status comes while whoever started it is still there to read it.
FIRST_STATUS_S = 10.0
STATUS_S = 600.0
_LOOK_S = 0.5


class Commentary:
    """What is worth saying now: alarms as they come and go, and now and then every link's state."""

    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self._watches = [watch(recorder) for watch in parts("alarms", "WATCH")]
        self._status_due_s = recorder.clock.elapsed_s() + FIRST_STATUS_S
        self._alarms: dict[str, Alarm] = {}

    def news(self) -> list[str]:
        sources = (self._recorder, *self._watches)
        alarms = {alarm.kind: alarm for source in sources for alarm in source.alarms()}
        lines = [f"over: {alarm}" for key, alarm in self._alarms.items() if key not in alarms]
        lines += [f"! {alarm}" for key, alarm in alarms.items() if key not in self._alarms]
        self._alarms = alarms
        if (now_s := self._recorder.clock.elapsed_s()) >= self._status_due_s:
            self._status_due_s = now_s + STATUS_S
            lines += self.status()
        return lines

    def status(self) -> list[str]:
        return [_line(one) for one in link_statuses(self._recorder) if one.instrument.port]


def record_headless(recorder: Recorder, stopping: Stopping, say: Callable[[str], None]) -> None:
    if not recorder.links:
        raise InputError("no instrument has a port; give one with tieback instrument --port")
    zone, commentary = read_settings(recorder.store).zone, Commentary(recorder)

    def tell(lines: list[str]) -> None:
        with suppress(OSError):  # losing the terminal must not lose the day
            for line in lines:
                say(f"{local(recorder.clock.utc_s(), zone, '%H:%M:%S')} {line}")

    tell([f"recording {', '.join(recorder.links)}; Ctrl-C stops"])
    while not stopping.wait(_LOOK_S):
        recorder.follow_survey()
        tell(commentary.news())
    recorder.close_ports()
    tell(commentary.status())


def _line(link: LinkStatus) -> str:
    parts = [f"{link.instrument.name}: {link.readings} readings, {link.rejected} lines rejected"]
    if link.values:
        parts.append(f"last {', '.join(link.values)}, {link.age} ago")
    if link.needs_operator:
        parts.append(f"{link.state}: {link.remark}")
    return "; ".join(parts)
