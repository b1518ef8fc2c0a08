"""The import tab: read a dump or a sheet while the streams go on recording."""

import sqlite3
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.widgets import Static

from tieback.drivers.errors import InputError
from tieback.logger.exchange.importing.files import complete_path, matching_paths
from tieback.logger.exchange.importing.importer import Importer
from tieback.logger.exchange.importing.options import Options, column_pairs
from tieback.logger.exchange.importing.undoing import undo_import
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.background import Background
from tieback.logger.screens.form import Field, Form
from tieback.logger.screens.picking import pick_file
from tieback.logger.screens.tab import Tab
from tieback.logger.survey.findings import Caution
from tieback.logger.survey.formats import printable
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.imports import Import, read_imports
from tieback.logger.survey.times import local

_FIELDS = (
    (
        Field(
            "file", "File", None, "Ctrl-O picks it. Or its path; * takes several. Enter shows it."
        ),
    ),
    (
        Field("instrument", "Instrument", 12, "Only if the file does not say. It may be new."),
        Field("role", "Role", 6, "base or rover, if the file does not show it."),
        Field("date", "Date", 11, "The first day, as 2007-05-02, if the file lacks it."),
        Field("date_order", "Date order", None, "dmy or mdy, for dates such as 05/04/2019."),
    ),
    (
        Field("timezone", "Timezone", 14, "The zone of its times, if not the survey's."),
        Field("format", "Format", 9, "Only if the file is not recognised."),
        Field(
            "remarks", "Remarks", None, "Lines of titles or footnotes that change no value: 1,14"
        ),
    ),
    (
        Field("columns", "Column", 46, "Change a column: dial=3; elevation=Z (ft); unused=Rise"),
        Field("positions", "Positions", None, "planned, for a list; measured, for GPX waypoints."),
    ),
)
_LISTED = 3


class _Outcome(NamedTuple):
    lines: list[str]
    refusals: list[str]
    shown: Mapping[str, str] | None = None  # the form, if this was only a preview of it


