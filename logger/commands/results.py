"""Commands that show results."""

import sys
from pathlib import Path

import click

from tieback.logger.commands.shared import (
    Typed,
    day_option,
    format_option,
    looking_at,
    print_table,
    say,
    survey_argument,
)


@click.command("show")
@survey_argument
@click.argument("table")
@format_option
def show_command(survey: Path, table: str, layout: str) -> None:
    """Print a table, such as readings, loops or gravity.

    If TABLE is not known, all the tables are listed. CSV and JSON have every column, with full
    precision.
    """
    from tieback.logger.methods import build_table

    with looking_at(survey) as snapshot:
        print_table(build_table(snapshot, table), layout, snapshot.settings.zone)


@click.command("check")
@survey_argument
@day_option
@click.option(
    "--strict",
    is_flag=True,
    help="Also exit with status 1 for NOT FINISHED, or for nothing to check.",
)
@click.option(
    "--format",
    "layout",
    type=click.Choice(["table", "json"]),
    default="table",
    help="Print the findings in this form.",
)
def check_command(survey: Path, day: str | None, strict: bool, layout: str) -> None:
    """Say whether the crew may leave the site.

    The verdict is PASS, NOT FINISHED or FAIL. NOT FINISHED means that something can still be
    settled on site. FAIL exits with status 1.
    """
    from tieback.logger.methods import check_survey
    from tieback.logger.survey.findings import finding_lines, findings_table, overall_verdict

    with looking_at(survey, day) as snapshot:
        findings = check_survey(snapshot)
        if layout == "json":
            print_table(findings_table(findings, survey), layout, snapshot.settings.zone)
        else:
            click.echo("\n".join(finding_lines(findings, survey=survey)))
    # With nothing to check, an import may have failed, or --day may be mistyped.
    verdict = overall_verdict(findings) if findings else "NOT FINISHED"
    sys.exit({"PASS": 0, "NOT FINISHED": int(strict), "FAIL": 1}[verdict])


@click.command("explain")
@survey_argument
@click.argument("station")
def explain_command(survey: Path, station: str) -> None:
    """Show each term from a station's raw readings to its anomaly."""
    from tieback.logger.methods.gravity.explain import explain_station
    from tieback.logger.survey.formats import printable

    with looking_at(survey) as snapshot:
        click.echo("\n".join(map(printable, explain_station(snapshot, station))))


@click.command("report")
@survey_argument
@day_option
@click.option(
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="Write it to this file. The default is NAME-report.html, beside the survey.",
)
def report_command(survey: Path, day: str | None, output: Path | None) -> None:
    """Write a report to send home: one HTML file that works offline."""
    from tieback.logger.methods import check_survey
    from tieback.logger.report.page import report_path, write_report
    from tieback.logger.survey.findings import verdict_line

    with looking_at(survey, day) as snapshot:
        path = output or report_path(survey, snapshot.day)
        write_report(snapshot, path)
        verdict = verdict_line(check_survey(snapshot))
        say(f"wrote {path} ({path.stat().st_size / 1000:.0f} kB). {verdict}")


@click.command("tide")
@click.option(
    "--latitude", type=Typed("latitude"), required=True, metavar="DEG", help="North is positive."
)
@click.option(
    "--longitude", type=Typed("longitude"), required=True, metavar="DEG", help="East is positive."
)
@click.option(
    "--height",
    "height_m",
    type=Typed("length"),
    default=0.0,
    metavar="M",
    help="Give the height of the place.",
)
@click.option(
    "--start",
    required=True,
    metavar="TIME",
    help="Begin at this time, such as 2007-05-02T13:00+07:00.",
)
@click.option(
    "--hours", type=Typed(), default=24.0, show_default=True, help="Print this many hours."
)
@click.option(
    "--step",
    type=Typed(),
    default=60.0,
    show_default=True,
    metavar="MINUTES",
    help="Print a row this often.",
)
@click.option(
    "--timezone", metavar="ZONE", default="UTC", help="Use this zone for times without an offset."
)
@click.option(
    "--model",
    type=click.Choice(["ephemeris", "longman"]),
    default="ephemeris",
    help="Choose the tide model. The default is ephemeris.",
)
@click.option(
    "--factor", default="1.16", show_default=True, help="Multiply Longman's tide by this factor."
)
@click.option(
    "--loading",
    type=click.Path(path_type=Path),
    metavar="BLQ",
    help="Add the ocean loading of the nearest site in this gravity BLQ file.",
)
@format_option
def tide_command(
    latitude: float,
    longitude: float,
    height_m: float,
    start: str,
    hours: float,
    step: float,
    timezone: str,
    model: str,
    factor: str,
    loading: Path | None,
    layout: str,
) -> None:
    """Print the Earth tide, as the correction to add to a reading."""
    from tieback.drivers import typed
    from tieback.drivers.errors import InputError
    from tieback.logger.methods.gravity.loading import loading_from_file
    from tieback.logger.methods.gravity.observations import tide_correction_mgal
    from tieback.logger.survey.formats import Column, Table
    from tieback.logger.survey.settings import Settings, parse_settings
    from tieback.logger.survey.stations import LIMITS
    from tieback.logger.survey.times import parse_time, utc

    settings = Settings(
        **parse_settings({"timezone": timezone, "tide": model, "tide_factor": factor})
    )
    typed.within(height_m, "--height", *LIMITS["elevation_m"])
    steps = typed.within(hours, "--hours", 0, 1e5) * 60 / typed.within(step, "--step", 0.01, 1e6)
    if steps > 1e6:
        raise InputError("that is over a million rows; use a longer --step")
    start_s = parse_time(start, settings.zone)
    if not 1960 <= utc(start_s).year <= 2100:
        raise InputError("--start must lie between 1960 and 2100")
    times_s = [start_s + index * step * 60 for index in range(int(steps + 1e-9) + 1)]
    tides = tide_correction_mgal(settings, times_s, latitude, longitude, height_m).tolist()
    columns, cells = [Column("time"), Column("tide_correction_mgal", 4)], [tides]
    if loading:
        loads, said = loading_from_file(loading, times_s, latitude, longitude)
        columns.append(Column("loading_correction_mgal", 4))
        cells.append(loads)
        for line in said:
            say(line)
    print_table(Table(columns, zip(map(utc, times_s), *cells, strict=True)), layout, settings.zone)
