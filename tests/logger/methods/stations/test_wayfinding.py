"""Ways against geodesics on the ellipsoid, and when a name is offered or doubted."""

from random import Random

import pytest
from pyproj import Geod

from tieback.logger.methods.stations.roster import Station
from tieback.logger.methods.stations.wayfinding import Chart, Way, way
from tieback.logger.survey.places import Position
from tieback.reduce.bearing import east_north_m

WGS84 = Geod(ellps="WGS84")


def north(metres):
    return Position(WGS84.fwd(10, 45, 0, metres)[1], 10)


def chart(source="planned", **metres):
    stations = (
        Station(name, "planned", north(at), source, None, None, None) for name, at in metres.items()
    )
    return Chart({one.name: one for one in stations})


def test_ways_agree_with_geodesics_anywhere():
    random = Random(1)
    for _ in range(200):
        start = Position(random.uniform(-80, 80), random.choice((179.99, -0.01, 102.0)))
        bearing, metres = random.uniform(0, 360), random.uniform(5, 5000)
        end = Position(*WGS84.fwd(start.longitude, start.latitude, bearing, metres)[1::-1])
        found = way(start, end)
        assert found.metres == pytest.approx(metres, rel=0.006)
        assert abs((found.bearing_deg - bearing + 180) % 360 - 180) < 0.2
        assert abs(complex(*east_north_m(*end, *start))) == pytest.approx(metres, rel=0.01)
    assert str(Way(120, 359.7)) == "120 m 000° N"


def test_a_station_is_named_only_where_no_other_could_be_meant():
    wide, dense = chart(A=0, B=300, C=900), chart(A=0, B=10, C=20)
    assert wide.outlook(north(280)).here.name == "B"
    assert wide.outlook(north(280)).nearest_due.name == "A"
    assert wide.outlook(north(200)).here is dense.outlook(north(11)).here is None
    assert chart().outlook(north(0))[1:] == (None, None, None)


@pytest.mark.parametrize(
    ("source", "at_m", "is_doubted"),
    [("planned", 200, False), ("planned", -300, True), ("given", 90, False), ("given", 120, True)],
)
def test_a_planned_station_may_be_further_than_a_known_one(source, at_m, is_doubted):
    known = chart(source, A=0, B=5000)
    outlook = known.outlook(north(at_m))
    assert bool(known.doubt("A", outlook)) == is_doubted
    assert not known.doubt("unknown", outlook)


def test_the_next_peg_is_doubted_unless_a_fix_cannot_tell_them_apart():
    wide, dense = chart(A=0, B=50), chart(A=0, B=10, C=20)
    assert wide.doubt("A", wide.outlook(north(48))) == "A is planned 48 m away, and this is B"
    assert not dense.doubt("A", dense.outlook(north(25)))
