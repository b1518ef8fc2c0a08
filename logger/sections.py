"""The kinds of section, and what was last asked of each.

Only the request is kept. The report computes it afresh, so a section is never stale.
"""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from tieback.logger.figures.gravity_sections import basement_figure, gravity_model_figure
from tieback.logger.figures.resistivity_sections import layers_figure, pseudosection_figure
from tieback.logger.results.sections.basement import basement
from tieback.logger.results.sections.gravity import gravity_model
from tieback.logger.results.sections.layers import layer_section
from tieback.logger.results.sections.pseudo import apparent_section, pseudosection
from tieback.logger.store.computed import add_computed, read_computed
from tieback.logger.store.file import Store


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
