"""The dialogs that settle a finding which belongs to no single reading or station."""

from collections.abc import Sequence
from math import ceil, floor, inf
from pathlib import Path

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.logger.screens.asking import FormDialog, JobDialog
from tieback.logger.screens.correcting import REASON
from tieback.logger.screens.form import Field
from tieback.logger.survey import amending
from tieback.logger.survey.findings import Finding, Rename, Shift
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.times import local, parse_time

_SHIFT = (
    Field("instrument", "Instrument", 24, "The one whose times are wrong."),
    Field("seconds", "Add seconds", 14, "Negative if its clock was fast. An hour is 3600."),
    Field("start", "From", 28, "The first wrong time, as it stands now. Empty takes all."),
    Field("end", "To", 28, "The last wrong time, as it stands now. Empty takes all."),
    REASON,
)
_RENAME = (
    Field("old", "Wrong name", 24, "Every reading of this station gets the right name."),
    Field("new", "Right name", 24, "If this station exists, the two are joined."),
    REASON,
)
_ANSWER = Field("answer", "Answer", None, "Options of tieback import, such as --date 2007-05-02.")
_ANSWER_KEYS = ("instrument", "role", "date", "date_order", "timezone", "remarks", "positions")


def shift_dialog(snapshot: Snapshot, finding: Finding, offered: Shift | None) -> FormDialog:
    zone, shown = snapshot.settings.zone, {}
    if offered:
        # With its offset from UTC, a time is clear even on the night that summer time ends.
        start, end = (
            local(time_s, zone, "%Y-%m-%d %H:%M:%S%z")
            for time_s in (floor(offered.start_s), ceil(offered.end_s))
        )
        seconds = f"{round(offered.hours * 3600, 1):+.12g}"
        shown = {"instrument": offered.instrument, "seconds": seconds, "start": start, "end": end}

    def save(texts: dict[str, str]) -> str:
        name = typed.name(texts["instrument"], "an instrument")
        shift_s = typed.number(texts["seconds"], "the shift")
        span_s = [
            parse_time(texts[key].strip(), zone) if texts[key].strip() else open_s
            for key, open_s in (("start", -inf), ("end", inf))
        ]
        return amending.shift_clock(snapshot.store, name, shift_s, _reason(texts, finding), *span_s)

    about = [finding.message, "", f"Instruments: {', '.join(snapshot.instruments)}"]
    first = "seconds" if offered else None
    return FormDialog("Shift the times of a wrong clock", _SHIFT, shown, save, about, first)


def rename_dialog(snapshot: Snapshot, finding: Finding, offered: Rename | None) -> FormDialog:
    def save(texts: dict[str, str]) -> str:
        old, reason = texts["old"].strip(), _reason(texts, finding)
        return amending.rename_station(snapshot.store, old, texts["new"], reason)

    names = (offered.new, offered.old) if offered else finding.stations
    shown = dict(zip(("new", "old"), names, strict=False))
    about = [finding.message, "", "If they are two stations, press Esc, and then A to accept that."]
    return FormDialog("Join two names of one station", _RENAME, shown, save, about, "new")


def reading_again_dialog(store: Store, finding: Finding) -> JobDialog:
    """For the imports that a change of zone or crs has left out of date."""

    def save(texts: dict[str, str]) -> str:
        from tieback.logger.exchange.importing.importer import Importer
        from tieback.logger.exchange.importing.options import Options

        if typed.choice(texts["again"], "the answer", "yes", "no", "y", "n") in ("no", "n"):
            raise InputError("nothing was read again; Esc goes back")
        return "\n".join(Importer(store, Options(), recording=True).outdated())

    field = Field("again", "Read again", 5, "Every import that the new settings change.")
    about = [finding.message, "", finding.action]
    return JobDialog("Read imports again", [field], {"again": "yes"}, save, about)


def answer_dialog(store: Store, finding: Finding) -> JobDialog:
    """The file is read again from the survey's own copy, so it need not be on this laptop."""
    ways = [words[3:] for words in finding.commands]  # after: import FILE --again

    def save(texts: dict[str, str]) -> str:
        from tieback.logger.exchange.importing.importer import Importer
        from tieback.logger.exchange.importing.options import Options, column_pairs

        pairs = _typed_options(texts["answer"])
        columns = column_pairs(value for key, value in pairs if key == "column")
        options, format_name = Options.parse(dict(pairs), columns), dict(pairs).get("format")
        importer = Importer(store, options, format_name, recording=True)
        return "\n".join(importer.again(Path(_asking_file(store, finding))))

    about = [finding.message, "", finding.action, ""]
    about += [f"Another answer: {' '.join(way)}" for way in ways[1:]]
    about += ["If the guess is right, press Esc, and then A to accept it."]
    shown = {"answer": " ".join(ways[0]) if ways else ""}
    return JobDialog("Answer, and read the file again", [_ANSWER], shown, save, about)


def _asking_file(store: Store, finding: Finding) -> str:
    from tieback.logger.exchange.importing.questions import question_findings
    from tieback.logger.exchange.importing.undoing import label
    from tieback.logger.survey.store.imports import standing_imports

    standing = standing_imports(store)
    for one in standing:
        if any(asked.key == finding.key for asked in question_findings(standing, one)):
            return label(standing, one)
    raise InputError("this question has been answered; Esc goes back")


def _typed_options(text: str) -> Sequence[tuple[str, str]]:
    """Quotes may be typed as the question gives them, but are not needed.

    >>> _typed_options('--column "elevation=3 (ft)" --date-order dmy')
    [('column', 'elevation=3 (ft)'), ('date_order', 'dmy')]
    """
    before, *options = f" {text}".split(" --")
    if before.strip() or not options:
        raise InputError("give the option that the question names, such as --date 2007-05-02")
    pairs = []
    for flag, _, value in (option.partition(" ") for option in options):
        key, value = flag.replace("-", "_"), value.strip()
        if key not in (*_ANSWER_KEYS, "column", "format"):
            raise InputError(f"--{flag} is not an option that answers a question")
        if not value:
            raise InputError(f"give a value after --{flag}")
        is_quoted = value[0] == value[-1] == "'"
        pairs.append((key, value[1:-1] if is_quoted else value.replace('"', "")))
    return pairs


def _reason(texts: dict[str, str], finding: Finding) -> str:
    return texts["reason"].strip() or f"check: {finding.check}"
