"""Rows that are not data: titles, comments and totals, and the facts that they state."""

import re
from collections.abc import Sequence
from itertools import pairwise

from tieback.drivers.errors import InputError
from tieback.drivers.files.sheets.headings import parse_heading
from tieback.drivers.times import parse_day
from tieback.drivers.units import plain

_LABELS = {
    label: fact
    for fact, labels in {
        "date": "date surveydate fecha tanggal datum",
        "timezone": "timezone",
        "meter": "meter meterid meterno gravimeter gravitymeter",
        "sounding": "sounding soundingnumber soundingno soundingname soundingid ves vesno sev",
        "array": "array configuration arreglo",
        "latitude": "latitude lat",
        "longitude": "longitude lon long",
        "easting": "easting gpscoordinateeast",
        "northing": "northing gpscoordinatenorth",
        "utm_zone": "utmzone",
    }.items()
    for label in labels.split()
}
_TOTALS = {"total", "totals", "sum", "sums", "sigma", "mean", "average"}
_FOOTERS = {"min", "max", "count", "check", "note", "notes"}  # these could also name a station
_FIGURE = re.compile(r"[-+−'<]?[.,]?\d|[NSEW] ?\d+[ °]")
_METER = re.compile(r"#\s*([A-Z]{1,3}- *\d+|[GD]\d+)\b", re.IGNORECASE)
_IN_PROSE = {
    fact: re.compile(pattern, re.IGNORECASE)
    for fact, pattern in {
        "array": r"\b((di)?pol[eo]?[ -]+(di)?pol[eo]?)\b",
        "timezone": r"\btimes?\W+(?:(?:are|is|in|given)\W+)*((UTC|GMT)\b( ?[+-] ?[\d:]+)?)",
        "feet": r"\b(?:in|units?)\W+(feet|ft)\b",
    }.items()
}
_SOUNDING = re.compile(r"(ves|sev|se|sounding)[ _-]?\d\w*( ?[-(][^:=]{1,40})?", re.IGNORECASE)


def is_figure(cell: str) -> bool:
    return _FIGURE.match(cell) is not None


def is_comment(cells: Sequence[str]) -> bool:
    """Station #12 is not one, nor is a spreadsheet's #REF!."""
    return re.match(r"#(?!\d|N/A|[A-Z/0]+[!?])|//", cells[0]) is not None


def is_aside(cells: Sequence[str], width: int, by_blanks: bool) -> bool:
    """Whether a row among the data is a remark. A row with a slip in it is not."""
    filled = [cell for cell in cells if cell]
    figures = sum(map(is_figure, filled))
    if is_comment(cells) or filled[0].endswith(":"):
        return True
    if plain(filled[0]) in _TOTALS or (plain(filled[0]) in _FOOTERS and len(filled) < width):
        return True
    if len(filled) == 1 and not by_blanks:
        words = re.split(r"[\s;,]+", filled[0])
        is_row = width > 1 and sum(map(is_figure, words)) >= max(width - 1, len(words) - 1, 2)
        if is_row and not facts_in(filled):
            raise InputError("its values are not separated as those of the other rows are")
        return True
    if len(filled) < width and len(filled) <= 4 and "date" in facts_in(filled, by_blanks):
        return True
    if by_blanks:
        return figures == 0 or (figures < len(filled) / 3 and len(filled) != width)
    is_label = plain(filled[0]) in _LABELS and len(filled) < width
    return is_label or (figures == 0 and not width / 2 < len(filled) <= 2)


def facts_in(cells: Sequence[str], by_blanks: bool = False) -> dict[str, str]:
    """
    >>> facts_in(["Date:", "", "2 May 2007", "Meter = G565"])
    {'date': '2 May 2007', 'meter': 'G565'}
    """
    filled = [cell for cell in cells if cell]
    whole = " ".join(filled)
    if meter := _METER.match(whole):
        return {"meter": meter[1].replace(" ", "")}
    whole = whole.lstrip("#/ ")
    if _SOUNDING.fullmatch(whole):
        return {"sounding": whole}
    if _is_date(whole):
        return {"date": whole}
    if by_blanks:
        filled = re.split(r" (?=[^\W\d]+ ?[:=])", whole)
    facts = {fact: said[1] for fact, one in _IN_PROSE.items() if (said := one.search(whole))}
    for cell, following in pairwise([*filled, ""]):
        label, value = [*re.split(r"[:=]", cell, maxsplit=1), ""][:2]
        fact = _LABELS.get(parse_heading(label).readings[0][0])
        if fact and (value := value.strip() or following) and not value.endswith(":"):
            facts[fact] = value
    return facts


def _is_date(text: str) -> bool:
    """One whose day and month may be either way round counts; a bare number does not."""
    if len(re.findall(r"[^\W\d]{3,}", text)) > 2 or len(re.findall(r"\d+", text)) < 2:
        return False
    for day_first in (True, False):
        try:
            parse_day(text, day_first)
        except InputError:
            continue
        return (
            re.match(r"\d|(mon|tue|wed|thu|fri|sat|sun)|\w+ \d\d?\D+\d{4}", text, re.I) is not None
        )
    return False
