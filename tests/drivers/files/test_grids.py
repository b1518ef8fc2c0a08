import gzip
import sys
import zipfile

import numpy as np
import pytest

from tieback.drivers.errors import InputError
from tieback.drivers.files.grids import read_grid

ASCII = """\
ncols 3
nrows 2
xllcorner 102.5
yllcorner 18
cellsize 0.01
NODATA_value -1
1.5 2 3
4 -1 6.25
"""
HEIGHTS_M = [[1.5, 2, 3], [4, np.nan, 6.25]]
PROJECTED = ASCII.replace("102.5", "500000").replace("0.01", "30")


def cell(grid, latitude, longitude):
    return grid.locate(np.array([latitude]), np.array([longitude]))[:, 0].tolist()


@pytest.mark.parametrize(
    "data",
    [
        ASCII.encode(),
        ASCII.upper().replace("\n", "\r\n").encode("utf-16"),
        ASCII.replace(".", ",").replace(" ", "\t").encode("utf-8-sig"),
        ASCII.replace(" ", ",").encode(),
        ASCII.replace("corner 102.5", "center 102.505").replace("3\n4", "3 4").encode(),
        ASCII.replace("cellsize", "dx 0.01\ndy").replace("-1", "nan").encode(),
        ASCII.replace("102.5", "-257.5").encode(),
    ],
)
def test_esri_ascii_as_programs_write_it(tmp_path, data):
    (tmp_path / "a.asc").write_bytes(data)
    grid = read_grid(tmp_path / "a.asc")
    np.testing.assert_array_equal(grid.heights_m, HEIGHTS_M)
    assert cell(grid, 18.015, 102.525) == pytest.approx([0.5, 2.5])


def test_a_projected_grid_takes_its_prj_file_before_the_surveys_system(tmp_path):
    (path := tmp_path / "a.asc").write_text(PROJECTED)
    assert cell(read_grid(path, "EPSG:32648"), 0, 105) == pytest.approx([2.6, 0], abs=1e-6)
    (tmp_path / "a.prj").write_text("EPSG:32631\n")
    assert cell(read_grid(path, "EPSG:32648"), 0, 3) == pytest.approx([2.6, 0], abs=1e-6)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.asc", "", "not an ESRI ASCII grid"),
        ("a.asc", ASCII[:-6], "holds 5 heights"),
        ("a.asc", ASCII.replace("6.25", "6.2S"), "line 8: '6.2S' is not a height"),
        ("a.asc", ASCII.replace("cellsize 0.01\n", ""), "lacks cellsize"),
        ("a.asc", ASCII.replace("0.01", "0"), "cellsize: 0 is not between"),
        ("a.asc", PROJECTED, "names no coordinate system"),
        ("tile.hgt", "12345678", "such as N36W085.hgt"),
        ("N18E102.hgt", "123456789", "has 9 bytes"),
        ("N18E102.hgt.zip", "123", "cannot be unpacked"),
    ],
)
def test_a_bad_grid_is_refused_by_name_and_cause(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        read_grid(tmp_path / name)


@pytest.mark.parametrize("name", ["S34W071.hgt", "s34w071.hgt.gz", "S34W071.SRTMGL3.hgt.zip"])
def test_an_srtm_tile_has_its_outer_heights_on_the_degree_lines(tmp_path, name):
    data = b"\x01\x02\x80\x00" + bytes(2 * 1201**2 - 4)
    if name.endswith(".zip"):
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            archive.writestr("S34W071.hgt", data)
    else:
        (tmp_path / name).write_bytes(gzip.compress(data) if name.endswith(".gz") else data)
    grid = read_grid(tmp_path / name)
    assert grid.heights_m[0, :3].tolist() == [258, -32768, 0]
    assert cell(grid, -33, -71) == pytest.approx([0.5, 0.5])
    assert cell(grid, -34, -70) == pytest.approx([1200.5, 1200.5])


def test_a_geotiff_brings_its_system_scale_and_voids(tmp_path):
    rasterio = pytest.importorskip("rasterio")
    corner = rasterio.Affine(30, 0, 499_970, 0, -20, 30)
    profile = {"width": 3, "height": 2, "count": 1, "dtype": "int16", "nodata": -1}
    with rasterio.open(
        tmp_path / "a.tif", "w", crs="EPSG:32648", transform=corner, **profile
    ) as tif:
        tif.write(np.array([[[6, 8, 12], [16, -1, 25]]], "int16"))
        tif.scales = [0.25]
    grid = read_grid(tmp_path / "a.tif")
    np.testing.assert_array_equal(grid.heights_m, HEIGHTS_M)
    assert cell(grid, 0, 105) == pytest.approx([1.5, 1])

    (tmp_path / "cut.tif").write_bytes((tmp_path / "a.tif").read_bytes()[:20])
    with pytest.raises(InputError, match="cut.tif: it cannot be read"):
        read_grid(tmp_path / "cut.tif")


def test_without_the_extra_a_geotiff_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    (tmp_path / "a.tif").write_bytes(b"II*\0")
    with pytest.raises(InputError, match=r"tieback\[geotiff\]"):
        read_grid(tmp_path / "a.tif")
