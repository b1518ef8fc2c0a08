"""A fault that shows in several runs is still one fault."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from zoneinfo import ZoneInfo

from tieback.logger.mends import Shift
from tieback.logger.results.diagnosis.advice import CLOCK_ACTION
from tieback.logger.results.finding import Finding, Suggestion
from tieback.logger.times import local

_RECURRING = ("clock", "tide", "scale", "drift")

_Key = tuple[str, float | None]


def merge_shared(findings: Iterable[Finding]) -> Iterator[Finding]:
    """Join those that lead to one amendment, as when two days disagree about a station."""
    groups: dict[object, list[Finding]] = {}
    for number, finding in enumerate(findings):
        mend = finding.suggestions[0].mend if finding.suggestions else None
        groups.setdefault(tuple(mend.words()) if mend else number, []).append(finding)
    return (
        _joined(alike, "another day or meter") if alike[1:] else alike[0]
        for alike in groups.values()
    )


def merge_recurring(findings: Sequence[Finding], zone: ZoneInfo) -> Iterator[Finding]:
    """Given one meter's findings in order, join those of one clock, tide, scale or drift."""
    votes: dict[_Key, float] = defaultdict(float)
    lasting = [
        one for one in findings if one.suggestions and one.suggestions[0].cause in _RECURRING
    ]
    for finding in lasting:
        for rank, one in enumerate(finding.suggestions, start=1):
            votes[_key(one)] += (one.cause in _RECURRING) / rank
    key = max(votes, key=votes.__getitem__, default=None)
    if key is None or votes[key] <= 1:
        yield from findings
        return
    # The tide of one day often fits an hour more or less, so any clock is taken to be this one.
    alike = [one for one in lasting if any(each.cause == key[0] for each in one.suggestions)]
    yield from (one for one in findings if one not in alike)
    offered = [each for one in alike for each in one.suggestions if each.cause == key[0]]
    suggestion = next(one for one in offered if _key(one) == key)
    if isinstance(suggestion.mend, Shift):
        shifts = [one.mend for one in offered if isinstance(one.mend, Shift)]
        start_s, end_s = min(one.start_s for one in shifts), max(one.end_s for one in shifts)
        first, last = (local(time_s, zone, "%Y-%m-%d") for time_s in (start_s, end_s))
        suggestion = replace(
            suggestion,
            message=f"{suggestion.message}, from {first} to {last}",
            mend=replace(suggestion.mend, start_s=start_s, end_s=end_s),
        )
    yield replace(
        _joined(alike, f"{len(alike) - 1} more of the meter's findings"),
        action=CLOCK_ACTION if key[0] == "clock" else "Deal with the cause below, and check again.",
        suggestions=(suggestion,),
    )


def _joined(alike: Sequence[Finding], others: str) -> Finding:
    lead = min(alike, key=lambda one: one.verdict != "fail")
    stations = tuple(dict.fromkeys(name for one in alike for name in one.stations))
    return replace(lead, stations=stations, message=f"{lead.message}. The same cause fits {others}")


def _key(suggestion: Suggestion) -> _Key:
    return suggestion.cause, suggestion.mend.hours if isinstance(suggestion.mend, Shift) else None
