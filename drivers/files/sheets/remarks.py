"""Rows that are not data: titles, comments and totals, and the facts that they state."""

import re
from collections.abc import Sequence
from itertools import pairwise

from tieback.drivers.errors import InputError
from tieback.drivers.files.sheets import words
from tieback.drivers.files.sheets.headings import parse_heading
from tieback.drivers.files.sheets.totals import is_total_label
from tieback.drivers.times import parse_day
from tieback.drivers.units import plain, plain_words

_LABELS = {
    label: fact
    for fact, labels in {
        "date": "date surveydate dateofsurvey fecha tanggal tgl haritanggal datum data",
        "timezone": "timezone zonahoraria husohorario fusohorario fuseauhoraire zeitzone zonawaktu",
        "meter": "meter meterid meterno gravimeter gravitymeter gravimetro gravimetre",
        "sounding": "sounding soundingnumber soundingno soundingname soundingid ves vesno sev",
        "array": "array configuration arreglo arranjo dispositif anordnung konfigurasi",
        "latitude": "latitude lat",
        "longitude": "longitude lon long",
        "easting": "easting gpscoordinateeast",
        "northing": "northing gpscoordinatenorth",
        "utm_zone": "utmzone zonautm zoneutm",
    }.items()
    for label in labels.split()
}
_FOOTERS = {"note", "notes", "nota", "notas", "remarque", "hinweis", "catatan"}
_FIGURE = re.compile(r"[-+−'<]?[.,]?\d|[NSEW] ?\d+[ °]")
_METER = re.compile(r"#\s*([A-Z]{1,3}- *\d+|[GD]\d+)\b", re.IGNORECASE)
_IN_PROSE = {
    fact: re.compile(pattern, re.IGNORECASE)
    for fact, pattern in {
        "array": r"\b((di)?p[oô]l[eo]?[ -]+(di)?p[oô]l[eo]?|"
        r"wenner([ -]+schlum\w*)?|schlum\w*)\b",
        "meter": r"(?:la ?coste|romberg|\bL ?& ?R\b|gravimet\w+)\W+(?:[a-z]+\W+){0,2}"
        r"([GD]-?\d{2,4})\b",
        "timezone": (
            r"\b(?:times?|horas?|horarios?|heures?|(?:uhr)?zeit(?:en|angaben)?|waktu|jam)\W+"
            rf"(?:(?:{'|'.join(sorted(words.FILLERS))}|locale?s?|zone)\W+)*"
            rf"((UTC|GMT|{'|'.join(words.ZONE_HOURS)})\b( ?[+-] ?[\d:]+)?)"
        ),
        "utm_zone": r"\b(?:UTM\W*(?:(?:zon[ea]|huso|fuso|fuseau|WGS ?84)\W*)*|"
        r"(?:zon[ea]|huso|fuso|fuseau)\W*(?=\d\d? ?(?:[C-X]|north|south)\b))"
        r"(\d\d?(?: ?(?:[C-X]|north|south))?)\b",
    }.items()
}
_DATE_IN_PROSE = re.compile(
    r"\b(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.](\d{4}|\d\d)|"
    r"\d\d?(st|nd|rd|th|er|\.)?[ -](de )?[^\W\d]{3,}\.?,?[ -](del? )?\d{4}|"
    r"[^\W\d]{3,}\.? \d\d?(st|nd|rd|th)?, \d{4})\b"
)
_RANGE = re.compile(
    r"(?<![-/.:\d])\d\d? ?(-|–|&|to|and|al?|y|au|bis|s/d) ?\d\d?\.? (de )?[^\W\d]{3}"
)
DAY_AND_MONTH = re.compile(
    r"\d\d?(st|nd|rd|th)?[ .-]*(de )?"
    r"(jan|ene|fe[bv]|m[aä]r|a[pbv]r|ma[yi]|mei|jun|jui|jul|a[ugo]|sep|o[ck]t|nov|d[eéi][csz])\w*\.?|"
    r"(jan|feb|mar|march|apr|april|may|june?|july?|aug|sept?|oct|nov|dec)[ .-]*\d\d?",
    re.IGNORECASE,
)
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
    if is_total_label(filled[0]) or (plain(filled[0]) in _FOOTERS and len(filled) < width):
        return True
    if len(filled) == 1 and not by_blanks:
        said = re.split(r"[\s;,]+", filled[0])
        is_row = width > 1 and sum(map(is_figure, said)) >= max(width - 1, len(said) - 1, 2)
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
        array = _IN_PROSE["array"].search(whole)
        return {"sounding": whole} | ({"array": array[1]} if array else {})
    if is_date(whole) or DAY_AND_MONTH.fullmatch(whole):
        return {"date": whole}
    if by_blanks:
        filled = re.split(r" (?=[^\W\d]+ ?[:=])", whole)
    facts = {fact: said[1] for fact, one in _IN_PROSE.items() if (said := one.search(whole))}
    if re.search("local", whole, re.IGNORECASE) and facts.get("timezone", "").upper() in (
        "UTC",
        "GMT",
    ):
        del facts["timezone"]  # it tells how the two differ
    for cell, following in pairwise([*filled, ""]):
        label, value = [*re.split(r"[:=]", cell, maxsplit=1), ""][:2]
        fact = _LABELS.get(parse_heading(label).readings[0][0])
        value = value.strip() or following
        # Datum and data are dates in German and Portuguese, but not in English.
        is_dated = _DATE_IN_PROSE.search(value) or DAY_AND_MONTH.fullmatch(value)
        is_english = plain(label) in ("datum", "data") and not is_dated
        is_next_label = value.endswith(":") or (fact == "date" and not re.search(r"\d", value))
        if fact and value and not is_next_label and not is_english:
            facts[fact] = value
    return facts


def date_in(text: str) -> str | None:
    """The one day that a text names.

    >>> date_in("Loop 3, read on 5 March 2024 by KL"), date_in("5-7 March 2024")
    ('5 March 2024', None)
    """
    days = {one[0] for one in _DATE_IN_PROSE.finditer(text) if is_date(one[0])}
    return days.pop() if len(days) == 1 and not _RANGE.search(text) else None


def names_a_day(text: str) -> bool:
    """
    >>> [names_a_day(text) for text in ("seguimos el 15 de mayo", "next day", "2 markers lost")]
    [True, True, False]
    """
    is_short = re.fullmatch(r"[0-3]?\d(/[0-3]?\d|\.[01]?\d\.)", text)
    return bool(is_short or date_in(text) or words.ANOTHER_DAY.search(" ".join(plain_words(text))))


def is_date(text: str) -> bool:
    """One whose day and month may be either way round counts; a bare number does not."""
    if len(re.findall(r"[^\W\d]{3,}", text)) > 2 or not 1 < len(re.findall(r"\d+", text)) < 4:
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
