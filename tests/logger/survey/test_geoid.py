import struct
from pathlib import Path

import numpy as np
import pytest
from pyproj import Transformer

from tieback.drivers.files.grids.geoids import egm96
from tieback.logger.survey.geoid import geoid_findings, geoid_separation_m
from tieback.logger.survey.snapshot import Snapshot
from tieback.logger.survey.store.file import Store

# From PROJ, bilinear on its egm96_15.gtx.
EGM96 = [
    (38.628155, -90.220845, -31.609),
    (-14.621217, -54.978886, -2.966),
    (46.874319, 102.448729, -43.617),
    (-23.617446, 133.874712, 15.927),
    (38.625473, -0.0005, 50.036),
    (-0.466744, 0.0023, 17.336),
    (38.625473, 359.9995, 50.036),
    (90, 17, 13.606),
    (-90, -180, -29.534),
]


@pytest.fixture
def separation(tieback):
    tieback("new v.db --timezone UTC")

    def at(latitudes, longitudes):
        with Store(Path("v.db")) as store:
            return geoid_separation_m(Snapshot(store), latitudes, longitudes)

    return at


def findings():
    with Store(Path("v.db")) as store:
        return list(geoid_findings(Snapshot(store)))


def write_gtx(path, south, west, step, nodes):
    header = struct.pack(">4d2i", south, west, step, step, *np.shape(nodes))
    path.write_bytes(header + np.array(nodes, ">f4").tobytes())


def test_egm96_meets_proj(tieback, separation):
    latitudes, longitudes, expected_m = np.transpose(EGM96)
    assert np.isnan(separation(latitudes, longitudes)).all()
    tieback("set v.db geoid=EGM96")
    assert separation(latitudes, longitudes) == pytest.approx(expected_m, abs=0.006)
    assert separation([], []).shape == (0,)
    assert np.isnan(separation([np.nan, 91, 0], [0, 0, np.nan])).all()


def test_a_global_grid_is_interpolated_as_proj_does_across_the_180th_meridian(
    tieback, separation, tmp_path
):
    write_gtx(tmp_path / "world.gtx", -90, -180, 2, egm96().heights_m[::8, ::8])
    tieback("set v.db geoid=world.gtx")
    random = np.random.default_rng(0)
    latitudes = random.uniform(-90, 90, 200)
    longitudes = np.r_[180, -180, random.uniform(177, 183, 98), random.uniform(-180, 360, 100)]
    proj = Transformer.from_pipeline(
        f'+proj=vgridshift +grids="{tmp_path}/world.gtx" +multiplier=1'
    )
    expected_m = proj.transform(longitudes, latitudes, np.zeros(200))[2]
    assert separation(latitudes, longitudes) == pytest.approx(expected_m, abs=1e-4)


@pytest.mark.parametrize(("typed", "metres"), [("-31.6", -31.6), ("'12,5 m'", 12.5), ("0", 0)])
def test_a_constant(tieback, separation, typed, metres):
    tieback(f"set v.db geoid={typed}")
    assert separation([1, 2], [3, 4]).tolist() == [metres, metres]


@pytest.mark.parametrize("west", [179, -181])
def test_a_national_grid_has_edges_and_voids(tieback, separation, tmp_path, west):
    write_gtx(tmp_path / "fiji.gtx", -18, west, 1, [[50, 51, 52, -88.8888], [54, 55, 56, 57]])
    tieback("set v.db geoid=fiji.gtx")
    found = separation([17, -17.5, -17.5, -17, -17.5, -16.9], [0, 179.5, -179.5, -178, -178.5, 180])
    assert found == pytest.approx([np.nan, 52.5, 53.5, 57, np.nan, np.nan], nan_ok=True)
    tieback("station v.db IN --latitude -17.5 --longitude 180")
    assert findings() == []
    tieback("station v.db OUT --latitude 17.5 --longitude 180")
    assert [(one.check, one.stations) for one in findings()] == [("geoid-outside", ("OUT",))]


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:4979", "EPSG:4167"])
@pytest.mark.parametrize("registration", ["Area", "Point"])
def test_a_geotiff(tieback, separation, crs, registration):
    rasterio = pytest.importorskip("rasterio")
    corner = rasterio.Affine(1, 0, 173.5, 0, -1, -38.5)
    profile = {"width": 2, "height": 2, "count": 1, "dtype": "float32", "crs": crs}
    with rasterio.open("nz.tif", "w", driver="GTiff", transform=corner, **profile) as image:
        image.update_tags(AREA_OR_POINT=registration)
        image.write(np.array([[20, 24], [10, 14]], "float32"), 1)
    tieback("set v.db geoid=nz.tif")
    assert separation([-39, -39.25], [174, 174.5]) == pytest.approx([20, 19.5], abs=1e-4)


def test_a_grid_that_is_missing_is_named_and_is_found_beside_the_survey(
    tieback, separation, tmp_path
):
    (tmp_path / "office").mkdir()
    grid = tmp_path / "office" / "land.gtx"
    write_gtx(grid, 0, 0, 1, [[5, 5], [5, 5]])
    tieback("set v.db geoid=office/land.gtx")
    away = grid.rename(tmp_path / "away")
    assert np.isnan(separation(0.5, 0.5))
    (finding,) = findings()
    assert finding.unsettled and "land.gtx is neither at" in finding.message
    assert "land.gtx" in tieback("check v.db").stdout
    beside = away.rename(tmp_path / "land.gtx")
    assert (separation(0.5, 0.5), findings()) == (5, [])
    beside.write_bytes(beside.read_bytes()[:-1])
    assert "copy it again" in findings()[0].message


def test_what_is_no_geoid_is_refused_when_it_is_set(tieback, separation, tmp_path):
    write_gtx(tmp_path / "ground.gtx", 0, 0, 1, [[500, 510], [520, 530]])
    (tmp_path / "notes.txt").write_text("The geoid is about 30 m here, by the map of 1990.\n")
    for typed, said in (
        ("egm2008", "there is no file egm2008; give none, egm96"),
        ("300", "not between"),
        ("ground.gtx", "not a grid of the ground"),
        ("notes.txt", "not a GTX or GeoTIFF"),
    ):
        assert said in tieback(f"set v.db geoid={typed}", status=2).stderr
