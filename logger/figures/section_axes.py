"""What the pictures of sections share."""

import math
import textwrap
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tieback.logger.formats import printable
from tieback.reduce.arrays import Floats

_MOST_NAMES = 40


def name_stations(axes: Axes, names: Sequence[str], distances_m: Floats) -> None:
    """Along the top edge. Of many, only some are named."""
    every = math.ceil(len(names) / _MOST_NAMES)
    labels = [printable(name) for name in names[::every]]
    turn = 90 if len(labels) * max(map(len, labels)) > 60 else 0
    axes.secondary_xaxis("top").set_xticks(distances_m[::every], labels, rotation=turn, fontsize=7)


def add_cautions(figure: Figure, notes: Sequence[str]) -> None:
    """A picture travels without its table, so it carries the cautions among the notes."""
    if lines := [textwrap.fill(printable(one), 120) for one in notes if one.startswith("Caution")]:
        figure.supxlabel("\n".join(lines[:4]), fontsize=8, x=0.01, ha="left")
