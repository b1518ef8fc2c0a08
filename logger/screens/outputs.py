"""The dialogs that write a file while recording goes on: report, export and backup."""

import os
import sqlite3
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from textual.app import App

from tieback.drivers.errors import InputError
from tieback.logger.methods import check_survey, table_names
from tieback.logger.recording.recorder import Recorder
from tieback.logger.screens.asking import ChoiceDialog, JobDialog
from tieback.logger.screens.background import with_own_file
from tieback.logger.screens.dialogs import back_up_now
from tieback.logger.screens.form import Field
from tieback.logger.survey.findings import verdict_line
from tieback.logger.survey.output import together
from tieback.logger.survey.snapshot import Snapshot, day_of
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.times import parse_date

_BESIDE = "A name alone goes beside the survey."


def report_dialog(recorder: Recorder) -> JobDialog:
    def write(texts: dict[str, str], store: Store) -> str:
        from tieback.logger.report.page import report_path, write_report

        text = texts["day"].strip()
        day = parse_date(text) if text.lower() not in ("", "today") else None
        if text and day is None:
            day = day_of(Snapshot(store), store.clock.utc_s())
        snapshot = Snapshot(store, day)
        path = (
            _path(store, texts["file"]) if texts["file"].strip() else report_path(store.path, day)
        )
        write_report(snapshot, path)
        return f"Wrote {path.absolute()}\n{verdict_line(check_survey(snapshot))}"

    fields = (
        Field("day", "Day", 12, "today, or as 2007-05-02. Empty is the whole survey."),
        Field("file", "File", None, "It ends in .html. If empty, it is named after the survey."),
    )
    return JobDialog("Write a report", fields, {}, _on_own_file(recorder, write))


def choose_table(app: App[None], recorder: Recorder) -> None:
    def chosen(table: str | None) -> None:
        if table:
            app.push_screen(_export_dialog(recorder, table))

    choices = [(name, name) for name in table_names()]
    app.push_screen(ChoiceDialog("Export which table?", choices), chosen)


def _export_dialog(recorder: Recorder, table: str) -> JobDialog:
    def write(texts: dict[str, str], store: Store) -> str:
        from tieback.logger.exchange.export import export

        options = (texts.get(key, "").strip() or None for key in ("format", "sounding"))
        return "\n".join(export(Snapshot(store), table, _path(store, texts["file"]), *options))

    fields = [
        Field("file", "File", None, f"Ending in .csv, .json, .geojson or .xyz. {_BESIDE}"),
        Field("format", "Format", 12, "Only if the ending does not tell it, as for gsolve."),
    ]
    if table == "resistivity":
        fields.append(Field("sounding", "Sounding", 16, "Which one, for a .dat or .ohm file."))
    texts = {"file": f"{recorder.store.path.stem}-{table}.csv"}
    return JobDialog(f"Export {table}", fields, texts, _on_own_file(recorder, write))


def backup_dialog(recorder: Recorder) -> JobDialog:
    hint = "A folder or a new file, best on another disk. Empty is beside the survey."
    fields = [Field("place", "Back up to", None, hint)]
    return JobDialog("Backup", fields, {}, lambda texts: back_up_now(recorder, texts["place"]))


def _on_own_file(
    recorder: Recorder, write: Callable[[dict[str, str], Store], str]
) -> Callable[[dict[str, str]], str]:
    def save(texts: dict[str, str]) -> str:
        with suppress(sqlite3.Error, OSError):  # a full disk has its own alarm
            recorder.flush()
        set_aside: list[str] = []
        with together(set_aside.append):
            said = with_own_file(recorder.store, lambda store: write(texts, store))()
        return "\n".join([said, *set_aside])

    return save


def _path(store: Store, text: str) -> Path:
    if not (text := text.strip().strip('"')):
        raise InputError("give the file a name")
    return store.path.parent / os.path.expanduser(text)
