"""What uneven ground can cause is advice; what only a mistake can cause is a doubt."""

from pathlib import Path

import pytest
from dumps import read_dump

from tieback.logger.methods.resistivity.soundings import doubts_the_value, reduce_sounding
from tieback.logger.survey.store.readings import Saved

NARROW, WIDE = (1.5, 2, 3, 4.5, 7, 10), (10, 15, 20, 30, 45, 60)


def sheet(narrow=NARROW, wide=WIDE, wide_ohm_m=100):
    rows = [f"{ab2_m},0.5,100\n" for ab2_m in narrow]
    rows += [f"{ab2_m},2,{wide_ohm_m}\n" for ab2_m in wide]
    return "AB/2,MN/2,Rho\n" + "".join(rows)


def points_of(data):
    readings = [Saved(0, 0, "", **one._asdict(), voided=False) for one in read_dump(data).readings]
    for name in {one.station for one in readings}:
        yield from reduce_sounding(name, [one for one in readings if one.station == name]).points


def doubted(point):
    return {doubt.flag for doubt in point.doubts if doubts_the_value(doubt)}


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        (sheet(wide_ohm_m=60), []),
        (sheet(wide_ohm_m=1000), ["off-curve", "overlap-jump"]),
        (sheet(NARROW[3:], WIDE[:3], 130), []),
        (sheet(NARROW[3:], WIDE[:3], 200), ["overlap-jump"]),
        (sheet((1.5, 2, 3, 45, 7, 10)), ["out-of-order"]),
        (sheet((1.5, 2, 4.5, 3, 7, 10)), []),
        (sheet(wide=(*WIDE, 25)), []),
        (sheet(NARROW[::-1], WIDE[::-1]), []),
    ],
    ids=["step", "tenfold", "short", "short, gross", "point", "exchanged", "filled", "inwards"],
)
def test_doubts_of_a_flat_curve(text, flags):
    found = {flag for point in points_of(text.encode()) for flag in doubted(point)}
    assert found <= set(flags) and bool(found) == bool(flags)


def test_a_step_between_segments_is_told_but_passes(tieback):
    Path("ves.csv").write_text(sheet(wide_ohm_m=60))
    tieback("new v.db --timezone UTC")
    tieback("import v.db ves.csv")
    said = tieback("check v.db --strict").stdout
    assert "overlap jumps" in said and "Verdict: PASS" in said


def test_a_spacing_out_of_order_is_cleared_by_its_advice(tieback):
    path = Path("ves.csv")
    path.write_text(sheet((1.5, 2, 3, 45, 7, 10)))
    tieback("new v.db --timezone UTC")
    tieback("import v.db ves.csv")
    said = " ".join(tieback("check v.db --strict", status=1).stdout.split())
    assert "AB/2 45 MN/2 0.5: written beside 3 and 7 m" in said
    tieback("import v.db ves.csv --undo")
    path.write_text(sheet())
    tieback("import v.db ves.csv")
    tieback("check v.db --strict")


def test_few_points_of_the_public_sheets_are_doubted(shared):
    paths = [*(shared / "data/electrical/ves_sheets").glob("*.csv")]
    paths.append(shared / "data/worked/xaithani_sounding.csv")
    sheets = (path.read_bytes() for path in paths if "model" not in path.name)
    flags = [doubted(point) for data in sheets for point in points_of(data)]
    consistent = [one for one in flags if one.isdisjoint({"stated-differs", "r-differs"})]
    assert (len(flags), len(consistent)) == (318, 302)
    assert sum(map(bool, consistent)) <= len(consistent) / 50
