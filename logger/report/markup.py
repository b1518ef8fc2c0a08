"""Text, tables and pictures as HTML."""

import base64
import html
import io
from collections.abc import Sequence
from datetime import datetime, tzinfo
from itertools import islice
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from tieback.logger.report.figures import lay_out
from tieback.logger.report.fonts import choose_fonts, without_glyph_warnings
from tieback.logger.report.section import Block, Listing, Picture
from tieback.logger.survey.formats import Column, printable, text_cell

# By the ending of a column's name. The longer of two alike goes first.
_UNITS = {
    "_mgal_per_hour": "mGal/h",
    "_mgal": "mGal",
    "_ohm_m": "Ω m",
    "_ohm": "Ω",
    "_nt": "nT",
    "_m": "m",
    "_c": "°C",
    "_percent": "%",
    "_permil": "‰",
}
# Names that do not read well with blanks for their underscores.
_HEADINGS = {
    "sd": "SD",
    "ab2": "AB/2",
    "mn2": "MN/2",
    "free_air": "Free-air",
    "complete_bouguer": "Complete Bouguer",
    "na_k": "Na/K",
    "na_k_ca": "Na-K-Ca",
    "na_k_ca_mg": "Na-K-Ca less Mg",
    "na_k_ratio": "Na/K",
    "b_cl_ratio": "B/Cl",
}
_VERDICTS = ("pass", "warn", "fail", "open")
_ROWS_KEPT_TOGETHER = 15  # on one printed page
# A drawing with so many marks is smaller as pixels.
_LARGEST_SVG_BYTES = 120_000


def text(words: str) -> str:
    return html.escape(printable(words))


def badge(verdict: str) -> str:
    return f'<b class="badge {verdict}">{verdict.upper()}</b>'


def block_html(block: Block, zone: tzinfo) -> str:
    if isinstance(block, Picture):
        caption = text(block.caption)
        image = f'<img alt="{caption}" src="{_data_url(block.figure)}">'
        return f"<figure>{image}<figcaption>{caption}</figcaption></figure>"
    if isinstance(block, Listing):
        return _listing_html(block, zone)
    return f"<p>{text(block)}</p>"


def _listing_html(listing: Listing, zone: tzinfo) -> str:
    """Without the columns that are empty throughout, and nothing at all without rows."""
    table, remaining = listing.table, iter(listing.table.rows)
    rows = list(islice(remaining, listing.most_rows))
    if not rows:
        return ""
    names = [column.name for column in table.columns]
    columns = [
        _column_html(table.columns[index], [row[index] for row in rows], zone)
        for index in map(names.index, listing.columns.split() or names)
    ]
    head, *body = (
        f"<tr>{''.join(cells)}</tr>\n" for cells in zip(*filter(None, columns), strict=True)
    )
    notes = [f'<p class="note">{text(note)}</p>' for note in table.notes]
    if more := sum(1 for _ in remaining):
        cut = f"Only the first {len(rows):,} of {len(rows) + more:,} rows are shown."
        notes.insert(0, f'<p class="cut">{cut} tieback show gives them all.</p>')
    title = f"<h3>{text(listing.title)}</h3>" if listing.title else ""
    return (
        f'<div class="listing{" short" * (len(rows) <= _ROWS_KEPT_TOGETHER)}">{title}'
        f"<table><thead>{head}</thead><tbody>{''.join(body)}</tbody></table>{''.join(notes)}</div>"
    )


def _column_html(column: Column, values: Sequence[Any], zone: tzinfo) -> list[str]:
    cells = [_cell_html(column, value, zone) for value in values]
    if not any(cells):
        return []
    is_number = any(type(value) is int or isinstance(value, float) for value in values)
    kind = " class=n" if is_number else " class=t" if isinstance(values[0], datetime) else ""
    ending = next((one for one in _UNITS if column.name.endswith(one)), "")
    stem = column.name.removesuffix(ending)
    words = _HEADINGS.get(stem, stem.replace("_", " ").capitalize())
    unit = f"<small>{_UNITS[ending]}</small>" if ending else ""
    heading = f"<th{kind}>{text(words)}{unit}</th>"
    return [heading, *(f"<td{kind}>{cell}</td>" for cell in cells)]


def _cell_html(column: Column, value: Any, zone: tzinfo) -> str:
    if isinstance(value, datetime):
        seconds = ":%S" if column.name == "time" else ""
        return value.astimezone(zone).strftime(f"%Y-%m-%d %H:%M{seconds}")
    if column.name == "verdict" and value in _VERDICTS:
        return badge(value)
    return text(text_cell(value, column.decimals, zone))


def _data_url(figure: Figure) -> str:
    """As an image, a drawing can run no script. Its text stays text, in the reader's own fonts."""
    picture, kind = io.BytesIO(), "svg+xml"
    choose_fonts(figure)
    lay_out(figure)
    with without_glyph_warnings(), matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(picture, format="svg", dpi=130, metadata={"Date": None, "Creator": None})
        if picture.tell() > _LARGEST_SVG_BYTES:
            picture, kind = _few_colours(figure), "png"
    return f"data:image/{kind};base64,{base64.b64encode(picture.getvalue()).decode()}"


def _few_colours(figure: Figure) -> io.BytesIO:
    from PIL import Image  # matplotlib brings it

    whole, reduced = io.BytesIO(), io.BytesIO()
    figure.savefig(whole, format="png", dpi=170)
    Image.open(whole).convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE).save(
        reduced, "png"
    )
    return reduced
