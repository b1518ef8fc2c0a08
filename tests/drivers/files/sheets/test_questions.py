"""Nothing is passed over in silence: a sheet is read rightly, or the reader asks."""

import io
import re
import shlex
from contextlib import suppress
from datetime import UTC, date, datetime

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tieback.drivers.errors import InputError
from tieback.drivers.times import parse_zone

DAY = date(2024, 3, 5)
HEAD, ROWS = "station,time,reading\n", "B,08:00,2014.9\nS1,08:20,2016.1\n"
BOOK = HEAD + ROWS
SANTIAGO = {"latitude": -33.44, "longitude": -70.65}


def stamps(found):
    return [f"{datetime.fromtimestamp(one.time_s, UTC):%d %H:%M}" for one in found.readings]


def answered(question):
    """The hints that each option of an answer gives."""
    for run in re.findall(
        r'(?:--[a-z-]+ (?:"[^"]*"|[\w=+/:-]*\d|[A-Z][\w/]+) ?)+', question.answer
    ):
        hints, said = {}, shlex.split(run)
        for option, value in zip(said[::2], said[1::2], strict=True):
            if option == "--column":
                hints.setdefault("columns", {}).update([value.split("=", 1)])
            elif option == "--remarks":
                hints["remark_lines"] = {int(value)}
            elif option == "--timezone":
                hints["zone"] = parse_zone(value)
            elif option == "--date":
                hints["day"] = date.fromisoformat(value)
        if hints:
            yield hints


@pytest.mark.parametrize(
    "sheet",
    [
        "station,Latitud (Sur),Longitud (Oeste)\nA,33.44,70.65",
        "station,Latitud (S),Longitud (O)\nA,33.44,70.65",
        "Station;Latitude (Sud);Longitude (Ouest)\nA;33,44;70,65",
        "Titik,Lintang (LS),Bujur (BB)\nA,33.44,70.65",
        "Titik;Lintang;Bujur\nA;33°26'24\" LS;70°39'0\" BB",
        "station,Latitude (decimal degrees S),Longitude (decimal degrees W)\nA,33.44,70.65",
        "Lat S / Lon W\nstation,lat,lon\nA,33.44,70.65",
        "station,lat,lon\n,Sur,Oeste\nA,33.44,70.65",
        "station,South latitude,W long\nA,33.44,70.65",
        "station,lat,hem,lon,hem\nA,33.44,S,70.65,W",
        "station,lat,lon,NS,EW\nZ,1,2,S,W\nA,33.44,70.65,,",
        "Ponto;Latitude;Longitude\nA;33,44;70,65\nCoordenadas em graus sul e oeste",
        "Southern hemisphere\nAll longitudes are west\nstation,lat,lon\nA,33.44,70.65",
        "station,Latitude,,,Longitude,,\n,D,M,S,D,M,S\nA,-33,26,24,-70,39,0",
        "station;Latitude;;;Longitude;;\n;°;';\";°;';\"\nA;-33;26;24;-70;39;0",
        "station,Lat G,Lat M,Lat S,Lon G,Lon M,Lon S\nZ,-33,1,2,-70,39,4\nA,,26,24,,,0",
        "station,lat,',,lon,',\nA,33,26.4,S,70,39,W",
    ],
)
def test_south_and_west(read, sheet):
    found = read(sheet)
    assert (found.stations["A"], found.questions) == (pytest.approx(SANTIAGO), [])


@pytest.mark.parametrize(
    "sheet",
    [
        "Punkt;Breite;Länge (O)\nA;48,5;11,5",
        "station,Lat (D M S),Lon (D M S)\nA,48 30 0,11 30 0",
        "South Pass survey\nstation,lat,lon\nA,48.5,11.5",
        "Datum: WGS84\nstation,lat,lon,datum\nA,48.5,11.5,WGS84",
    ],
)
def test_north_and_east(read, sheet):
    found = read(sheet)
    assert (found.stations["A"], found.questions) == ({"latitude": 48.5, "longitude": 11.5}, [])


