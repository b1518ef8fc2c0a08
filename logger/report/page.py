"""The whole report, put together from its sections."""

from datetime import date
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from tieback.drivers.errors import InputError
from tieback.logger.checks import check_survey
from tieback.logger.discovery import load_modules
from tieback.logger.output import replacing
from tieback.logger.report.markup import block_html, text
from tieback.logger.report.verdict import verdict_html
from tieback.logger.results.fieldwork import field_days
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.times import local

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
    for module in sorted(load_modules(f"{__package__}.sections"), key=lambda one: one.ORDER):
        if (section := module.section(snapshot)) is None:
            continue
        anchor, title = module.__name__.rpartition(".")[2], text(section.title)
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
