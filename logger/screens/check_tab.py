"""Keeps the check up to date in a thread, and out of the way of the operator's Enter."""

import time
from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, cast

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import OptionList, Static
from textual.widgets.option_list import Option

from tieback.drivers.errors import InputError
from tieback.logger.methods import check_survey
from tieback.logger.recording.live import Alarm
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.asking import FormDialog
from tieback.logger.screens.background import Background, with_own_file
from tieback.logger.screens.form import Field, Form
from tieback.logger.screens.settling import edit_stations, lead_to
from tieback.logger.screens.tab import Tab
from tieback.logger.survey import amending
from tieback.logger.survey.findings import (
    Finding,
    Suggestion,
    items,
    overall_verdict,
    verdict_line,
    wrapped,
)
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.times import utc

if TYPE_CHECKING:
    from tieback.logger.screens.app import FieldApp


# Streams change the survey without an entry, so a check also goes out of date by itself.
_KEEPS_IN_VIEW_S, _KEEPS_S = 30.0, 600.0

_STYLES = {"fail": "bold", "unsettled": "bold", "pass": "dim", "accepted": "dim"}
_CLASSES = {"PASS": "pass", "NOT FINISHED": "unfinished", "FAIL": "fail"}
_UNDONE = "undone on the check tab"


class _Item(NamedTuple):
    """What one row of the list stands for."""

    finding: Finding
    suggestion: Suggestion | None = None


class CheckWorker(Background[tuple[date | None, list[Finding]]]):
    """Its tab asks it to keep up, and shows its findings."""

    # Behind another tab it waits for this pause after a change, while the crew packs up.
    PAUSE_S = 3.0

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(self._checked_now, self._not_checked)
        self.findings: list[Finding] = []
        self.day: date | None = None
        self.error = ""
        self.whole_survey = False
        self._recorder = recorder
        self._latest: Snapshot | None = None  # the app makes a new one for every change
        self._changes = self._checking = self._checked = 0
        self._changed_s = self._checked_s = 0.0

    @property
    def is_current(self) -> bool:
        return self._checked == self._changes

    def expire(self) -> None:
        self._changes, self._changed_s = self._changes + 1, time.monotonic()

    def keep_up(self, in_view: bool) -> None:
        if (snapshot := cast("FieldApp", self.app).snapshot) is not self._latest:
            self._latest = snapshot
            self.expire()
        now_s = time.monotonic()
        if self.is_current:
            is_due = now_s - self._checked_s > (_KEEPS_IN_VIEW_S if in_view else _KEEPS_S)
        else:
            is_due = in_view or now_s - self._changed_s >= self.PAUSE_S
        if is_due and not self.wanted:
            self._checking = self._changes
            today = utc(self._recorder.clock.utc_s()).astimezone(snapshot.settings.zone).date()
            check = partial(_check, None if self.whole_survey else today, in_view)
            self.request(with_own_file(self._recorder.store, check))

    def _checked_now(self, result: tuple[date | None, list[Finding]], error: str = "") -> None:
        (self.day, self.findings), self.error = result, error
        self._checked, self._checked_s = self._checking, time.monotonic()

    def _not_checked(self, error: str) -> None:
        self._checked_now((self.day, []), error)


def _check(day: date | None, in_view: bool, store: Store) -> tuple[date | None, list[Finding]]:
    found = check_survey(Snapshot(store, day))
    # With nothing read today, it is the earlier days that the operator has come to see.
    if day and in_view and not any(one.stations for one in found):
        return None, check_survey(Snapshot(store))
    return day, found


