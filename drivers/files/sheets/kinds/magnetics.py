"""Total-field readings: a base record, or a rover's stations."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from itertools import chain, pairwise
from math import inf
from statistics import median
from typing import Any

from tieback.drivers import typed, units
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents
from tieback.drivers.files.sheets import places, timeline
from tieback.drivers.files.sheets.column import Cells, is_missing
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.reader import BaseBeside
from tieback.drivers.files.sheets.sheet import Kind, Sheet
from tieback.drivers.magnetometers.field import quality_flags
from tieback.drivers.readings import Reading
from tieback.drivers.units import PLAUSIBLE

_WEAKEST_NT = 1000  # below this a figure is in another unit, or an anomaly
_EARTHS_NT = (20_000, 70_000)
_LARGEST_LOCAL_M = 10_000
_LARGEST_MINE_GRID_M = 100_000  # where the survey has no system; no UTM easting is so small
_WANDER_M, _WANDER_DEG, _FEWEST_BASE_ROWS = 12.0, 1.1e-4, 10
_BASE_STEP_NT = 5.0  # a base seldom changes more from one sample to the next
_UNSTAMPED = (None,) * 7  # a base has no station, and nothing else is known of the moment
_VAGUE = (
    "reading",
    "readings",
    "lectura",
    "leitura",
    "lecture",
    "messwert",
    "bacaan",
    "pembacaan",
    "ablesung",
    "lettura",
    "f",
    "value",
)
_NAMES_FIELD = re.compile(
    r"mag|field|intens|tmi|tmf|gamma|tesla|camp[oi]|champ|feld|medan|sensor|rdg|"
    r"(?<![a-z])(nt|tf|[bfht] ?(t|tot|total|obs)?)(?![a-z])"
)
_NAMES_RESULT = re.compile(
    r"igrf|anom|corr|korr|koreksi|diurn|resid|region|datum|base|\bm(in|ax)\b"
)
_SAYS_BASE = re.compile(r"bas[ei]|diurn|harian", re.IGNORECASE)
_SAYS_ROVER = re.compile(
    r"rover|walk|paces|recorrid|camin[ha]|marche\b|"
    r"\b(line|l[ií]nea|linha|ligne|linie|p(ro|er)fil|traverse|transect|lintasan)",
    re.IGNORECASE,
)
_FIGURE = re.compile(r"[-+]?[\d.,]+ ?(m|ft)?")
_CLOCK = re.compile(r"\d:\d\d")
_AXES = ("latitude", "longitude", "easting", "northing")
_ROLE_ANSWER = "give --role base or --role rover"
FIELDS = (
    Field(
        "total_field",
        "field magfield magneticfield totalmagneticfield totalintensity tmi tf mag magnetic "
        "magreading rawmag nt gamma gammas campo campototal campomagnetico champ champtotal "
        "champmagnetique feld totalfeld magnetfeld totalintensitat medan medantotal medanmagnet "
        "magfieldstrength magneticfieldstrength fieldstrength magneticintensity magintensity "
        "campomagneticototal champmagnetiquetotal medanmagnettotal medanmagnetik "
        "rover toprdg top topsensor upper uppersensor sensor1 " + " ".join(_VAGUE),
        units.FIELD,
        PLAUSIBLE["total_field"],
        zero_is_none=True,
        many=True,
        wordy="(total|mag|magnetic)+(field|intensity)+(strength|reading)?",
    ),
    Field(
        "second_field",
        "bottomrdg bottom bottomsensor lower lowersensor sensor2 secondsensor",
        units.FIELD,
        PLAUSIBLE["total_field"],
        zero_is_none=True,
    ),
    Field(
        "gradient",
        "grad vrtgrad vertgrad verticalgradient hrzgrad horizontalgradient gradiente gradien ntm",
        {"ntm": 1.0, "ntft": 1 / units.FOOT_M},
        wordy="(vertical|vert|mag|magnetic)?grad(iente?)?nt(per)?m",
    ),
    Field(
        "base_total_field",
        "base basefield basemag basereading basestation",
        units.FIELD,
        PLAUSIBLE["total_field"],
        zero_is_none=True,
    ),
    Field("quality", "sq signalquality signal q"),
    Field("distance", "dist chainage distancia distanz jarak abstand entfernung", units.LENGTH),
    places.STATION,
    places.LINE,
    places.NOTE,
    places.ELEVATION,
    *timeline.FIELDS,
    *places.FIELDS,
)


def fits(sheet: Sheet) -> bool:
    if sheet.has("base_total_field") and sheet.typical("base_total_field") < _WEAKEST_NT:
        del sheet.found["base_total_field"]  # the base's name, or a mark
    _drop_weak(sheet, "second_field")
    if "total_field" not in sheet.chosen and not _is_earths(sheet, "total_field"):
        _find_by_strength(sheet)
    for other in ("second_field", "base_total_field"):
        if sheet.has(other) and not sheet.has("total_field"):
            sheet.found["total_field"] = sheet.found.pop(other)
    if not sheet.has("total_field"):
        return False
    _find_distance(sheet)
    if "total_field" in sheet.chosen:
        return True
    name = sheet.headings[sheet.found["total_field"][0]].readings[0][0].rstrip("0123456789")
    is_named = sheet.unit("total_field") in units.FIELD or name not in (*_VAGUE, "top", "upper")
    is_strong = _is_earths(sheet, "total_field")
    if sheet.has("station") or timeline.has_times(sheet):
        return is_named or is_strong
    if sheet.has(*_AXES):
        return is_strong and name not in ("f", "value")
    # Times under an unknown heading, with nothing else understood, call for --column.
    has_clock = any(_CLOCK.search(cell) for cells in sheet.sample_rows[:1] for cell in cells)
    return is_named and is_strong and not has_clock


def _is_earths(sheet: Sheet, name: str) -> bool:
    low_nt, high_nt = PLAUSIBLE["total_field"]
    return low_nt <= sheet.typical(name) < high_nt


def _drop_weak(sheet: Sheet, name: str) -> None:
    if sheet.has(name) and name not in sheet.chosen and not _is_earths(sheet, name):
        del sheet.found[name]


def _find_by_strength(sheet: Sheet) -> None:
    """A column as strong as the Earth's field, whose heading speaks of one, as MAG_MEAN does."""
    claimed, found = sheet.found.pop("total_field", None), []
    for index in sheet.spare_figures():
        words = " ".join(units.plain_words(sheet.headings[index].text))
        sheet.found["total_field"] = [index]
        is_strong = _EARTHS_NT[0] <= sheet.typical("total_field") <= _EARTHS_NT[1]
        if is_strong and (_NAMES_FIELD.search(words) or sheet.unit("total_field") in units.FIELD):
            found.append((bool(_NAMES_RESULT.search(words)), index))
    sheet.found.pop("total_field", None)
    measured = [index for is_result, index in found if not is_result]
    if chosen := (measured or [index for _, index in found])[:1] or claimed:
        sheet.found["total_field"] = chosen
    heading = sheet.headings[chosen[0]].text if chosen else ""
    if len(measured) > 1 or (found and not measured and not _SAYS_BASE.search(heading)):
        sheet.ask(
            "guessed-column",
            f"column {heading} is taken as the total field as it was read",
            "name the field with --column total_field=HEADING, and any second sensor with "
            "--column second_field=HEADING",
        )