@pytest.mark.parametrize(
    "sheet",
    [
        "station,Elevation (ft AMSL)\nA,5280",
        "station,elev ft NAVD88\nA,5280",
        "station,Elev (')\nA,5280",
        "station,elev\nA,5280\n\nAll elevations in feet",
        "Elevations (ft)\nstation,elev\nA,5280",
        "Station,Levels (ft),\n,Elev,Surface elevation\nA,5280,5000",
        "Units,feet\nstation,elev\nA,5280",
        "station,elev\nA,5280\n* feet above sea level",
        "Station,Position,,Elevation\n,Lat,Lon,\n,deg,deg,ft\nA,38.1,-105.1,5280",
        "Station;Altitude\nA;5280\nAltitudes en pieds",
        "Alle Höhen in Fuß\nPunkt;Höhe\nA;5280",
        "Titik,Elevasi (kaki)\nA,5280",
        "station,elev,units\nZ,1,ft\nA,5280,",
    ],
)
def test_feet(read, sheet):
    found = read(sheet)
    assert (found.stations["A"]["elevation_m"], found.questions) == (1609.344, [])


@pytest.mark.parametrize(
    ("sheet", "datum"),
    [
        ("station,Orthometric height\nA,100", "MSL"),
        ("station,Elev_masl\nA,100", "MSL"),
        ("Punkt;Höhe (m ü. NN)\nA;100", "MSL"),
        ("Punto;Cota (m s.n.m.)\nA;100", "MSL"),
        ("station,elev,datum\nA,100,MSL", "MSL"),
        ("station,Height (ellipsoidal)\nA,100", "ellipsoid"),
        ("Ponto,Altitude geométrica (m)\nA,100", "ellipsoid"),
        ("Heights above ellipsoid\nstation,elev\nA,100", "ellipsoid"),
    ],
)
def test_what_heights_are_above(read, sheet, datum):
    found = read(sheet)
    assert found.stations["A"] == {"elevation_m": 100, "height_datum": datum}
    assert not found.questions


def test_a_book_keeps_each_height_and_its_datum(read):
    book = "station,time,dial,Elev (MSL)\nB,8:00,100,170\nB,9:00,100,107"
    heights = [(one.value, one.details) for one in read(book, day=DAY).readings[1::2]]
    assert heights == [(170, {"height_datum": "MSL"}), (107, {"height_datum": "MSL"})]


@pytest.mark.parametrize(
    ("sheet", "expected"),
    [
        (BOOK + "\nNote: all times are UTC", ["05 08:00", "05 08:20"]),
        ("Waktu dalam WITA\nStasiun,Jam,Bacaan\n" + ROWS, ["05 00:00", "05 00:20"]),
        ("Hora local (UTC-4)\nPunto,Hora,Lectura\n" + ROWS, ["05 12:00", "05 12:20"]),
        ("Punkt;Datum;Uhrzeit (MESZ);Ablesung\nP;14.06.2024;08:00;2014,9", ["14 06:00"]),
        (
            f"Timezone: UTC\n{HEAD}A,08:00,2014.9\nTimezone: UTC+7\nB,08:20,2015",
            ["05 08:00", "05 01:20"],
        ),
        ("utc_date,utc_time,station,dial\n2024-06-12,09:00,A,2014.9", ["12 09:00"]),
        ("Date: 2024-03-06\nDatum: WGS84\n" + BOOK, ["06 01:00", "06 01:20"]),
        ("Date,2024-03-08,Meter,G565,Observer,KL\n" + BOOK, ["08 01:00", "08 01:20"]),
        ("station,time (Z),reading\n" + ROWS, ["05 08:00", "05 08:20"]),
        ("station,time (-03:00),reading\n" + ROWS, ["05 11:00", "05 11:20"]),
        ("Date: 5-7 March 2024\n" + BOOK, ["05 01:00", "05 01:20"]),
        ("Meter calibrated 2019-01-02\n" + BOOK, ["05 01:00", "05 01:20"]),
        (BOOK + "6 March\nB,08:30,2015", ["05 01:00", "05 01:20", "06 01:30"]),
        (BOOK + "Martes 12 de marzo de 2024\nB,08:30,2015", ["05 01:00", "05 01:20", "12 01:30"]),
        ("estacion,hora,minuto,lectura\nB,8,15,2014.9", ["05 01:15"]),
        (HEAD + "B,0815hrs,2014.9", ["05 01:15"]),
        (
            "Date: 2024-03-06,,,Date: 2024-03-07\nstation,time,dial,station,time,dial\n"
            "B,08:00,2014.9,B,13:00,2015",
            ["06 01:00", "07 06:00"],
        ),
    ],
)
def test_days_and_zones(read, sheet, expected):
    found = read(sheet, day=DAY)
    assert (stamps(found), found.questions) == (expected, [])


