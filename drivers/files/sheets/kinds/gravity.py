"""A gravity field book, in dial divisions or mGal; also gsolve's sheet and the GRAVS2 .obs file."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC
from typing import Any

from tieback.drivers import units
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Contents
from tieback.drivers.files.sheets import places, timeline
from tieback.drivers.files.sheets.column import Cells, Column, is_missing
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.sheet import Kind, Sheet
from tieback.drivers.readings import Reading
from tieback.drivers.units import PLAUSIBLE

_FACTOR = re.compile(
    r"\b(?:(?:dial|meter|scale|calibration|instrument) )?"
    r"(?:k|cte|[^\W\d]*[ck]onstant[ae]?|fa[ck]?t(?:o|eu)r)\b[^\d;]{0,25}?"
    r"([01][.,]\d{2,6})(?!\d| ?[uµm]?(?:gal)?/(?:m|h|d[ai]y?)\b)(?: ?mgal ?(?:/|per ) ?[\w.]+)?",
    re.IGNORECASE,
)
_OTHER_FACTOR = re.compile(
    r"tid[ea]|mar[eé]|gezeit|pasut|gravimetric|drift|d[eé]riv|bouguer|free|libre|feedback",
    re.IGNORECASE,
)
_IN_MGAL = Field(
    "gravity",
    "grav gobs obsg observedgravity gravedad gravidade gravite schwere corrgrav mgal g",
    units.GRAVITY,
    (-2e4, 2e4),
    wordy="(raw|relative|measured)grav(ity)?",
)
FIELDS = (
    places.STATION,
    Field(
        "dial",
        "dialreading counter counterreading meterreading gravimeterreading reading readings "
        "gravityreading rdg read lectura lecturas lecture bacaan ablesung leitura lettura messwert "
        "lecturagravimetro leituragravimetro lecturegravimetre gravimeterablesung lecturadial "
        "lecturecadran skalenwert bacaangravimeter gravitymeterreading",
        {**units.DIAL, **units.GRAVITY},
        PLAUSIBLE["dial"],
        many=True,
        wordy=(
            "(inst(rument)?|raw|field|obs(erved)?|grav|scale)+readings?|(skala|pem)bacaan|bacaanalat|"
            r"[rl][1-9]|([1-9][a-z]{0,3}|first|second|third)(reading|lectura|leitura|lecture|ablesung)"
        ),
    ),
    _IN_MGAL,
    Field(
        "feedback",
        "fb umpanbalik retroalimentacion realimentacao",
        units.GRAVITY,
        PLAUSIBLE["feedback_by_eye"],
    ),
    Field("tide", "tidecorr tidecorrection etc", units.GRAVITY, (-1, 1)),
    Field("sd", "stdev std sigma stddev", units.GRAVITY, (0, 100)),
    Field(
        "instrument_height",
        "instheight instrheight meterheight heightofinstrument tripodheight tinggialat "
        "alturainstrumento alturadelinstrumento alturadoinstrumento hauteurinstrument "
        "instrumentenhohe instrumenthohe geratehohe stativhohe heightmeter hi ih",
        units.LENGTH,
        PLAUSIBLE["instrument_height"],
        carried=True,
        wordy="(alt(ura)?|h(auteur|eight|t)?|tinggi)(del?|do|of)?"
        "(inst|aparat|appareil|tripod|trepied)[a-z]*",
    ),
    Field(
        "meter", "meterid gravimeter gravimetro gravimetre instrument instrumento gerat alat device"
    ),
    Field("loop", "loopid loopno circuito boucle schleife", carried=True),
    Field("active"),
    places.NOTE,
    places.LINE,
    places.ALTIMETER,
    places.ELEVATION,
    places.AIR_TEMPERATURE,
    places.PRESSURE,
    *timeline.FIELDS,
    *places.FIELDS,
)
_DIAL_WORDS = ("dial", "counter", "reading", "lectura", "lecture", "leitura", "ablesung", "bacaan")
_GRAVS2 = re.compile(r"\S+ \d{4}-\d\d-\d\d \d\d?:\d\d:\d\d( -?[\d.]+){4,}")


def fits(sheet: Sheet) -> bool:
    places.name_by_distance(sheet)
    _find_dial(sheet)
    if sheet.has("dial") and timeline.has_times(sheet) and sheet.typical("dial") < 10_000:
        places.name_by_texts(sheet)
    if not sheet.has("station"):
        return False
    if sheet.has("dial"):
        unit = sheet.unit("dial")
        if unit in units.UNIT_SPELLINGS:
            return unit in units.DIAL or unit in units.GRAVITY
        return sheet.typical("dial") < 10_000 or "dial" in sheet.hints.columns
    # Absolute values are those of a station list, even if it says when they were measured.
    return sheet.has("gravity") and timeline.has_times(sheet) and sheet.typical("gravity") < 9e5


def _find_dial(sheet: Sheet) -> None:
    """A timed column of a counter's size, whose heading speaks of a reading in other words."""
    if sheet.has("dial", "gravity", "altimeter", "pressure") or not timeline.has_times(sheet):
        return None
    for index in filter(sheet.is_free, sheet.spare_figures()):
        heading = sheet.headings[index]
        said = set(units.plain_words(heading.text))
        if said.isdisjoint(_DIAL_WORDS) or not said.isdisjoint(units.UNIT_SPELLINGS):
            continue
        sheet.claim("dial", index)
        if 1200 < sheet.typical("dial") < 10_000:  # beyond any air pressure in hPa
            message = f"column {heading.text} is taken as the dial of a gravimeter"
            answer = f"if so, give --column dial={sheet.layout.number(index)}; if not, name it"
            return sheet.ask("guessed-column", message, answer)
        del sheet.found["dial"]
    return None


