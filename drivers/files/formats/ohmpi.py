"""An OhmPi's csv, which is recognised only to say what to bring instead."""

import re
from collections.abc import Sequence

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints


def recognises(text: str) -> bool:
    return re.search(r"\Wa\W+b\W+m\W+n\W.*vmn[_ ]\[mV\]", text[:2000], re.IGNORECASE) is not None


def read(data: bytes, hints: Hints) -> Sequence[Contents]:
    raise InputError(
        "an OhmPi csv numbers its electrodes but has no positions, so it gives no resistivity; "
        "convert it to the unified (BERT) format with the spacing, and import that"
    )


FORMAT = Format("ohmpi", "OhmPi csv (refused: it has no electrode positions)", recognises, read)