def test_each_page_of_a_workbook_has_its_own_day(read, workbook):
    page = [["station", "time", "reading"], ["B", "08:00", 2014.9]]
    for book in (
        workbook(**{"2024-03-05": page, "2024-03-06": page}),
        workbook(**{"5 March": page, "6 March": page}),
        workbook(A=[["Date:", DAY], *page], B=[["Date:", date(2024, 3, 6)], *page]),
    ):
        found = read(book, day=DAY)
        assert (stamps(found), found.questions) == (["05 01:00", "06 01:00"], [])
    (question,) = read(workbook(Monday=page, Tuesday=page), day=DAY).questions
    assert question.kind == "guessed-date" and "Tuesday" in question.message


def test_a_page_of_notes_is_heeded(read, workbook):
    book = workbook(Sites=[["station", "elev"], ["A", 100]], About=[["Heights are in feet"]])
    assert "sheet About, line 1" in read(book).questions[0].message


@pytest.mark.parametrize("mark", ['"', '""""', "do", "〃", "”", "idem", "s.d.a.", "as above", ""])
def test_a_ditto_or_a_blank_is_the_cell_above(read, mark):
    head = "loop,meter,station,date,time,reading,instrument height\n"
    first = "1,G5,B,2024-03-06,08:00,2014.9,0.25\n"
    found = read(head + first + f"{mark},{mark},{mark},{mark},08:02,2015,{mark}")
    assert found.bare == read(head + first + "1,G5,B,2024-03-06,08:02,2015,0.25").bare
    assert [part.instrument for part in found.parts if part.kind] == ["G5"]


def test_a_blank_line_or_zone_is_that_above(read):
    profile = (
        "line,station,time,nT\nL1,0,8:00,41900\n,10,8:02,41910\nL2,0,8:10,41800\n,10,8:12,41810"
    )
    assert read(profile, day=DAY).readings[3].station == "L2/10"
    listed = "station,easting,northing,zone\nA,500000,9200000,49M\nB,500000,9200100,"
    assert read(listed, crs="EPSG:32748").stations["B"]["longitude"] == pytest.approx(111)


@pytest.mark.parametrize("name", ["Long", "VES", "Meter", "Datum", "Total", "Note", "#1", "Suma"])
def test_a_row_with_a_time_and_a_reading_is_data(read, name):
    found = read(f"station,time,reading,note\nB,8:00,2014.9,\n{name},8:30,2016.3,", day=DAY)
    assert [one.station for one in found.readings] == ["B", name]


@pytest.mark.parametrize(
    "label", ["Promedio", "Moyenne", "Média", "Rata-rata", "Mittelwert", "Avg"]
)
def test_totals_are_listed(read, label):
    found = read(f"station,elev\nP,100\nQ,110\n{label},105")
    assert ([*found.stations], found.questions, found.said) == (["P", "Q"], [], "line 4: totals")


@pytest.mark.parametrize(
    "headings",
    [
        "Reading,,\n,,1,2,3",
        "Lectura,,\n,,I,II,III",
        "R1,R2,R3",
        "1st reading,2nd reading,3rd reading",
    ],
)
def test_three_readings(read, headings):
    found = read(f"Station,Time,{headings}\nB,08:00,2014.5,2014.7,2014.6", day=DAY)
    assert ([one.value for one in found.readings], found.said) == ([2014.5, 2014.7, 2014.6], "")


def test_tables_side_by_side_have_their_own_names(read):
    listed = read("station,elev,,,base,gravity\nS1,600,,,HUB,980600\nS2,700,,,,")
    assert listed.stations == {
        "S1": {"elevation_m": 600},
        "S2": {"elevation_m": 700},
        "HUB": {"gravity_mgal": 980600},
    }
    assert [(one.number, one.taken_for) for one in listed.columns][2:] == [
        (5, "station"),
        (6, "gravity"),
    ]
    book = read("station,time,dial,,name,elev\nB,8:00,2014.9,,S1,100", day=DAY)
    assert (len(book.readings), book.stations) == (1, {"S1": {"elevation_m": 100}})


