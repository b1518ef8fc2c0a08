from pathlib import Path

import click

from tieback.logger.commands._shared import say, survey_argument


@click.command("sample")
@survey_argument
@click.argument("name")
@click.option("--air", "in_air_g", type=float, metavar="G", help="Its weight in air.")
@click.option("--water", "in_water_g", type=float, metavar="G", help="Its weight hanging in water.")
@click.option("--sd", "balance_sd_g", type=float, metavar="G", help="Of the balance. Default 0.5.")
@click.option("--remove", is_flag=True, help="Leave it out of the density table.")
def command(survey: Path, name: str, remove: bool, **weights_g: float | None) -> None:
    """Give a rock sample's weights, for the density table.

    Example: tieback sample v.db andesite-1 --air 1556.8 --water 928.5
    """
    from tieback.logger.samples import remove_sample, save_sample
    from tieback.logger.store.file import Store

    with Store(survey, "sample") as store:
        if remove:
            remove_sample(store, name)
            say(f"removed sample {name}")
        else:
            density = save_sample(store, name, **weights_g).density
            say(f"{name}: {density.kg_m3:.0f} ± {density.sd_kg_m3:.0f} kg/m³")
