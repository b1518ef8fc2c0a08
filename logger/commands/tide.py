import click

from tieback.logger.commands._shared import format_option, print_table


@click.command("tide")
@click.option("--latitude", type=float, required=True, metavar="DEG", help="North is positive.")
@click.option("--longitude", type=float, required=True, metavar="DEG", help="East is positive.")
@click.option("--height", "height_m", type=float, default=0.0, metavar="M")
@click.option("--start", required=True, metavar="TIME", help="Such as 2007-05-02T13:00+07:00.")
@click.option("--hours", type=float, default=24.0, show_default=True)
@click.option("--step", type=float, default=60.0, show_default=True, metavar="MINUTES")
@click.option("--timezone", metavar="ZONE", default="UTC", help="For times without an offset.")
@click.option("--model", type=click.Choice(["ephemeris", "longman"]), default="ephemeris")
@click.option("--factor", default="1.16", show_default=True, help="What Longman is multiplied by.")
@format_option
def command(
    latitude: float,
    longitude: float,
    height_m: float,
    start: str,
    hours: float,
    step: float,
    timezone: str,
    model: str,
    factor: str,
    layout: str,
) -> None:
    """Print the Earth tide, as the correction to add to a reading."""
    from tieback.drivers.errors import InputError
    from tieback.drivers.typed import number
    from tieback.logger.results.gravity.observations import tide_correction_mgal
    from tieback.logger.results.table import Column, Table
    from tieback.logger.settings import Settings, parse_settings
    from tieback.logger.stations import LIMITS
    from tieback.logger.times import parse_time, utc

    settings = Settings(
        **parse_settings({"timezone": timezone, "tide": model, "tide_factor": factor})
    )
    number(str(latitude), "--latitude", *LIMITS["latitude"])
    number(str(longitude), "--longitude", *LIMITS["longitude"])
    number(str(height_m), "--height", *LIMITS["elevation_m"])
    steps = number(str(hours), "--hours", 0, 1e5) * 60 / number(str(step), "--step", 0.01, 1e6)
    if steps > 1e6:
        raise InputError("that is over a million rows; use a longer --step")
    start_s = parse_time(start, settings.zone)
    if not 1960 <= utc(start_s).year <= 2100:
        raise InputError("--start must lie between 1960 and 2100")
    times_s = [start_s + index * step * 60 for index in range(int(steps + 1e-9) + 1)]
    tides = tide_correction_mgal(settings, times_s, latitude, longitude, height_m).tolist()
    columns = (Column("time"), Column("tide_correction_mgal", 4))
    print_table(Table(columns, zip(map(utc, times_s), tides, strict=True)), layout, settings.zone)
