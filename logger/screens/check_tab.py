"""Keeps the check up to date in a thread, and out of the way of the operator's Enter."""

import time
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, cast

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import OptionList, Static
from textual.widgets.option_list import Option

from tieback.drivers.errors import InputError
from tieback.logger.methods import check_survey
from tieback.logger.recording.live import Alarm
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.background import Background, with_own_file
from tieback.logger.screens.form import Form
from tieback.logger.screens.tab import Tab
from tieback.logger.survey.findings import (
    Finding,
    Proposal,
    Suggestion,
    condensed,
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

_STYLES = {"fail": "bold", "warn": "", "pass": "dim"}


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
->                 what to do next
1? 2?              causes that would explain it, the likeliest first

Up, Down, PgUp, PgDn   move through the list
F8      accepts the cause that is marked, as an amendment. Nothing is erased.
Ctrl-Z  takes back the last one accepted
F4      changes between today and the whole survey

A cause without [F8] cannot be amended: do what the line with -> says.
A new failure shows on the alarm line of every tab until you have looked here.
"""
    DEFAULT_CSS = """
    CheckTab OptionList, CheckTab OptionList:focus {
        height: 1fr; max-height: 100%; border: none; padding: 0;
        background: white; background-tint: transparent; color: black;
    }
    CheckTab OptionList > .option-list--option-highlighted,
    CheckTab OptionList:focus > .option-list--option-highlighted {
        background: black; color: #ffe600; text-style: bold;
    }
    """
    BINDINGS = [
        Binding("f8", "accept", "Accept"),
        Binding("ctrl+z", "undo", "Undo"),
        Binding("f4", "scope", "Today/all"),
    ]

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        self.heading = Static(" Checking...", classes="heading", markup=False)
        self.list, self.form, self.worker = OptionList(), Form(), CheckWorker(recorder)
        self._findings: list[Finding] = []
        self._offered: list[Suggestion | None] = []  # by row of the list
        self._seen: set[tuple[str, tuple[str, ...]]] = set()
        self._accepted: list[Proposal] = []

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
        if text != self.heading.content:
            self.heading.update(text, layout=False)

    def _show(self, findings: list[Finding]) -> None:
        self._findings, self._offered = findings, []
        options, width = [], self.app.size.width - 3
        for finding in condensed(findings):
            lines = wrapped(f"{finding.verdict.upper()}  ", finding.message, width)
            lines += wrapped("      -> ", finding.action, width)
            options.append(Option(Text("\n".join(lines), _STYLES[finding.verdict])))
            self._offered.append(None)
            for number, one in enumerate(finding.suggestions, start=1):
                text = one.message + (" [F8]" if one.proposal else "")
                options.append(Option(Text("\n".join(wrapped(f"      {number}? ", text, width)))))
                self._offered.append(one)
        self.list.clear_options().add_options(options)
        # The first finding's likeliest cause is marked, and no other: it could be out of sight.
        if options:
            self.list.highlighted = 1 if findings[0].suggestions else 0
            self.list.scroll_home(animate=False)

    def action_accept(self) -> None:
        with self.form.reporting("NOT AMENDED"):
            if not self.worker.is_current:
                raise InputError("the survey has changed; wait for the new list")
            row = self.list.highlighted
            suggestion = None if row is None else self._offered[row]
            if suggestion is None or suggestion.proposal is None:
                raise InputError("move to a cause that ends in [F8]")
            done = suggestion.proposal.apply(self.recorder.store, suggestion.reason)
            self._accepted.append(suggestion.proposal)
            self._amended(f"Amended: {done}. Ctrl-Z takes it back.")

    def action_undo(self) -> None:
        with self.form.reporting("NOT UNDONE"):
            if not self._accepted:
                raise InputError("nothing has been accepted")
            done = (
                self._accepted[-1].reverse().apply(self.recorder.store, "undone on the check tab")
            )
            self._accepted.pop()
            self._amended(f"Taken back: {done}")

    def action_scope(self) -> None:
        self.worker.whole_survey = not self.worker.whole_survey
        self.worker.expire()

    def _amended(self, message: str) -> None:
        self.form.say(message)
        self.worker.expire()  # at once, so that a bouncing key amends once
        self.post_message(self.Changed())


def _heading(findings: list[Finding], day: date | None) -> str:
    return f"{verdict_line(findings)}   {f'Today, {day}' if day else 'Whole survey'}"
