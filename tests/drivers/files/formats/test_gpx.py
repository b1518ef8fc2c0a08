"""GPX in the shapes that receivers and programs give it. The files are made up."""

from zoneinfo import ZoneInfo

import pytest

from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Hints
from tieback.logger.exchange.importing.files import find_format

ONE = '<wpt lat="18.5" lon="-2.25"><ele>170.5</ele><name>Pé 1</name></wpt>'
PLACE = {"Pé 1": (18.5, -2.25, 170.5)}


def read(data, planned=None):
    data = data.encode() if isinstance(data, str) else data
    found = find_format(data, None)
    assert found.name == "gpx"
    (part,) = found.read(data, Hints("north", ZoneInfo("UTC"), 0, planned=planned))
    return part


@pytest.mark.parametrize(
    "data",
    [
        f"<gpx>{ONE}</gpx>",
        f'\n<?xml version="1.0" encoding="UTF-8"?>\r\n<!-- a > b -->\n<gpx\n>{ONE}</gpx>\0\0',
        f'<?xml version="1.0" encoding="UTF-8"?><gpx>{ONE}</gpx>'.encode("utf-16"),
        f'<?xml version="1.0" encoding="cp850"?><gpx>{ONE}</gpx>'.encode("cp850"),
        f'<gpx xmlns="http://www.topografix.com/GPX/1/0"><name>x</name>{ONE}{ONE}</gpx>',
        '<g:gpx><g:wpt lon="-2,25" lat=" 18,5"><g:name><![CDATA[ Pé 1\n]]></g:name>'
        "<g:ele>170.5</g:ele></g:wpt></g:gpx>",
        f"<gpx><rte><name>Monday</name>{ONE.replace('wpt', 'rtept')}</rte></gpx>",
        '<gpx><wpt lat="18.5" lon="-2.25"><ele>170.5</ele><extensions><ogr:id>4</ogr:id>'
        "<ogr:Station>P&#233; 1</ogr:Station></extensions></wpt></gpx>",
        '<gpx><wpt lat="18.5" lon="-2.25"><link><name>photo</name></link><ele>170.5</ele>'
        "<name>Pé 1</name><extensions><x:Extension><x:ele>9</x:ele></x:Extension></extensions>"
        '</wpt><trk><trkseg><trkpt lat="1" lon="1"><name>T</name></trkpt></trkseg></trk></gpx>',
    ],
)
def test_one_waypoint_in_many_spellings(data):
    part = read(data)
    assert (part.planned, part.stations) == (PLACE, {})


def test_what_is_made_up_or_left_out_is_said():
    part = read(
        '<gpx><wpt lat="1" lon="2"><ele>1e25</ele></wpt><wpt lat="0" lon="0"><name>Z</name></wpt>'
        '<rte><rtept lat="3" lon="4"/></rte></gpx>'
    )
    assert part.planned == {"north-001": (1, 2, None)}
    assert "had no name" in part.warnings[0]
    assert len(part.left_out) == 3


def test_measured_waypoints_give_positions_but_no_heights_and_nothing_from_a_plan():
    planned = '<wpt lat="1" lon="2"><name>Q</name><src>planned</src></wpt>'
    part = read(f"<gpx>{ONE}{planned}</gpx>", planned=False)
    assert (part.planned, part.stations) == ({}, {"Pé 1": {"latitude": 18.5, "longitude": -2.25}})


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f'<!DOCTYPE gpx [<!ENTITY a "aaaa">]><gpx>{ONE}</gpx>', "DOCTYPE"),
        (f"<gpx>\n{ONE}\n<wpt lat=", "line 3: .*cut short"),
        (f"\n<gpx>{ONE}\n{ONE.replace('18.5', '18.6')}</gpx>", "line 3: .*also Pé 1"),
        (f"<gpx>{ONE.replace('18.5', '118.5')}</gpx>", "lat of Pé 1"),
        ('<gpx><wpt lat="1"><name>A</name></wpt></gpx>', "lon of A"),
        ('<gpx><trk><trkseg><trkpt lat="1" lon="1"/></trkseg></trk></gpx>', "only a track"),
    ],
)
def test_refusals_name_the_cause(text, said):
    with pytest.raises(InputError, match=said):
        read(text)
