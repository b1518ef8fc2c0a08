"""Files that are known only well enough to say what to bring instead."""

import re

from tieback.drivers.errors import InputError
from tieback.drivers.files.formats._headless import has_bare_rows

_REMEDIES = {
    r"\A.{0,2000}\Wa\W+b\W+m\W+n\W.{0,999}vmn[_ ]\[mV\]": (
        "an OhmPi csv numbers its electrodes but has no positions, so it gives no resistivity; "
        "convert it to the unified (BERT) format with the spacing, and import that"
    ),
    r"\A.{0,2000}\bdbdt_?\d": "it holds TEM gates in columns; export it as USF, and import that",
    r"\A[-\d., \t\n]{9,}\n( *0\n){2}[0\s]{0,99}\Z": (
        "it looks like a RES2DINV file, but lacks its first lines, which give the array and the "
        "electrode spacing; import the whole file"
    ),
    r"^(\S+ )?(\$[A-Z]{5},[^\n]*\*[0-9A-F]{2}|\*00\d\d[-+ \d.]+)$": (
        "it is a capture of a serial line; play it with tieback simulate --replay FILE, and log "
        "the port which that prints"
    ),
}
# Rows that do not say enough without their header: what they look like, and what is missing.
_HEADLESS = {
    r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d \d+ \d+( -?[\d.eE+-]+){10,}.*": (
        "a Terrameter LS export",
        "the line that names its columns, which begins Time MeasID",
    ),
    r"(\d+ ){5}(-?[\d.]+ ){4}.*\d\d:\d\d:\d\d\.\d\d.*": (
        "a GeoTest .tx0 file",
        "the * Electrode lines, which give the positions, and the line * num A B M N",
    ),
    r"4( -?\d+\.\d+){9}|3( -?\d+\.\d+){7}": (
        "a RES2DINV file",
        "its first lines, which say whether the values are resistances or resistivities",
    ),
    r"\d \d+ \d\d?/\d\d?/\d{2,4} \d\d?:\d\d:\d\d \d+ [\d.]+ \d{5}\.\d+( \S+)*": (
        "a G-857 download",
        "the line that names its columns, such as DATE, TIME and MAGFIELD",
    ),
}


def refuse_if_known(head: str) -> None:
    for marks, remedy in _REMEDIES.items():
        if re.search(marks, head, re.IGNORECASE | re.MULTILINE | re.DOTALL):
            raise InputError(remedy)
    for row, (looks, missing) in _HEADLESS.items():
        if has_bare_rows(head, row):
            raise InputError(
                f"it looks like {looks}, but lacks {missing}; import the whole file, or if it is "
                "a typed sheet, give --format sheet"
            )
