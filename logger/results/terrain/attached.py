"""The elevation grids attached to a survey. It keeps their names and digests, not their heights."""

import hashlib
import json
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

from tieback.logger.store.definitions import define, read_definitions
from tieback.logger.store.file import Store
from tieback.reduce.terrain.rings import Reach


class GridFile(NamedTuple):
    name: str
    path: str
    sha256: str
    size: int
    modified_ns: int
    crs: str

    def find(self, survey: Path) -> Path | None:
        """Where it was, or else beside the survey, which may have moved to another laptop."""
        places = (Path(self.path), survey.with_name(Path(self.path.replace("\\", "/")).name))
        return next((place for place in places if place.is_file()), None)

    def has_changed(self, survey: Path) -> bool:
        """A file that is absent has not: what was computed from it still holds."""
        if (path := self.find(survey)) is None:
            return False
        stamp = _stamp(path)
        return stamp != (self.size, self.modified_ns) and _sha256(path, stamp) != self.sha256


@dataclass(frozen=True)
class Attached:
    files: tuple[GridFile, ...]
    reach: Reach

    @cached_property
    def digest(self) -> str:
        """Differs whenever the results would."""
        inputs = [[(file.name, file.sha256, file.crs) for file in self.files], self.reach]
        return hashlib.sha256(json.dumps(inputs).encode()).hexdigest()[:16]

    def changed(self, survey: Path) -> list[str]:
        return [file.name for file in self.files if file.has_changed(survey)]


def grid_file(name: str, path: Path, crs: str) -> GridFile:
    stamp = _stamp(path)
    return GridFile(name, str(path.resolve()), _sha256(path, stamp), *stamp, crs)


def read_attached(store: Store) -> Attached | None:
    kept = read_definitions(store, "terrain").get("survey", {}).get("grids")
    if not kept:
        return None
    return Attached(tuple(GridFile(**file) for file in kept["files"]), Reach(**kept["reach"]))


def save_attached(store: Store, attached: Attached | None) -> None:
    kept = attached and {
        "files": [file._asdict() for file in attached.files],
        "reach": attached.reach._asdict(),
    }
    define(store, "terrain", "survey", {"grids": kept})


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


@cache
def _sha256(path: Path, stamp: tuple[int, int]) -> str:
    """`stamp` keeps the cache from answering for an earlier file of that name."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
