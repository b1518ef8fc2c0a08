"""Tables that stand side by side in one grid."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

from tieback.drivers.files.sheets import places
from tieback.drivers.files.sheets.grid import Row
from tieback.drivers.files.sheets.headings import parse_heading
from tieback.drivers.files.sheets.layout import Layout, cut
from tieback.drivers.files.sheets.remarks import facts_in
from tieback.drivers.units import plain

_SPACINGS = ("ab2", "ab")


def side_by_side(layout: Layout, names: Collection[str]) -> list[Layout]:
    """The layout's tables, from the left. `names` are the headings that are known."""
    keys = [parse_heading(text).readings[-1][0] for text in layout.headings]
    starts = _repeats(keys) or _after_gaps(layout, keys, names)
    if not starts:
        return [layout]
    blocks = [slice(*ends) for ends in pairwise([0, *starts, len(keys)])]
    first = [key for key in keys[blocks[0]] if key]
    above = layout.titles[-1][1] if layout.titles else []
    tables = []
    for number, block in enumerate(blocks, 1):
        title = " ".join(filter(None, above[block])) if any(above[starts[0] :]) else ""
        tables.append(
            replace(
                layout,
                headings=_own_headings(layout.headings[block]),
                sample=list(cut(iter(layout.sample), block)),
                heading_rows=[cells[block] for cells in layout.heading_rows],
                titles=_titles_of(layout.titles, block, starts[0]),
                facts={"block": str(number), "sounding": title, **facts_in([title] * bool(title))},
                block=block,
                is_twin=[key for key in keys[block] if key] == first,
            )
        )
    return tables


def _own_headings(headings: Sequence[str]) -> list[str]:
    """In a table of bases, base_lat is simply the latitude.

    >>> _own_headings(["Base", "base_lat", "gravity"])
    ['Base', 'lat', 'gravity']
    """
    if plain(headings[0]) not in places.BASE_NAMES.split():
        return list(headings)
    return [re.sub(rf"(?i)^{re.escape(headings[0])}[ _]+(?=\w)", "", text) for text in headings]


def _titles_of(titles: Sequence[Row], block: slice, second: int) -> list[Row]:
    """A row with nothing beyond the first table speaks for them all."""
    own = ((line, cells[block] if any(cells[second:]) else cells) for line, cells in titles)
    return [(line, cells) for line, cells in own if any(cells)]


def _repeats(keys: Sequence[str]) -> list[int]:
    """Each table has its own spacings, stations or times."""
    for leading in (_SPACINGS, places.STATION.names, ("time",)):
        key = next((key for key in keys if key in leading), None)
        starts = [index for index, other in enumerate(keys) if other == key]
        if len(starts) < 2 or starts[1] - starts[0] < 2:
            continue
        first, second = starts[:2]
        before = [key for key in keys[:first] if key]
        lead = len(before) if before == list(keys[second - len(before) : second]) else 0
        # Station, time, reading, time, reading is one table.
        if leading == _SPACINGS or lead or not before or not keys[second - 1]:
            return [start - lead for start in starts[1:]]
    return []


def _after_gaps(layout: Layout, keys: Sequence[str], names: Collection[str]) -> list[int]:
    """An empty column parts two tables if names, or something unknown, come after it."""
    filled = [
        bool(text) or any(any(cells[at : at + 1]) for _, cells in layout.sample)
        for at, text in enumerate(layout.headings)
    ]
    naming = {*places.STATION.names, *places.BASE_NAMES.split()}
    return [
        at
        for at in range(3, len(keys) - 1)
        if not filled[at - 1] and sum(filled[:at]) > 1 and keys[at] and keys[at + 1]
        if keys[at] in naming or keys[at] in keys[:at] or keys[at].rstrip("0123456789") not in names
    ]