def test_mgal_that_hold_a_tide(read):
    (one,) = read("Station,Time,CorrGrav,TideCorr\nA,08:00,4000.03,0.03", day=DAY).readings
    assert (one.value, one.details) == (4000, {"meter_tide_mgal": 0.03})


def test_a_title_may_say_that_readings_are_mgal(read):
    assert read("Readings in mGal\n" + BOOK, day=DAY).readings[0][:2] == ("gravity", 2014.9)


@pytest.mark.parametrize(
    ("sheet", "kind"),
    [
        ("station,elev (fathoms)\nA,100", "heading-word"),
        ("station,elev (футы)\nA,100", "heading-word"),
        ("station,Height (WGS84)\nA,100", "heading-word"),
        ("station,lat (zuid),lon\nA,33.4,70.6", "heading-word"),
        ("station,time (ship),reading\n" + ROWS, "heading-word"),
        ("station,time,R1 (x10),R2\nB,8:00,201.4,201.5", "heading-word"),
        ("station,Voet,\n,elev,note\nA,100,hill", "heading-word"),
        ("station,lat,lon,elev\n,graden,graden,voet\nA,3.4,70.6,100", "heading-word"),
        ("station,time (PM),reading\nB,1:00,2014.9", "heading-word"),
        ("station,Lat (deg.min),Lon\nA,50.30,2.45", "guessed-unit"),
        ("station,time,gravity\nB,08:00,978.451", "guessed-unit"),
        ("station,lat,lon\nA,33.4 S,70.6\nB,33.5,70.7", "lost-sign"),
        ("station,GPS time,reading\n" + ROWS, "guessed-zone"),
        ("Hora de Brasília\n" + BOOK, "note-on-zone"),
        ("Mostly south of the equator\nstation,lat,lon\nA,3.4,70.6", "note-on-hemisphere"),
        ("Date,Observer\n2024-03-08,KL\n" + BOOK, "guessed-date"),
        ("station,weekday,time,dial\nB,Mon,08:00,2014.9\nC,Tue,09:00,2015", "unused-column"),
        ("Punto,Cota,Estación,Gravedad\nA,100,C,978300", "unused-column"),
        (BOOK + "#S2,08:40,2015", "guessed-row"),
        (BOOK + "Add 100 to all readings", "note-on-units"),
        ("Elevations converted from feet\nstation,elev\nA,100", "note-on-units"),
        ("Date: 8.III.2024\n" + BOOK, "guessed-date"),
        ("Alturas en varas\nstation,elev\nA,100", "note-on-units"),
        ("Hoogtes in voet\nstation,elev\nA,100", "note-on-units"),
        ("Units: imperial\nstation,elev\nA,100", "note-on-units"),
        ("station,elev*\nA,100\n* chains", "note-on-units"),
        ("station,elev (m)\nA,100\nElevations in feet", "note-on-units"),
        ("station,elev\nA,100\nfrom here on in feet\nB,330", "note-on-units"),
        ("station,elev,remarks\nA,100,heights in feet", "note-on-units"),
        ("station;elev\nA;100;ft", "note-on-units"),
        ("station,elev\n" + "".join(f"S{n},9\n" for n in range(300)) + "in feet", "note-on-units"),
        ("Readings x 10\n" + BOOK, "note-on-units"),
        ("station,time,dial,elev (ft),HI\nB,8:00,2014.9,300,0.8", "guessed-unit"),
        ("station,gravity,elev\nB,978.45,5", "guessed-unit"),
        ("station,Lat (DMS),Lon\nA,18.0330,102.5", "guessed-unit"),
        ("Longitude positive west\nstation,lat,lon\nA,33.4,70.6", "note-on-hemisphere"),
        ("Hemisphere: zuid\nstation,lat,lon\nA,33.4,-70.6", "note-on-hemisphere"),
        ("station,Latitude,Longitude (O)\nA,33.4,70.6", "guessed-hemisphere"),
        ("Datum: PSAD56\nstation,lat,lon\nA,-10,-70", "note-on-datum"),
        ("Datum: Kertau\nstation,lat,lon\nA,3,102", "note-on-datum"),
        (BOOK + "Times are Chilean summer time", "note-on-zone"),
        (BOOK + "Watch was 1 hour fast", "note-on-zone"),
        ("station,time,dial,notes\nB,8:00,2014.9,clock set to GMT", "note-on-zone"),
        ("site_id,datetime,meter_reading\nB,2024-03-05 08:00,2014.9", "guessed-zone"),
        ("Gravity survey, 7 March 2024\n" + BOOK, "guessed-date"),
        ("station,when,time,reading\nB,2024-03-09,08:00,2014.9", "guessed-date"),
        (HEAD + "B,8.25,2014.9\nC,8.50,2015", "guessed-time"),
        (BOOK + "Laptop still on Singapore time", "note-on-zone"),
        ("Imperial survey\nstation,elev\nA,1000", "note-on-units"),
        ("station,elev\nA,1000\nВысоты в футах", "note-on-units"),
        ("station,elev\nA,10\nCotas referidas a un plano arbitrario", "note-on-units"),
        ("station,lat,lon\nA,7.2,110.5\nMinus signs left off", "note-on-units"),
        ("station,time,nT\nA,8:00,44010\nDiurnal already removed", "note-on-units"),
        ("Potentials read on the volt range\nAB/2,MN/2,V,I\n3,0.5,0.2,50", "note-on-units"),
        ("AB/2,MN/2,V (mV),I (mA),SP (mV)\n3,0.5,200,50,12", "unused-column"),
        ("Punkt;R;V\nBM;1.5;\nA;1.7;1.0\nBM;;2.2", "unused-column"),
        ("Mojón,time,dial\nB,8:00,2014.9\nC,8:30,2015", "guessed-column"),
        ("station,time,Nueva lectura\nB,8:00,2014.9", "guessed-column"),
        ("station,elev\nA,10\nAntenna not subtracted", "note-on-units"),
        (BOOK + "Day 2\nB,08:30,2015", "note-between-rows"),
        ("station,lat,,lon\nA,33,26.5,70.1", "guessed-column"),
        ("station,x,y\nA,102.65222,18.03189", "guessed-column"),
        ("station,time,dial,HI\nB,8:00,2014.9,\nC,8:30,2015,0.3", "guessed-value"),
        ("station,time,gravity,tide\nB,8:00,4000.03,0.03", "guessed-tide"),
        ("station,lat,lon,quadrant\nA,33.4,70.6,SW", "unused-column"),
        ("station,elev,maat\nA,100,ft", "unused-column"),
        ("station,lat,lon,GPS height\nA,1,2,100", "unused-column"),
        ("station,time,reading,Statief\nB,8:00,2014.9,0.3", "unused-column"),
        ("station,elev,base,gravity\nS1,600,HUB,980600\nS2,700,,", "unused-column"),
        ("station,time,dial,,Mojón,cota\nB,8:00,2014.9,,S1,100", "second-table"),
        ("station,lat,lon,elev\nA,1,2,3\nWell,Depth,,\nW1,4,5,6", "second-table"),
        ("station,elev\nA,100\nMax,300\nB,120", "guessed-row"),
        ("station,elev\nA,100\nB,110\nOrtalama,105", "guessed-row"),
        ("HUB,45.1,10.2\nstation,elev\nA,100", "guessed-row"),
        ("station,elev\nA,10\nB,20\nC,16\nHighest value,20\nSpread,10", "guessed-row"),
        ("station,elev,Remarks\nA,100,GPS was set to feet", "note-on-units"),
        ("station,gravity,Notas\nA,978300.1,valor a 1.20 m sobre la marca", "note-on-units"),
        ("Station,BS,FS,Notes\nBM,1.5,,\nA,,0.5,staff inverted", "note-on-units"),
        ("AB/2,MN/2,V (mV),I (mA),Obs\n3,0.5,200,0.05,corrente em ampères", "unused-column"),
        ("station,time,dial,Notas\nB,8:00,2014.9,lectura anulada", "guessed-row"),
        ("station,time,dial,Vu\nB,8:00,2014.9,oui\nC,8:30,2015,non", "unused-column"),
        ("station,time,dial,Notes\nB,8:00,2014.9,watch 1 hr slow", "note-on-zone"),
        (BOOK + "Nota: el reloj iba 40 minutos atrasado", "note-on-zone"),
        ("station,time,dial,Notas\nB,8:00,2014.9,seguimos el 15 de mayo", "note-between-rows"),
        ("L,MN,R\n3,0.5,15.8\nL = longueur totale de la ligne", "note-on-units"),
        ("Festpunkte (Potsdamer System)\nstation,gravity\nA,981083.4", "note-on-units"),
        ("Sensor 2 reads 35 high\nstation,time,nT\nA,8:00,44010", "note-on-units"),
        ("station,time,dial,notes\nB,8:00,2014.9,on a tripod 62 cm tall", "note-on-units"),
        ("ETC on\nstation,time,gravity\nB,8:00,4014.9", "note-on-units"),
        ("station,time,dial,gravity\nB,8:00,2014.9,978451.2\nC,8:30,2015,", "unused-column"),
        (HEAD + "B,1:30,2014.9\nC,1:50,2015", "guessed-time"),
        ("Titik,Elevasi,Elevasi terkoreksi\nA,156.2,150.2", "unused-column"),
        ("Ponto,Altitude,Tipo de altitude\nA,156.2,geométrica", "unused-column"),
        ("station,gravity,System\nA,981072.5,Potsdam", "unused-column"),
        ("Coordonnées géographiques en grades\nstation,lat,lon\nA,50.7,3.4", "note-on-units"),
        ("Punkt,Höhe\nA,402.2\nHöhen beziehen sich auf die Mastspitze", "note-on-units"),
        ("station,elev\nA,402.2\nHeights refer to chart zero", "note-on-units"),
        ("Hill survey\nLevels reckoned off the jetty\nstation,elev\nA,4.2", "note-on-units"),
        ("Gemessen wurde die Vertikalkomponente\nPunkt,Zeit,nT\nA,8:00,44010", "note-on-units"),
        ("AB,MN,R\n3,0.5,15.8\nAB et MN sont des demi-longueurs", "note-on-units"),
        ("Wenner-Beta-Anordnung\na,R\n1,4.2", "guessed-array"),
        ("Half Schlumberger\nAB/2,MN/2,R\n1.5,0.5,7.9", "guessed-array"),
        ("Dir,a,R\nNS,1,5\nNS,2,3\nNS,4,2\nEW,1,5\nEW,2,3\nEW,4,2", "unused-column"),
    ],
    ids=lambda value: value[:50],
)
def test_a_guess_is_asked_and_each_answer_settles_it(read, sheet, kind):
    (question,) = read(sheet, day=DAY).questions
    answers = list(answered(question))
    assert question.kind == kind and answers
    for hints in answers:
        assert kind not in [one.kind for one in read(sheet, **{"day": DAY, **hints}).questions]


