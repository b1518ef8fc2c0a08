"""The magnetics tab's plot: the base as it records, the base's day, or the rover's profile."""

import math
from zoneinfo import ZoneInfo

from tieback.logger.recording.base_watch import BaseWatch
from tieback.logger.recording.recorder import Recorder
from tieback.logger.results.magnetics.progress import Progress
from tieback.logger.screens import magnetic_panels as panels
from tieback.logger.screens.plot import Plot

_VIEWS = ("live", "day", "profile", "hidden")
_REDRAW_S = 10.0  # drawing is what costs battery
_LEAST_SPAN_NT = 2.0


class MagneticTrace(Plot):
    def __init__(self, recorder: Recorder, watch: BaseWatch) -> None:
        super().__init__("trace")
        self._recorder, self._watch = recorder, watch
        self._view = "live"
        self._drawn_s, self._drawn_troubles = -math.inf, 0

    @property
    def _is_live(self) -> bool:
        return self._view == "live" and bool(self._watch.names)

    def next_view(self) -> None:
        self._view = _VIEWS[(_VIEWS.index(self._view) + 1) % len(_VIEWS)]
        if self._view == "day" and not self._watch.names:  # with no live base it stood in already
            self._view = "profile"
        self.display, self._drawn_s = self._view != "hidden", -math.inf

    def show_results(self, state: Progress, zone: ZoneInfo) -> None:
        if self.display and not self._is_live:
            is_profile = self._view == "profile"
            caption, series = panels.profile(state) if is_profile else panels.day_trace(state, zone)
            self.caption.remove_class("fail")
            self.show(caption, series, _LEAST_SPAN_NT)

    def show_live(self) -> None:
        if not self._is_live:
            return
        name, now_s = self._watch.names[0], self._recorder.clock.elapsed_s()
        record, link = self._watch.record(name), self._recorder.links.get(name)
        troubles = ["NO LINK"] if link and link.trouble else self._watch.troubles(name)
        series, is_young = self.series, len(record.time_s) < 10
        if is_young or now_s - self._drawn_s >= _REDRAW_S or len(troubles) != self._drawn_troubles:
            self._drawn_s, self._drawn_troubles = now_s, len(troubles)
            series = panels.live_trace(record)
            self.caption.set_class(bool(troubles), "fail")
        self.show(panels.live_caption(name, record, troubles), series, _LEAST_SPAN_NT)
