"""The kinds of dialog: a form, a list to choose from, and a page of text.

Each has the alarm line, and none has the keys of the tab beneath it.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Generic, TypeVar

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.screen import Screen
from textual.widget import Widget
from textual.widgets import OptionList, Static

from tieback.logger.screens.background import Background
from tieback.logger.screens.form import AlarmLine, Field, Form, SteadyFooter
from tieback.logger.survey.formats import printable

Result = TypeVar("Result")


class Dialog(Screen[Result], Generic[Result]):
    """Esc ends it with None."""

    BINDINGS = [Binding("escape", "dismiss", "Back", key_display="Esc")]

    def __init__(self, heading: str) -> None:
        super().__init__()
        self._heading = heading

    def body(self) -> Iterable[Widget]:
        raise NotImplementedError

    def compose(self) -> ComposeResult:
        yield Static(printable(self._heading), classes="heading", markup=False)
        yield AlarmLine()
        yield from self.body()
        yield SteadyFooter()


class FormDialog(Dialog[str]):
    """Enter calls `save` with the texts. It ends with what `save` says, unless that raises."""

    AUTO_FOCUS = None
    DEFAULT_CSS = """
    FormDialog Form { margin-top: 1; }
    FormDialog Form Label { width: 20; }
    FormDialog .about { padding: 1 1 0 1; }
    """

    def __init__(
        self,
        heading: str,
        fields: Sequence[Field],
        texts: Mapping[str, str],
        save: Callable[[dict[str, str]], str],
        about: Sequence[str] = (),
        first: str | None = None,
    ) -> None:
        super().__init__(heading)
        self.form = Form(*([field] for field in fields))
        self._texts, self._save, self._first = texts, save, first or fields[0].key
        keys = "Enter saves. Up and Down move between fields. Esc changes nothing."
        self.about = Static(_page([keys, "", *about]), classes="about", markup=False)

    def body(self) -> Iterable[Widget]:
        return self.form, self.about

    def on_mount(self) -> None:
        self.form.fill(self._texts)
        self.set_focus(self.form.inputs[self._first])
        self.form.inputs[self._first].select_all()

    def on_form_submitted(self, event: Form.Submitted) -> None:
        event.stop()
        if self.is_active:  # or else the key bounced
            with self.form.reporting():
                self.submit(self.form.texts())

    def changed(self, texts: Mapping[str, str]) -> dict[str, str]:
        """The texts that differ from those it opened with."""
        return {
            key: text.strip()
            for key, text in texts.items()
            if text.strip() != printable(self._texts.get(key, "")).strip()
        }

    def submit(self, texts: dict[str, str]) -> None:
        self.dismiss(self._save(texts))


class JobDialog(FormDialog):
    """A form whose `save` is long. It runs in a thread, and the dialog stays to show the end."""

    _job: Background[str]
    _summary: str | None = None

    def body(self) -> Iterable[Widget]:
        self._job = Background(self._done, lambda why: self.form.say(f"NOT DONE: {why}", True))
        return *super().body(), self._job

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return not (action == "dismiss" and self._job.wanted)

    async def action_dismiss(self, result: str | None = None) -> None:
        """Whoever opened it hears that the job was done."""
        self.dismiss(self._summary)

    def submit(self, texts: dict[str, str]) -> None:
        if not self._job.wanted:
            self.form.say("Working. Recording goes on.")
            self._job.request(lambda: self._save(texts))

    def _done(self, said: str) -> None:
        self._summary = said.partition("\n")[0]
        self.form.say("DONE. Esc goes back.")
        self.about.update(_page(said.splitlines()))


class ChoiceDialog(Dialog[Result]):
    """Typing narrows the list to the lines that hold every typed word."""

    BINDINGS = [
        Binding(key, f"move('{action}')", show=False, priority=True)
        for key, action in (
            ("up", "cursor_up"),
            ("down", "cursor_down"),
            ("pageup", "page_up"),
            ("pagedown", "page_down"),
        )
    ]

    def __init__(self, heading: str, choices: Sequence[tuple[str, Result]], said: str = "") -> None:
        super().__init__(heading)
        self.form, self.list = Form([Field("words", "Find")]), OptionList()
        self.list.can_focus = False
        self._choices = self._shown = choices
        self._said = said or "Type a word, or move with Up and Down. Enter chooses."
        self._words: list[str] | None = None

    def body(self) -> Iterable[Widget]:
        return self.form, self.list

    def on_mount(self) -> None:
        self.form.say(self._said)
        self._narrow()

    def on_input_changed(self) -> None:
        self._narrow()

    def _narrow(self) -> None:
        words = _plain(self.form.texts()["words"]).split()
        if words == self._words:
            return
        self._words = words
        found = [one for one in self._choices if all(word in _plain(one[0]) for word in words)]
        # A line that begins with the words goes before one that only mentions them.
        self._shown = sorted(found, key=lambda one: not _plain(one[0]).startswith(tuple(words)))
        self.list.set_options(Text(f" {printable(text)}") for text, _ in self._shown)
        self.list.highlighted = 0 if self._shown else None

    async def action_move(self, action: str) -> None:
        await self.list.run_action(action)

    def on_form_submitted(self, event: Form.Submitted) -> None:
        event.stop()
        self._narrow()
        self._choose(self.list.highlighted)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self._choose(event.option_index)

    def _choose(self, index: int | None) -> None:
        if index is not None and self.is_active:
            self.dismiss(self._shown[index][1])


class TextDialog(Dialog[None]):
    """Its lines are worked out in a thread."""

    def __init__(self, heading: str, lines: Callable[[], Sequence[str]]) -> None:
        super().__init__(heading)
        self.text, self._lines = Static("Working...", markup=False), lines
        self._job: Background[Sequence[str]] = Background(
            lambda lines: self.text.update(_page(lines)),
            lambda why: self.text.update(printable(f"NOT DONE: {why}")),
        )

    def body(self) -> Iterable[Widget]:
        return VerticalScroll(self.text), self._job

    def on_mount(self) -> None:
        self._job.request(self._lines)


def _plain(text: str) -> str:
    """So that g856 finds G-856."""
    return text.casefold().replace("-", "")


def _page(lines: Iterable[str]) -> str:
    return "\n".join(map(printable, lines))