@pytest.mark.parametrize(
    ("note", "option"),
    [
        ("Toutes les heures sont en temps universel", "--timezone UTC;"),
        ("Jam alat masih WITA", "--timezone UTC+08:00;"),
        ("Cinta graduada en pies", '--column "ab2=2 (pies)" --column "mn2=3 (pies)";'),
    ],
)
def test_the_answer_offered_is_what_the_note_says(read, note, option):
    (question,) = read(f"time,AB/2,MN/2,R\n8:00,4.92,1.64,15.8\n{note}", day=DAY).questions
    assert option in question.answer


@pytest.mark.parametrize(
    "title", ["MGA94 Zone 51", "SIRGAS 2000 - Fuso 22", "Huso: 19", "WGS84 / 18L"]
)
def test_a_zone_without_its_side_is_compared_with_the_survey(read, title):
    sheet = f"{title}\nstation,easting,northing\nA,414896,6470295"
    assert [one.kind for one in read(sheet, crs="EPSG:32750").questions] == ["note-on-datum"]
    assert not read(sheet, crs=f"EPSG:327{re.findall(r'[0-9]+', title)[-1]}").questions


def test_a_note_on_packed_angles_offers_them(read):
    sheet = "Punkt,Breite,Länge\nA,48.3000,11.1500\nKoordinaten: GG.MMSS wie am Empfänger"
    assert ['(dd.mmss)"' in one.answer for one in read(sheet).questions] == [True, True]
    found = read(sheet, columns={"latitude": "2 (dd.mmss)", "longitude": "3 (dd.mmss)"})
    assert (found.stations["A"], found.questions) == ({"latitude": 48.5, "longitude": 11.25}, [])


