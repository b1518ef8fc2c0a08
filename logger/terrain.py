"""Reading a survey's elevation grids, and computing stations' terrain from them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from tieback.drivers.errors import InputError
from tieback.drivers.files.grids import read_grid
from tieback.logger.results.terrain.attached import Attached, GridFile, grid_file
from tieback.logger.results.terrain.grids import SiteResults
from tieback.reduce.gravity.anomaly import CAP_RADIUS_M
from tieback.reduce.terrain.relief import Relief
from tieback.reduce.terrain.rings import Reach, Site, grid_terrain


@dataclass(frozen=True)
class OpenGrids:
    attached: Attached
    reliefs: dict[str, Relief]

    def compute(self, sites: Iterable[tuple[str, Site]]) -> SiteResults:
        reach = self.attached.reach
        return {name: (site, grid_terrain(self.reliefs, site, reach)) for name, site in sites}


def open_grids(paths: Sequence[Path], reach: Reach, survey_crs: str | None) -> OpenGrids:
    if not 1 <= reach.outer_m <= CAP_RADIUS_M:
        raise InputError(f"--outer is in metres, from 1 to {CAP_RADIUS_M:g}")
    if not 0 <= (reach.inner_m or 0) < reach.outer_m:
        raise InputError(f"--inner is in metres, from 0 up to --outer ({reach.outer_m:g})")
    files, reliefs = [], {}
    for path in dict.fromkeys(paths):
        grid = read_grid(path, survey_crs)
        name = str(path) if path.name in reliefs else path.name
        files.append(grid_file(name, path, grid.crs))
        reliefs[name] = Relief(grid.heights_m, grid.locate)
    return OpenGrids(Attached(tuple(files), reach), reliefs)


def reopen_grids(attached: Attached, survey: Path) -> OpenGrids:
    """The grids just as they were attached."""
    if changed := attached.changed(survey):
        raise InputError(f"{changed[0]} has changed; leave, and run: tieback terrain {survey}")
    reliefs = {}
    for file in attached.files:
        grid = read_grid(find_grid(file, survey), file.crs)
        reliefs[file.name] = Relief(grid.heights_m, grid.locate)
    return OpenGrids(attached, reliefs)


def find_grid(file: GridFile, survey: Path) -> Path:
    if path := file.find(survey):
        return path
    raise InputError(f"{file.name} is missing; put it beside the survey, or back at {file.path}")
