"""How many slips of the pen are refused or named, and how many sound days are doubted.

python tests/benchmarks/slips.py [METHOD...] [--quick] [--tuning] [--days N] [--list]

A refused sheet counts as a slip that matters. The checks were adjusted on the seeds of --tuning,
and never on those run without it.
"""

import argparse
import sys
from collections import Counter, defaultdict
from importlib import import_module
from pathlib import Path

SUPPORT = Path(__file__).parent.parent / "support"
sys.path.insert(0, str(SUPPORT))

from slips import checked, outcome, slipped  # noqa: E402

METHODS = sorted(path.stem.removesuffix("_book") for path in SUPPORT.glob("*_book.py"))
SLIPS_A_DAY = 10


def show(label, tally):
    caught = tally["refused"] + tally["named"]
    matter = tally.total() - tally["harmless"]
    counts = ", ".join(
        f"{tally[word]} {word}" for word in ("refused", "named", "noticed", "missed")
    )
    share = f"{caught / matter:6.1%}" if matter else "     -"
    print(f"  {label:20} {share} of {matter:4}: {counts}; {tally['harmless']} harmless")


def rates(subject, seeds, list_misses):
    by_heading, doubted = defaultdict(Counter), 0
    for seed in seeds:
        book = subject.book(seed)
        sound = checked(subject, book)
        doubted += bool(sound.doubts)
        if list_misses and sound.doubts:
            print(f"  seed {seed}, sound: {sound.doubts[0].message}")
        for number in range(SLIPS_A_DAY):
            wrong, slip = slipped(book, f"{seed} {number}")
            word = outcome(subject, sound, wrong, slip)
            by_heading[slip.heading][word] += 1
            if list_misses and word in ("noticed", "missed"):
                print(f"  seed {seed}, slip {number}, {word}: {slip}")
    for heading, tally in sorted(by_heading.items()):
        show(heading, tally)
    show("refused or named", sum(by_heading.values(), Counter()))
    imported = sum(by_heading.values(), Counter())
    del imported["refused"]
    show("of those imported", imported)
    print(f"  sound days doubted: {doubted} of {len(seeds)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", metavar="METHOD", help=", ".join(METHODS))
    parser.add_argument("--quick", action="store_true", help="10 days, not 200")
    parser.add_argument("--tuning", action="store_true", help="the seeds to adjust a check on")
    parser.add_argument("--days", type=int, help=f"each has {SLIPS_A_DAY} slips, one at a time")
    parser.add_argument("--list", action="store_true", help="print each slip that is not named")
    asked = parser.parse_args()
    first = 0 if asked.tuning else 2_000_000
    seeds = range(first, first + (asked.days or (10 if asked.quick else 200)))
    for method in asked.methods or METHODS:
        subject = import_module(f"{method}_book").SUBJECT
        print(f"{method}: {subject.conditions}")
        rates(subject, seeds, asked.list)


if __name__ == "__main__":
    main()