def _find_distance(sheet: Sheet) -> None:
    """A line of pegs has a lone x, or a distance that also names them."""
    is_lone_x = sheet.has("easting") and not sheet.has("northing", "distance")
    if is_lone_x and "easting" not in sheet.chosen:
        sheet.found["distance"] = sheet.found.pop("easting")
    if sheet.has("station") or "station" in sheet.chosen:
        return
    places.name_by_distance(sheet)
    if found := sheet.found.get("station") or sheet.found.get("distance"):
        sheet.found |= {"station": found, "distance": found}


def read(sheet: Sheet) -> list[Contents]:
    role = sheet.hints.role or _likely_role(sheet)
    if not timeline.has_times(sheet):
        if role == "base":
            raise InputError("a base record needs times; name them with --column time=HEADING")
        sheet.warn("it has no times, so the diurnal variation cannot be taken out")
    if role == "base":
        return [Contents(_base(sheet), kind="magnetometer", role=role)]
    if sheet.has("gradient") and len(both := sheet.found["total_field"]) == 2:
        sheet.found |= {"total_field": both[:1], "second_field": both[1:]}  # they are no repeats
    base = BaseBeside(sheet, {"total_field": "magnetometer"} if timeline.has_times(sheet) else {})
    return [Contents(_rover(sheet, base), kind="magnetometer"), *base.parts]


