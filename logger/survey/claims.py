"""Every standing claim about a station's height, position or gravity, and those that disagree.

A value that the operator gives by command is a correction: it overrules what the survey held then.
Any other claim stands beside the rest until it is corrected, voided or undone.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from tieback.logger.survey.geoid import geoid_limit_m, station_separations_m
from tieback.logger.survey.snapshot import Snapshot, kept_while, once
from tieback.logger.survey.store.claims import (
    Origin,
    Statement,
    Stop,
    import_orders,
    origin_of,
    read_stops,
    station_statements,
)
from tieback.logger.survey.store.imports import undone_evidence
from tieback.reduce.distance import distance_m
from tieback.reduce.heights.datums import MOST_GEOID_M, datum_kind

# Those read standing on the station, and those whose electrodes or loop lie all around it.
_AT_A_POINT = ("dial", "gravity", "elevation", "altimeter", "pressure", "total_field")
SPREAD_OUT = ("resistance", "apparent_resistivity", "impedance", "transient")

# What two honest claims may differ by.
_HEIGHT_M, _POSITION_M, _SPREAD_M, _GRAVITY_MGAL = 0.1, 50.0, 200.0, 0.02
_LIMIT_IN_SD = 3.0
_MOST_GRADIENT_MGAL_PER_M = 0.4
_KEYS = {
    "height": ("elevation_m",),
    "position": ("latitude", "longitude"),
    "gravity": ("gravity_mgal",),
}


class Claim(NamedTuple):
    value: tuple[float, ...]  # one number, or a latitude and a longitude
    time_s: float  # when the survey learned of it
    evidence_id: int | None  # None if the operator gave it
    reading_id: int | None = None  # None if it was given for the station itself
    line: int | None = None
    datum: str | None = None
    is_spread_out: bool = False
    order: int | None = None  # among the survey's definitions, where that is known
    geoid: tuple[float, float] | None = None  # the separation at its station, and its limit


class Conflict(NamedTuple):
    station: str
    claims: list[Claim]  # that stand, the earliest first
    apart: float  # the two that agree least
    limit: float


class Overruled(NamedTuple):
    station: str
    correction: Claim
    claim: Claim


class Comparison(NamedTuple):
    conflicts: dict[str, Conflict]
    overruled: list[Overruled]


@once
def compare_claims(snapshot: Snapshot, what: str) -> Comparison:
    """Of each station's `height`, `position` or `gravity`."""
    claims = {name: list(own) for name, own in _given_claims(snapshot, what).items()}
    for name, claim in _READ_CLAIMS[what](snapshot):
        claims.setdefault(name, []).append(claim)
    found, orders = Comparison({}, []), import_orders(snapshot.store)
    for name, own in claims.items():
        if len({one.value for one in own}) > 1:
            slack = _slack(snapshot.stations.get(name, {}), what)
            own = [one._replace(order=orders.get(one.evidence_id or 0, one.order)) for one in own]
            if what == "height" and name in station_separations_m(snapshot):
                geoid = station_separations_m(snapshot)[name], geoid_limit_m(snapshot)
                own = [one._replace(geoid=geoid) for one in own]
            _compare(found, name, what, sorted(own, key=lambda one: one.time_s), slack)
    return found


def _slack(given: Mapping[str, Any], what: str) -> float:
    """What the station's own values allow: a stated error, or gravity given above the mark."""
    if what == "gravity":
        raised_mgal = _MOST_GRADIENT_MGAL_PER_M * abs(given.get("gravity_height_m", 0.0))
        return float(_LIMIT_IN_SD * given.get("gravity_sd_mgal", 0.0) + raised_mgal)
    return float(_LIMIT_IN_SD * given.get("elevation_sd_m", 0.0)) if what == "height" else 0.0


def _compare(found: Comparison, name: str, what: str, claims: list[Claim], slack: float) -> None:
    def gap(one: Claim, other: Claim) -> tuple[float, float]:
        apart, limit = _GAPS[what](one, other)
        return apart, max(limit, slack)

    def excess(one: Claim, other: Claim) -> float:
        apart, limit = gap(one, other)
        return round(apart / limit, 6)

    given = next((one for one in claims if one.evidence_id is None), None)
    earlier, standing = list[Claim](), list[Claim]()
    for one in claims:
        (earlier if given and _came_before(one, given) else standing).append(one)
    first = given or standing[0]
    if differing := [one for one in earlier if excess(first, one) > 1]:
        found.overruled.append(Overruled(name, first, differing[-1]))
    if standing[1:]:
        # The farthest from any one claim is an end of the widest pair, or nearly so.
        distinct = list({(one.value, one.datum): one for one in standing}.values())
        end = max(distinct, key=lambda one: excess(first, one))
        other = max(distinct, key=lambda one: excess(end, one))
        if excess(end, other) > 1:
            found.conflicts[name] = Conflict(name, standing, *gap(end, other))


def _came_before(one: Claim, other: Claim) -> bool:
    """Clocks can be wrong, so they decide only where the survey kept no order."""
    if one.order is None or other.order is None:
        return one.time_s < other.time_s
    return one.order < other.order