def read(sheet: Sheet) -> list[Contents]:
    if not timeline.has_times(sheet):
        raise InputError(
            "a gravity book needs times, for drift and tide; name them: --column time="
        )
    times = timeline.Timeline(sheet, UTC if _is_gsolve(sheet) else None)
    names, positions = places.Names(sheet), places.Positions(sheet)
    quantity, values = _values(sheet)
    meter, active, loop, note = (sheet[name] for name in ("meter", "active", "loop", "note"))
    air, pressure = sheet["air_temperature"], sheet["pressure"]
    numbers = {
        "feedback_mgal": sheet["feedback"],
        "sd_mgal": sheet["sd"],
        "instrument_height_m": sheet["instrument_height"],
    }
    heights = {"altimeter": sheet["altimeter"]}
    if not _may_be_tripod(sheet):
        heights["elevation"] = sheet["elevation"]
    height_details = (
        places.height_details(sheet, heights["elevation"]) if "elevation" in heights else None
    )
    tide = _tide_held(sheet, values[0]) if quantity == "gravity" else None
    if quantity == "gravity" and 976 < sheet.typical("gravity") < 984 and not values[0].has_unit:
        sheet.ask(
            "guessed-unit",
            f"{values[0].heading} is taken as mGal, but has the size of absolute gravity in Gal",
            f"write the readings in mGal; or if they are, give {sheet.option(values[0])}",
        )
    _ask_of_first_heights(sheet, numbers["instrument_height_m"])
    _ask_of_base_values(sheet)
    given = places.values_in_notes(sheet, "gravity_mgal")
    factor = _stated_factor(sheet) if quantity == "dial" else None
    by_meter: dict[str | None, list[Reading]] = {}
    last: Reading | None = None
    last_meter = ""

    def read_row(line: int, cells: Cells) -> None:
        nonlocal last, last_meter
        before = last_meter
        last_meter = last_meter if is_missing(meter.text(cells)) else meter.label(cells)
        time_s = times.at(line, cells, begins_again=last_meter != before)
        if active.text(cells).lower() in ("0", "0.0", "false", "no", "n"):
            return sheet.skip(line, "not active")
        read_here = [value for one in values if (value := one.number(cells)) is not None]
        if not read_here:
            return sheet.skip(line, "no reading")
        station = names.carried(cells)
        if time_s is None:
            if last is None or last.station != station:
                raise InputError("the time is empty")
            time_s = last.time_s
        details: dict[str, Any] = {key: one.number(cells) for key, one in numbers.items()}
        details |= {"loop": loop.label(cells) or None, "note": note.text(cells) or None}
        if tide:
            details["meter_tide_mgal"] = tide_mgal = tide.required(cells)
            read_here = [round(value - tide_mgal, 6) for value in read_here]
        details = {key: value for key, value in details.items() if value is not None}
        own_meter = last_meter or sheet.facts.get("meter")
        # GRAVS2 names a Scintrex S-n, and that reads in mGal.
        in_mgal = sheet.layout.ragged and (own_meter or "").startswith("S-")
        last = Reading("gravity" if in_mgal else quantity, 0, time_s, station, line=line)
        last = positions.on(last, cells)._replace(
            air_temperature_c=air.number(cells), pressure_hpa=pressure.number(cells)
        )
        readings = by_meter.setdefault(own_meter, [])
        readings += [last._replace(value=value, details=details) for value in read_here]
        for name, column in heights.items():
            if (height_m := column.number(cells)) is not None:
                readings.append(
                    last._replace(
                        quantity=name,
                        value=height_m,
                        details=height_details if name == "elevation" else None,
                    )
                )
        return None

    sheet.read_all(read_row)
    parts = [Contents(readings, name, "gravimeter") for name, readings in by_meter.items()]
    if len(parts) == 1:
        parts[0].factor = factor
    elif factor:
        message = f"line {factor[1]} gives a meter's factor, but it holds several meters"
        answer = f"give each its own with tieback instrument, and then --remarks {factor[1]}"
        sheet.ask("note-on-units", message, answer, factor[1])
    return parts + [Contents(stations=given)] * bool(given)