def test_a_title_gives_a_station_its_value_and_a_book_its_meter(read):
    found = read(f"LaCoste & Romberg G-1118\nBase B = 979399.52 mGal\n{BOOK}", day=DAY)
    assert (found.stations, found.questions) == ({"B": {"gravity_mgal": 979399.52}}, [])
    assert found.parts[0].instrument == "G-1118"
    found = read("Altitude du repère BM1 : 402,250 m\nPoint;Arrière;Avant\nBM1;1,8;\nP1;;1,1")
    assert (found.stations, found.questions) == ({"BM1": {"elevation_m": 402.25}}, [])


def test_tables_that_count_the_same_pegs_are_lines(read):
    rows = "0;09:00;48054;;0;10:00;48053\n20;09:05;48057;;20;10:05;48056"
    found = read(f"L1;;;;L2;;\nDistance;Time;nT;;Distance;Time;nT\n{rows}", day=DAY)
    assert [one.station for one in found.readings] == ["L1/0", "L1/20", "L2/0", "L2/20"]


def test_a_walk_without_places_is_not_silently_a_base(read):
    record = "Uhrzeit;F (nT)\n09:01;49634.8\n09:03;49637.5\n09:05;49636.1"
    assert [one.kind for one in read(f"Profil 1\n{record}", day=DAY).questions] == ["guessed-role"]
    assert not read(f"Basis für Profil 1\n{record}", day=DAY).questions


