"""Whatever the rows and the terminal, the cursor is in view and no flag is cut off."""

from functools import partial
from random import Random
from types import SimpleNamespace

from screen import drive
from textual.app import App

from tieback.logger.screens.table import Column, Line, ReadingTable, Row

COLUMNS = (Column("Station", is_text=True), Column("Value"), Column("Extra", 1))


def test_the_marked_row_is_drawn_whole():
    random = Random(1)
    flags = [[f"flag-{row}-{n}" for n in range(random.randrange(9))] for row in range(60)]
    cells = [{"Station": f"站{row}", "Value": "1234.567", "Extra": "x" * 9} for row in range(60)]
    rows = [Row([SimpleNamespace(id=n)], partial(Line, cells[n], flags[n])) for n in range(60)]

    async def script(pilot):
        await pilot.app.mount(table := ReadingTable())
        table.show(COLUMNS, rows)
        for width, height in ((40, 8), (80, 13), (160, 30)):
            await pilot.resize_terminal(width, height)
            for _ in range(40):
                random.choice([table.action_move, table.page])(random.randint(-3, 3))
                lines = table.render().plain.splitlines()
                words = " ".join(lines).split()
                assert len(lines) <= height
                assert f">站{table.cursor}" in words
                for row in range(60):
                    if {f"站{row}", f">站{row}"} & set(words):
                        assert set(flags[row]) <= set(words)

    drive(App(), script)
