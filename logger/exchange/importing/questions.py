"""What an import had to guess. It stays with the import until it is answered or accepted."""

import re
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tieback.drivers.files.format import Contents, Question
from tieback.logger.exchange.importing.attribution import DOUBTED_INSTRUMENT, DOUBTED_ROLE, RIVALS
from tieback.logger.exchange.importing.undoing import editions, label
from tieback.logger.survey.findings import Caution, Finding, id_ranges
from tieback.logger.survey.shell import command_line
from tieback.logger.survey.store.amendments import read_acceptances
from tieback.logger.survey.store.file import Store
from tieback.logger.survey.store.imports import Import, record_import, standing_imports

CHECK = "import-question"

_FLAGS = "column|date-order|date|timezone|role|instrument|remarks|format"
_VALUE = r"""(?:\w+=)?"[^"]*"|'.*?'(?![^\s.,;:)])|[^\s"']*[^\s"'.,;:)]"""
_OPTION = rf"--({_FLAGS}) ({_VALUE})"
_OPTIONS = re.compile(rf"{_OPTION}(?: {_OPTION})*")
_PLACEHOLDERS = {"NAME", "DATE", "ZONE", "HEADING", "THEIRS", "YYYY-MM-DD"}
_PLAIN_WORDS = {"and", "or", "with", "to", "for", "if"}
_MOST_COMMANDS, _MOST_LINES = 3, 20


def as_records(questions: Iterable[Question]) -> list[dict[str, Any]]:
    """As they are read back from the survey."""
    return [asdict(one) | {"lines": list(one.lines)} for one in dict.fromkeys(questions)]


def answering_options(answer: str) -> list[tuple[str, ...]]:
    """Each way to answer that a sentence offers, as the words of a command.

    >>> answering_options('Give --column "elevation=3 (ft)" --remarks 1,4, or --date DATE.')
    [('--column', 'elevation=3 (ft)', '--remarks', '1,4')]
    >>> answering_options("if so, --column 'a=l'écart (m)'; if not, --column unused=3.")
    [('--column', "a=l'écart (m)"), ('--column', 'unused=3')]
    """
    ways = []
    for run in _OPTIONS.finditer(answer):
        pairs = [(flag, _unquoted(value)) for flag, value in re.findall(_OPTION, run[0])]
        if not {value.rpartition("=")[2] for _, value in pairs} & (_PLACEHOLDERS | _PLAIN_WORDS):
            ways.append(tuple(word for flag, value in pairs for word in (f"--{flag}", value)))
    return list(dict.fromkeys(ways))[:_MOST_COMMANDS]


def _unquoted(value: str) -> str:
    return value[1:-1] if value.startswith("'") else value.replace('"', "")


def question_findings(standing: Sequence[Import], one: Import) -> Iterator[Finding]:
    """Of a file that grew, the latest edition that has a question asks it."""
    if not one.questions:
        return
    later = [other for other in editions(standing, one) if other.evidence_id > one.evidence_id]
    asked_later = {question["message"] for other in later for question in other.questions}
    name = label(standing, one)
    files = {"", *(other.sha256 for other in standing)}
    for question in one.questions:
        if question["message"] in asked_later or question.get("rival", "") not in files:
            continue
        ways = answering_options(question["answer"])
        yield Finding(
            CHECK,
            "warn",
            (),
            f"{one.name}: {stated(question)}",
            question["answer"],
            unsettled=True,
            key=_key(one, question),
            commands=tuple(("import", name, "--again", *way) for way in ways),
        )


def question_lines(store: Store, one: Import) -> list[str]:
    """Those of a saved import that have not been accepted, with the commands that answer them."""
    accepted, lines = read_acceptances(store), []
    for finding in question_findings(standing_imports(store), one):
        if (finding.check, finding.key) not in accepted:
            message = finding.message.removeprefix(f"{one.name}: ")
            lines += [Caution(f"question: {message}"), f"  -> {finding.action}"]
            lines += [f"     {printed(words, store.path)}" for words in finding.commands]
    return lines


def printed(words: Sequence[str], survey: Path) -> str:
    return command_line(["tieback", words[0], survey, *words[1:]])


def stated(question: Mapping[str, Any]) -> str:
    """Its message, with its lines unless that names them already."""
    message, lines = str(question["message"]), question["lines"]
    if not lines or re.search(r"\blines? \d", message):
        return message
    more = " and more" * (len(lines) > _MOST_LINES)
    return f"{message} (line{'s' * (len(lines) > 1)} {id_ranges(lines[:_MOST_LINES])}{more})"


def renew_questions(store: Store, kept: Import, parts: Sequence[Contents]) -> bool:
    """A corrected reader may ask other things. Says whether it did."""
    own = [
        one for one in kept.questions if one["kind"] in (DOUBTED_ROLE, DOUBTED_INSTRUMENT, RIVALS)
    ]
    questions = as_records(one for part in parts for one in part.questions) + own
    if has_changed := questions != list(kept.questions):
        record_import(store, kept.evidence_id, kept.name, questions=questions)
    return has_changed


def _key(one: Import, question: Mapping[str, Any]) -> str:
    """The same on every laptop that imports these bytes."""
    text = f"{one.sha256} {question['message']}"
    return f"{question['kind']}:{zlib.crc32(text.encode(errors='replace')):08x}"