def _stated_factor(sheet: Sheet) -> tuple[float, int] | None:
    """The dial constant that a title gives, and its line. The rest of that title stays a note."""
    for at, note in enumerate(sheet.notes):
        said = _FACTOR.search(note.text) if note.holds and not note.place else None
        if said and not _OTHER_FACTOR.search(note.text) and float(said[1].replace(",", ".")):
            sheet.notes[at] = replace(note, text=f"{note.text.replace(said[0], '')}.")
            return float(said[1].replace(",", ".")), note.line
    return None


def _values(sheet: Sheet) -> tuple[str, list[Column]]:
    if not sheet.has("dial") or "gravity" in sheet.chosen:
        return "gravity", [sheet["gravity"]]
    spare = [sheet.headings[index].text for index in sheet.spare_figures()]
    counter = next((text for text in spare if text.lower().startswith("counter")), None)
    if counter and sheet.typical("dial") <= 100 and "dial" not in sheet.chosen:
        raise InputError(
            f"{counter} and the dial seem to be two parts of one reading; add them up in one "
            "column, or name the whole reading with --column dial=HEADING"
        )
    if sheet.unit("dial") in units.GRAVITY:
        return "gravity", [sheet.column(_IN_MGAL, index) for index in sheet.found["dial"]]
    return "dial", sheet.columns("dial")


def _tide_held(sheet: Sheet, values: Column) -> Column | None:
    """The column of a tide correction that the mGal hold, as a CG-6's CorrGrav does."""
    is_corrected = units.plain(values.heading).startswith("corrgrav")
    if sheet.has("tide") and (is_corrected or "tide" in sheet.chosen):
        sheet.warn(f"{sheet['tide'].heading} is taken out of {values.heading}")
        return sheet["tide"]
    if sheet.has("tide"):
        number = sheet.layout.number(sheet.found["tide"][0])
        sheet.ask(
            "guessed-tide",
            f"{values.heading} is taken not to hold the tide correction of column {number}",
            f"if it does, give --column tide={number}; if not, give --column unused={number}",
        )
    elif is_corrected and not sheet.is_settled(values):
        sheet.ask(
            "guessed-tide",
            f"{values.heading} may hold a tide correction, which would then be made twice",
            f"if it does, set tide=none; then give {sheet.option(values)}",
        )
    elif not sheet.has("dial"):
        sheet.warn("its mGal are taken to hold no tide; if they do, set tide=none")
    return None


def _ask_of_first_heights(sheet: Sheet, height: Column) -> None:
    """An empty height is that of the row above, so only those at the top have none."""
    texts = [height.text(cells) for cells in sheet.sample_rows]
    if any(texts) and not texts[0] and not sheet.is_settled(height):
        sheet.ask(
            "guessed-value",
            f"{height.heading} is empty in the first rows, and is taken as 0 there",
            f"fill it in; or if it was 0, give {sheet.option(height)}",
        )


def _ask_of_base_values(sheet: Sheet) -> None:
    """Absolute gravity in every row is the crew's own result. In a few rows, it is given."""
    if sheet.has("dial") and "gravity" not in sheet.chosen and sheet.typical("gravity") > 9e5:
        at = sheet.found["gravity"][0]
        if len(sheet.sample(at)) <= len(sheet.sample_rows) / 2:
            sheet.ask(
                "unused-column",
                f"column {sheet.headings[at].text} is not used, but may give the bases' gravity",
                "if so, import those values as a station list; then give --column "
                f"unused={sheet.layout.number(at)}",
            )


def _may_be_tripod(sheet: Sheet) -> bool:
    """A bare "height" of a metre or so may be the station's or the meter's."""
    if not sheet.has("elevation") or "elevation" in sheet.chosen:
        return False
    heading = sheet.headings[sheet.found["elevation"][0]]
    is_small = sheet.typical("elevation") < 2 or sheet.unit("elevation") in ("cm", "mm", "in")
    if heading.readings[-1][0] not in ("height", "h", "ht", "altura", "hohe") or not is_small:
        return False
    sheet.ask(
        "guessed-column",
        f"{heading.text} may be the station's or the meter's, and is not used",
        f'say which with --column "elevation={heading.text}" or '
        f'--column "instrument_height={heading.text}"',
    )
    return True


def _is_gsolve(sheet: Sheet) -> bool:
    """Its times are UTC."""
    keys = {units.plain(heading.text) for heading in sheet.headings}
    named = sheet.layout.grid.name.lower() in ("survey data", "observations", "obs")
    has_its_times = "datetime" in keys or {"day", "month", "year", "hour", "minute"} <= keys
    return has_its_times and (named or bool(keys & {"siteid", "meterreading", "meterid"}))


def _gravs2_headings(words: Cells) -> Sequence[str] | None:
    if not _GRAVS2.fullmatch(" ".join(words)):
        return None
    return "station", "date", "time (UTC)", "dial", "sd", "instrument height (mm)", "pressure"


KIND = Kind("gravity book", FIELDS, fits, read, order=20, headless=_gravs2_headings)
