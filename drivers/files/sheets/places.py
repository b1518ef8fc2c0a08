"""Where each row of a sheet was read: its station's name, and its position."""

import re

from tieback.drivers import coordinates, typed, units
from tieback.drivers.errors import InputError
from tieback.drivers.files.sheets import words
from tieback.drivers.files.sheets.angles import Angles
from tieback.drivers.files.sheets.column import Cells, Column, is_missing
from tieback.drivers.files.sheets.headings import Field
from tieback.drivers.files.sheets.layout import Layout
from tieback.drivers.files.sheets.notes import clauses
from tieback.drivers.files.sheets.remarks import facts_in, is_figure
from tieback.drivers.files.sheets.sheet import Sheet
from tieback.drivers.readings import Reading
from tieback.drivers.units import FOOT_M, PLAUSIBLE, plain

STATION = Field(
    "station",
    "stationid stationname stationno stationnumber siteid stn stnno stnid sta stat site sitename "
    "point pointid pointname pointno pt estacion punto stasiun titik stazione punkt estacao ponto "
    "messpunkt punktnr punktnummer stationsnummer namatitik namastasiun notitik "
    "titikukur titikpengukuran nompoint nomstation numeropoint nombreestacion nombrepunto "
    "numeroestacion numeroestacao numerostation numeropunto standpunkt "
    "nomeestacao nomeponto estaca posto punktname stationsname messstelle "
    "benchmark peg location name nombre nome nom nama id",
)
BASE_NAMES = "base basename basestation bm benchmark knownstation basestationname controlpoint"
LINE = Field(
    "line", "lineno profile traverse linea linha ligne linie perfil profil lintasan", carried=True
)
NOTE = Field(
    "note",
    "notes remarks remark comment comments description observaciones keterangan notas "
    "observacoes remarques bemerkung bemerkungen catatan",
)
ELEVATION = Field(
    "elevation",
    "elev ele groundelevation groundelev groundlevel groundheight cotaterreno gelandehohe "
    "orthometricheight heightorthometric stationelevation elevacion elevasi cota altitud "
    "hohe hoehe elevacao ketinggian rl reducedlevel altitude alt height altura ht z h",
    units.LENGTH,
    PLAUSIBLE["elevation"],
    wordy="(elevation|height|altitude)above(mean)?(sealevel|msl)",
)
AIR_TEMPERATURE = Field(
    "air_temperature",
    "airtemp tair temperature temp temperatura temperatur suhu drybulb drytemp air t",
    units.TEMPERATURE,
    PLAUSIBLE["air_temperature"],
)
PRESSURE = Field(
    "pressure",
    "airpressure barometricpressure barometer baro press presion pression pressao luftdruck "
    "druck tekanan p",
    units.PRESSURE,
    PLAUSIBLE["pressure"],
)
ALTIMETER = Field(
    "altimeter",
    "altimeterreading altim aneroid altimetro altimetre hohenmesser",
    units.LENGTH,
    PLAUSIBLE["altimeter"],
)


def _angle_fields(name: str, short: str, aliases: str, sides: str) -> list[Field]:
    def part(word: str, endings: str) -> Field:
        starts = (name, *short.split())
        return Field(f"{name}_{word}", " ".join(a + b for a in starts for b in endings.split()))

    prefixes = "n|s|north|south|(nord|sud)liche" if name == "latitude" else "e|w|east|west"
    prefixes += "|(ost|west)liche" * (name == "longitude")
    spelt = "|".join((name, *short.split(), *aliases.split()))
    return [
        Field(name, f"{short} {aliases}", wordy=f"({prefixes})({spelt})"),
        part("minutes", "min minutes m"),
        part("seconds", "sec seconds"),
        Field(
            f"{name}_side",
            f"{sides} " + part("side", "hem hemisphere dir ref").aliases,
            carried=True,
        ),
    ]


FIELDS = (
    *_angle_fields(
        "latitude", "lat", "gpslat gpslatitude latitud lintang breite breitengrad", "ns"
    ),
    *_angle_fields(
        "longitude",
        "lon long",
        "lng gpslon gpslong gpslongitude longitud bujur lange laenge langengrad",
        "ew",
    ),
    Field("position", "coordinates coords latlon latlong"),
    Field(
        "easting",
        "eastings east utme utmx utmeast utmeasting xutm este leste rechtswert ostwert e x",
        units.LENGTH,
    ),
    Field(
        "northing",
        "northings north utmn utmy utmnorth utmnorthing yutm norte hochwert nordwert n y",
        units.LENGTH,
    ),
    Field("utm_zone", "zone zona zonautm huso fuso fuseau", carried=True),
)
_GIVEN = {
    "gravity_mgal": re.compile(r"(?<![\d.,])(9[78]\d{4}[.,]\d+)(?: ?mgal)?\W*$", re.IGNORECASE),
    "elevation_m": re.compile(r"[:=] ?(-?\d{1,4}[.,]\d{2,3}) ?m\W*$"),
}
_ALONG = Field("distance", "dist chainage position offset distancia distanz jarak", units.LENGTH)


