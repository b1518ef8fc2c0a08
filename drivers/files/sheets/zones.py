"""The zone of a sheet's clock times."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from tieback.drivers.errors import InputError
from tieback.drivers.files.sheets import words
from tieback.drivers.files.sheets.notes import Note, clauses
from tieback.drivers.files.sheets.sheet import Sheet
from tieback.drivers.times import parse_zone, utc_offset
from tieback.drivers.units import plain, plain_words

_SHORT_NAMES = "|".join([r"[A-Z]{1,2}[SDE]T", *words.ZONE_HOURS])
_ZONE_NAME = re.compile(rf"\b({_SHORT_NAMES})(?=[)\]]| \(|$)")
_OTHER_TIMES = re.compile(  # phrases that say nothing of a clock
    r"\b(time.(lapse|series|domain)|(at|several|many|two|three|first|second|last|no|of) times?|"
    r"(every|toutes les|cada|alle|setiap) (\w+ )?(hours?|heures|horas?|stunden|jam))\b",
    re.IGNORECASE,
)
_ZONE_WORDS = re.compile(
    r"\b((?i:utc|gmt|zulu|greenwich|weltzeit|wereldtijd|universel|time ?zone|"
    r"(summer|standard|universal|gps|daylight) (time|saving)|"
    r"(sommer|winter)zeit|(hora|tempo|tiempo) universale?|"
    r"hora(rio)? de ver[aã]n?o|heure d.(été|hiver))|WIB|WITA?|MES?Z|CES?T|"
    r"[ECMPAB][SD]T)\b"
)


def stated_zone(text: str) -> tzinfo | None:
    """UTC, or an offset from it, named in a heading or a title."""
    named = re.search(
        r"(?<![a-z])(utc|gmt|ut|tu|zulu)(?![a-z])( ?[+-] ?[\d:]+)?", text, re.IGNORECASE
    )
    if not named:
        bare = re.search(r"[(\[](Z|[+-]\d\d?(?::?\d\d)?)[)\]]|[ _](Z)$", text, re.IGNORECASE)
        return bare and (UTC if "z" in bare[0].lower() else utc_offset(bare[1]))
    return utc_offset(named[2]) if named[2] else UTC


def named_zone(text: str, usual: tzinfo) -> tzinfo:
    """Short names such as CST mean several zones, so they must be those of the `usual` one."""
    if (hours := words.ZONE_HOURS.get(text.upper())) is not None:
        return timezone(timedelta(hours=hours))
    for month in (1, 7):
        moment = datetime(2020, month, 15, tzinfo=usual)
        if moment.tzname() == text.upper():
            return timezone(moment.utcoffset() or timedelta())
    raise InputError(f"{text!r} is not a name of the zone {usual}; give its zone with --timezone")


def first_zone(sheet: Sheet, headings: Sequence[str], usual: tzinfo | None) -> tzinfo:
    """By the `headings` of its times, a column or a title; else the layout's or the survey's."""
    title = _zone_in_column(sheet) or sheet.facts.get("timezone", "")
    if zone := stated_zone(" ".join(headings).strip()):
        return zone
    if short := next(filter(None, map(_ZONE_NAME.search, headings)), None):
        zone = named_zone(short[0], sheet.hints.survey_zone)
        sheet.warn(f"{short[0]} in its heading is taken as {zone}; see --timezone")
        return zone
    if title:
        return zone_of(title, sheet.hints.survey_zone)
    if usual and not re.search("local", " ".join(headings), re.IGNORECASE):
        sheet.ask(
            "guessed-zone",
            f"times are taken as {usual}, as is usual in this layout",
            f"give their zone, as in --timezone {usual}",
        )
        return usual
    is_gps = any(plain(heading).startswith("gpstime") for heading in headings)
    if is_gps and sheet.hints.survey_zone.utcoffset(None) != timedelta():
        sheet.ask(
            "guessed-zone",
            f"GPS time is taken as {sheet.hints.survey_zone}, but receivers often write UTC",
            f"give --timezone UTC, or --timezone {sheet.hints.survey_zone}",
        )
    return sheet.hints.survey_zone


def _zone_in_column(sheet: Sheet) -> str:
    column = sheet["timezone"]
    zones = (
        {column.text(cells) for _, cells in sheet.all_rows()} - {"", column.heading}
        if column
        else set()
    )
    if len(zones) > 1:
        raise InputError(f"{column.heading} varies; write each time's offset, as in 13:05+02")
    zone = "".join(zones)
    return f"UTC{int(zone):+}" if re.fullmatch(r"[+-]?\d\d?", zone) else zone


def zone_of(text: str, local: tzinfo) -> tzinfo:
    if zone := stated_zone(text):
        return zone
    if re.search("lo[ck]al|ortszeit|setempat", text, re.IGNORECASE):
        return local
    with suppress(InputError):
        short = re.search(rf"\b({_SHORT_NAMES})\b", text)
        return named_zone(short[0], local) if short else parse_zone(text)
    raise InputError(f"its zone {text!r} is not known; give --timezone")


def ask_of_notes(sheet: Sheet, used: Sequence[tzinfo], day: date) -> None:
    """Ask of each note that may speak of a zone, unless the times were read in that zone."""
    noon = datetime.combine(day, time(12))
    offsets = {zone.utcoffset(noon) for zone in used}

    def is_in_doubt(note: Note) -> bool:
        stated = sheet.facts_of([note.text]).get("timezone")
        if not stated and not _ZONE_WORDS.search(note.text):
            return _speaks_of_times(sheet, note) or _names_a_clock(note)
        with suppress(InputError):
            zone = zone_of(stated or note.text, sheet.hints.survey_zone)
            return zone.utcoffset(noon) not in offsets
        return True

    remarked = (
        one
        for one in (*sheet.names, *sheet.remarks_in_cells())
        if _ZONE_WORDS.search(one.text) or (one.in_cell and _names_a_clock(one))
    )
    for note in [*filter(is_in_doubt, sheet.notes)] or [*filter(is_in_doubt, remarked)][:1]:
        # The zone that is in use would change nothing, and --remarks is there to confirm it.
        answer = (
            "give their zone with --timezone; if a clock was wrong, move the times with tieback "
            "amend shift, and then accept this"
        )
        if named := _zone_named(note.text, sheet.hints.survey_zone):
            answer = f"give their zone, as in --timezone {named}"
        sheet.ask_of_note("note-on-zone", note, f"the times are taken as {used[0]}", answer)


def _zone_named(text: str, local: tzinfo) -> tzinfo | None:
    with suppress(InputError):
        is_universal = re.search("(?i)univers[ae]l|weltzeit|greenwich", text)
        return UTC if is_universal else zone_of(text, local)
    return None


def _names_a_clock(note: Note) -> bool:
    return not words.CLOCKS.isdisjoint(plain_words(note.text))


def _speaks_of_times(sheet: Sheet, note: Note) -> bool:
    text = _OTHER_TIMES.sub("", note.text)
    return any(
        "time" in one.subjects
        and (one.states or not re.search(r"\d", text))
        and not all(map(words.CLOCK_WORDS.fullmatch, one.unknown))
        for one in clauses(text, sheet.kind.fields)
    )