def _likely_role(sheet: Sheet) -> str:
    """A base record may name its one station, or give its one position, in every row."""
    headings = (sheet.headings[index].text for index in sheet.found["total_field"])
    page = sheet.layout.grid.name
    says_base = _SAYS_BASE.search(" ".join([page or sheet.hints.name, *headings]))
    if sheet.has("base_total_field", "second_field", "gradient"):
        return "rover"
    if not timeline.has_times(sheet):
        return "base" if says_base and not sheet.has("station", *_AXES) else "rover"
    placed = [name for name in ("station", "position", *_AXES) if sheet.has(name)]
    placed = [name for name in placed if sheet.sample(sheet.found[name][0])]
    said = " ".join([page or sheet.hints.name, *(one.text for one in sheet.notes)])
    if placed and (len(sheet.sample_rows) < 3 or _moves(sheet, placed)):
        if not _only_wanders(sheet, placed):
            return "rover"
        role = "base" if says_base or _SAYS_BASE.search(said) else "rover"
        if not says_base:
            because = "its position changes no more than a GPS wanders"
            sheet.ask("guessed-role", f"it is taken as a {role}'s record; {because}", _ROLE_ANSWER)
        return role
    names = sheet.sample(sheet.found["station"][0]) if "station" in placed else []
    if says_base or any(map(_SAYS_BASE.search, names[:1])):
        return "base"
    if placed:
        # Among a workbook's many walks, one that stands still is more likely a test.
        role, because = "rover" if page else "base", "it never moves from one place"
    elif _SAYS_ROVER.search(said) and not _SAYS_BASE.search(said):
        role, because = "base", "it names no place, though its name or title speaks of a walk"
    elif any(sheet.sample(at)[:1] in (["0"], ["1"]) for at in sheet.spare_figures()):
        role, because = "base", "it names no place, though a column may count stations"
    elif _usual_step_nt(sheet) > _BASE_STEP_NT:
        role, because = "base", "it names no place, though its field is restless for a base"
    else:
        return "base"
    sheet.ask("guessed-role", f"it is taken as a {role}'s record; {because}", _ROLE_ANSWER)
    return role


def _moves(sheet: Sheet, names: Sequence[str]) -> bool:
    """A rover may stand for a long while before it sets off, so every row counts."""
    indexes = [sheet.found[name][0] for name in names]
    firsts = [(index, sheet.sample(index)[0]) for index in indexes]
    field_at = sheet.found["total_field"][0]
    return any(
        cells[index] != first and not is_missing(cells[index]) and cells[field_at][:1].isdigit()
        for _, cells in sheet.all_rows()
        for index, first in firsts
    )


def _only_wanders(sheet: Sheet, names: Sequence[str]) -> bool:
    """Whether a quiet record keeps within the scatter of a receiver that stands still."""
    if len(sheet.sample_rows) < _FEWEST_BASE_ROWS or _is_local(sheet):
        return False
    # Axes go first, since a walk leaves their scatter within its first rows.
    for name in sorted(names, key=lambda name: name not in _AXES):
        most = _WANDER_DEG if name in ("latitude", "longitude") else _WANDER_M
        is_near = name in _AXES and _keeps_within(sheet, sheet.found[name][0], most)
        if not is_near and _moves(sheet, [name]):
            return False
    return _usual_step_nt(sheet) <= _BASE_STEP_NT


def _keeps_within(sheet: Sheet, index: int, most: float) -> bool:
    """Zeros are left out, since a receiver without a fix writes them."""
    low, high = inf, -inf
    for _, cells in sheet.all_rows():
        if typed.is_number(text := cells[index].replace(",", ".")) and (value := float(text)):
            low, high = min(low, value), max(high, value)
            if high - low > most:
                return False
    return low <= high


def _usual_step_nt(sheet: Sheet) -> float:
    column = sheet.columns("total_field")[0]
    values_nt: list[float] = []
    for cells in sheet.sample_rows:
        with suppress(InputError):  # it is named, with its line, when the rows are read
            values_nt += filter(None, [column.number(cells)])
    return median([abs(after - before) for before, after in pairwise(values_nt)] or [0.0])


def _base(sheet: Sheet) -> Iterator[Reading]:
    """Written for speed: a month of it has millions of rows."""
    times, field, quality = timeline.Timeline(sheet), sheet["total_field"], sheet["quality"]

    def read_row(line: int, cells: Cells) -> Reading | None:
        value = field.number(cells)
        if value is None:
            times.at(line, cells)  # it may hold the date of the rows below
            sheet.skip(line, "no reading")
            return None
        flags, details = _graded(quality.label(cells))
        time_s = times.at(line, cells)
        if time_s is None:
            raise InputError("the time is empty")
        row = ("total_field", value, time_s, *_UNSTAMPED, flags, details, line)
        return tuple.__new__(Reading, row)

    return filter(None, sheet.each(read_row))


