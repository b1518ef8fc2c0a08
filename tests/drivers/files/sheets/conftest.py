import io
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import pytest

from tieback.drivers.files.format import Hints
from tieback.drivers.files.sheets import reader
from tieback.reduce import geometric_factor_m


@pytest.fixture(scope="session")
def read():
    """A sheet's text or bytes into all that it gave. The survey is at UTC+7."""

    def run(sheet, name="book", **hints):
        data = sheet.encode() if isinstance(sheet, str) else sheet
        parts = reader.read(
            data,
            Hints(
                name,
                ZoneInfo("Asia/Vientiane"),
                5.0,
                geometric_factor_m=geometric_factor_m,
                **hints,
            ),
        )
        readings = [reading for part in parts for reading in part.readings]
        questions = [question for part in parts for question in part.questions]
        remarks = [text for part in parts for text in (*part.left_out, *part.warnings)]
        return SimpleNamespace(
            parts=parts,
            readings=readings,
            bare=[reading._replace(line=None) for reading in readings],
            stations={name: values for part in parts for name, values in part.stations.items()},
            questions=questions,
            columns=[column for part in parts for column in part.columns],
            said="\n".join([*remarks, *(f"{one.message}; {one.answer}" for one in questions)]),
        )

    return run


@pytest.fixture(scope="session")
def workbook():
    def make(**sheets):
        import openpyxl

        book, saved = openpyxl.Workbook(), io.BytesIO()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name.replace("_", " "))
            for row in rows:
                sheet.append(row)
        book.save(saved)
        return saved.getvalue()

    return make
