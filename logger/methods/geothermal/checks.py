"""Whether the day's holes can be corrected, while they are still open."""

from collections.abc import Iterator

from tieback.logger.methods.geothermal.ground import REPEAT_LIMIT_C, ground, summary
from tieback.logger.survey.findings import Finding, listed
from tieback.logger.survey.snapshot import Snapshot

_ADVICE = {
    "no-reference": (
        "no reading of the reference hole is near in time",
        "Read the reference hole, or correct its name: tieback set SURVEY reference_hole=NAME",
    ),
    "no-height": ("no elevation to correct for", "Give it with tieback station."),
    "repeats-differ": (
        f"repeats differ by over {REPEAT_LIMIT_C:g} °C",
        "Let the hole settle, read it again, and void the odd reading.",
    ),
}


def findings(snapshot: Snapshot) -> Iterator[Finding]:
    result = ground(snapshot)
    today = {
        name: hole
        for name, hole in result.holes.items()
        if any(snapshot.covers(reading.time_s) for reading in hole.readings)
    }
    for flag, (problem, action) in _ADVICE.items():
        if names := tuple(name for name, hole in today.items() if flag in hole.flags):
            message = f"Ground temperature at {listed(names)}: {problem}"
            yield Finding(
                f"ground-{flag}",
                "warn",
                names,
                message,
                action,
                len(names),
                0,
                unsettled=True,
                key=" ".join(sorted(names)),
            )
    if today and not snapshot.settings.reference_hole:
        message = "Ground temperature has no reference hole, so its daily change stays in"
        action = "Read one hole every day, and name it: tieback set SURVEY reference_hole=NAME"
        yield Finding("ground-no-reference", "warn", (), message, action)
    elif today and not any(hole.flags for hole in today.values()):
        yield Finding("ground-temperature", "pass", (), f"Ground temperature: {summary(result)}")
