"""The public way into a survey file."""

import os
from datetime import date
from pathlib import Path
from typing import Any, Self

from tieback.logger.checks import check_survey, findings_table
from tieback.logger.formats import records
from tieback.logger.results.snapshot import Snapshot
from tieback.logger.store.file import Store
from tieback.logger.tables import build_table


class Survey:
    """Reads a survey, also while it is being logged. Rows are those of `--format json`.

    Bad input raises ValueError.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._store = Store(Path(path))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    def table(self, name: str) -> list[dict[str, Any]]:
        return list(records(build_table(Snapshot(self._store), name)))

    def check(self, day: date | None = None) -> list[dict[str, Any]]:
        findings = check_survey(Snapshot(self._store, day))
        return list(records(findings_table(findings, self._store.path)))
