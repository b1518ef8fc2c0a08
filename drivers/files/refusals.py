"""Files that are known only well enough to say what to bring instead."""

import re

from tieback.drivers.errors import InputError

_REMEDIES = {
    r"\A.{0,2000}\Wa\W+b\W+m\W+n\W.{0,999}vmn[_ ]\[mV\]": (
        "an OhmPi csv numbers its electrodes but has no positions, so it gives no resistivity; "
        "convert it to the unified (BERT) format with the spacing, and import that"
    ),
    r"\A.{0,2000}\bdbdt_?\d": "it holds TEM gates in columns; export it as USF, and import that",
    r"^(\S+ )?(\$[A-Z]{5},[^\n]*\*[0-9A-F]{2}|\*00\d\d[-+ \d.]+)$": (
        "it is a capture of a serial line; play it with tieback simulate --replay FILE, and log "
        "the port which that prints"
    ),
}


def refuse_if_known(head: str) -> None:
    for marks, remedy in _REMEDIES.items():
        if re.search(marks, head, re.IGNORECASE | re.MULTILINE | re.DOTALL):
            raise InputError(remedy)
