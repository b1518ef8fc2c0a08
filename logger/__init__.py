"""The application. Its public interface is the class `Survey`."""

import os
from datetime import date
from pathlib import Path
from typing import Any, Self

__all__ = ["Survey"]


# Its methods import what they need, so that `tieback --help` loads none of it.
class Survey:
    """Reads a survey file, also while it is being logged. It changes no reading.

    Parameters
    ----------
    path : str or path
        The survey file. Bad input, here or in a method, raises ValueError.

    Examples
    --------
    v.db holds the Vientiane loop, made as in docs/tutorials/python.md.

    >>> with Survey("v.db") as survey:
    ...     len(survey.table("gravity"))
    10
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        from tieback.logger.survey.store.file import Store

        self._store = Store(Path(path))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Let go of the file. A `with` block does this at its end.

        Examples
        --------
        >>> survey = Survey("v.db")
        >>> survey.close()
        """
        self._store.close()

    def table(self, name: str) -> list[dict[str, Any]]:
        """One table of results, computed from the survey as it is now.

        Parameters
        ----------
        name : str
            A table of `tieback show`, such as "gravity", "heights", "magnetics" or "readings".

        Returns
        -------
        list of dict
            The rows of `tieback show --format json`, ready for `pandas.DataFrame`. A column's name
            ends in its unit, as in `bouguer_mgal`. Times are ISO 8601 text in UTC, and a missing
            value is None.

        Notes
        -----
        The equations and their sources are those of the functions in `tieback.reduce`, under the
        survey's settings: `bouguer_mgal` is g − γ + F − 2πGρh, from `bouguer_anomaly_mgal`. Read
        a row's `flags` before you use its values.

        Examples
        --------
        >>> with Survey("v.db") as survey:
        ...     row = survey.table("gravity")[1]
        >>> row["station"], round(row["gravity_mgal"], 2)
        ('VT002', 1.13)
        """
        from tieback.logger.methods import build_table
        from tieback.logger.survey.formats import records
        from tieback.logger.survey.snapshot import Snapshot

        return list(records(build_table(Snapshot(self._store), name)))

    def check(self, day: date | None = None) -> list[dict[str, Any]]:
        """Run the checks of `tieback check`.

        Parameters
        ----------
        day : date, optional
            Check only this day, in the survey's time zone. By default, the whole survey.

        Returns
        -------
        list of dict
            The rows of `tieback check --format json`. Each has the name of its `check`, a `verdict`
            of "pass", "warn" or "fail", a `message` with its figures and units, and `stations`.

        Notes
        -----
        A gravity loop passes if |misclosure| ≤ closure_mgal + drift_mgal_per_day × days, in mGal.
        docs/reference/checks.md gives the rule and limit of every check.

        Examples
        --------
        >>> with Survey("v.db") as survey:
        ...     findings = survey.check()
        >>> [one["message"] for one in findings if one["verdict"] == "fail"]
        []
        """
        from tieback.logger.methods import check_survey
        from tieback.logger.survey.findings import findings_table
        from tieback.logger.survey.formats import records
        from tieback.logger.survey.snapshot import Snapshot

        findings = check_survey(Snapshot(self._store, day))
        return list(records(findings_table(findings, self._store.path)))
