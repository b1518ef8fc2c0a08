"""The antenna height and the kind of fix, on any form whose stations need a height."""

import json
from collections.abc import Mapping
from contextlib import suppress

from textual.containers import Horizontal
from textual.widgets import Static

from tieback.drivers.gnss import RTK
from tieback.logger.recording.occupation import fix_warning
from tieback.logger.recording.recorder import Recorder
from tieback.logger.recording.surroundings import antenna_height_m, live_occupation
from tieback.logger.screens.form import Field, Form
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.evidence import evidence_bytes
from tieback.logger.survey.store.readings import Saved

ANTENNA = Field(
    "antenna_height",
    "Antenna m",
    6,
    "Above the mark. If empty, the receiver's option antenna_height. It is kept.",
)


class FixLine(Static):
    """It follows the field ANTENNA, and both show only where a GPS is on a cable."""

    DEFAULT_CSS = """
    FixLine { width: 1fr; height: 1; margin-left: 1; text-wrap: nowrap; text-overflow: ellipsis; }
    """

    def __init__(self, recorder: Recorder, form: Form) -> None:
        super().__init__(markup=False)
        self._recorder, self._form = recorder, form
        self._has_had_rtk = False

    @property
    def is_wanted(self) -> bool:
        every = self._recorder.instruments.values()
        return any(one.kind == "gps" and one.role == "rover" and one.port for one in every)

    def take_place(self) -> None:
        box, is_wanted = self._form.inputs[ANTENNA.key], self.is_wanted
        if not isinstance(row := box.parent, Horizontal):
            return
        if self.parent is None:
            row.mount(self)
        own = (row.children[row.children.index(box) - 1], box, self)
        for widget in own:
            widget.display = is_wanted
        row.display = is_wanted or len(row.children) > len(own)

    def show_live(self) -> None:
        if not self.is_wanted:
            return
        fix, antenna_m = live_occupation(self._recorder), antenna_height_m(self._recorder)
        self._has_had_rtk |= bool(fix and fix.quality in RTK)
        text = str(fix) if fix else "NO FIX"
        if fix and not self._form.inputs[ANTENNA.key].value.strip():
            lacking = ", no antenna m" * self._has_had_rtk
            text += lacking if antenna_m is None else f", pole {antenna_m:g} m"
        if text != self.content:
            self.update(text, layout=False)
            is_good = bool(fix and not fix.is_poor)
            self.set_class(is_good, "pass")
            self.set_class(self._has_had_rtk and not is_good, "fail")

    def warning(self, snapshot: Snapshot, saved: Saved, texts: Mapping[str, str]) -> str:
        """What to say before the crew leaves. Nothing where the height does not rest on the fix."""
        is_typed = any(texts.get(key, "").strip() for key in ("elevation", "position"))
        if is_typed or "elevation_m" in snapshot.stations.get(str(saved.station), {}):
            return ""
        return fix_warning(saved.gps_height_m, saved.stamps, self._has_had_rtk and self.is_wanted)

    def resume(self, last: Saved) -> None:
        """Take up the antenna height that was typed with the last reading."""
        self._has_had_rtk |= last.stamps.get("fix_quality") in RTK
        if last.line is None and "antenna_height_m" in last.stamps:
            with suppress(ValueError):  # a meter that sends its own readings leaves no form
                typed = json.loads(evidence_bytes(self._recorder.store, last.evidence_id))
                self._form.fill({ANTENNA.key: typed.get(ANTENNA.key, "")})
