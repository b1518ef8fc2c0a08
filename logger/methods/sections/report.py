"""The kinds of section, and what was last asked of each.

Only the request is kept. The report computes it afresh, so a section is never stale.
"""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from tieback.drivers.errors import InputError
from tieback.drivers.typed import counted
from tieback.logger.methods.sections.figures import (
    basement_figure,
    gravity_model_figure,
    layers_figure,
    pseudosection_figure,
)
from tieback.logger.methods.sections.gravity import basement, gravity_model
from tieback.logger.methods.sections.resistivity import (
    Pseudosection,
    apparent_section,
    electrode_lines,
    layer_section,
    pseudosection,
)
from tieback.logger.report.section import Block, Listing, Part, Picture, Section, left_out
from tieback.logger.survey.places import stations_read
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.definitions import add_computed, read_computed
from tieback.logger.survey.store.file import Store

_MOST_LINES = 6


class Kind(NamedTuple):
    title: str
    compute: Callable[..., Any]  # from a snapshot, and a request as keywords
    draw: Callable[[Any], Figure]


KINDS = {
    "gravity": Kind("Gravity model", gravity_model, gravity_model_figure),
    "basement": Kind("Basement", basement, basement_figure),
    "layers": Kind("Layers along the soundings", layer_section, layers_figure),
    "apparent": Kind(
        "Apparent resistivity of the soundings", apparent_section, pseudosection_figure
    ),
    "pseudosection": Kind("Pseudosection", pseudosection, pseudosection_figure),
}


def keep_request(survey: Path, kind: str, request: dict[str, Any]) -> None:
    with Store(survey, "model") as store, store.transaction():
        if json.dumps(kept_requests(store).get(kind)) != json.dumps(request):
            add_computed(store, "section", kind, request, None)


def kept_requests(store: Store) -> dict[str, dict[str, Any]]:
    kept = read_computed(store, "section")
    return {kind: kept[kind].inputs for kind in KINDS if kind in kept}


def sections_section(snapshot: Snapshot) -> Section | None:
    read = stations_read(snapshot)
    lines = [name for name in electrode_lines(snapshot) if name in read]
    requests = list(kept_requests(snapshot.store).items())
    requests += [("pseudosection", {"name": name}) for name in lines[-_MOST_LINES:]]
    blocks: list[Block] = []
    for kind, request in requests:
        title, compute, draw = KINDS[kind]
        try:
            result = compute(snapshot, **request)
        except InputError as error:
            blocks.append(f"{title}: it can no longer be drawn. {error}")
            continue
        table = result.table()
        if not any(name in read for name, *_ in table.rows):
            continue
        if isinstance(result, Pseudosection):  # its points are listed with the readings
            blocks.append(Picture(draw(result), " ".join([f"{title}.", *table.notes])))
        else:
            columns = " ".join(column.name for column in table.columns if column.heading != "")
            blocks += [Picture(draw(result), f"{title}."), Listing(title, table, columns)]
    blocks += left_out(_MOST_LINES, len(lines), "lines")
    drawn = sum(isinstance(block, Picture) for block in blocks)
    return Section("Sections", counted(drawn, "section"), blocks) if blocks else None


SECTIONS = [Part(65, "sections", sections_section)]
