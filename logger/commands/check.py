import sys
from pathlib import Path

import click

from tieback.logger.commands._shared import day_option, print_table, survey_argument


@click.command("check")
@survey_argument
@day_option
@click.option("--format", "layout", type=click.Choice(["table", "json"]), default="table")
def command(survey: Path, day: str | None, layout: str) -> None:
    """Say whether the crew may drive away. Exits with 1 if anything fails."""
    from tieback.logger.checks import check_survey, findings_table
    from tieback.logger.checks._text import finding_lines
    from tieback.logger.results.snapshot import Snapshot
    from tieback.logger.store.file import Store
    from tieback.logger.times import parse_date

    with Store(survey) as store:
        snapshot = Snapshot(store, parse_date(day) if day else None)
        findings = check_survey(snapshot)
        if layout == "json":
            print_table(findings_table(findings, survey), layout, snapshot.settings.zone)
        else:
            click.echo("\n".join(finding_lines(findings, survey=survey)))
    sys.exit(1 if any(finding.verdict == "fail" for finding in findings) else 0)
