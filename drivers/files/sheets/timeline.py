"""When each row of a sheet was read."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, date, timedelta, tzinfo
from functools import lru_cache, partial
from itertools import product

from tieback.drivers import typed
from tieback.drivers.errors import InputError
from tieback.drivers.files.sheets import remarks, zones
from tieback.drivers.files.sheets.clocks import clock_reader
from tieback.drivers.files.sheets.column import Cells, Column, is_missing
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.sheet import Sheet
from tieback.drivers.times import (
    DAY_S,
    LocalTime,
    date_order,
    full_year,
    parse_clock,
    parse_day,
    plain_clock_s,
    utc_offset,
)
from tieback.drivers.units import plain

_STAMP = re.compile(
    r"(?:(.*?\w\.?)(?:[T_]|,? +(?:at +)?))??"
    r"(\d\d?:\d\d?(?::\d\d?(?:[.,]\d+)?)?(?: ?[ap]\.? ?m\b\.?)?)"
    r" ?((?:UTC|GMT)? ?[+-]\d\d?(?::?\d\d)?|[A-Z]{1,5})?",
    re.IGNORECASE,
)

_PARTS = (
    Field("year", "yyyy yr ano annee jahr tahun", carried=True),
    Field("month", "mon mes mois monat bulan", carried=True),
    Field("day", "dd dia jour tag", carried=True),
    Field("day_of_year", "doy julianday jday", carried=True),
    Field("hour", "hh hr hours hrs stunde"),
    Field("minute", "min minutes mins mm minuto minutos minuten menit"),
    Field("second", "sec seconds secs ss segundo segundos sekunde detik"),
)
FIELDS = (
    Field(
        "date",
        "fecha datum messdatum data tanggal tgl surveydate "
        "obsdate gpsdate utcdate gmtdate localdate yymmdd yyyymmdd ddmmyy mmddyy",
    ),
    Field(
        "time",
        "datetime timestamp dateandtime fechahora datahora hora horario heure zeit uhrzeit "
        "horalectura horaleitura heurelecture heuremesure "
        "messzeit waktu jam ora localtime "
        "utctime gmttime ortszeit obstime readingtime timeofday clock gpstime utc gmt hhmm hhmmss "
        "timemin timeminutes timesec timeseconds elapsed elapsedtime",
        wordy="time(of[a-z]+|1)|(start|observation|measurement)time",
    ),
    Field("am_pm", carried=True),
    Field("timezone", "tz utcoffset gmtoffset zonahoraria zeitzone zonawaktu"),
    *_PARTS,
)
_OTHER_DAYS = re.compile(
    r"[ck]alib|talonn|print|impr|export|creat|revis|version|updat", re.IGNORECASE
)
_LONG_GAP_DAYS, _TURNED_GAP_DAYS = 300, 25


def split_stamp(text: str, zone: tzinfo, is_date: bool) -> tuple[str, str, tzinfo | None]:
    """A cell's date, time and own zone. What is not both is the one that its column should hold.

    >>> split_stamp("2 May 2007, 1:05 PM +07", UTC, is_date=True)[:2]
    ('2 May 2007', '1:05 PM')
    >>> split_stamp("39204.75", UTC, is_date=True)
    ('39204', '18:00:00', None)
    """
    if stamp := _STAMP.fullmatch(text):
        day = stamp[1] or ""
        # A spreadsheet gives a bare time the date of its own day zero.
        return "" if re.search(r"1899|190[04]", day) else day, stamp[2], _own_zone(stamp[3], zone)
    if compact := re.fullmatch(r"(\d{8}|\d{4}-\d\d-\d\d)[T_ ]?(\d{6}|\d{4})(Z?)", text):
        return compact[1], compact[2].ljust(6, "0"), UTC if compact[3] else None
    serial = re.fullmatch(r"([2-6]\d{4})[.,](\d+)", text)
    if serial and (is_date or len(serial[2]) > 3):
        return serial[1], _spelt(float(f"0.{serial[2]}") * DAY_S), None
    if re.fullmatch(r"\d{9,10}([.,]\d+)?", text):  # seconds since 1970
        days, seconds = divmod(float(text.replace(",", ".")), DAY_S)
        return str(int(days) + 25569), _spelt(seconds), UTC
    return (text, "", None) if is_date else ("", text, None)


def _own_zone(text: str | None, usual: tzinfo) -> tzinfo | None:
    if not text or text.lower() in ("h", "hr", "hrs", "uhr", "lt", "local"):
        return None
    if text.upper() in ("Z", "UT", "UTC", "GMT"):
        return UTC
    if re.search("[+-]", text):
        return utc_offset(text)
    return zones.named_zone(text, usual)


def _spelt(clock_s: float) -> str:
    minutes, seconds = divmod(round(clock_s), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def has_times(sheet: Sheet) -> bool:
    if sheet.has("time", "hour"):
        return True
    return sheet.has("date") and any(":" in text for text in sheet.sample(sheet.found["date"][0]))


def claim_date(sheet: Sheet) -> None:
    """Dates are told by their cells too: a Datum may be WGS84, and dates have any heading."""
    if "date" in sheet.chosen or all(field.name != "date" for field in sheet.kind.fields):
        return
    for index in sheet.found.get("date", []):
        is_english = plain(sheet.headings[index].text) in ("datum", "data")
        if is_english and not any(map(_may_be_date, sheet.sample(index))):
            sheet.claim("date", index)
            del sheet.found["date"]
    if sheet.has("date", "month", "day_of_year") or not sheet.has("time", "hour"):
        return
    claimed = {index for indexes in sheet.found.values() for index in indexes}
    for index in filter(sheet.is_free, range(len(sheet.headings))):
        texts = sheet.sample(index)
        if index not in claimed and texts and all(map(remarks.date_in, texts[:20])):
            sheet.claim("date", index)
            number = sheet.layout.number(index)
            sheet.ask(
                "guessed-date",
                f"column {sheet.headings[index].text or number} is taken as the date",
                f"if so, give --column date={number}; if not, give --column unused={number}",
            )
            return


def _may_be_date(text: str) -> bool:
    return bool(remarks.is_figure(text) or remarks.date_in(text))


def ask_of_shared_day(sheet: Sheet, sheets: Sequence[Sheet]) -> None:
    """Like pages of one workbook are often days, and --date can give only one."""
    earlier = [
        one
        for one in sheets[: sheets.index(sheet)]
        if one.headings == sheet.headings and one.layout.grid.name != sheet.layout.grid.name
        if one.is_dated_by_option or one.last_day in (None, sheet.hints.day)
    ]
    if earlier and sheet.is_dated_by_option:
        sheet.ask(
            "guessed-date",
            f"it has no date, and is given that of --date, as if read with sheet "
            f"{earlier[0].layout.grid.name}",
            "put a row with its own date above its headings, as in Date: 2007-05-02",
        )


def _halves(column: Column, is_date: bool, cells: Cells) -> tuple[str, str]:
    """A lone column's date and time. The ISO spelling, which long records use, is split at once."""
    text = column.text(cells)
    if len(text) == 19 and text[4] == "-" and text[13] == text[16] == ":" and text[0] == "2":
        return text[:10], text[11:]
    return (text, "") if is_date else ("", text)