def test_what_a_workbook_shows_beside_its_values(read):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["station", "elev"], ["A", 100], ["B", 200], ["C", 300]):
        book.active.append(row)
    for cell in ("B2", "B3", "B4"):
        book.active[cell].number_format = '0.00" ft"'
    book.active["B3"].font = openpyxl.styles.Font(strike=True)
    book.active["B4"].comment = openpyxl.comments.Comment("wrong, do not use", "")
    book.save(saved)
    found = read(saved.getvalue())
    assert found.stations["A"] == {"elevation_m": 30.48}
    assert sorted(one.lines for one in found.questions) == [(3,), (4,)]
    assert not read(saved.getvalue(), remark_lines={3, 4}).questions


def test_a_zone_in_a_title_holds_against_the_survey(read):
    sheet = "Zone 47N\nstation,easting,northing\nA,500000,2000000"
    assert read(sheet, crs="EPSG:32648").stations["A"]["longitude"] == pytest.approx(99)


def test_zone_s_may_be_a_northern_band(read):
    sheet = "station,easting,northing,zone\nA,450000,3900000,34S"
    assert read(sheet).questions[0].kind == "guessed-hemisphere"
    settled = read(sheet, crs="EPSG:32634")
    assert settled.stations["A"]["latitude"] > 35 and not settled.questions


def test_a_title_is_no_part_of_the_headings(read):
    found = read("Heights in metres, not feet\nstation,elev\nA,100")
    assert found.stations["A"] == {"elevation_m": 100}


def test_an_answer_changes_the_value(read):
    def given_as(sheet, **columns):
        return read(sheet, columns=columns).stations["A"]

    assert given_as("station,gravity\nA,978.45", gravity="2 (Gal)") == {"gravity_mgal": 978450}
    assert given_as("station,elev (voet)\nA,100", elevation="2 (ft)") == {"elevation_m": 30.48}
    assert given_as("station,lat (zuid),lon\nA,3,7", latitude="2 (S)")["latitude"] == -3
    assert given_as("station,elev,Cu\nA,1,2", unused="Cu") == {"elevation_m": 1}


