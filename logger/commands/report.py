from pathlib import Path

import click

from tieback.logger.commands._shared import day_option, say, survey_argument


@click.command("report")
@survey_argument
@day_option
@click.option(
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Where to write it. Otherwise NAME-report.html, beside the survey.",
)
def command(survey: Path, day: str | None, output: Path | None) -> None:
    """Write a report to send home: one HTML file that works offline."""
    from tieback.logger.checks import check_survey
    from tieback.logger.checks._text import summary
    from tieback.logger.report.page import report_path, write_report
    from tieback.logger.results.snapshot import Snapshot
    from tieback.logger.store.file import Store
    from tieback.logger.times import parse_date

    with Store(survey) as store:
        snapshot = Snapshot(store, parse_date(day) if day else None)
        path = output or report_path(survey, snapshot.day)
        write_report(snapshot, path)
        say(
            f"wrote {path} ({path.stat().st_size / 1000:.0f} kB). {summary(check_survey(snapshot))}"
        )
