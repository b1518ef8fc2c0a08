"""What every picture shares: its look, and the way it is saved."""

from pathlib import Path

import matplotlib
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from tieback.drivers.errors import InputError
from tieback.logger.output import replacing, require_writable

# A station's name is text, even between dollar signs. Logarithmic axes then need `plain_ticks`.
matplotlib.rcParams.update(
    {"text.parse_math": False, "axes.formatter.useoffset": False, "font.size": 9}
)


def new_figure(height_in: float = 4.5) -> Figure:
    """As wide as a printed page."""
    return Figure(figsize=(7.5, height_in), layout="constrained")


def plain_ticks(*axes: Axis) -> None:
    """Label logarithmic axes with ordinary numbers. Call it after plotting."""
    for axis in axes:
        low, high = sorted(axis.get_view_interval())
        leads = (1,) if high / low > 300 else (1, 2, 5) if high / low > 4 else range(1, 10)
        axis.set_major_locator(LogLocator(subs=list(leads)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def require_picture(path: Path) -> None:
    """For a command to call before its slow work."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a picture's name ends in .png, .svg or .pdf")
    require_writable(path)


def save_figure(figure: Figure, path: Path) -> None:
    require_picture(path)
    with replacing(path) as scratch:
        figure.savefig(scratch, dpi=150)