@pytest.mark.parametrize(
    "sheet",
    [
        "Gravity survey, Lake District\nObserver: KL\nBase is 10 km north of town, in a hut\n"
        "Station elevations from GPS\nNo,Station,Time,Reading,Elev (m),Tide,Drift,Remarks\n"
        "1,B,08:00,2014.9,100,0.01,0,in front of a church\n2,S1,08:20,2016.1,101,0.02,0,south side",
        "Levantamiento en Chile\nFecha: 14/03/2024\nOperador: JP\n"
        "Estación;Hora (hh:mm);Lectura;Altura inst. (cm);Observaciones\nB;08:00;2014,9;25;viento",
        "Base is at the foot of the steps\nstation,time,dial,elev\nB,08.20,2014.9,5",
        "Client: Imperial Mining\nstation,time,Dial Reading (S.D.),elev (m)\nB,8:00,2014.9,5",
        "Diurnal not yet removed\nstation,time,Totalintensität T [nT]\nA,8:00,44010",
        "Time-lapse gravity, Olkaria\n" + BOOK + "Wind was strong at times",
        "Level: Leica NA720\nObserver: TN   Staff: PK\nStation,BS,FS\nBM,1.5,\nA,,0.5",
        "Latte: 4 m Klapplatte\nPunkt,Rückblick,Vorblick\nBM,1.5,\nA,,0.5",
        "Titik,Jam,Bacaan Alat,Kelembaban (%)\nB,8:00,2014.9,80",
        "AB/2;MN;Resistividade aparente (ohm.m)\n3;1;20,6",
        "Wenner\nPosition (m);a (m);Lecture (ohm)\n10;5;2,0\n15;5;2,1",
        "Gravity readings, lower valley\nReadings taken by KL with G565\n" + BOOK,
        "List\nCoordinates from handheld GPS\nstation,lat,lon,notes\nA,1,2,200 ft from a sign",
        "List\nTemps : couvert, pression stable\nStation;Heure;Pression (hPa)\nB;8:00;950",
        "Titik,Belakang,,,Muka,,\n,BA,BT,BB,BA,BT,BB\nBM,1.6,1.5,1.4,,,\nA,,,,0.7,0.5,0.3",
        BOOK + "Retour à la base toutes les deux heures.",
        "Punkt,Höhe,Bemerkung\nA,402.2,am Fuß der Halde",
        "station,time,altimeter\nB,8:00,412\nAltimeter kept in the shade and tapped first",
        "AB/2,MN/2,R\n3,0.5,15.8\nAB/2 = half the current electrode spacing",
        HEAD + "-------,-----,-------\n" + ROWS,
        "Station,BS,IS,FS,Rise,Fall,HI,RL\nBM,1.5,,,,,101.5,100\nA,,,0.5,1,,,101",
        "Times are local\nHeights in metres\nstation,time,dial,elev,mGal\nB,8:00,2014.9,5,2051.8",
    ],
    ids=lambda value: value[:20],
)
def test_a_clean_sheet_raises_nothing(read, sheet):
    assert read(sheet, day=DAY).questions == []


@settings(max_examples=60, derandomize=True)
@given(st.data())
def test_every_filled_cell_is_used_or_listed(read, data):
    """Changing a cell changes what is read, unless its line or its column is listed."""
    spare = data.draw(st.lists(st.sampled_from(["elev", "HI", "Foo", "", "note"]), unique=True))
    names = st.sampled_from(["B", "7", "Long", "Total", "Meter", "VES", "Max", "#A", "Datum"])
    rows = [["station", "time", "dial", *spare]]
    for minute in range(data.draw(st.integers(1, 4))):
        extra = data.draw(st.lists(st.sampled_from(["", "1.25"]), max_size=len(spare) + 2))
        rows.append([data.draw(names), f"08:1{minute}", "2014.5", *extra])
    remark = st.sampled_from([["rain"], ["Crew", "KL", "PM"], ["Total", "", "99.5"]])
    for cells in data.draw(st.lists(remark, max_size=2)):
        rows.insert(data.draw(st.sampled_from([0, len(rows)])), list(cells))
    head = next(at for at, cells in enumerate(rows) if cells[0] == "station")

    def outcome():
        return read("\n".join(map(";".join, rows)), day=DAY)

    before = outcome()
    spans = re.findall(r"lines? ([\d, ]+):", before.said)
    listed_lines = {int(number) for span in spans for number in span.split(",")}
    listed_columns = {one.number for one in before.columns if one.taken_for is None}
    for line, cells in enumerate(rows, 1):
        for number, cell in enumerate(cells, 1):
            if cell and line != head + 1 and line not in listed_lines:
                cells[number - 1] = cell[:-1] + "9"
                with suppress(InputError):
                    assert number in listed_columns or outcome().readings != before.readings
                cells[number - 1] = cell
