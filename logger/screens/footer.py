"""The line of keys at the foot of the screen."""

from textual.screen import Screen
from textual.widgets import Footer


class SteadyFooter(Footer):
    """Rebuilt only when its keys change.

    Textual's is rebuilt at each move to another field, and never lets go of the old keys. Each
    entry of a day would then be slower than the last.
    """

    _shown: object = None

    def bindings_changed(self, screen: Screen[object]) -> None:
        shown = [(one.binding, one.enabled) for one in screen.active_bindings.values()]
        shown = [(binding, enabled) for binding, enabled in shown if binding.show]
        # Without the terminal's focus, Textual would skip the change.
        if shown != self._shown and self.app.app_focus:
            self._shown = shown
            super().bindings_changed(screen)
