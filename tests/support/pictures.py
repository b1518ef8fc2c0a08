"""Renews the tutorials' output and the manual's pictures: python tests/support/pictures.py

In a tutorial's `console` block, a line that begins with `$ ` is a command. Its output follows,
with `...` for lines that are left out. The report's picture needs Chromium or Chrome.
"""

import asyncio
import os
import re
import shlex
import shutil
import subprocess
from contextlib import chdir
from difflib import SequenceMatcher
from itertools import combinations, groupby
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import matplotlib
from click.testing import CliRunner
from PIL import Image, ImageDraw, ImageFont
from rich.style import Style

from tieback.logger.cli import main
from tieback.logger.commands.demo.day import full_day
from tieback.logger.commands.demo.screen import DemoApp

DOCS = Path(__file__).resolve().parents[2] / "docs"
PICTURES = DOCS / "pictures"
TUTORIALS = [
    DOCS / "tutorials" / f"{method}.md"
    for method in ("gravity", "heights", "magnetics", "resistivity")
]

LEFT_OUT = "..."
# A command, and the lines under it up to the next command or the end of the block.
STEP = re.compile(r"^\$ (.*)\n((?:(?!\$ |```).*\n)*)", re.M)

_CELL_WIDTH_PX, _CELL_HEIGHT_PX, _FONT_PX = 12, 23, 20
_BLACK_ON_WHITE = Style(color="#000000", bgcolor="#ffffff")
_REPORT_SIZE_PX = (1000, 1500)
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")


def copy_examples(folder):
    shutil.copytree(DOCS / "examples", folder / "docs" / "examples")


def run(command):
    """The lines that a command prints. Only a verdict of FAIL may give an exit status."""
    program, *words = shlex.split(command)
    result = CliRunner().invoke(main, words, prog_name=program, catch_exceptions=False)
    assert result.exit_code == ("Verdict: FAIL" in result.output), f"{command}\n{result.output}"
    return [line.rstrip().replace(os.sep, "/") for line in result.output.splitlines()]


def excerpt(printed, shown):
    """What is printed now, cut as `shown` was. It equals `shown` as long as that is true."""
    if LEFT_OUT not in shown:
        return printed
    passages = [list(lines) for cut, lines in groupby(shown, LEFT_OUT.__eq__) if not cut]
    kept, rest = [], printed
    for passage in passages:
        if not rest:
            break
        start, end = _most_alike(rest, passage)
        kept += [LEFT_OUT] * (start > 0) + rest[start:end]
        rest = rest[end:]
    return kept + [LEFT_OUT] * bool(rest)


def _most_alike(lines, passage):
    """The start and end of the lines whose words are most like those of the passage."""
    matcher = SequenceMatcher(b=" ".join(passage).split(), autojunk=False)

    def likeness(span):
        matcher.set_seq1(" ".join(lines[slice(*span)]).split())
        return matcher.ratio()

    spans = combinations(range(len(lines) + 1), 2)
    return max((one for one in spans if one[1] - one[0] <= 2 * len(passage) + 1), key=likeness)


def renewed(text):
    """A tutorial with the output of today. Its commands run in the current folder."""

    def step(match):
        command, shown = match.groups()
        return "\n".join([f"$ {command}", *excerpt(run(command), shown.splitlines()), ""])

    return STEP.sub(step, text)


def save_small(image, name):
    few_colours = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
    few_colours.save(PICTURES / name, optimize=True)


def renew_tutorial(page, folder):
    copy_examples(folder)
    page.write_text(renewed(page.read_text("utf-8")), "utf-8", newline="\n")
    for picture in folder.glob("*.png"):
        with Image.open(picture) as image:
            save_small(image, picture.name)


def renew_screen(folder):
    async def play(app):
        async with app.run_test(size=(80, 24)) as pilot:
            async with asyncio.timeout(600):
                while "the loop is closed" not in app.banner.content:
                    await asyncio.sleep(0.02)
            app.workers.cancel_node(app)  # the crew would go on to the Check tab
            await pilot.pause(2)
            return app.screen._compositor.render_strips()

    with full_day(folder / "demo.db") as day:
        rows = asyncio.run(play(DemoApp(day, pace_s=0.005)))
    save_small(_drawn(rows), "screen.png")


def _drawn(rows):
    """Rows of styled text, as a terminal would draw them."""
    fonts = {
        name: ImageFont.truetype(
            Path(matplotlib.get_data_path(), "fonts", "ttf", f"DejaVuSans{name}.ttf"), _FONT_PX
        )
        for name in ("", "Mono", "Mono-Bold")
    }
    image = Image.new("RGB", (rows[0].cell_length * _CELL_WIDTH_PX, len(rows) * _CELL_HEIGHT_PX))
    draw = ImageDraw.Draw(image)
    for row, segments in enumerate(rows):
        cells = [(letter, segment.style) for segment in segments for letter in segment.text]
        for column, (letter, style) in enumerate(cells):
            style = _BLACK_ON_WHITE + style
            ink, paper = style.color.get_truecolor(), style.bgcolor.get_truecolor()
            if style.reverse:
                ink, paper = paper, ink
            x, y = column * _CELL_WIDTH_PX, row * _CELL_HEIGHT_PX
            draw.rectangle((x, y, x + _CELL_WIDTH_PX, y + _CELL_HEIGHT_PX), paper)
            # The plots are made of Braille dots, which the fixed-width font lacks.
            is_braille = "\u2800" <= letter <= "\u28ff"
            font = fonts["" if is_braille else "Mono-Bold" if style.bold else "Mono"]
            draw.text((x, y), letter, ink, font)
    return image


def renew_report(folder):
    browser = next(filter(None, map(shutil.which, _BROWSERS)), None)
    if browser is None:
        raise click.ClickException("The report's picture needs Chromium or Chrome on the PATH.")
    run("tieback demo --headless --keep demo.db")
    picture = folder / "report.png"
    options = [
        "--headless",
        "--no-sandbox",  # it does not start in a container otherwise, and the page is our own
        "--disable-background-networking",
        "--hide-scrollbars",
        f"--user-data-dir={folder / 'browser'}",
        "--window-size={},{}".format(*_REPORT_SIZE_PX),
        f"--screenshot={picture}",
    ]
    page = (folder / "demo-report.html").as_uri()
    subprocess.run([browser, *options, page], check=True, capture_output=True, timeout=120)
    with Image.open(picture) as image:
        save_small(image, picture.name)


_PAGES = {page.stem: page for page in TUTORIALS}
_OF_THE_DEMO = {"screen": renew_screen, "report": renew_report}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice([*_PAGES, *_OF_THE_DEMO]))
def renew(names):
    """Renew these tutorials and pictures, or all of them. Read the changes afterwards."""
    for name in names or [*_PAGES, *_OF_THE_DEMO]:
        with TemporaryDirectory() as folder, chdir(folder):
            if name in _PAGES:
                renew_tutorial(_PAGES[name], Path(folder))
            else:
                _OF_THE_DEMO[name](Path(folder))
        click.echo(f"renewed {name}")


if __name__ == "__main__":
    renew()