class CheckTab(Tab):
    TITLE, ORDER = "Check", 80
    HELP_TEXT = """\
May the crew drive away? This is today's `tieback check`, for every method,
the worst first. It is made again a moment after each entry.

FAIL, WARN, PASS   a finding, with its number and limit
Not finished       it can still be settled here, and must be before you leave
->                 what to do next
1? 2?              causes that would explain it, the likeliest first

Up, Down, PgUp, PgDn   move through the list
Enter   goes to the place that settles it: the reading, the station, a setting,
        or a form that shifts a clock, joins two names or reads a file again
S       edits the position, height and given gravity of its stations
F8, A   accepts the cause that is marked, as an amendment. Nothing is erased.
        On a finding with [F8], it accepts the value as right, with your reason.
        On one that was accepted, it takes the acceptance back.
Ctrl-Z  takes back the last one accepted
F4, W   changes between today and the whole survey

A new failure shows on the alarm line of every tab until you have looked here.
"""
    BINDINGS = [
        Binding("enter", "settle", "Go there", priority=True, tooltip="Go and settle the finding"),
        Binding("f8,a", "accept", "Accept", tooltip="Accept the marked cause or finding"),
        Binding("s", "stations", show=False, tooltip="Edit the marked finding's stations"),
        Binding("ctrl+z", "undo", "Undo", tooltip="Undo the last one accepted"),
        Binding("f4,w", "scope", "Today/all", tooltip="Check today, or the whole survey"),
    ]

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        self.heading = Static(" Checking...", classes="heading", markup=False)
        self.list, self.form, self.worker = OptionList(), Form(), CheckWorker(recorder)
        self._findings: list[Finding] = []
        self._items: list[_Item] = []  # by row of the list
        self._seen: set[tuple[str, tuple[str, ...]]] = set()
        self._ways_back: list[Callable[[Store, str], str]] = []

    @classmethod
    def wanted(cls, snapshot: Snapshot) -> bool:
        return bool(snapshot.instruments)

    def compose(self) -> ComposeResult:
        yield self.heading
        yield self.list
        yield self.form
        yield self.worker

    def entered(self) -> None:
        self.list.focus()
        self.form.say("Enter goes to the place that settles the marked line.")

    def show_results(self, snapshot: Snapshot) -> None:
        self.worker.keep_up(in_view=True)

    def alarms(self) -> list[Alarm]:
        self.worker.keep_up(in_view=bool(self.display))
        if self.worker.error:
            return [Alarm(f"NO CHECK: {self.worker.error}")]
        failed = {
            (one.check, one.stations[:1]) for one in self.worker.findings if one.verdict == "fail"
        }
        self._seen = failed if self.display else self._seen & failed
        if failed - self._seen:
            advice = "press Ctrl-T, then C, for the cause and remedy"
            return [Alarm(f"CHECK FAILS ({len(failed)}): {advice}")]
        return []

    def show_live(self) -> None:
        if self._findings != self.worker.findings:
            self._show(self.worker.findings)
        text = (
            _heading(self._findings, self.worker.day) if self.worker.is_current else "Checking..."
        )
        if self.worker.error:
            text = "No verdict: the check could not be made."
        if text != self.heading.content:
            self.heading.update(text, layout=False)
            has_verdict = self.worker.is_current and self._findings
            verdict = _CLASSES[overall_verdict(self._findings)] if has_verdict else ""
            self.heading.set_classes(f"heading {verdict}")

    def on_resize(self) -> None:
        self._show(self._findings)

    def _show(self, findings: list[Finding]) -> None:
        rows = list(_rows(findings, self.app.size.width - 3))
        before, marked = list(map(_identity, self._items)), self.list.highlighted
        self._findings, self._items = findings, [item for item, _ in rows]
        self.list.set_options(Option(text) for _, text in rows)
        if before == list(map(_identity, self._items)):
            self.list.highlighted = marked
        elif rows:
            # The first finding's likeliest cause is marked, and no other: it could be out of sight.
            self.list.highlighted = 1 if self._items[0].finding.suggestions else 0
            self.list.scroll_home(animate=False)

    def _marked(self) -> _Item:
        if not self.worker.is_current or self._findings != self.worker.findings:
            raise InputError("the survey has changed; wait for the new list")
        if self.list.highlighted is None:
            raise InputError("there is no finding")
        return self._items[self.list.highlighted]

    def action_settle(self) -> None:
        with self.form.reporting("NOT OPENED"):
            finding, suggestion = self._marked()
            if lead_to(cast("FieldApp", self.app), finding, suggestion, self._saved):
                return
            if not finding.can_be_accepted:
                raise InputError(
                    "nothing on the screen settles this; do what the line with -> says"
                )
            self._ask_reason(finding)

    def action_stations(self) -> None:
        with self.form.reporting("NOT OPENED"):
            edit_stations(cast("FieldApp", self.app), self._marked().finding.stations, self._saved)

    def _saved(self, done: str | None) -> None:
        if done:
            self._amended(f"Saved: {done}")

    def action_accept(self) -> None:
        with self.form.reporting("NOT AMENDED"):
            (finding, suggestion), store = self._marked(), self.recorder.store
            if suggestion and suggestion.proposal:
                done = suggestion.proposal.apply(store, suggestion.reason)
                self._ways_back.append(suggestion.proposal.reverse().apply)
                self._amended(f"Amended: {done}. Ctrl-Z takes it back.")
            elif suggestion is None and (finding.can_be_accepted or finding.accepted):
                self._ask_reason(finding)
            else:
                raise InputError("move to a line that ends in [F8], or press Enter to settle this")

    def _ask_reason(self, finding: Finding) -> None:
        def reopen(store: Store, reason: str) -> str:
            return amending.reopen(store, finding.check, finding.key, reason)

        def save(texts: dict[str, str]) -> str:
            store, reason = self.recorder.store, texts["reason"]
            if finding.accepted:
                return reopen(store, reason)
            amending.accept(store, finding.check, finding.key, reason, finding.message)
            self._ways_back.append(reopen)
            return f"accepted {finding.check}. Ctrl-Z takes it back."

        heading = "Take the acceptance back" if finding.accepted else "Accept this as right"
        field = Field(
            "reason", "Reason", None, "How you know. It is kept, and the report gives it."
        )
        dialog = FormDialog(heading, [field], {}, save, [finding.message, "", finding.action])
        self.app.push_screen(dialog, self._saved)

    def action_undo(self) -> None:
        with self.form.reporting("NOT UNDONE"):
            if not self._ways_back:
                raise InputError("nothing has been accepted")
            try:
                done = self._ways_back[-1](self.recorder.store, _UNDONE)
            except InputError:  # it was taken back in another way, and must not block the rest
                self._ways_back.pop()
                raise
            self._ways_back.pop()
            self._amended(f"Taken back: {done}")

    def action_scope(self) -> None:
        self.worker.whole_survey = not self.worker.whole_survey
        self.worker.expire()

    def _amended(self, message: str) -> None:
        self.form.say(message)
        self.worker.expire()  # at once, so that a bouncing key amends once
        self.post_message(self.Changed())


def _rows(findings: list[Finding], width: int) -> Iterator[tuple[_Item, Text]]:
    """Passes are only counted. Every other finding has a row, since each may need its key."""
    for item in items(findings):
        is_pass = item.shown[0].state == "pass"
        for finding in item.shown if is_pass else [*item.shown, *item.others]:
            lead = "Not finished: " * (finding.state == "unsettled")
            text = lead + finding.message + " [F8]" * finding.can_be_accepted
            lines = wrapped(f"{finding.verdict.upper()}  ", text, width)
            lines += wrapped("      -> ", finding.action, width)
            if is_pass and finding is item.shown[-1]:
                lines += wrapped("    + ", item.rest, width)
            yield _Item(finding), Text("\n".join(lines), _STYLES.get(finding.state, ""))
            for number, one in enumerate(finding.suggestions, start=1):
                lines = wrapped(
                    f"      {number}? ", one.message + " [F8]" * bool(one.proposal), width
                )
                yield _Item(finding, one), Text("\n".join(lines))


def _identity(item: _Item) -> object:
    return item.finding.check, item.finding.stations, item.suggestion


def _heading(findings: list[Finding], day: date | None) -> str:
    return f"{verdict_line(findings)}   {f'Today, {day}' if day else 'Whole survey'}"
