"""What must hold for every decoder and file reader, whatever the bytes; and samples to spoil."""

import gzip
import io
import json
import math
import re
from contextlib import suppress
from datetime import date
from functools import cache
from pathlib import Path
from zoneinfo import ZoneInfo

import dumps
from transcript import NOW, later, sent

from tieback.drivers.clock import ModelClock
from tieback.drivers.errors import InputError
from tieback.drivers.files.format import Hints
from tieback.drivers.files.grids import read_grid
from tieback.drivers.files.text import HEAD_BYTES, decode
from tieback.drivers.protocol import Rejected
from tieback.drivers.readings import UNITS, Reading
from tieback.drivers.registry import NAMES, load_driver
from tieback.drivers.simulation.scene import Scene
from tieback.drivers.simulation.world import World
from tieback.logger.exchange.importing.files import known_formats
from tieback.logger.exchange.importing.saving import cross_checks
from tieback.logger.survey.times import utc
from tieback.reduce import geometric_factor_m

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
DECODERS = [name for name in NAMES if load_driver(name).protocol]
FORMATS = known_formats()
JUNK = [
    *(bytes([code]) for code in b'\r\n\0\t ,;"-+.:/*$#!=0e9\xff\x1a'),
    *(b"nan", b"inf", b"1e999", b"1e300", b"1e-320", b"9" * 25, b"9" * 400, b"99", b"1_0", b"-1"),
    *(b"0000", b"9" * 400 + b".5", b"9999", b"24:00", "²".encode(), "٣".encode(), b"\xef\xbb\xbf"),
]
_MEASURE = {"reading": Reading("resistance", 0.0, NOW.utc_s, "S1", details={})._asdict()}
_HINTS = (
    Hints("f", ZoneInfo("UTC"), 1e9),
    Hints(
        "f",
        ZoneInfo("Europe/Oslo"),
        1e9,
        day=date(2024, 3, 31),
        crs="EPSG:32648",
        geometric_factor_m=geometric_factor_m,
    ),
)


def mutate(data, random):
    """A few of the things that cables, editors and fingers do."""
    data = bytearray(data)
    for _ in range(random.choice((1, 1, 2, 3, 8))):
        start = random.randint(0, len(data))
        end, how = start + random.choice((0, 1, 1, 2, 8, 60)), random.randrange(8)
        if how < 3 and (word := re.compile(rb"[\w.]+").search(data, start)):
            data[word.start() : word.end()] = random.choice(JUNK)
        elif how == 3:
            data[start:end] = random.randbytes(random.randint(0, 3))
        elif how == 4:
            source = random.randint(0, len(data))
            data[start:end] = data[source : source + random.choice((5, 80))]
        elif how == 5:
            data[start:end] = b"%d" % random.randrange(100)
        elif how == 6 and random.random() < 0.4:
            del data[start:]
        else:
            data[start:end] = random.choice(JUNK)
    return bytes(data)


def with_true_checksums(data):
    """Or the checksum would turn away every spoiled sentence before its fields were read."""

    def mend(sentence):
        checksum = 0
        for code in sentence[1]:
            checksum ^= code
        return b"$%s*%02X" % (sentence[1], checksum)

    return re.sub(rb"\$([^$*\r\n]*)\*\w\w", mend, data)


def require_sound(reading):
    assert reading.quantity in UNITS and math.isfinite(reading.value), reading
    assert utc(reading.time_s).astimezone(ZoneInfo("Pacific/Kiritimati")), reading
    assert abs(reading.latitude or 0) <= 90 and abs(reading.longitude or 0) <= 360, reading
    json.dumps(reading, allow_nan=False, ensure_ascii=False).encode()


def _options(name):
    driver = load_driver(name)
    return driver, driver.parse_options(driver.simulator.suggested_options)


@cache
def conversation(name):
    """What its simulator says in a few seconds, including the answer to an operator's key."""
    clock, (driver, options) = ModelClock(NOW.utc_s), _options(name)
    protocol, simulator = driver.protocol(options), driver.simulator(Scene(World(), clock), options)
    said, question = b"", sent(protocol.opened(later(-1)))
    for second in range(24):
        reply = simulator.receive(question) + simulator.tick()
        outputs = protocol.receive(reply, later(second)) + protocol.tick(later(second))
        if second == 8:
            outputs += protocol.command("measure", _MEASURE, later(second))
        said, question = said + reply, sent(outputs)
        clock.advance(1)
    return said[:1500]


def _decoded(name, parts):
    """After each part come the operator's key, and ticks a moment apart."""
    driver, options = _options(name)
    protocol, now = driver.protocol(options), NOW
    outputs = protocol.opened(later(-1))
    for number, pieces in enumerate(parts):
        outputs += [output for piece in pieces for output in protocol.receive(piece, now)]
        outputs += protocol.command("measure", _MEASURE, now)
        for step in range(1, 4):
            now = later(0.6 * (3 * number + step))
            outputs += protocol.tick(now)
    return outputs + protocol.tick(later(60)) + protocol.closing(later(60))