def name_by_distance(sheet: Sheet) -> None:
    """A profile's stations may have no names but their distances along it."""
    if sheet.has("station") or "station" in sheet.chosen:
        return
    for index, heading in enumerate(sheet.headings):
        texts = [text.replace(",", ".") for text in sheet.sample(index)[:20]]
        is_lone_x = sheet.found.get("easting") == [index] and not sheet.has("northing")
        if (is_lone_x or _ALONG.rank(heading) is not None) and any(map(typed.is_number, texts)):
            sheet.found = {name: at for name, at in sheet.found.items() if at != [index]}
            sheet.found["station"] = [index]
            return


def name_by_texts(sheet: Sheet) -> None:
    """A book whose readings are known takes its first column of names for the stations."""
    if sheet.has("station") or "station" in sheet.chosen:
        return
    claimed = {index for indexes in sheet.found.values() for index in indexes}
    for index in filter(sheet.is_free, range(3)):
        texts = sheet.sample(index)
        are_names = len(set(texts)) > 1 and not all(map(is_figure, texts))
        if index not in claimed and are_names and 2 * len(texts) > len(sheet.sample_rows):
            sheet.claim("station", index)
            number = sheet.layout.number(index)
            sheet.ask(
                "guessed-column",
                f"column {sheet.headings[index].text or number} is taken as the station",
                f"if so, give --column station={number}; if not, name another",
            )
            return


def _may_be_name(text: str) -> bool:
    return text.isdecimal() or not is_figure(text)


def begins_with_names(layout: Layout) -> bool:
    texts = [cells[0] for _, cells in layout.sample if cells[0]]
    is_name = plain(layout.headings[0]) in (*STATION.names, *BASE_NAMES.split())
    return is_name or (len(set(texts)) == len(texts) and all(map(_may_be_name, texts)))


def height_datum(sheet: Sheet, column: Column) -> str | None:
    """What a column's heights are above, if its heading or a note on heights says."""
    if not column:
        return None
    about = [
        note.text
        for note in sheet.notes
        if note.holds
        if re.search("datum|vertical", note.text, re.IGNORECASE)
        or any("elevation" in one.subjects for one in clauses(note.text, sheet.kind.fields))
    ]
    return next(filter(None, map(words.height_datum, (column.heading, *about))), None)


def height_details(sheet: Sheet, column: Column) -> dict[str, str] | None:
    """Those of a book's `elevation` readings."""
    return {"height_datum": datum} if (datum := height_datum(sheet, column)) else None


def values_in_notes(sheet: Sheet, key: str) -> dict[str, dict[str, float]]:
    """What a title gives a station, as "Base B0 = 979399.52 mGal" does."""
    found, columns = {}, (at for one in ("station", "from") for at in sheet.found.get(one, ()))
    names = {name for at in columns for name in sheet.sample(at) if not is_figure(name)}
    for note in [one for one in sheet.notes if one.holds and not one.place]:
        said = _GIVEN[key].search(note.text)
        before = set(re.findall(r"[^\s:=,;()]+", note.text[: said.start()])) if said else set()
        if said and len(named := before.intersection(names)) == 1:
            name, value = named.pop(), float(said[1].replace(",", "."))
            found[name] = {key: value}
            sheet.warn(f"line {note.line} is taken to give {name} the {key} {value:.10g}")
            sheet.notes.remove(note)
    return found


class Names:
    """The name of each row's station."""

    def __init__(self, sheet: Sheet, name: str = "station", by_line: bool = False) -> None:
        """With `by_line`, numbers that recur on several lines get their line in front."""
        self._sheet = sheet
        self._columns = sheet.columns(name) if name in sheet.chosen else [sheet[name]]
        if sheet.has("line") and sheet.has(name) and name not in sheet.chosen:
            line_at, own_at = sheet.found["line"][0], sheet.found[name][0]
            pairs = {(cells[line_at], cells[own_at]) for _, cells in sheet.all_rows()}
            numbers = [own for _, own in pairs if typed.is_number(own)]
            if len(set(numbers)) < len(numbers) and not by_line:
                line_number, own_number = map(sheet.layout.number, (line_at, own_at))
                sheet.ask(
                    "guessed-names",
                    "station numbers recur on several lines, and each is taken as one place",
                    f"if so, give --column {name}={own_number}; if not, give "
                    f"--column {name}={line_number}+{own_number}",
                )
            elif len(set(numbers)) < len(numbers):
                self._columns.insert(0, sheet["line"])
                sheet.warn("station numbers recur on several lines, so each is named LINE/STATION")
        self._last: str | None = None

    def own(self, cells: Cells) -> str | None:
        texts = [one.label(cells) for one in self._columns]
        if not texts or texts[-1] in ("", "-", '"', "〃"):
            return None
        return typed.name("/".join(texts), "a station")

    def carried(self, cells: Cells) -> str:
        """An empty name is that of the row above."""
        own = self.own(cells)
        if own is None and self._last is not None:
            self._sheet.warn("a row without a station's name is taken as that of the row above")
        self._last = own or self._last
        if self._last is None:
            raise InputError("the station has no name")
        return self._last


