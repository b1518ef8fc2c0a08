import math
import random

import pytest

from tieback.drivers.errors import InputError
from tieback.drivers.files.arrays import places_apart
from tieback.logger.methods.resistivity.points import layout_of
from tieback.reduce import geometric_factor_m

ROWS = "1.5,99.6\n3,97.1\n10,59.4\n"
NUMBERED = "A,B,M,N,R\n1,0,2,3,7.96\n2,0,3,4,7.96\n3,0,4,5,7.96\n"


def layouts(found):
    return [layout_of(one.details) for one in found.readings]


def asked(found):
    return [one.kind for one in found.questions]


@pytest.mark.parametrize(
    "text",
    [
        f"Schlumberger sounding\nSpacing (m),Rho\n{ROWS}",
        f"Sondeo Schlumberger\nEspaciamiento (m),Resistividad\n{ROWS}",
        f"Spacing (m),Rho\n{ROWS}All read with the Schlumberger array\n",
    ],
)
def test_a_named_array_is_heeded(read, text):
    found = read(text)
    assert [one.ab2_m for one in layouts(found)] == [1.5, 3, 10]
    assert "guessed-role" in asked(found)
    assert "guessed-role" not in asked(read(text, columns={"ab2": "1"}))


def test_a_spacing_is_wenners_only_with_a_question(read):
    text = f"Spacing (m),Rho\n{ROWS}"
    assert layouts(read(text))[0].ab2_m == 2.25 and asked(read(text)) == ["guessed-array"]
    assert not asked(read(text, columns={"a": "Spacing (m)"}))
    assert not asked(read(f"Wenner array\n{text}")) + asked(read(f"a (m),Rho\n{ROWS}"))


def test_a_change_of_array_under_one_heading_is_refused(read):
    with pytest.raises(InputError, match="line 3: .*another meaning"):
        read("Array,Spacing (m),Rho\nWenner,2,100\nSchlumberger,3,90\n")


@pytest.mark.parametrize(
    "form", ["{0}_east,{0}_north", "{0}x,{0}y", "X{0},Y{0}", "{0} (x),{0} (y)", "{0}_E,{0}_N"]
)
@pytest.mark.parametrize("names", ["ABMN", ("C1", "C2", "P1", "P2")])
def test_electrodes_on_two_axes(read, form, names):
    found = read(",".join(map(form.format, names)) + ",R (ohm)\n-40,0,40,0,-5,30,5,30,0.1\n")
    by_hand_m = math.pi / (1 / math.hypot(35, 30) - 1 / math.hypot(45, 30))
    assert geometric_factor_m(*layouts(found)[0]) == pytest.approx(by_hand_m)
    assert not found.said


def test_electrodes_as_x_and_z(read):
    headings = "Ax,Az,Bx,Bz,Mx,Mz,Nx,Nz,R\n"
    assert layouts(read(headings + "0,100,12,109,4,103,8,106,2\n"))[0].b == (12, 0, 109)
    assert asked(read(headings + "0,-1,0,-7,0,-3,0,-5,2\n")) == ["buried-electrodes"]
    with pytest.raises(InputError, match="--column c2_z"):
        read("Ax,Az,Bx,Mx,Nx,R\n0,100,12,4,8,2\n")


@pytest.mark.parametrize(
    ("row", "array", "k_m"),
    [
        ("2,4,4,2", "wenner", 4 * math.pi),
        ("9,11,11,9", "schlumberger", 99 * math.pi / 2),
        ("10,15,15,20", "dipole-dipole", 120 * math.pi),
        ("10,15,,", "pole-dipole", 60 * math.pi),
        ("10,inf,inf,inf", "pole-pole", 20 * math.pi),
    ],
)
def test_distances(read, row, array, k_m):
    (layout,) = layouts(read(f"AM (m),AN (m),BM (m),BN (m),R (ohm)\n{row},2\n"))
    assert (layout.array, geometric_factor_m(*layout)) == (array, pytest.approx(k_m))
    assert layout.centre == pytest.approx((0, 0, 0))


def test_any_true_distances_are_kept():
    draw = random.Random(1)
    for _ in range(200):
        points = [(draw.uniform(-50, 50), draw.uniform(-50, 50)) for _ in "abmn"]
        apart_m = [math.dist(one, other) for one in points[:2] for other in points[2:]]
        placed = places_apart(*apart_m)
        again_m = [math.dist(one, other) for one in placed[:2] for other in placed[2:]]
        assert again_m == pytest.approx(apart_m, abs=1e-4)
    with pytest.raises(InputError, match="no layout"):
        places_apart(1, 2, 10, 90)


def test_a_current_electrode_that_is_always_zero(read):
    for columns in ({}, {"c1": "A (m)"}):
        found = read(NUMBERED, columns=columns)
        assert [one.b for one in layouts(found)] == [None] * 3 and "guessed-array" in asked(found)
    settled = read(NUMBERED, columns={"c1": "A (m)", "c2": "B"})
    assert layouts(settled)[0].b == (0, 0, 0) and not asked(settled)
    assert not asked(read("A,B,M,N,R\n0,6,2,4,5\n0,12,4,8,2.5\n"))


@pytest.mark.parametrize(
    ("text", "listed"),
    [
        ("a (m),n,R\n1,1,5\n2,2,3\n3,3,2\n", "column n"),
        ("a (m),R,V (mV),I (mA)\n1,5,500,100\n2,3,300,\n", "line 3: a V or an I"),
        ("a (m),R1,R2,V (mV),I (mA)\n1,5,5.1,500,100\n", "line 2: its written R"),
        ("a (m),R1,R2\n1,5,0\n", "line 2: a reading of 0"),
    ],
)
def test_a_figure_that_is_not_used_is_listed(read, text, listed):
    assert listed in read(text).said


def test_an_mn_beside_no_reading_holds_for_the_rows_below(read):
    found = read("AB/2,MN/2,R\n5,0.5,3\n10,2,\n15,,1\n")
    assert [one.mn2_m for one in layouts(found)] == [0.5, 2]
