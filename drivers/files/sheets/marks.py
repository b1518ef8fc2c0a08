"""What a workbook shows beside its values: units in number formats, struck cells and comments."""

import io
import posixpath
import re
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from tieback.drivers.coordinates import side_of
from tieback.drivers.files.sheets.workbook import DAMAGED, column_number
from tieback.drivers.units import UNIT_SPELLINGS, plain

_FILLED_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"([^<>]*) ?(?<!/)>')
_STYLE = re.compile(rb' s="(\d+)"')
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')


@dataclass
class Marks:
    units: dict[tuple[int, int], str] = field(default_factory=dict)  # by line and column, from 1
    struck: list[int] = field(default_factory=list)
    comments: list[tuple[int, str]] = field(default_factory=list)


def read_marks(data: bytes) -> dict[str, Marks]:
    """By the name of each sheet of an .xlsx file whose values have been read already."""
    found = {}
    with (
        suppress(KeyError, IndexError, ElementTree.ParseError, *DAMAGED),
        zipfile.ZipFile(io.BytesIO(data)) as archive,
    ):
        styles, targets = _styles(archive), _targets(archive, "xl/workbook.xml")
        for sheet in _elements(archive, "xl/workbook.xml", "{*}sheets/{*}sheet"):
            path = next(targets[one] for key, one in sheet.items() if key.endswith("}id"))
            found[sheet.attrib["name"]] = _marks(archive, path, styles)
    return found


def _elements(archive: zipfile.ZipFile, path: str, wanted: str) -> list[Element]:
    is_there = path in archive.namelist()
    return ElementTree.fromstring(archive.read(path)).findall(wanted) if is_there else []


def _targets(archive: zipfile.ZipFile, path: str) -> dict[str, str]:
    """The parts of the archive that one part refers to, by their ids."""
    folder, name = posixpath.split(path)
    return {
        one.attrib["Id"]: posixpath.normpath(posixpath.join(folder, one.attrib["Target"])).lstrip(
            "/"
        )
        for one in _elements(archive, f"{folder}/_rels/{name}.rels", "*")
    }


def _styles(archive: zipfile.ZipFile) -> dict[int, tuple[bool, str]]:
    """Those that strike a cell through or write a unit after its number, and what each does."""
    fonts, formats, styles = (
        _elements(archive, "xl/styles.xml", f"{{*}}{name}/*")
        for name in ("fonts", "numFmts", "cellXfs")
    )
    units = {}
    for one in formats:
        code = one.get("formatCode", "").split(";")[0]
        unit = "".join(map("".join, _LITERAL.findall(code))).strip()
        # A format with a second part writes another side after a negative number.
        is_side = side_of(plain(unit)) and code == one.get("formatCode")
        if (is_side or plain(unit) in UNIT_SPELLINGS) and code[:1] in "#0G":
            units[one.get("numFmtId")] = unit
    found = {}
    for number, style in enumerate(styles):
        strike = fonts[int(style.get("fontId", 0))].find("{*}strike")
        is_struck = strike is not None and strike.get("val") not in ("0", "false")
        if (unit := units.get(style.get("numFmtId"), "")) or is_struck:
            found[number] = is_struck, unit
    return found


def _marks(archive: zipfile.ZipFile, path: str, styles: Mapping[int, tuple[bool, str]]) -> Marks:
    marks = Marks()
    for letters, digits, rest in _FILLED_CELL.findall(archive.read(path)) if styles else ():
        style, line = _STYLE.search(rest), int(digits)
        is_struck, unit = styles.get(int(style[1]) if style else -1, (False, ""))
        if is_struck and line not in marks.struck[-1:]:
            marks.struck.append(line)
        if unit and not re.search(rb' t="[^n]', rest):
            marks.units[line, column_number(letters)] = unit
    for target in _targets(archive, path).values():
        if "comments" in target.lower() and target.endswith(".xml"):
            for one in _elements(archive, target, "{*}commentList/*"):
                line = int(re.sub(r"\D", "", one.attrib["ref"]))
                marks.comments.append((line, " ".join("".join(one.itertext()).split())))
    return marks
