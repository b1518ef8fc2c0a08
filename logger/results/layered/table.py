"""The layers of some inversions, as a table."""

from collections.abc import Iterator, Sequence
from typing import Any

from tieback.logger.results.layered import words
from tieback.logger.results.layered.model import Inversion, Layer
from tieback.logger.results.table import Column, Table

_HEADINGS = {"resistivity_ohm_m": "ohm m", "thickness_m": "thick m", "base_m": "base m"}
_RANGES = "A range is that of the models that fit about as well (two standard deviations)."


def layers_table(found: Sequence[Inversion]) -> Table:
    several = len({one.method for one in found}) > 1
    columns = [Column("sounding"), Column("method", None, None if several else ""), Column("layer")]
    for name in Layer._fields:
        columns.append(Column(name, 2, _HEADINGS.get(name, "")))
        columns += [Column(f"{end}_{name}", None, "") for end in ("least", "most")]
        if name in Layer._fields[:2]:
            columns.append(Column(f"{name.split('_')[0]}_range", None, "range"))
    columns += [
        Column("top_m", None, ""),
        Column("known_only_by", None, ""),
        Column("porosity_percent", 1, "pores %"),
        Column("misfit_percent", 1, ""),
        Column("chi_squared", None, ""),
        Column("static_shift", None, ""),
        Column("stale"),
    ]
    notes = [f"{'; '.join([words.headline(one), *words.remarks(one)])}." for one in found]
    notes += [_RANGES] if any(one.equivalents for one in found) else []
    rows = [row for inversion in found for row in _rows(inversion)]
    return Table(columns, rows, notes or ["Nothing is inverted yet; run tieback invert."])


def _rows(inversion: Inversion) -> Iterator[list[Any]]:
    static = inversion.shifts.get("static")
    for number, (layer, top_m) in enumerate(
        zip(inversion.layers, inversion.tops_m, strict=True), 1
    ):
        row: list[Any] = [inversion.sounding, inversion.method, number]
        for name, estimate in layer._asdict().items():
            row += estimate or [None] * 3
            if name in Layer._fields[:2]:
                row.append(words.span(estimate) or None)
        row += [top_m, layer.known_only_by, inversion.porosity_percent(layer)]
        fit = inversion.misfit_percent, inversion.chi_squared
        yield [*row, *fit, static and static.value, inversion.stale]
