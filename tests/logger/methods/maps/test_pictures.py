from itertools import combinations

import numpy as np
import pytest
from matplotlib.font_manager import findfont
from matplotlib.ft2font import FT2Font

from tieback.logger.methods.maps.figures import map_figure
from tieback.logger.methods.maps.samples import Sample, Subject
from tieback.logger.methods.maps.surface import Recipe, make_map
from tieback.logger.report.figures import name_points, panels, save_figure


def test_one_strong_body_leaves_colours_for_the_weak_ones():
    def anomaly_nt(x, y):
        return 20 * np.sin(x / 3) + 3000 * (1 + (x - 5) ** 2 + (y - 5) ** 2) ** -2.5

    places = [(x, y) for x in range(20) for y in range(20)]
    samples = [Sample("", None, anomaly_nt(*one), grid_m=one) for one in places]
    subject = Subject("Anomaly", "nT", samples, is_local=True, centre=0.0)
    colours = map_figure(make_map(subject, None, Recipe(cell_m=0.5))).axes[0].collections[0]
    low, high = colours.get_clim()
    assert (low, colours.cmap.name) == (-high, "RdBu_r")
    assert 20 <= high < 100


def test_names_never_overprint():
    figure, (axes,) = panels(1, 3)
    x, y = np.random.default_rng(1).normal(0, 1, (2, 50)) ** 3
    axes.plot(x, y, "o")
    name_points(axes, ((f"WWW-{n}", x[n], y[n]) for n in range(50)))
    figure.draw_without_rendering()
    boxes = [one.get_window_extent() for one in axes.texts]
    assert len(boxes) > 10
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


@pytest.mark.filterwarnings("error")
def test_a_name_takes_any_font_that_has_its_letters_or_gives_one_warning(tmp_path, capsys):
    # Only the STIX fonts that come with matplotlib are sure to have the first; none has the rest.
    names = ["\N{MATHEMATICAL BOLD FRAKTUR CAPITAL A}", "A\u0378", "B\u0379"]
    figure, (axes,) = panels(1, 3)
    axes.plot([0, 1, 2], "o")
    name_points(axes, zip(names, range(3), range(3), strict=True))
    assert FT2Font(findfont(axes.texts[0].get_fontfamily()[-1])).get_char_index(ord(names[0]))
    save_figure(figure, tmp_path / "names.png")
    (warning,) = capsys.readouterr().err.splitlines()
    assert "no font on this computer" in warning and names[0] not in warning