def _rover(sheet: Sheet, base: BaseBeside) -> Iterator[Reading]:
    times, fields = timeline.Timeline(sheet), sheet.columns("total_field")
    quality, height = sheet["quality"], sheet["elevation"]
    name_in, details_in = _namer(sheet), _detailer(sheet)
    positions = None if _is_local(sheet) else places.Positions(sheet)

    def read_row(line: int, cells: Cells) -> list[Reading]:
        time_s, untimed = times.stamp(line, cells)
        if not untimed:
            base.add(line, cells, time_s)
        values = [value for column in fields if (value := column.number(cells))]
        flags, graded = _graded(quality.label(cells))
        details = {**(graded or {}), **details_in(cells)}
        if not values and "second_field_nt" in details:
            values, flags = [details["second_field_nt"]], f"{flags} second-sensor"
        if not values:
            sheet.skip(line, "no reading")
            return []
        row = Reading(
            "total_field",
            0,
            time_s,
            name_in(cells),
            gps_height_m=height.number(cells),
            flags=" ".join(f"{untimed} {flags}".split()),
            details=details or None,
            line=line,
        )
        row = positions.on(row, cells) if positions else row
        return [row._replace(value=value) for value in values]

    return chain.from_iterable(sheet.each(read_row))


def _namer(sheet: Sheet) -> Callable[[Cells], str | None]:
    """The base point keeps its one name, whichever line it is read from."""
    if not sheet.has("station"):
        return partial(_grid_name, sheet)
    names, own = places.Names(sheet, by_line=True), sheet.columns("station")[-1]
    if line := _table_as_line(sheet):
        sheet.warn("station numbers recur in several tables, so each is named TABLE/STATION")

    def name_in(cells: Cells) -> str | None:
        if own.label(cells).upper().startswith("BASE"):
            return typed.name(own.label(cells), "a station")
        name = names.own(cells)
        return typed.name(f"{line}/{name}", "a station") if line and name else name

    return name_in


def _table_as_line(sheet: Sheet) -> str | None:
    """Its own name, if another table of the file counts the same pegs and neither places them."""

    def pegs(one: Sheet) -> set[str]:
        if one.kind is not sheet.kind or one.has("line", "latitude", "northing", "position"):
            return set()
        texts = one.sample(one.found["station"][0]) if one.has("station") else []
        return {text for text in texts if _FIGURE.fullmatch(text)}

    own = pegs(sheet)
    if not any(2 * len(own & pegs(one)) > len(own) for one in sheet.others):
        return None
    facts, page = sheet.layout.facts, sheet.layout.grid.name
    return f"{page} {facts.get('sounding') or facts.get('block', '')}".strip()[:40]


def _detailer(sheet: Sheet) -> Callable[[Cells], dict[str, Any]]:
    """A row's second sensor, gradient, line and place on a local grid."""
    second, gradient, survey_line = sheet["second_field"], sheet["gradient"], sheet["line"]
    distance, table = sheet["distance"], _table_as_line(sheet)
    axes = {"x_m": sheet["easting"], "y_m": sheet["northing"]} if _is_local(sheet) else {}

    def details_in(cells: Cells) -> dict[str, Any]:
        place = {key: column.number(cells) for key, column in axes.items()}
        if not axes and _FIGURE.fullmatch(distance.text(cells)):  # else it is a name
            place = {"x_m": distance.number(cells)}
        found = {
            "second_field_nt": second.number(cells),
            "gradient_nt_m": gradient.number(cells),
            "survey_line": survey_line.label(cells) or table,
            **({} if None in place.values() else place),
        }
        return {key: value for key, value in found.items() if value is not None}

    return details_in


def _is_local(sheet: Sheet) -> bool:
    """Whether its x and y are too small for a projection, and too round for degrees."""
    if sheet.has("latitude", "position") or not (sheet.has("easting") and sheet.has("northing")):
        return False
    largest = max(sheet.typical("easting"), sheet.typical("northing"))
    texts = sheet.sample(sheet.found["easting"][0])[:3]
    may_be_degrees = largest <= 180 and all(re.search(r"[.,]\d{4}", text) for text in texts)
    has_system = sheet.hints.crs or sheet.has("utm_zone") or "utm_zone" in sheet.facts
    most_m = _LARGEST_LOCAL_M if has_system else _LARGEST_MINE_GRID_M
    return largest < most_m and not may_be_degrees


@lru_cache(maxsize=256)
def _graded(quality: str) -> tuple[str, dict[str, str] | None]:
    return quality_flags(quality), {"quality": quality} if quality else None


def _grid_name(sheet: Sheet, cells: Cells) -> str | None:
    """A point with no name of its own is named after its x and y."""
    if sheet.has("latitude") or not (sheet.has("easting") and sheet.has("northing")):
        return None
    texts = [cells[sheet.found[name][0]] for name in ("easting", "northing")]
    return None if any(map(is_missing, texts)) else " ".join(texts)


KIND = Kind("magnetic book", FIELDS, fits, read, order=25)