def _cut(data, times, random):
    ends = sorted(random.randint(0, len(data)) for _ in range(times))
    return [data[start:end] for start, end in zip([0, *ends], [*ends, len(data)], strict=True)]


def check_decoder(name, data, random):
    """Returns the outputs."""
    parts = _cut(data, 3, random)
    if random.random() < 0.2:  # a conversation goes on only if its replies come one by one
        lines = data.splitlines(keepends=True)
        parts = [b"", *lines[:8], b"".join(lines[8:])]
    outputs = _decoded(name, [[part] for part in parts])
    cut = [_cut(part, random.randint(0, len(part)), random) for part in parts]
    assert _decoded(name, cut) == outputs
    for output in outputs:
        if isinstance(output, Reading):
            require_sound(output)
        assert not isinstance(output, Rejected) or output.reason
    return outputs


def check_reader(name, data, random):
    """Returns the parts, or None for a refusal."""
    assert FORMATS[name].recognises(decode(data[:HEAD_BYTES])) in (True, False)
    try:
        parts = FORMATS[name].read(data, random.choice(_HINTS))
        for part in parts:
            part.readings = list(part.readings)
            cross_checks(part.readings)
    except InputError as error:
        assert str(error)
        return None
    for part in parts:
        json.dumps([part.stations, part.table], allow_nan=False)
        for reading in part.readings:
            require_sound(reading)
    return parts


def check_grid(path, data):
    path.write_bytes(data)
    with suppress(InputError):
        grid = read_grid(path, "EPSG:32648")
        assert grid.heights_m.ndim == 2 and grid.heights_m.size
        return grid
    return None


@cache
def file_samples():
    """Sound files, by the format that claims them."""
    import openpyxl

    texts = [text for _, text in dumps.GRAVITY + dumps.RESISTIVITY + dumps.SOUNDINGS] + _TEXTS
    samples = [text.encode() for text in texts]
    samples += [one.read_bytes()[:3000] for one in sorted(EXAMPLES.glob("*.*"))]
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (("station", "latitude", "longitude"), ("A", 18.03, 102.65)):
        book.active.append(row)
    book.save(saved)
    by_format = {name: [] for name in FORMATS}
    for data in (*samples, saved.getvalue()):
        by_format[format_of(data)].append(data)
    return by_format


def format_of(data):
    head = decode(data[:HEAD_BYTES])
    return next(name for name, one in FORMATS.items() if one.recognises(head))


@cache
def grid_samples():
    """By a file name that leads to each reader."""
    samples = {
        "a.asc": b"ncols 3\nnrows 2\nxllcorner 102.5\nyllcorner 18\ncellsize 0.01\n"
        b"NODATA_value -1\n1.5 2 3\n4 -1 6.25\n",
        "N18E102.hgt.gz": gzip.compress(bytes(2 * 1201**2), mtime=0),
    }
    with suppress(ImportError):
        import numpy as np
        import rasterio

        corner = rasterio.Affine(30, 0, 499_970, 0, -20, 30)
        profile = {"driver": "GTiff", "width": 3, "height": 2, "count": 1, "dtype": "int16"}
        with rasterio.MemoryFile() as memory:
            with memory.open(crs="EPSG:32648", transform=corner, **profile) as tif:
                tif.write(np.ones((1, 2, 3), "int16"))
            samples["a.tif"] = memory.read()
    return samples


_TEXTS = [
    "*  0 100 235930   17 517651\n*  0 101 000000   18?517660\n   2 101 083000   19 518001\n",
    "3 0.00 10.00 09:00:00.40 06/10/24 2 0 1 5\n0 50003.000 50001.000 09:00:00.30 06/10/24 0\n"
    "0 50001.000 0.000 09:00:00.10 06/10/24 0\n6 0.00 0.00 09:00:00.00 06/10/24 0 0 0 36 0\n",
    "# MODE,LINE,DATE,TIME,STATION,SIGNAL,MAGFIELD,TRUNCATION,GPSSTATUS,GPSLAT,GPSLON\n"
    "0,1,03/17/23,10:00:00,4,5.3,48110.7,0,1,41.2,-3.5\n0,1,03/17/23,10:02:00,5,5,48114,0,0,0,0\n",
    "/Gem Systems GSM-19 7654321 v7.0 2 II 2018 M\n/ID 1 file 04north.m   17 III23\n"
    "/X Y nT sq time\n00200N  0000025.00E  48110.70 99 100000.0\n",
    " Format                 IAGA-2002     |\n IAGA Code              xyz           |\n"
    "DATE       TIME         DOY     XYZX      XYZY      XYZZ      XYZF   |\n"
    "2023-03-17 10:00:00.000 076     24000.00   100.00  41000.00  47508.00\n",
    "time,a,b,m,n,vmn_[mV]\n2023-03-17T10:00:00,1,4,2,3,8\n",
    "name,easting,northing,elevation (ft),gravity\nP,250000,1995000,610,978450.1\n",
    "stn,date,time,pressure,temp (°F)\nP,17/03/2023,10:00,970.5,70\nQ,17/03/2023,10:20,969,71\n",
    "station;zone;1;2;3;4\nP;B;0,2;1;0;1,5\n",
]
