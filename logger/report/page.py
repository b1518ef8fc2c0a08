"""The whole report: the verdict, what is left to do, and then every section."""

from collections.abc import Sequence
from datetime import date
from importlib.metadata import version
from importlib.resources import files
from itertools import chain
from pathlib import Path

from tieback.drivers.errors import InputError
from tieback.drivers.typed import counted
from tieback.logger.methods import check_survey, parts
from tieback.logger.report.markup import badge, block_html, text
from tieback.logger.report.section import SECTIONS
from tieback.logger.survey.findings import Finding, Suggestion, amend_command
from tieback.logger.survey.output import replacing
from tieback.logger.survey.snapshot import Snapshot, day_of, days_recorded
from tieback.logger.survey.store.readings import find_channels
from tieback.logger.survey.store.series import quarter_hours_s
from tieback.logger.survey.times import local

_PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{name}: field report, {days}</title>
<style>{style}</style></head><body>
<header><div><small>Field report</small><h1>{name}</h1></div>
<p><b>{days}</b><br>Times are {zone}</p></header>
{verdict}
<nav>{contents}</nav>
{sections}
<footer>Made from {file} by tieback {version}, {made}</footer>
</body></html>
"""

_MOST_TASKS = 150


def report_path(survey: Path, day: date | None = None) -> Path:
    """Where a report goes unless the user says."""
    return survey.with_name(f"{survey.stem}-report{f'-{day}' if day else ''}.html")


def write_report(snapshot: Snapshot, path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a report's name ends in .html; for a PDF, print it in a browser")
    with replacing(path) as scratch:
        scratch.write_text(_page(snapshot), encoding="utf-8", errors="replace")


def _page(snapshot: Snapshot) -> str:
    zone, survey = snapshot.settings.zone, snapshot.store.path
    contents, sections = [], []
    for _, anchor, build in sorted(chain(SECTIONS, *parts("report", "SECTIONS"))):
        if (section := build(snapshot)) is None:
            continue
        title = text(section.title)
        contents.append(f'<a href="#{anchor}"><b>{title}</b>{text(section.summary)}</a>')
        blocks = "\n".join(block_html(block, zone) for block in section.blocks)
        sections.append(f'<section id="{anchor}"><h2>{title}</h2>\n{blocks}</section>')
    days = [snapshot.day] if snapshot.day else field_days(snapshot)
    return _PAGE.format(
        name=text(survey.stem),
        days=" to ".join(map(str, dict.fromkeys(days[:1] + days[-1:]))) or "undated",
        zone=text(snapshot.settings.timezone),
        style=files(__package__).joinpath("report.css").read_text(encoding="utf-8"),
        verdict=verdict_html(check_survey(snapshot), survey.name),
        contents="".join(contents),
        sections="\n".join(sections),
        file=text(survey.name),
        version=version("tieback"),
        made=local(snapshot.store.clock.utc_s(), zone, "%Y-%m-%d %H:%M %Z"),
    )


def verdict_html(findings: Sequence[Finding], survey: str) -> str:
    """Findings come worst first."""
    verdicts = [finding.verdict for finding in findings]
    fails, warnings, passes = (verdicts.count(word) for word in ("fail", "warn", "pass"))
    if fails:
        kind, word, meaning = (
            "fail",
            "FAIL",
            "Some results cannot be trusted until this is corrected.",
        )
    elif warnings:
        kind, word, meaning = "warn", "PASS", f"With {counted(warnings, 'warning')} to look into."
    elif passes:
        kind, word, meaning = "pass", "PASS", "Every check passed. Nothing needs reading again."
    else:
        kind, word, meaning = "open", "NO VERDICT", "There are no readings to check."
    counts = f"{fails} failed · {warnings} warned · {passes} passed"
    banner = (
        f'<div class="verdict {kind}"><strong>{word}</strong>'
        f"<p>{meaning}<small>{counts}</small></p></div>"
    )
    tasks = [finding for finding in findings if finding.verdict != "pass"]
    if not tasks:
        return banner
    items = "\n".join(_task_html(one, survey) for one in tasks[:_MOST_TASKS])
    more = len(tasks) - _MOST_TASKS
    cut = f'<p class="cut">And {more} more, which tieback check lists.</p>' * (more > 0)
    return f'{banner}<h2>To do</h2><ol class="tasks">{items}</ol>{cut}'


def _task_html(finding: Finding, survey: str) -> str:
    action = f'<p class="action">{text(finding.action)}</p>' if finding.action else ""
    causes = "".join(_cause_html(one, survey) for one in finding.suggestions)
    if causes:
        causes = f"<p><i>What would explain it, the likeliest first:</i></p><ul>{causes}</ul>"
    message = f"<p>{text(finding.message)}</p>"
    return f"<li>{badge(finding.verdict)}<div>{action}{message}{causes}</div></li>"


def _cause_html(suggestion: Suggestion, survey: str) -> str:
    command = amend_command(suggestion, survey)
    remedy = f"<code>{text(command)}</code>" if command else ""
    return f"<li>{text(suggestion.message)}{remedy}</li>"


def field_days(snapshot: Snapshot) -> list[date]:
    """The days with readings at stations, or of a magnetometer."""
    days = {day_of(snapshot, time_s) for time_s in quarter_hours_s(snapshot.store)}
    fields = find_channels(snapshot.store, ("total_field",))
    return sorted(days.union(days_recorded(snapshot, fields)))
