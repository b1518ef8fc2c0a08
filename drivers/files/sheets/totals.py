"""Rows that sum up those above them."""

import re
from collections.abc import Sequence
from statistics import fmean, median, stdev

from tieback.drivers.files.sheets import words
from tieback.drivers.typed import is_number
from tieback.drivers.units import plain, plain_words


def is_total_label(text: str) -> bool:
    """
    >>> [is_total_label(text) for text in ("Rata-rata", "Σ BS", "Sum of sights", "Media Luna")]
    [True, True, True, False]
    """
    first, *rest = plain_words(text) or [""]
    is_plain = not rest or rest[0] in (*words.FILLERS, "bs", "fs", "general")
    return bool(words.TOTALS.fullmatch(plain(text)) or (is_plain and words.TOTALS.fullmatch(first)))


def summed_up(text: str, above: Sequence[str], labelled: bool) -> bool:
    """Whether a cell is the sum or mean of those above; if `labelled`, any usual statistic."""
    figures = text.replace(",", ".")
    values = [float(one) for cell in above if is_number(one := cell.replace(",", "."))]
    if not is_number(figures) or len(values) < 2 - labelled:
        return False
    results = [sum(values), fmean(values)]
    if labelled:
        results += [min(values), max(values), median(values), len(values)]
        results += [stdev(values)] if values[1:] else []
    elif len(set(values)) == 1:
        return False
    rounding = 0.51 * 10.0 ** -len(re.sub(r"^[^.]*\.?", "", figures))
    return any(abs(float(figures) - result) <= rounding for result in results)
