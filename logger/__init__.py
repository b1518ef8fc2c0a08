"""The application. Its public interface is the class `Survey`."""

import os
from datetime import date
from pathlib import Path
from typing import Any, Self

__all__ = ["Survey"]


# Its methods import what they need, so that `tieback --help` loads none of it.
class Survey:
    """Reads a survey, also while it is being logged. Rows are those of `--format json`.

    Bad input raises ValueError.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        from tieback.logger.survey.store.file import Store

        self._store = Store(Path(path))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    def table(self, name: str) -> list[dict[str, Any]]:
        from tieback.logger.methods import build_table
        from tieback.logger.survey.formats import records
        from tieback.logger.survey.snapshot import Snapshot

        return list(records(build_table(Snapshot(self._store), name)))

    def check(self, day: date | None = None) -> list[dict[str, Any]]:
        from tieback.logger.methods import check_survey
        from tieback.logger.survey.findings import findings_table
        from tieback.logger.survey.formats import records
        from tieback.logger.survey.snapshot import Snapshot

        findings = check_survey(Snapshot(self._store, day))
        return list(records(findings_table(findings, self._store.path)))
