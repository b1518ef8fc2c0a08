import textwrap

import click


@click.command("drivers")
@click.argument("names", nargs=-1, metavar="[DRIVER]...")
def command(names: tuple[str, ...]) -> None:
    """Describe every driver, or those named: settings, wiring, evidence and unknowns."""
    from tieback.drivers.driver import PORT_OPTIONS
    from tieback.drivers.registry import NAMES, load_driver

    def write(text: str, indent: int = 0, hang: int = 0) -> None:
        first, rest = " " * indent, " " * (indent + hang)
        click.echo(textwrap.fill(text, 79, initial_indent=first, subsequent_indent=rest))

    for driver in [load_driver(name) for name in names or NAMES]:
        write(f"{driver.name}: {driver.summary}", hang=2)
        for heading, text in driver.facts().items():
            write(f"{heading:<10}{text}", 2, 10)
        for index, (key, option) in enumerate(driver.options.items()):
            write(f"{'' if index else 'Options':<10}{key}: {option}", 2, 12)
        click.echo()
    write(
        "None has been tried on hardware. Give options with tieback instrument --option KEY=VALUE."
        f" These override any driver's port: {', '.join(PORT_OPTIONS)}."
    )