class Positions:
    """Latitude and longitude; from eastings and northings where a row has no others."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._latitudes, self._longitudes = Angles(sheet, "latitude"), Angles(sheet, "longitude")
        if sheet.has("latitude") != sheet.has("longitude"):
            raise InputError("it has only one of latitude and longitude; name both with --column")
        self._both = sheet["position"]
        self._plane: tuple[Column, Column] | None = None
        self._in_degrees = False
        if sheet.has("easting") and sheet.has("northing"):
            self._choose_plane()
        self._zone = sheet["utm_zone"] if self._plane else None
        headings = " ".join(column.heading for column in self._plane) if self._plane else ""
        self._headed_zone = facts_in([headings or "-"]).get("utm_zone")

    def at(self, cells: Cells) -> tuple[float, float] | tuple[None, None]:
        latitude, longitude = self._latitudes.at(cells), self._longitudes.at(cells)
        if latitude is None and longitude is None:
            if not is_missing(self._both.text(cells)):
                latitude, longitude = coordinates.parse_position(
                    self._both.text(cells), self._sheet.hints.crs
                )
            elif self._plane:
                latitude, longitude = self._unprojected(*self._plane, cells)
        if not latitude and not longitude:  # a receiver without a fix gives 0, 0
            return None, None
        if latitude is None or longitude is None:
            raise InputError("it has only half of a position")
        return latitude, longitude

    def on(self, reading: Reading, cells: Cells) -> Reading:
        latitude, longitude = self.at(cells)
        return reading._replace(latitude=latitude, longitude=longitude)

    def _choose_plane(self) -> None:
        sheet = self._sheet
        largest = max(sheet.typical("easting"), sheet.typical("northing"))
        texts = sheet.sample(sheet.found["easting"][0])
        projected = sheet.hints.crs or sheet.has("utm_zone") or "utm_zone" in sheet.facts
        if sheet.has("latitude") and not projected:
            return
        if largest <= 180 and texts and all(re.search(r"[.,]\d{4}", text) for text in texts[:3]):
            x, y = (sheet.layout.number(sheet.found[one][0]) for one in ("easting", "northing"))
            sheet.ask(
                "guessed-column",
                "its x and y are taken as longitude and latitude",
                f"if so, give --column longitude={x} --column latitude={y}",
            )
            self._in_degrees = True
        elif largest < 10_000:
            if texts:
                sheet.warn("its x and y are small enough to be a local grid, and give no position")
            return
        self._plane = sheet["easting"], sheet["northing"]

    def _unprojected(
        self, east: Column, north: Column, cells: Cells
    ) -> tuple[float, float] | tuple[None, None]:
        x, y = east.number(cells), north.number(cells)
        if not x and not y:
            return None, None
        if x is None or y is None:
            raise InputError("it has only half of a position")
        if self._in_degrees:
            return coordinates.parse_position(f"{y} {x}")
        zone = self._zone.text(cells) if self._zone else ""
        zone = zone or self._headed_zone or self._sheet.facts.get("utm_zone", "")
        crs = (
            coordinates.utm_system(zone, self._sheet.hints.crs, y)
            if zone
            else self._sheet.hints.crs
        )
        low_m, high_m = coordinates.BAND_S_M
        if crs != self._sheet.hints.crs and zone.upper().endswith("S") and low_m < y < high_m:
            self._sheet.ask(
                "guessed-hemisphere",
                f"zone {zone} is taken as south, but S is also a band at 32 to 40 degrees north",
                "set the survey's crs to that zone, or write north or south after its number",
            )
        if crs and east.unit in units.LENGTH:
            size_m = coordinates.unit_m(crs)
            # A foot in the heading is the system's own foot, if it has one.
            size_m = (
                FOOT_M if east.unit in ("ft", "feet") and abs(size_m - FOOT_M) < 1e-5 else size_m
            )
            x, y = x / size_m, y / size_m
        return coordinates.unproject_near(x, y, crs)
