"""Headings as crews word them: with plurals, small words and short forms."""

from datetime import date

import pytest


@pytest.mark.parametrize(
    ("headings", "row", "taken"),
    [
        ("Stazione;Ora;Lettura", "B;08:00;2014,9", "station time dial"),
        ("Estación;Hora;Lectura del gravímetro", "B;08:00;2014,9", "station time dial"),
        ("Station;Heure TU;Lecture du cadran", "B;1h00;2014,9", "station time dial"),
        (
            "Messpunkt;Messzeit;Skalenwert;Instr.-Höhe [cm]",
            "B;08:00;2014,9;25",
            "station time dial instrument_height",
        ),
        (
            "Stn;Time;Dial;Height of meter (cm)",
            "B;08:00;2014.9;25",
            "station time dial instrument_height",
        ),
        (
            "Points;Lectures arrière (m);Lectures avant (m)",
            "BM;1,5;",
            "station backsight foresight",
        ),
        ("Estaca;L. Atrás;L. Adelante", "BM;1,5;", "station backsight foresight"),
        ("Titik Ukur;Jam;Pembacaan", "P1;08:00;45010,5", "station time total_field"),
        ("L/2 [m];a/2 [m];ddp (mV);I [A]", "3;0,5;200;0,05", "ab2 mn2 voltage current"),
    ],
)
def test_columns(read, headings, row, taken):
    found = read(f"{headings}\n{row}\n", day=date(2024, 3, 14))
    assert [one.taken_for for one in found.columns if one.taken_for] == taken.split()
    assert not found.questions


@pytest.mark.parametrize(
    "sheet",
    [
        "Nom du point;Latitude (°);Longitude (°);Altitude (pi)\nA;-7,25;110,5;1000",
        "Punkt;südl. Breite;östl. Länge;Höhe\nA;7,25;110,5;304,8",
        "Punkt;Geogr. Breite (Süd);Geogr. Länge;Höhe\nA;7,25;110,5;304,8",
        "Station,SLat,ELon,Ground Elevation\nA,7.25,110.5,1000'",
    ],
)
def test_places(read, sheet):
    found = read(sheet)
    assert found.stations == {"A": {"latitude": -7.25, "longitude": 110.5, "elevation_m": 304.8}}
    assert not found.questions


def test_a_unit_in_the_name_of_a_workbooks_sheet_is_asked_about(read, workbook):
    book = workbook(Elevations_in_feet=[["station", "elev"], ["A", 1000]])
    (question,) = read(book).questions
    assert "--remarks 0" in question.answer and not read(book, remark_lines=[0]).questions


def test_an_amount_taken_off_is_asked_about(read):
    sheet = "station,time,nT\nA,8:00,44010\n1000 nT has been taken off every value"
    assert [one.kind for one in read(sheet, day=date(2024, 3, 14)).questions] == ["note-on-units"]


def test_a_levelling_book_gives_its_stations_their_positions(read):
    book = "station,bs,fs,easting,northing\nBM,1.5,,500000,0\nA,,1.0,,\n"
    place = read(book, crs="EPSG:32648").stations["BM"]
    assert place == pytest.approx({"latitude": 0, "longitude": 105}, abs=1e-6)
    assert len(read(book).readings) == 2  # with no crs