def _is_needed(sheet: Sheet, part: str) -> bool:
    """Minutes beside whole times are not a part of them, and are no longer taken as known."""
    if part in ("hour", "minute", "second") and sheet.has(part) and sheet.has("time"):
        are_hours = all(re.fullmatch(r"\d\d?", one) for one in sheet.sample(sheet.found["time"][0]))
        if part == "hour" or not are_hours:
            del sheet.found[part]
    return sheet.has(part)


class Timeline:
    """Call `at` for each row, in order. An empty date is that of the row above."""

    def __init__(self, sheet: Sheet, usual_zone: tzinfo | None = None) -> None:
        """`usual_zone` is that of a layout which is never in local time."""
        self._sheet, self._hints = sheet, sheet.hints
        self._parts = {
            field.name: sheet[field.name] for field in _PARTS if _is_needed(sheet, field.name)
        }
        self._date, self._time, self._half = sheet["date"], sheet["time"], sheet["am_pm"]
        self._texts: Callable[[Cells], tuple[str, str]] = self._gathered
        if self._date and self._time and not self._parts and not self._half:
            day_at, clock_at = sheet.found["date"][0], sheet.found["time"][0]
            self._texts = lambda cells: (cells[day_at], cells[clock_at])
        elif (
            len(columns := [one for one in (self._date, self._time) if one]) == 1
            and not self._parts
            and not self._half
        ):
            self._texts = partial(_halves, columns[0], bool(self._date))
        self._zone_said = sheet.facts.get("timezone")
        headings = [one.heading for one in (self._time, self._date, *self._parts.values())]
        self._zone = self._hints.zone or zones.first_zone(sheet, headings, usual_zone)
        self._zones = [self._zone]
        self._local = LocalTime(self._zone)
        self._clock = clock_reader(
            self._clock_texts(), (self._time or sheet["hour"]).heading, self._ask_of_clock
        )
        self._has_seconds = self._clock is parse_clock  # so 1305 is 00:13:05
        self._parse_day = lru_cache(maxsize=64)(self._day_from)
        self._day_first = self._hints.day_first
        self._day: date | None = self._hints.day
        self._day_text: str | None = None
        self._title_day: str | None = None
        self._is_dated = False  # by the file itself
        self._last_clock_s = 0.0
        self._facts = sheet.facts
        sheet.reviews.append(self._review)

    def at(self, line: int, cells: Cells, begins_again: bool = False) -> float | None:
        """UTC in seconds, or None if the row has no time of day.

        A second meter's rows may follow those of the first. Its day then `begins_again`.
        """
        day_text, clock_text = self._texts(cells)
        zone, clock_s = None, None
        if self._facts.get("timezone") != self._zone_said:
            self._change_zone()
        if day_text == self._day_text:  # as in most rows of a long record
            clock_s = plain_clock_s(clock_text)
        if clock_s is None or not self._has_seconds:
            day_text, clock_text, zone = self._split(day_text, clock_text)
            self._turn_to(day_text)
            if is_missing(clock_text):
                return None
            clock_s = self._clock(clock_text)
        if self._day is None:
            raise InputError("the sheet has no date; give it with --date YYYY-MM-DD")
        if clock_s < self._last_clock_s and not (begins_again and day_text):
            self._step_back(line, self._day, clock_s, dated=bool(day_text))
        self._last_clock_s = clock_s
        return (LocalTime(zone) if zone else self._local).utc_s(self._day, clock_s)

    def required(self, line: int, cells: Cells) -> float:
        time_s = self.at(line, cells)
        if time_s is None:
            raise InputError("the time is empty")
        return time_s

    def stamp(self, line: int, cells: Cells) -> tuple[float, str]:
        """The time and flags of a row that can do without a time of day."""
        if (time_s := self.at(line, cells)) is not None:
            return time_s, ""
        noon_s = self._local.utc_s(self._day, DAY_S / 2) if self._day else self._hints.now_s
        return noon_s, "no-time"

    def _gathered(self, cells: Cells) -> tuple[str, str]:
        day, clock = self._date.text(cells), self._time.text(cells)
        parts = {
            name: re.sub(r"[.,]0*$", "", column.text(cells)) for name, column in self._parts.items()
        }
        if parts.get("month") and parts.get("day"):
            day = self._from_parts(parts, f"{parts['month']}-{parts['day']}")
        elif parts.get("day_of_year"):
            new_year = parse_day(self._from_parts(parts, "1-1"))
            days = typed.printed_number(parts["day_of_year"], "day of the year", 1, 366)
            day = (new_year + timedelta(days - 1)).isoformat()
        elif parts.get("day") and not day:
            day = parts["day"]
        if hour := clock if "minute" in parts and clock else parts.get("hour"):
            clock = hour
            if "minute" in parts:
                clock += f":{parts['minute']}:{parts.get('second') or 0}"
        return day, f"{clock} {self._half.text(cells)}".strip() if clock else ""

    def _from_parts(self, parts: dict[str, str], rest: str) -> str:
        year = parts.get("year") or (str(self._day.year) if self._day else "")
        if not year.isdecimal():
            raise InputError("the date has no year; give the first day with --date YYYY-MM-DD")
        return f"{full_year(int(year))}-{rest}"

    def _split(self, day_text: str, clock_text: str) -> tuple[str, str, tzinfo | None]:
        """Either cell may hold both a date and a time."""
        day_text = "" if is_missing(day_text) else day_text
        own_day, clock, zone = split_stamp(clock_text, self._zone, is_date=False)
        day, own_clock, day_zone = split_stamp(day_text, self._zone, is_date=True)
        if not self._time and not clock:
            return day, own_clock, day_zone
        return day or own_day, clock, zone

    def _turn_to(self, day_text: str) -> None:
        if not day_text and not self._is_dated and "date" not in self._facts:
            self._is_dated = True
            self._find_day()
        elif not day_text and self._facts.get("date") != self._title_day:
            self._title_day = self._facts["date"]
            self._take_day(self._title_day)
        elif day_text:
            self._is_dated, self._title_day = True, self._facts.get("date")
            day = self._parse_day(day_text)
            if self._day and self._day_text and self._is_jump(self._day, day):
                self._ask_of_gap(self._day, day)
            if day != self._day:
                self._day, self._last_clock_s = day, 0.0
        self._day_text = day_text or None

    def _take_day(self, text: str) -> None:
        """A day that the file states. --date only stands in for what is no day, such as a month."""
        given, is_first = self._hints.day, not self._is_dated
        self._is_dated, self._last_clock_s = True, 0.0
        text = remarks.date_in(text) or split_stamp(text, self._zone, is_date=True)[0]
        if self._day_first is None:
            self._day_first = date_order([text, *self._noted_days()], given)
        try:
            self._day = self._parse_day(text)
        except InputError:
            may_stand_in = given and is_first and not remarks.is_date(text)
            if has_times(self._sheet) and not may_stand_in:
                raise
            self._ask_of_unread_day(text)
        if is_first and given and given != self._day:
            self._sheet.warn(f"its own date, {self._day}, is taken, and not that of --date")

    def _ask_of_unread_day(self, text: str) -> None:
        sheet, given = self._sheet, self._hints.day
        numbers = [int(digits) for digits in re.findall(r"\d{1,4}", text)]
        note = next((one for one in sheet.notes if text in one.text), None)
        if given and note and len(numbers) > 1 and given.day not in numbers and has_times(sheet):
            taken = f"the readings are dated {given}"
            sheet.ask_of_note("guessed-date", note, taken, "write that date as 2007-05-02")

    def _noted_days(self) -> list[str]:
        return [text for note in self._sheet.notes if (text := remarks.date_in(note.text))]

    def _find_day(self) -> None:
        """With no date in a column or a label: that in the sheet's name, or in any title."""
        sheet, name = self._sheet, self._sheet.layout.grid.name
        is_short = remarks.DAY_AND_MONTH.fullmatch(name) or re.fullmatch(r"20\d{6}", name)
        if text := remarks.date_in(name.replace("_", "-")) or (name if is_short else None):
            self._is_dated = False
            return self._take_day(text)
        dated = (one for one in sheet.notes if one.holds and remarks.date_in(one.text))
        note = next((one for one in dated if not _OTHER_DAYS.search(one.text)), None)
        if note and has_times(sheet):
            self._take_day(note.text)
            if self._day != self._hints.day:
                sheet.ask(
                    "guessed-date",
                    f"{note}, so the readings are dated {self._day}",
                    f"if so, give --date {self._day}; if not, give --remarks {note.line} and "
                    "their own day with --date",
                    note.line,
                )
        else:
            sheet.is_dated_by_option = bool(self._hints.day) and has_times(sheet)
            self._ask_of_named_day()
        return None

    def _ask_of_named_day(self) -> None:
        """A file may be named after the day that it was typed, so its name does not date it."""
        sheet, given = self._sheet, self._hints.day
        for note in sheet.names if sheet.is_dated_by_option else ():
            named = re.search(r"(?<!\d)(20\d\d)[- ]?([01]\d)[- ]?([0-3]\d)(?!\d)", note.text)
            if named and (day := "-".join(named.groups())) != str(given):
                taken = f"the readings are dated {given}"
                sheet.ask_of_note("guessed-date", note, taken, f"give --date {day}")

    def _change_zone(self) -> None:
        self._zone_said = self._facts["timezone"]
        if not self._hints.zone:
            self._zone = zones.zone_of(self._zone_said, self._hints.survey_zone)
            self._local = LocalTime(self._zone)
            self._zones.append(self._zone)

    def _review(self) -> None:
        self._sheet.last_day = self._day
        if self._day and not self._hints.zone and has_times(self._sheet):
            zones.ask_of_notes(self._sheet, self._zones, self._day)
        texts = self._sheet.sample(self._time.index or 0) if self._time else []
        is_local = self._zone is self._hints.survey_zone and str(self._zone) != "UTC"
        is_early = texts and re.fullmatch(r"[1-4][:h]\d\d(:\d\d)?", texts[0])
        has_half = self._half or "pm" in plain(self._time.heading)
        if is_early and is_local and not has_half and self._sheet.has("station"):
            self._ask_of_clock(f"{texts[0]} is taken as a time of night", "add PM if it is not")

    def _ask_of_clock(self, message: str, otherwise: str, line: int | None = None) -> None:
        sheet = self._sheet
        column = self._time or self._parts.get("hour") or self._date
        if not sheet.is_settled(column):
            answer = f"{otherwise}; to confirm the times, give {sheet.option(column)}"
            sheet.ask("guessed-time", message, answer, line)

    def _day_from(self, text: str) -> date:
        order = re.search("yymmdd|ddmmyy|mmddyy", self._date.heading.lower())
        if order and re.fullmatch(r"\d{5,6}", text):  # a spreadsheet drops a leading zero
            pairs = dict(zip(order[0][::2], re.findall("..", text.zfill(6)), strict=True))
            return parse_day(f"{full_year(int(pairs['y']))}-{pairs['m']}-{pairs['d']}")
        if self._day_first is None and not re.match(r"\d{4}", text):
            self._day_first = self._stated_order()
        return parse_day(text, self._day_first, self._hints.day or self._day)

    def _stated_order(self) -> bool | None:
        heading = (self._date.heading or self._time.heading).lower()
        if stated := re.search(r"\b(d+\W?m+|m+\W?d+)\W?[ya]", heading.replace("_", " ")):
            return stated[1][0] == "d"
        columns = [column for column in (self._date, self._time) if column]
        texts = (
            re.split(r"[ T]+\d+:", column.text(cells))[0]
            for _, cells in self._sheet.all_rows()
            for column in columns
            if re.match(r"\d\d?[-/. ]\d\d?([-/. ]|$)", column.text(cells))
            if column is self._date or len(column.text(cells)) > 8
        )
        return date_order(texts, self._hints.day)

    def _clock_texts(self) -> Iterator[str]:
        column = self._time or self._parts.get("hour")
        if column and "minute" not in self._parts:
            yield from (column.text(cells) for _, cells in self._sheet.all_rows())

    def _step_back(self, line: int, day: date, clock_s: float, dated: bool) -> None:
        back_s = self._last_clock_s - clock_s
        if back_s > DAY_S / 2 and not dated:
            self._day = day + timedelta(1)
        elif (
            3600 <= clock_s < 7 * 3600 and 10 * 3600 <= self._last_clock_s < 13 * 3600 and not dated
        ):
            raise InputError("the time steps back as a 12-hour clock does; add PM, or write 13:05")
        elif back_s > 6 * 3600 and not dated:
            raise InputError("the time steps back by hours; if a new day begins, add a date column")
        elif back_s > 3600:
            self._ask_of_clock(
                "the time steps back by over an hour on one date",
                "look for a missing PM, or a date that was not changed at midnight",
                line,
            )

    def _is_jump(self, before: date, day: date) -> bool:
        """A spreadsheet in another language turns 12/03 into December, and leaves 13/03 alone."""
        gap_days = abs((day - before).days)
        if gap_days <= _TURNED_GAP_DAYS or self._sheet.layout.grid.separator is not None:
            return gap_days > _LONG_GAP_DAYS
        ways = [
            [one, *([date(one.year, one.day, one.month)] if one.day <= 12 else [])]
            for one in (before, day)
        ]
        is_turned = any(0 <= (last - first).days <= 3 for first, last in product(*ways))
        return is_turned or gap_days > _LONG_GAP_DAYS

    def _ask_of_gap(self, before: date, day: date) -> None:
        sheet, column = self._sheet, self._date or self._time
        if not sheet.is_settled(column) and not any(
            "date jumps" in one.message for one in sheet.questions
        ):
            sheet.ask(
                "guessed-date",
                f"the date jumps from {before} to {day}",
                "look for a mistake, such as a day and month that have changed places, or if the "
                "year comes first, write it with four digits; to "
                f"confirm the dates, give {sheet.option(column)}",
            )
