"""Ocean loading of gravity in the BLQ layout of the Onsala loading provider.

Comments begin with $$. A site is its name, a comment with `lon/lat:`, three rows of amplitudes and
three of phases, with a column for each tide. The first row of each three is gravity.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents, Format, Hints
from tieback.drivers.files.text import at_line, numbered_lines, tidy

TIDES = ("M2", "S2", "N2", "K2", "K1", "O1", "P1", "Q1", "MF", "MM", "SSA")

_ROWS = 6
# A site's largest tide lies between these, from the middle of a continent to a sea cliff.
_PLAUSIBLE_MGAL = (1e-5, 0.1)
_PREFIXES = {
    "": 1.0,
    **dict.fromkeys(("m", "milli"), 1e-3),
    **dict.fromkeys(("u", "µ", "μ", "\ufffd", "mu", "micro"), 1e-6),
    **dict.fromkeys(("n", "nano"), 1e-9),
}
_UNIT = re.compile(
    rf"(?:(?P<power>(?:10(?:\^|\*\*)?|1(?:\.0*)?e)-\d\d?)[ *]*|(?<![^\W\d_]))"
    rf"(?P<prefix>{'|'.join(_PREFIXES)})[- ]?(?:(?P<gal>gals?\b)|m(?:et(?:er|re)s?)?"
    r"(?: ?(?:/|per) ?s(?:ec(?:ond)?)?(?: ?(?:\^|\*\*)? ?[2²]|/s(?:ec)?| squared)"
    r"|[ .*·]?s(?:\^|\*\*)?[-⁻][2²]))"
)
_DISPLACEMENT = re.compile(r"displacement|amplitudes? *[(\[] *(m|mm|met(er|re)s?) *[)\]]|radi tang")
_POSITION = re.compile(r"lon\w* ?/ ?lat\w*\s*:?\s*(\S+?),?\s+(\S+?),?(?:\s|$)", re.IGNORECASE)


@dataclass(frozen=True)
class LoadingSite:
    """Gravity is counted upwards, and the tides are in the order of TIDES."""

    name: str
    latitude: float
    longitude: float
    amplitudes_mgal: tuple[float, ...]
    lags_deg: tuple[float, ...]  # behind the tide-raising potential at Greenwich
    model: str | None  # of the ocean's tides


@dataclass
class _Block:
    """A site's rows, and all that came since those of the site before."""

    comments: list[str] = field(default_factory=list)
    name: str = ""
    position: tuple[float, float] | None = None
    line: int = 0
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


@dataclass(frozen=True)
class _Header:
    unit_mgal: float | None = None
    is_displacement: bool = False
    is_downward: bool | None = None
    tides: Sequence[str] = TIDES
    model: str | None = None


def read_sites(data: bytes, warnings: list[str] | None = None) -> list[LoadingSite]:
    """Files may be joined end to end: each header holds until the next."""
    header, sites, doubts = _Header(), [], list[str]()
    for block in _blocks(data):
        header = _header(block.comments, header)
        if header.is_displacement:
            raise InputError(
                "this is a BLQ file of displacement in metres, not of gravity; "
                "order it again, and choose gravity"
            )
        if header.is_downward is None:
            doubts.append("it does not say which way gravity is positive; upwards is assumed")
        sites.append(_site(block, header, doubts))
    if not sites:
        raise InputError("it holds no ocean loading site; give a gravity BLQ file, whole")
    if warnings is not None:
        warnings.extend(dict.fromkeys(doubts))
    return sites


def _blocks(data: bytes) -> Iterator[_Block]:
    """The provider sends an email, so text before and after the table is passed over."""
    block = _Block()
    for number, line in numbered_lines(data):
        text = " ".join(tidy(line).replace("\N{MINUS SIGN}", "-").split())
        words = re.sub(r"(?<=\d)-", " -", text).split()  # wide figures touch
        if text.startswith("$$"):
            block.comments.append(text)
            if found := _POSITION.search(text):
                if block.position or block.rows:
                    raise _cut_short(block)
                with at_line(number):
                    longitude = typed.printed_number(found[1], "longitude", -360, 360)
                    block.position = typed.printed_number(found[2], "latitude", -90, 90), longitude
                block.line = number
        elif block.position or sum(map(typed.is_number, words)) >= len(TIDES) - 1:
            block.line = block.line or number
            block.rows.append((number, words))
            if len(block.rows) == _ROWS:
                yield block
                block = _Block()
        elif text:
            block.name = text.partition(" AF:")[0]
    if block.position or block.rows:
        raise _cut_short(block)


