"""A subject's values gridded into a map, by a recipe."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from pyproj import Proj

from tieback.drivers.coordinates import transformer, unit_m, unproject
from tieback.drivers.errors import InputError
from tieback.logger.methods.maps.samples import SPOILING, Sample, Subject, by_reason
from tieback.logger.survey.places import Position
from tieback.reduce.arrays import Floats, floats
from tieback.reduce.maps.kriging import MOST_STATIONS, krige, kriging_sd
from tieback.reduce.maps.nodes import (
    Nodes,
    block_means,
    breadth,
    distances_m,
    enclosed,
    is_one_route,
    main_direction,
    nodes_over,
    remote_points,
    round_length,
    usual_reach_m,
    usual_spacing_m,
    worst_gaps,
)
from tieback.reduce.maps.spectral import filtered, high_cut
from tieback.reduce.maps.variogram import FEWEST_TO_FIT, Variogram, fit_variogram

_KM_M = 1000.0

_SCALE_LIMIT = 0.01

_FEWEST_PLACES = 4
_LEAST_BREADTH = 0.04
_USUAL_CELLS, _MOST_CELLS = 150, 1000  # along the longer side
_GAPS = 3
_ONE_ROUTE = "The stations follow little more than one profile: contours beside it are a guess."


@dataclass(frozen=True)
class Recipe:
    """Lengths that are None are chosen to suit the stations, or mean no such filter."""

    shortest_m: float | None = None  # shorter waves are cut, which leaves a regional
    longest_m: float | None = None  # longer ones are cut, which leaves a residual
    derivative: bool = False
    error: bool = False
    cell_m: float | None = None
    blank_m: float | None = None
    exact: bool = False
    keep_doubtful: bool = False

    def __post_init__(self) -> None:
        if (self.shortest_m or 0) >= (self.longest_m or math.inf):
            raise InputError("a band needs two different wavelengths")
        if self.error and self.is_filtered:
            raise InputError("--error is that of the unfiltered map; leave out the filter")

    @property
    def is_filtered(self) -> bool:
        return bool(self.shortest_m) or self.is_about_zero

    @property
    def is_about_zero(self) -> bool:
        """Whether the filter takes the level out."""
        return bool(self.longest_m) or self.derivative

    def response(self, wavenumber: Floats) -> Floats:
        """A derivative is per square kilometre."""
        gain = high_cut(wavenumber, self.shortest_m or 0)
        if self.longest_m:
            gain -= high_cut(wavenumber, self.longest_m)
        return gain * np.square(_KM_M * wavenumber) if self.derivative else gain

    def title(self, subject: str) -> str:
        parts = []
        if self.shortest_m and self.longest_m:
            parts.append(f"band from {self.shortest_m:.10g} to {self.longest_m:.10g} m")
        elif self.shortest_m:
            parts.append(f"regional, over {self.shortest_m:.10g} m")
        elif self.longest_m:
            parts.append(f"residual, under {self.longest_m:.10g} m")
        parts += ["second vertical derivative"] * self.derivative + ["kriging error"] * self.error
        return f"{subject}: {'; '.join(parts)}" if parts else subject


def project(places: Sequence[Position], crs: str | None) -> tuple[Floats, str]:
    """[place, easting or northing], and their system: the survey's if it will do, or else UTM."""
    latitudes, longitudes = np.transpose(places)
    middle = Position(
        *(float(np.quantile(one, 0.5, method="lower")) for one in (latitudes, longitudes))
    )
    if crs is None or not _keeps_distances(crs, middle):
        zone = int((middle.longitude + 180) % 360 // 6) + 1
        crs = f"EPSG:{(32600 if middle.latitude >= 0 else 32700) + zone}"
    plane = transformer(crs).transform(longitudes, latitudes, direction="INVERSE")
    return np.column_stack(plane), crs


def _keeps_distances(crs: str, place: Position) -> bool:
    system = transformer(crs).source_crs
    if not system or not system.is_projected or unit_m(crs) != 1:
        return False
    if {axis.direction for axis in system.axis_info} >= {"west", "south"}:
        return False  # the map would be upside down
    scales = Proj(crs).get_factors(place.longitude, place.latitude)
    return bool(abs(scales.parallel_scale - 1) < _SCALE_LIMIT)


@dataclass(frozen=True)
class Map:
    title: str
    unit: str
    crs: str | None  # None on a local grid
    nodes: Nodes
    grid: Floats  # NaN where blank
    samples: list[Sample]
    points_m: Floats
    gaps_m: Floats  # where new stations would help most; only on a map of the error
    worst_error: float  # within the stations' outline; infinite on other maps
    recipe: Recipe
    is_logarithmic: bool  # the values are not logarithms, but should be coloured by them
    notes: list[str]
    centre: float | None = None  # where a diverging scale is white
    along_m: Floats | None = None  # of each sample, if they lie on one line of pegs


def make_map(subject: Subject, crs: str | None, recipe: Recipe) -> Map:
    samples, points_m, crs, left_out = _placed(subject, crs, recipe.keep_doubtful)
    values = np.array([one.value for one in samples], float)
    values = np.log10(values) if subject.is_logarithmic else values
    places_m, values, block_m = block_means(points_m, values, MOST_STATIONS)
    is_plain = not (recipe.error or recipe.is_filtered)
    if subject.is_local and is_plain and len(places_m) > 1 and breadth(places_m) < _LEAST_BREADTH:
        return _strip(subject, samples, points_m, (places_m, values), left_out, recipe)
    _require_spread(subject, places_m, left_out)
    blank_m = recipe.blank_m or float(f"{usual_reach_m(places_m):.2g}")
    nodes = _nodes(places_m, blank_m, recipe.cell_m)
    variogram = fit_variogram(places_m, values, recipe.exact or subject.is_exact)

    shown, gaps_m = distances_m(points_m, nodes) <= blank_m, np.empty((0, 2))
    worst_error = math.inf
    if recipe.error:
        grid = kriging_sd(places_m, variogram, nodes)
        inside = enclosed(places_m, nodes)
        shown |= inside  # the gaps are what this map is for
        gaps_m = worst_gaps(places_m, nodes.points_m[inside], grid[inside], _GAPS)
        worst_error = float(grid[inside].max(initial=0)) or math.inf
    else:
        grid = _surface(places_m, values, variogram, nodes, recipe)
    if not shown.any():
        raise InputError(f"no node lies within {blank_m:g} m of a station; give a larger --blank")
    grid[~shown] = np.nan

    own_unit = f"log10 {subject.unit}" if subject.is_logarithmic else subject.unit
    is_logarithmic = subject.is_logarithmic and not (recipe.error or recipe.is_about_zero)
    unit = subject.unit if is_logarithmic else own_unit
    notes = [
        *subject.notes,
        f"{len(samples)} values kriged onto {nodes.columns} × {nodes.rows} nodes, "
        f"{nodes.cell_m:g} m apart in {crs or 'local metres'}; "
        f"blank beyond {blank_m:g} m from a station"
        f"{', outside their outline' * recipe.error}.",
        *_fit_notes(variogram, own_unit, values, len(samples), block_m),
        *[_ONE_ROUTE] * is_one_route(places_m),
        *_filter_notes(recipe, variogram, places_m),
        *_doubt_notes(samples, left_out),
        *(_gap_note(number, gap_m, crs) for number, gap_m in enumerate(gaps_m, 1)),
    ]
    return Map(
        recipe.title(subject.title),
        f"{unit} per km²".strip() if recipe.derivative else unit,
        crs,
        nodes,
        10**grid if is_logarithmic else grid,
        samples,
        points_m,
        gaps_m,
        worst_error,
        recipe,
        is_logarithmic,
        notes,
        0.0 if recipe.is_about_zero else None if recipe.error else subject.centre,
    )


def _strip(
    subject: Subject,
    samples: list[Sample],
    points_m: Floats,
    means: tuple[Floats, Floats],
    left_out: dict[str, list[str]],
    recipe: Recipe,
) -> Map:
    """A line of pegs says nothing of the ground beside it, so its map is a narrow band."""
    places_m, values = means
    way = main_direction(places_m)
    order = np.argsort(places_m @ way)
    blank_m = recipe.blank_m or float(f"{np.median(np.diff(places_m[order] @ way)):.2g}") or 1.0
    nodes = _nodes(places_m, blank_m, recipe.cell_m)
    blank_m = max(blank_m, nodes.cell_m)
    grid = floats(np.interp(nodes.points_m @ way, places_m[order] @ way, values[order]))
    grid[distances_m(points_m, nodes) > blank_m] = np.nan
    notes = [
        *subject.notes,
        f"{len(samples)} values on one line, in local metres, joined by straight lines.",
        *_doubt_notes(samples, left_out),
    ]
    return Map(
        subject.title,
        subject.unit,
        None,
        nodes,
        grid,
        samples,
        points_m,
        np.empty((0, 2)),
        math.inf,
        recipe,
        False,
        notes,
        subject.centre,
        points_m @ way,
    )


def _placed(
    subject: Subject, crs: str | None, keep_doubtful: bool
) -> tuple[list[Sample], Floats, str | None, dict[str, list[str]]]:
    samples, left_out = subject.sifted(keep_doubtful)
    if subject.is_local and len(samples) > 1:
        points_m, crs = np.array([one.grid_m for one in samples], float), None
    else:
        _require_count(subject, len(samples), left_out)
        points_m, crs = project([one.position for one in samples if one.position], crs)
    near = np.isfinite(points_m.sum(axis=1))
    near[near] = ~remote_points(points_m[near])
    if not near.all():
        left_out["far from the rest"] = [one.name for one in compress(samples, ~near)]
    return list(compress(samples, near)), points_m[near], crs, left_out


def _require_count(subject: Subject, count: int, left_out: dict[str, list[str]]) -> None:
    if count >= _FEWEST_PLACES:
        return
    message = f"{subject.title}: a map needs values at {_FEWEST_PLACES} places, and has {count}"
    if left_out:
        message += f". Left out: {by_reason(left_out.items())}"
    if "no position" in left_out:
        message += ". Import a station list with their positions"
    if SPOILING.intersection(left_out):
        message += ". --keep-doubtful maps the doubtful ones too"
    raise InputError(message)


def _require_spread(subject: Subject, places_m: Floats, left_out: dict[str, list[str]]) -> None:
    _require_count(subject, len(places_m), left_out)
    if breadth(places_m) < _LEAST_BREADTH:
        raise InputError(
            f"{subject.title}: its {len(places_m)} stations lie along one profile, which says "
            "nothing of the ground to either side; a map needs stations off that line"
        )


def _nodes(places_m: Floats, blank_m: float, cell_m: float | None) -> Nodes:
    side_m = float(np.ptp(places_m, axis=0).max())
    margin_m = min(blank_m, side_m / 2)
    finest_m, coarsest_m = (side_m + 2 * margin_m) / _MOST_CELLS, side_m / 4
    if cell_m and not finest_m <= cell_m <= coarsest_m:
        raise InputError(
            f"--cell: the stations span {side_m:.0f} m, so give {finest_m * 1.01:.3g} to "
            f"{coarsest_m * 0.99:.6g} m"
        )
    return nodes_over(places_m, margin_m, cell_m or round_length(side_m / _USUAL_CELLS))


def _surface(
    places_m: Floats, values: Floats, variogram: Variogram, nodes: Nodes, recipe: Recipe
) -> Floats:
    if not recipe.is_filtered:
        return krige(places_m, values, variogram, nodes)
    # Kriging carries the field on past the edge better than any padding can.
    cut_cells = (recipe.longest_m or recipe.shortest_m or 0) / nodes.cell_m
    extra = 4 + math.ceil(min(cut_cells / 3, max(nodes.rows, nodes.columns) / 6))
    wider = krige(places_m, values, variogram, nodes.grown(extra))
    return filtered(wider, nodes.cell_m, recipe.response)[extra:-extra, extra:-extra]


def _fit_notes(
    variogram: Variogram, unit: str, values: Floats, sample_count: int, block_m: float
) -> list[str]:
    notes = []
    if len(values) < sample_count:
        which = "at the same place" if block_m < 1 else f"within about {block_m:.2g} m"
        notes.append(f"Values {which} are averaged, leaving {len(values)}.")
    if variogram.nugget_sd > 0.002 * np.std(values) > 0:
        scatter = f"{variogram.nugget_sd:#.3g} {unit}".strip()
        notes.append(
            f"The map smooths out noise of {scatter}. To pass through every value, give --exact."
        )
    if len(values) < FEWEST_TO_FIT:
        notes.append("With so few stations, the contours and their error are only a sketch.")
    return notes


def _filter_notes(recipe: Recipe, variogram: Variogram, places_m: Floats) -> list[str]:
    notes, side_m = [], float(np.ptp(places_m, axis=0).max())
    if max(recipe.longest_m or 0, recipe.shortest_m or 0) > side_m:
        notes.append(f"The stations span only {side_m:.0f} m: longer waves are a guess.")
    spacing_m = usual_spacing_m(places_m)
    if recipe.is_filtered and (recipe.longest_m or recipe.shortest_m or math.inf) < 2 * spacing_m:
        notes.append(f"Stations are {spacing_m:.0f} m apart: they see no wave under twice that.")
    if recipe.derivative and max(variogram.rounding_m, recipe.shortest_m or 0) < spacing_m:
        notes.append(
            "The field is too rough for these stations, and its derivative shows mostly where "
            f"they are; smooth it with --regional {round_length(5 * spacing_m):.10g}."
        )
    return notes


def _doubt_notes(samples: list[Sample], left_out: dict[str, list[str]]) -> list[str]:
    marked = defaultdict(list)
    for one in samples:
        for flag in one.flags:
            marked[flag].append(one.name)
    groups = {"Left out": left_out, "Mapped, but in doubt": marked}
    return [f"{what}: {by_reason(names.items())}." for what, names in groups.items() if names]


def _gap_note(number: int, gap_m: Floats, crs: str | None) -> str:
    if crs is None:
        return f"New station {number}: x {gap_m[0]:.4g}, y {gap_m[1]:.4g}."
    latitude, longitude = unproject(gap_m[0], gap_m[1], crs)
    place = f"{gap_m[0]:.0f} E, {gap_m[1]:.0f} N ({latitude:.5f}, {longitude:.5f})"
    return f"New station {number}: {place}."
