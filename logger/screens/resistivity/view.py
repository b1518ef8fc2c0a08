"""One sounding's points beside its curve."""

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.widgets import Static

from tieback.logger.results.resistivity.soundings import Sounding
from tieback.logger.screens.plot import Plot
from tieback.logger.screens.resistivity import panels
from tieback.logger.screens.resistivity.fitting import LayersLine

_VIEWS = ("both", "plot", "table")


class SoundingView(Vertical):
    DEFAULT_CSS = """
    SoundingView { height: 1fr; }
    SoundingView > Horizontal { height: 1fr; }
    SoundingView #points { width: 1fr; }
    SoundingView #points Static { text-wrap: nowrap; text-overflow: ellipsis; }
    SoundingView #point-headings { background: black; color: white; text-style: bold; }
    SoundingView Plot { width: 1fr; }
    """

    def __init__(self) -> None:
        super().__init__()
        self.curve, self.profile = Plot("curve", logarithmic=True), Plot("along")
        self._headings, self._rows = Static(id="point-headings"), Static()
        self._table = Vertical(self._headings, self._rows, id="points")
        self._view_index = 0
        self.layers_line = LayersLine()
        self._sounding = Sounding("", "sounding", "general", [])

    def compose(self) -> ComposeResult:
        yield Horizontal(self._table, self.curve, self.profile)
        yield self.layers_line

    def show(self, sounding: Sounding) -> None:
        self._headings.update(panels.headings(sounding))
        self._rows.update(Text("\n").join(panels.rows(sounding)[: self.app.size.height]))
        self._sounding = sounding
        self.layers_line.follow(sounding)
        self._draw()
        self._arrange()

    def on_layers_line_fitted(self) -> None:
        self._draw()

    def next_view(self) -> None:
        self._view_index += 1
        self._arrange()

    def _draw(self) -> None:
        if self._sounding.kind == "sounding":
            fit = self.layers_line.inversion
            self.curve.show(*panels.curve(self._sounding, fit), least_span=0.5)
        else:
            self.profile.show(*panels.profile(self._sounding), least_span=1)

    def _arrange(self) -> None:
        expanding = self._sounding.kind == "sounding"
        view = _VIEWS[self._view_index % len(_VIEWS)]
        self._table.display = view != "plot"
        self.curve.display = view != "table" and expanding
        self.profile.display = view != "table" and not expanding