def _height_gap(one: Claim, other: Claim) -> tuple[float, float]:
    apart_m = abs(one.value[0] - other.value[0])
    kinds = {datum_kind(one.datum), datum_kind(other.datum)}
    if kinds == {"ellipsoid", "sea level"} or (one.geoid and kinds == {"ellipsoid", "unstated"}):
        if one.geoid is None:
            return apart_m, MOST_GEOID_M
        separation_m, limit_m = one.geoid
        sign = 1 if datum_kind(one.datum) == "ellipsoid" else -1
        return abs(sign * (one.value[0] - other.value[0]) - separation_m), limit_m
    return apart_m, 0.5 if _is_rounded(one, other, 0) else _HEIGHT_M


def _position_gap(one: Claim, other: Claim) -> tuple[float, float]:
    apart_m = float(distance_m(*one.value, *other.value))
    if one.is_spread_out or other.is_spread_out:
        return apart_m, _SPREAD_M
    return apart_m, 2 * _POSITION_M if _is_rounded(one, other, 3) else _POSITION_M


def _gravity_gap(one: Claim, other: Claim) -> tuple[float, float]:
    apart_mgal = abs(one.value[0] - other.value[0])
    return apart_mgal, 0.05 if _is_rounded(one, other, 1) else _GRAVITY_MGAL


def _is_rounded(one: Claim, other: Claim, decimals: int) -> bool:
    """Whether either was written with so few decimals."""
    return any(all(round(x, decimals) == x for x in claim.value) for claim in (one, other))


@kept_while(lambda snapshot: snapshot.edition.last_definition)
def _given_claims(snapshot: Snapshot, what: str) -> dict[str, list[Claim]]:
    undone, keys = undone_evidence(snapshot.store), _KEYS[what]
    said: dict[str, dict[str, list[Statement]]] = {}
    datums = {}
    for one in station_statements(snapshot.store, (*keys, "height_datum")):
        if one.key in keys:
            said.setdefault(one.station, {}).setdefault(one.key, []).append(one)
        else:
            datums[one.station, one.evidence_id] = one.value
    found: dict[str, list[Claim]] = {}
    for name, by_key in said.items():
        standing = [_standing(by_key.get(key, []), undone) for key in keys]
        for parts in _side_by_side(standing):
            value, last = tuple(one.value for one in parts), max(parts, key=lambda one: one.time_s)
            datum = datums.get((name, last.evidence_id))
            claim = Claim(value, last.time_s, last.evidence_id, datum=datum, order=last.order)
            found.setdefault(name, []).append(claim)
    return found


def _standing(statements: Iterable[Statement], undone: set[int]) -> list[Statement]:
    """A file speaks once: read again, its new value takes the place of its old one."""
    standing: dict[int | None, Statement] = {}
    follows_undone = False
    for one in statements:
        held = standing.get(one.evidence_id)
        is_put_back = follows_undone and held is not None and held.value == one.value
        follows_undone = one.evidence_id in undone
        if follows_undone or is_put_back:
            continue
        if one.value is not None:
            standing[one.evidence_id] = one
        elif one.evidence_id is None:
            standing.clear()
        else:
            standing.pop(one.evidence_id, None)
    return list(standing.values())


def _side_by_side(by_key: list[list[Statement]]) -> Iterator[list[Statement]]:
    """The statements of each source that gave every key."""
    sources = [{one.evidence_id: one for one in statements} for statements in by_key]
    for source in sources[0]:
        if all(source in own for own in sources):
            yield [own[source] for own in sources]


@once
def origin(snapshot: Snapshot, evidence_id: int) -> Origin:
    return origin_of(snapshot.store, evidence_id)


@once
def stops(snapshot: Snapshot) -> list[Stop]:
    """Every day's, of the quantities that are read standing on the station."""
    return list(read_stops(snapshot.store, _AT_A_POINT))


def _heights_read(snapshot: Snapshot) -> Iterator[tuple[str, Claim]]:
    for one in snapshot.readings("elevation"):
        time_s, datum = origin(snapshot, one.evidence_id).time_s, one.details.get("height_datum")
        yield (
            str(one.station),
            Claim((one.value,), time_s, one.evidence_id, one.id, one.line, datum),
        )


def _positions_read(snapshot: Snapshot) -> Iterator[tuple[str, Claim]]:
    # A line of electrodes moves under one name, so only where each file begins it is compared.
    begun: dict[tuple[str, int], Stop] = {}
    for one in read_stops(snapshot.store, SPREAD_OUT):
        if one.latitude is not None and origin(snapshot, one.evidence_id).file:
            begun.setdefault((one.station, one.evidence_id), one)
    every, given = (*stops(snapshot), *begun.values()), _given_claims(snapshot, "position")
    places = Counter(name for name, *_ in {(x.station, x.latitude, x.longitude) for x in every})
    for one in every:
        if one.latitude is None or one.longitude is None:
            continue
        if places[one.station] == 1 and one.station not in given:  # nothing can disagree
            continue
        # A magnetometer's numbers begin again on each line, and each reading keeps its own place.
        is_placed = "latitude" in snapshot.stations.get(one.station, {})
        if one.quantity == "total_field" and one.station[-1].isdigit() and not is_placed:
            continue
        time_s = origin(snapshot, one.evidence_id).time_s
        claim = Claim((one.latitude, one.longitude), time_s, one.evidence_id, one.reading_id)
        yield one.station, claim._replace(line=one.line, is_spread_out=one.quantity in SPREAD_OUT)


_GAPS = {"height": _height_gap, "position": _position_gap, "gravity": _gravity_gap}
_READ_CLAIMS: dict[str, Callable[[Snapshot], Iterable[tuple[str, Claim]]]] = {
    "height": _heights_read,
    "position": _positions_read,
    "gravity": lambda snapshot: (),
}
