"""The line of the set-up page that shows what an instrument reads before it is saved."""

from collections.abc import Callable, Mapping
from functools import partial

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.widgets import Static

from tieback.drivers.errors import InputError
from tieback.logger.recording.preview import Preview
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.background import Background
from tieback.logger.survey.drafts import Draft
from tieback.logger.survey.formats import printable
from tieback.logger.survey.instruments import Instrument
from tieback.logger.survey.settings import Settings, parse_settings

_LOOK_S = 0.2
_ASK = "It may speak only when asked. If this is surely its port, Ctrl-R asks it."


class FirstReading(Vertical):
    """Ports are opened and closed in a thread, so that Esc never waits for one."""

    DEFAULT_CSS = """
    FirstReading { height: auto; max-height: 4; padding: 0 1; text-style: bold; }
    FirstReading > Static { display: none; }
    """

    def __init__(self, recorder: Recorder) -> None:
        super().__init__()
        self._recorder, self.line = recorder, Static(markup=False)
        self._preview: Preview | None = None
        self._unclosed: list[Preview] = []
        self._tried: tuple[Instrument, Settings] | None = None
        self._problem = ""
        self._when_free: Callable[[], object] = lambda: None
        self._work: Background[None] = Background(self._ended, self._failed)

    def compose(self) -> ComposeResult:
        yield self.line
        yield self._work

    def on_mount(self) -> None:
        self.set_interval(_LOOK_S, self._show)

    def on_unmount(self) -> None:
        self._work.cancel()
        for preview in self._unclosed:
            preview.close()

    def follow(self, draft: Draft, survey: Mapping[str, str], is_port_named: bool) -> None:
        """A port is opened only once the operator has been in its field."""
        port = draft.text("port") if draft.driver.protocol else ""
        if self._preview and self._preview.port != port:
            self.forget()
        if self._preview is None and port and is_port_named:
            self._preview = Preview(self._recorder, port)
            self._unclosed.append(self._preview)
        if self._preview is None:
            return
        try:
            options = draft.option_texts()
            one = Instrument("", draft.driver.name, draft.kind, port, options=options)
            draft.driver.checked_options(options, draft.kind)
            settings = Settings(**parse_settings({key: survey[key] for key in ("timezone", "crs")}))
        except InputError as error:
            self._problem, self._tried = f"Not tried yet: {error}", None
            self._preview.stop()
        else:
            if self._tried != (one, settings):
                self._problem, self._tried = "", (one, settings)
                self._work.request(partial(self._switch, self._preview, self._tried))

    def ask(self) -> None:
        if self._preview and self._preview.must_be_asked:
            self._work.request(partial(self._switch, self._preview, self._tried, may_ask=True))

    def forget(self) -> None:
        self._preview, self._tried, self._problem = None, None, ""
        if self._unclosed:
            self._work.request(self._switch)

    def close(self, closed: Callable[[], object]) -> None:
        """Calls back once its port is free for the recorder."""
        self._when_free = closed
        self.forget()
        if not self._work.wanted:
            closed()

    def _switch(
        self,
        preview: Preview | None = None,
        tried: tuple[Instrument, Settings] | None = None,
        may_ask: bool = False,
    ) -> None:
        for other in list(self._unclosed):
            if other is not preview and other is not self._preview:
                other.close()
                self._unclosed.remove(other)
        if preview and tried and preview is self._preview:
            preview.start(*tried, may_ask)

    def _ended(self, _: None) -> None:
        self._when_free()

    def _failed(self, why: str) -> None:
        self._problem = f"NO READING: {why}"
        self._when_free()

    def _show(self) -> None:
        lines = [self._problem]
        if self._preview and not self._problem and not self._work.wanted:
            lines = [*self._preview.lines(), _ASK * self._preview.must_be_asked]
        if (text := "\n".join(map(printable, filter(None, lines)))) != self.line.content:
            self.line.update(text)
            self.line.display = bool(text)
