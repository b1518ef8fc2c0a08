"""Put a file into a survey, whole or not at all, or read an import again."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from tieback.drivers.errors import InputError, blaming
from tieback.drivers.files.format import Hints
from tieback.logger.exchange.importing import undoing
from tieback.logger.exchange.importing.attribution import refuse_namesakes, role_of
from tieback.logger.exchange.importing.carrying import carry_over
from tieback.logger.exchange.importing.draft import Draft
from tieback.logger.exchange.importing.files import (
    hints_to_json,
    instruments_again,
    load,
    refuse_if_corrected,
)
from tieback.logger.exchange.importing.later_values import LaterValues
from tieback.logger.exchange.importing.options import Options
from tieback.logger.exchange.importing.outdated import current_hints, find_outdated
from tieback.logger.exchange.importing.questions import question_lines
from tieback.logger.survey.settings import read_settings
from tieback.logger.survey.store.amendments import read_acceptances
from tieback.logger.survey.store.evidence import evidence_bytes
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.imports import Import, read_imports, standing_imports
from tieback.reduce.resistivity.geometry import geometric_factor_m

# While a file is saved, streams wait in memory. This many readings keep that under a second.
MOST_WHILE_RECORDING = 100_000
_MOST_BYTES_WHILE_RECORDING = 10_000_000
_REPLACED = "read again from the copy in the survey, in place of its earlier import"


@dataclass
class Importer:
    """Each way to import returns lines that say what was read, left out and guessed."""

    store: Store
    options: Options
    format_name: str | None = None
    progress: Callable[[int], None] = lambda count: None  # hears the count of readings so far
    recording: bool = False  # then a file is read before the survey is locked, and must be small
    dry_run: bool = False
    may_replace: bool = False  # any new option reads an import again, even if it answers nothing

    def file(self, path: Path) -> list[str]:
        """A file that is in the survey already is read again if that answers something."""
        standing = standing_imports(self.store)
        if not path.exists():
            named = [one for one in standing if undoing.label(standing, one) == path.name]
            if any(map(self._is_due, named)):
                return self._replace_editions(named[-1])
        with blaming(path):
            data = load(path)
        digest = hashlib.sha256(data).hexdigest()
        for earlier in standing:
            if earlier.sha256 == digest:
                return self._known(path, earlier)
        with blaming(path):
            return self._new(path, data, standing)

    def again(self, path: Path) -> list[str]:
        """Read an import again from its kept bytes, with its own options and these."""
        return self._replace_editions(undoing.find_import(self.store, path))

    def outdated(self) -> list[str]:
        """Read again all that a change of crs or timezone touches, unless that was accepted."""
        accepted = read_acceptances(self.store)
        found = find_outdated(self.store, standing_imports(self.store))
        findings = ((one.kept, one.finding()) for one in found)
        chosen = [kept for kept, one in findings if (one.check, one.key) not in accepted]
        return self._replace(chosen) if chosen else ["no import needs to be read again"]

    def _new(self, path: Path, data: bytes, standing: Sequence[Import]) -> list[str]:
        store, settings = self.store, read_settings(self.store)
        hints = Hints(
            path.stem,
            settings.zone,
            store.clock.utc_s(),
            crs=settings.crs,
            geometric_factor_m=geometric_factor_m,
            **vars(self.options),
        )
        hints = replace(hints, role=hints.role or role_of(store, hints.instrument))
        refuse_if_corrected(store, path.name, data, hints, self.format_name)
        draft = self._draft(path.name, data, hints, self.format_name, MOST_WHILE_RECORDING)
        refuse_namesakes(store, draft.parts)
        draft.sift()
        undone = [one for one in read_imports(store) if one.undone]
        before = [one for one in undone if one.name == path.name or one.sha256 == draft.sha256]
        later = LaterValues.corrections(store, before)
        if self.dry_run:
            return _rehearsed(path, draft, later)
        with store.transaction():
            self._require_unchanged(standing)
            saved = draft.save(later)
            notes = [*carry_over(store, saved), *later.reinstate(store)]
        return _report(path, draft, [*notes, *question_lines(store, saved)])

    def _is_due(self, earlier: Import) -> bool:
        """Whether the options may answer one of its questions, or the settings have changed."""
        is_open = earlier.questions or self.may_replace
        is_answer = is_open and (self._new_options(earlier) or self.format_name)
        return bool(is_answer or find_outdated(self.store, [earlier]))

    def _new_options(self, earlier: Import) -> set[str]:
        now = hints_to_json(self._hints_again(earlier))
        return {key for key in self.options.given() if now[key] != earlier.hints.get(key)}

    def _known(self, path: Path, earlier: Import) -> list[str]:
        if self.dry_run or self._is_due(earlier):
            return self._replace_editions(earlier)
        changed = self._new_options(earlier)
        if self.options.instrument in earlier.instruments:
            changed.discard("instrument")
        if changed:
            raise InputError(
                f"{path}: it was imported already, as {earlier.name}, with other options; to read "
                "it anew, add --again, or first take it out with --undo"
            )
        said = f"{path}: 0 readings; it was imported already, as {earlier.name}"
        return [said, *_indented(question_lines(self.store, earlier))]

    def _replace_editions(self, one: Import) -> list[str]:
        return self._replace(undoing.editions(standing_imports(self.store), one))

    def _replace(self, chosen: Sequence[Import]) -> list[str]:
        """All are taken out before any goes in, since one may repeat the readings of another."""
        store, standing = self.store, standing_imports(self.store)
        if self.recording:
            undoing.require_brief(store, chosen)
        drafts = [self._draft_again(one, len(chosen)) for one in chosen]
        later = LaterValues.since(store, chosen)
        if self.dry_run:
            return [line for draft in drafts for line in _rehearsed_again(draft, later)]
        saved: list[tuple[Import, list[str]]] = []
        with store.transaction():
            self._require_unchanged(standing)
            undoing.void_imports(store, chosen)
            undoing.restore_definitions(store)
            for draft in drafts:
                with blaming(draft.name):
                    one = draft.save(later)
                saved.append((one, [_REPLACED, *carry_over(store, one)]))
            last = _indented(later.reinstate(store))
            last += undoing.hand_to_repeats(store, chosen, saved[0][0].evidence_id)
        reports = (
            _report(draft.name, draft, [*notes, *question_lines(store, one)])
            for draft, (one, notes) in zip(drafts, saved, strict=True)
        )
        return [line for report in reports for line in report] + last

    def _hints_again(self, earlier: Import) -> Hints:
        hints = current_hints(earlier, read_settings(self.store))
        if self.options.instrument not in (None, hints.instrument):
            was_implied = hints.role == role_of(self.store, hints.instrument)
            implied = role_of(self.store, self.options.instrument)
            hints = replace(hints, role=implied if was_implied else hints.role)
        return self.options.added_to(hints)

    def _draft_again(self, earlier: Import, count: int) -> Draft:
        data, hints = evidence_bytes(self.store, earlier.evidence_id), self._hints_again(earlier)
        most = MOST_WHILE_RECORDING // count
        with blaming(earlier.name):
            draft = self._draft(earlier.name, data, hints, self.format_name or earlier.format, most)
        # The survey may have gained instruments since, which would make a new choice uncertain.
        if not (self.format_name or {"instrument", "role", "columns"} & set(self.options.given())):
            with suppress(InputError):
                draft.instruments = [name for _, name in instruments_again(draft.parts, earlier)]
        return draft

    def _draft(
        self, name: str, data: bytes, hints: Hints, format_name: str | None, most: int
    ) -> Draft:
        if self.recording and len(data) > _MOST_BYTES_WHILE_RECORDING:
            raise InputError(
                f"saving {len(data) / 1e6:.0f} MB would hold up the recording; "
                "use tieback import once logging is over"
            )
        draft = Draft(self.store, name, data, hints, format_name, self.progress)
        if self.recording:
            draft.read_ahead(most)
        return draft

    def _require_unchanged(self, standing: Sequence[Import]) -> None:
        """The screen and a command may import at once, and each has sifted without the other."""
        if standing_imports(self.store) != standing:
            raise InputError("another import was saved meanwhile; try again")


def import_file(
    store: Store,
    path: Path,
    options: Options,
    format_name: str | None = None,
    *,
    progress: Callable[[int], None] = lambda count: None,
    recording: bool = False,
) -> list[str]:
    return Importer(store, options, format_name, progress, recording).file(path)


def _report(file: Path | str, draft: Draft, more: Iterable[str]) -> list[str]:
    return [f"{file}: {draft.summary()} ({draft.format})", *_indented([*draft.notes(), *more])]


def _rehearsed(file: Path | str, draft: Draft, later: LaterValues) -> list[str]:
    shown = draft.rehearse(later)
    heading = f"{file}: {draft.summary()} ({draft.format}); a dry run, so nothing was written"
    return [heading, *_indented([*shown, *draft.notes()])]


def _rehearsed_again(draft: Draft, later: LaterValues) -> list[str]:
    with blaming(draft.name):
        draft.sift(compare=False)
        heading, *lines = _rehearsed(draft.name, draft, later)
    return [heading, "  it is in the survey already; this is how it would be read again", *lines]


def _indented(lines: Iterable[str]) -> list[str]:
    return [type(line)(f"  {line}") for line in lines]
