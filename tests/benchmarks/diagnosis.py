"""How often the check finds a planted fault and names it, and how often it fails a clean day.

python tests/benchmarks/diagnosis.py [--quick] [--tuning]

The diagnosis was adjusted on the seeds of --tuning, and never on those run without it.
"""

import sys
import tempfile
from collections import Counter, defaultdict
from contextlib import contextmanager
from dataclasses import replace
from itertools import count, islice
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "support"))

from faulty_days import FACTOR, FAULTS, clean_book, is_right, planted, write_survey

from tieback.logger.methods import check_survey
from tieback.logger.methods.gravity.diagnosis.at_entry import wild_reading
from tieback.logger.survey.snapshot import Snapshot


@contextmanager
def survey(book):
    with (
        tempfile.TemporaryDirectory() as folder,
        write_survey(Path(folder) / "d.db", book) as store,
    ):
        yield store


def alarms(book):
    with survey(book) as store:
        found = check_survey(Snapshot(store))
    return [one for one in found if one.verdict == "fail" or one.unsettled]


def faulty(kind, first_seed, repeated=None):
    books = ((seed, *planted(clean_book(seed), kind, seed, repeated)) for seed in count(first_seed))
    return ((seed, book, fault) for seed, book, fault in books if abs(fault.size_mgal) > 0.1)


def outcome(book, fault):
    found = alarms(book)
    named = [[is_right(one, fault) for one in finding.suggestions] for finding in found]
    return Counter(
        days=1,
        found=bool(found),
        failed=any(one.verdict == "fail" for one in found),
        named=any(map(any, named)),
        first=any(rights[0] for rights in named if rights),
        single=len(found) == 1,
        suggestions=sum(map(len, named)),
    )


def show(label, tally):
    days, found = tally["days"], max(tally["found"], 1)
    print(
        f"{label:22} {days:4} days: found {tally['found'] / days:6.1%}, "
        f"found and named {tally['named'] / days:6.1%}, "
        f"failed {tally['failed'] / days:6.1%}; "
        f"of those found, named {tally['named'] / found:6.1%}, "
        f"first {tally['first'] / found:6.1%}, one finding {tally['single'] / found:6.1%}, "
        f"{tally['suggestions'] / found:.1f} suggestions"
    )


def rates(first_seed, days):
    """A fault falls on any visit alike. A tare or a wrong clock is at no one station."""
    by_place = defaultdict(Counter)
    for number, kind in enumerate(FAULTS):
        tally = Counter()
        for _, book, fault in islice(faulty(kind, first_seed + 1000 * number), days):
            tally += (own := outcome(book, fault))
            by_place[fault.place] += own
        show(kind, tally)
    for place, tally in sorted(by_place.items()):
        show(place, tally)
    show("all visits", sum(by_place.values(), Counter()))

    clean = [alarms(clean_book(first_seed + 10_000 + seed)) for seed in range(5 * days)]
    failed = sum(any(one.verdict == "fail" for one in found) for found in clean)
    warned = Counter(check for found in clean for check in {one.check for one in found})
    print(f"clean: {failed} of {len(clean)} fail; {sum(map(bool, clean))} alarmed: {dict(warned)}")

    by_size = {1: Counter(), 10: Counter(), 100: Counter()}
    for _, book, fault in islice(faulty("dial", first_seed + 20_000, repeated=False), 2 * days):
        by_size[min(by_size, key=lambda size: abs(size - abs(fault.size_mgal)))] += outcome(
            book, fault
        )
    for size, tally in by_size.items():
        show(f"read once, out by {size}", tally)


def is_questioned(book, last_id):
    """Whether the field screen would question this reading as it was typed."""
    with survey(replace(book, entries=book.entries[:last_id])) as store:
        return wild_reading(Snapshot(store), last_id) is not None


def at_entry(first_seed, days):
    for repeated, label in ((True, "a base or repeated station"), (False, "a new station")):
        asked = {1: [], 10: [], 100: []}
        for _, book, fault in islice(faulty("dial", first_seed + 30_000, repeated), 2 * days):
            earlier = [one.station for one in book.entries[: fault.ids[0] - 1]]
            if (book.entries[fault.ids[0] - 1].station in earlier) == repeated:
                asked[round(abs(fault.size_mgal) / FACTOR)].append(
                    is_questioned(book, fault.ids[0])
                )
        shares = ", ".join(f"by {size}: {sum(own)} of {len(own)}" for size, own in asked.items())
        print(f"questioned at entry, at {label}, out {shares}")
    books = [clean_book(first_seed + 40_000 + seed) for seed in range(5 * days)]
    sound = [is_questioned(one, 1 + at % len(one.entries)) for at, one in enumerate(books)]
    print(f"sound readings questioned at entry: {sum(sound)} of {len(sound)}")


if __name__ == "__main__":
    size = 0 if "--tuning" in sys.argv else 1_000_000, 10 if "--quick" in sys.argv else 60
    rates(*size)
    at_entry(*size)