def _cut_short(block: _Block) -> InputError:
    return InputError(
        f"line {block.line}: site {block.name or 'without a name'} does not have {_ROWS} rows of "
        f"{len(TIDES)} figures; save the provider's message again, as plain text"
    )


def _header(comments: Sequence[str], before: _Header) -> _Header:
    text = "\n".join(comments).lower()
    if not re.search(r"amplitude|ocean (tide )?loading|column order", text):
        is_new, header = False, before
    else:
        is_new, header = True, _Header()
    # The note on SCF names milligals whatever the unit is.
    lines = [one for one in text.splitlines() if not re.search("with respect to|scf|lon/lat", one)]
    lines.sort(key=lambda one: not re.search("amplitude|unit", one))
    if is_new and (unit := next(filter(None, map(_UNIT.search, lines)), None)):
        header = replace(header, unit_mgal=_size_mgal(unit))
    elif header.unit_mgal is None and _DISPLACEMENT.search(text):
        header = replace(header, is_displacement=True)
    if way := re.search(r"(?:positive|pos\.)[\s$]*(?:is |in )?(up|down)|(up|down)\w* pos", text):
        header = replace(header, is_downward="down" in way.groups())
    if order := re.search(r"column order:?(.*)", text):
        header = replace(header, tides=re.findall(r"\w+", order[1].upper()))
        if sorted(header.tides) != sorted(TIDES):
            raise InputError(f"its columns must be the tides {' '.join(TIDES)}, in any order")
    if model := re.search(r"ocean tide model *: *([^,\n]+)", "\n".join(comments), re.IGNORECASE):
        header = replace(header, model=model[1])
    return header


def _size_mgal(unit: re.Match[str]) -> float:
    power = 10.0 ** -int(unit["power"].rpartition("-")[2]) if unit["power"] else 1.0
    return power * _PREFIXES[unit["prefix"]] * (1e3 if unit["gal"] else 1e5)


def _site(block: _Block, header: _Header, doubts: list[str]) -> LoadingSite:
    for number, words in block.rows:
        if len(words) != len(TIDES):
            raise _cut_short(replace(block, line=number))
    amplitudes = _figures(block.rows[0], header, "amplitude", 0, 1e9)
    lags_deg = _figures(block.rows[3], header, "phase", -360, 360)
    with at_line(block.line):
        if block.position is None:
            raise InputError("the site has no comment with lon/lat: and its position; add one")
        unit_mgal = _unit_mgal(block, header, doubts)
        low, high = _PLAUSIBLE_MGAL
        if not low <= (largest_mgal := max(amplitudes) * unit_mgal) <= high:
            raise InputError(
                f"the largest tide would be {largest_mgal * 1000:.3g} µGal, which no ocean gives; "
                "check the unit in the header"
            )
    return LoadingSite(
        block.name or f"line {block.line}",
        *block.position,
        tuple(one * unit_mgal for one in amplitudes),
        tuple(one + 180 * bool(header.is_downward) for one in lags_deg),
        header.model,
    )


def _figures(
    row: tuple[int, list[str]], header: _Header, what: str, low: float, high: float
) -> list[float]:
    by_tide = dict(zip(header.tides, row[1], strict=True))
    with at_line(row[0]):
        return [typed.printed_number(by_tide[one], f"{what} of {one}", low, high) for one in TIDES]


def _unit_mgal(block: _Block, header: _Header, doubts: list[str]) -> float:
    """A site's SCF, where it has one, is what milligals were multiplied by."""
    scale = re.search(r"SCF= ?(\d\.\d*E[-+]\d\d)", " ".join(block.comments), re.IGNORECASE)
    scaled_mgal = 1 / typed.printed_number(scale[1], "SCF", 1e-9, 1e9) if scale else None
    unit_mgal = header.unit_mgal or scaled_mgal
    if unit_mgal is None:
        raise InputError(
            "the header names no unit of gravity; add a line such as $$ AMPLITUDES (nm/s2)"
        )
    if scaled_mgal and abs(scaled_mgal / unit_mgal - 1) > 0.01:
        doubts.append("the header's unit does not agree with the sites' SCF; the header's is used")
    return unit_mgal


def _recognises(head: str) -> bool:
    mark = r"^\s*\$\$.*(ocean (tide )?loading|column order|lon/lat)"
    return re.search(mark, tidy(head), re.IGNORECASE | re.MULTILINE) is not None


def _read(data: bytes, hints: Hints) -> list[Contents]:
    contents = Contents()
    contents.kept = typed.counted(len(read_sites(data, contents.warnings)), "ocean loading site")
    return [contents]


FORMAT = Format("blq", "Ocean loading of gravity, in the BLQ layout", _recognises, _read)
