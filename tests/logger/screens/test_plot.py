import re

import pytest
from screen import drive, visible
from textual.app import App

from tieback.logger.screens.plot import Plot, Series, has_braille


@pytest.mark.parametrize("height", [5, 6, 7])
def test_labels_of_a_low_plot_are_not_drawn_over_each_other(height):
    async def script(pilot):
        plot = Plot("low", x_labels=False)
        plot.styles.height = height - 1
        await pilot.app.mount(plot)
        plot.caption.styles.height = 1
        plot.show("", [Series([0, 1], [0, -14])])
        await pilot.pause()
        labels = re.findall(r"[-\d]+", visible(pilot.app))
        assert labels and all(re.fullmatch(r"0|-\d+", label) for label in labels)

    drive(App(), script)


@pytest.mark.parametrize(
    ("environment", "platform", "expected"),
    [
        ({}, "win32", False),
        ({"WT_SESSION": "1"}, "win32", True),
        ({"TIEBACK_PLOTS": "Braille"}, "win32", True),
        ({"TERM": "xterm"}, "linux", True),
        ({"TERM": "linux"}, "linux", False),
        ({"TIEBACK_PLOTS": "blocks"}, "darwin", False),
    ],
)
def test_braille_is_used_where_the_font_has_it(environment, platform, expected):
    assert has_braille(environment, platform) == expected
