"""The alarm line. Every screen has one, so that none can hide an alarm."""

from collections.abc import Sequence

from textual.widgets import Static

from tieback.logger.formats import printable

_ROWS = 3
_DANGER = "DANGER"


class AlarmLine(Static):
    def __init__(self) -> None:
        super().__init__(markup=False)
        self.display = False
        self._counts = (0, 0)

    def show(self, alarms: Sequence[str]) -> bool:
        """True if there is a new one, to ring the bell for."""
        ordered = sorted(alarms, key=lambda alarm: not alarm.startswith(_DANGER))
        lines = [f"! {printable(alarm)}" for alarm in ordered]
        if len(lines) > _ROWS:
            lines[_ROWS - 1 :] = [f"(+{len(lines) - _ROWS} more) {lines[_ROWS - 1]}"]
        # One long alarm must not wrap over the others.
        self.set_class(len(lines) > 1, "crowded")
        if (text := "\n".join(lines)) != self.content:
            self.update(text)
            self.display = bool(text)
        before = self._counts
        self._counts = len(alarms), sum(alarm.startswith(_DANGER) for alarm in alarms)
        return any(now > then for now, then in zip(self._counts, before, strict=True))
