"""A supposed fault, tried against a run."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import log

from tieback.logger.results.diagnosis.runs import Run
from tieback.logger.results.finding import Suggestion
from tieback.logger.results.snapshot import Snapshot
from tieback.reduce.arrays import Floats
from tieback.reduce.gravity.faults import Day


@dataclass(frozen=True)
class Cause:
    suggestion: Suggestion
    score: float  # the logarithm of its chance, less a constant
    error_mgal: Floats  # what it added to each row
    lasts: bool = False  # whether it would be in a new reading too


@dataclass(frozen=True)
class Case:
    snapshot: Snapshot
    run: Run
    day: Day  # a row for each of the run's stays

    def tried(
        self, suggestion: Suggestion, chance: float, error_mgal: Floats, lasts: bool = False
    ) -> Iterator[Cause]:
        """The cause, if taking its errors out leaves a sound day.

        `chance` is how often it is the culprit. These are judgements, and only order the causes.
        """
        trial = self.day.exactly(error_mgal)
        if trial.explains:
            yield Cause(suggestion, trial.score + log(chance), error_mgal, lasts)