class ImportTab(Tab):
    TITLE, ORDER = "Import", 85
    HELP_TEXT = """\
Pick a file with Ctrl-O, or type its path and press Enter. You see what each
column is taken for, its unit, the first rows and any questions. Nothing is
saved yet.

If a column is wrong, name it by heading or number in the field Column, and
press Enter to look again:  dial=3; elevation=Z (ft); unused=Rise
The other fields are the options of tieback import, such as --date.

Press Enter once more, with nothing changed, to save. A file goes in whole
or not at all, and nothing is added twice. To answer a question later, type
the file's name again, with the answer.

F4      completes the path, and lists the files that it could be
Ctrl-Z  twice, undoes the latest import. Its bytes stay in the survey.
PgUp, PgDn  scroll the report

Recording goes on meanwhile. A file so large that saving it would hold up the
recording is refused. Use tieback import for it once logging is over.
"""
    DEFAULT_CSS = """
    ImportTab VerticalScroll { height: 1fr; padding: 0 1; }
    ImportTab #imports { height: 3; padding: 0 1; text-wrap: nowrap; text-overflow: ellipsis; }
    """
    BINDINGS = [
        Binding("ctrl+z", "undo", "Undo"),
        Binding("ctrl+o", "pick", "Pick", tooltip="Pick a file to import"),
        Binding("f4", "complete", "Complete"),
        Binding("pageup", "page(-1)", show=False, priority=True),
        Binding("pagedown", "page(1)", show=False, priority=True),
    ]

    def __init__(self, recorder: Recorder) -> None:
        super().__init__(recorder)
        self.form = Form(*_FIELDS)
        self.report, self.listing = Static(markup=False), Static(id="imports", markup=False)
        self._scroll = VerticalScroll(self.report, can_focus=False)
        self._latest: Import | None = None
        self._to_undo: Import | None = None  # asked about, and not yet confirmed
        self._shown: Mapping[str, str] | None = None  # previewed, and not yet saved
        self._work: Background[_Outcome] = Background(
            self._finished, lambda error: self._finished(_Outcome([], [error]))
        )
        self._count = 0  # written by the worker

    def compose(self) -> ComposeResult:
        yield self.form
        yield self._scroll
        yield Static("Latest imports", classes="heading")
        yield self.listing
        yield self._work

    def entered(self) -> None:
        self._to_undo = self._shown = None
        self.form.inputs["file"].focus()

    def show_results(self, snapshot: Snapshot) -> None:
        standing = [one for one in read_imports(snapshot.store) if not one.undone]
        self._latest = standing[-1] if standing else None
        zone = snapshot.settings.zone
        lines = [
            printable(f"{local(one.time_s, zone, '%m-%d %H:%M')}  {one.name}: {one.summary}")
            for one in standing[::-1][:_LISTED]
        ]
        self.listing.update("\n".join(lines) or "None yet.")

    def show_live(self) -> None:
        if self._work.wanted and self._count:
            self.form.say(f"Working: {self._count:,} readings so far")

    def on_form_submitted(self, event: Form.Submitted) -> None:
        if event.texts["file"].strip():
            self._look_or_save(event.texts)
        else:
            self.action_pick()

    def action_pick(self) -> None:
        def picked(path: Path) -> None:
            self.form.fill({"file": str(path)})
            self._shown = None  # picking only ever shows a file
            self._look_or_save(self.form.texts())

        pick_file(self.app, "File to import", self.form.texts()["file"], picked)

    def _look_or_save(self, texts: Mapping[str, str]) -> None:
        with self.form.reporting("NOT IMPORTED"):
            options = Options.parse(texts, column_pairs(texts["columns"].split(";")))
            paths = matching_paths(texts["file"])
            importer = Importer(
                self.recorder.store,
                options,
                texts["format"].strip(),
                progress=partial(setattr, self, "_count"),
                recording=True,
                dry_run=texts != self._shown,
                may_replace=True,  # the preview has said so
            )
            self._start(partial(_import, importer, paths, texts))

    def action_undo(self) -> None:
        latest = self._latest
        if latest is None:
            self.form.say("There is no import to undo.")
        elif self._to_undo != latest:
            self._to_undo = latest
            self.form.say(f"Press Ctrl-Z again to undo {latest.name}: {latest.summary}")
        else:
            self._start(
                lambda: _Outcome(undo_import(self.recorder.store, latest, recording=True), [])
            )

    def action_complete(self) -> None:
        box = self.form.inputs["file"]
        with self.form.reporting("NOT LISTED"):
            box.value, names = complete_path(box.value)
            box.cursor_position = len(box.value)
            self._show(names or ["Nothing begins so."])

    def action_page(self, step: int) -> None:
        self._scroll.scroll_relative(y=step * self._scroll.size.height, animate=False)

    def _finished(self, outcome: _Outcome) -> None:
        lines, refusals, self._shown = outcome
        self._show([*refusals, *lines])
        warned = any(isinstance(line, Caution) for line in lines)
        if self._shown:
            doubts = " Read the WARNINGS." * bool(warned or refusals)
            self.form.say(f"NOT SAVED YET.{doubts} Enter saves it; or change a field first.")
            return
        if refusals:
            self.form.say("NOT DONE: the reason is below.", is_alarm=True)
            self.app.bell()
        else:
            self.form.say("Done, with WARNINGS below." if warned else "Done.")
            # Options that lingered would misread the next file.
            self.form.fill({key: "" for key in self.form.inputs if key != "file"})
        self.post_message(self.Changed())

    def _start(self, work: Callable[[], _Outcome]) -> None:
        if not self._work.wanted:
            self._count, self._to_undo = 0, None
            self.form.say("Working...")
            self._work.request(work)

    def _show(self, lines: Sequence[str]) -> None:
        self.report.update("\n".join(map(printable, lines)))
        self._scroll.scroll_home(animate=False)


def _import(importer: Importer, paths: Sequence[Path], texts: Mapping[str, str]) -> _Outcome:
    lines, refusals = [], []
    for path in paths:
        try:
            lines += importer.file(path)
        except (InputError, sqlite3.Error) as error:
            refusals.append(str(error))
    return _Outcome(lines, refusals, texts if importer.dry_run and lines else None)
