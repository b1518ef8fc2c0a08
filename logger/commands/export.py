from pathlib import Path

import click

from tieback.logger.commands._shared import say, survey_argument


@click.command("export")
@survey_argument
@click.argument("table")
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@click.option("--format", "format_name", metavar="NAME", help="If the ending does not tell it.")
@click.option("--sounding", metavar="NAME", help="Which line or sounding, if there are several.")
def command(
    survey: Path, table: str, file: Path, format_name: str | None, sounding: str | None
) -> None:
    """Write a table to a file for another program.

    \b
    Format    Ending    Holds
    csv       .csv      any table
    json      .json     any table
    geojson   .geojson  a table whose rows have positions, for QGIS
    xyz       .xyz      the same, for Geosoft
    res2dinv  .dat      resistivity: one line or sounding
    unified   .ohm      the same, for pyGIMLi
    gsolve              readings: those of gravimeters

    For example: tieback export v.db gravity stations.geojson
    """
    from tieback.logger.exporting.exporter import export
    from tieback.logger.results.snapshot import Snapshot
    from tieback.logger.store.file import Store

    with Store(survey) as store:
        for line in export(Snapshot(store), table, file, format_name, sounding):
            say(line)
