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
from tieback.logger.survey.findings import (
    Finding,
    Item,
    Suggestion,
    accept_all_command,
    accept_command,
    amend_command,
    items,
    overall_verdict,
    settling_commands,
)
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

# The colour and the meaning of each verdict.
_BANNERS = {
    "FAIL": ("fail", "Some results cannot be trusted until this is corrected."),
    "NOT FINISHED": ("warn", "Something can still be settled on site. Do it before leaving."),
    "PASS": ("pass", "Every check passed. Nothing needs reading again."),
    "NO VERDICT": ("open", "There are no readings to check."),
}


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
    accepted = [finding for finding in findings if finding.accepted]
    word = overall_verdict(findings) if findings else "NO VERDICT"
    kind, meaning = _BANNERS[word]
    if word == "PASS" and (warnings or accepted):
        left = ((warnings, "warning", "to look into"), (len(accepted), "doubt", "accepted"))
        stated = (f"{counted(count, noun)} {how}" for count, noun, how in left if count)
        kind, meaning = "warn", f"With {' and '.join(stated)}."
    counts = f"{fails} failed · {warnings} warned · {passes} passed"
    banner = (
        f'<div class="verdict {kind}"><strong>{word}</strong>'
        f"<p>{meaning}<small>{counts}</small></p></div>"
    )
    tasks = [finding for finding in findings if finding.verdict != "pass"]
    return banner + _list_html("To do", tasks, survey) + _list_html("Accepted", accepted, survey)


def _list_html(title: str, findings: Sequence[Finding], survey: str) -> str:
    listed = "\n".join(_item_html(item, survey) for item in items(findings))
    return f'<h2>{title}</h2><ol class="tasks">{listed}</ol>' if findings else ""


def _item_html(item: Item, survey: str) -> str:
    first = item.shown[0]
    body = '<p class="unsettled">Not finished</p>' * (first.state == "unsettled")
    body += "".join(_finding_html(one, survey) for one in item.shown)
    if item.others:
        body += f'<p class="cut">{text(item.rest)}</p>'
    body += _offer_html("If all of them are right:", accept_all_command(item, survey))
    return f"<li>{badge(first.verdict)}<div>{body}</div></li>"


def _finding_html(finding: Finding, survey: str) -> str:
    action = f'<p class="action">{text(finding.action)}</p>' if finding.action else ""
    causes = "".join(_cause_html(one, survey) for one in finding.suggestions)
    if causes:
        causes = f"<p><i>What would explain it, the likeliest first:</i></p><ul>{causes}</ul>"
    offer = _offer_html("If it is right as it stands:", accept_command(finding, survey))
    commands = "".join(f"<code>{text(one)}</code>" for one in settling_commands(finding, survey))
    return f"{action}<p>{text(finding.message)}</p>{commands}{causes}{offer}"


def _offer_html(words: str, command: str | None) -> str:
    return f"<p><i>{words}</i><code>{text(command)}</code></p>" if command else ""


def _cause_html(suggestion: Suggestion, survey: str) -> str:
    command = amend_command(suggestion, survey)
    remedy = f"<code>{text(command)}</code>" if command else ""
    return f"<li>{text(suggestion.message)}{remedy}</li>"


def field_days(snapshot: Snapshot) -> list[date]:
    """The days with readings at stations, or of a magnetometer."""
    days = {day_of(snapshot, time_s) for time_s in quarter_hours_s(snapshot.store)}
    fields = find_channels(snapshot.store, ("total_field",))
    return sorted(days.union(days_recorded(snapshot, fields)))
