"""Kill the field screen 200 times, and count what was lost. POSIX only; --quick does 10."""

import random
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "support"))

from kills import kill_repeatedly

_TO_A_SURVEY = 10


def one_survey(seed):
    with tempfile.TemporaryDirectory() as folder:
        return list(kill_repeatedly(Path(folder), _TO_A_SURVEY, random.Random(seed)))


def main():
    with ThreadPoolExecutor(3) as pool:
        surveys = pool.map(one_survey, range(1 if "--quick" in sys.argv else 20))
        outcomes = [outcome for survey in surveys for outcome in survey]
    intact, shown, lost, sent, holes, lost_s = zip(*outcomes, strict=True)
    print(f"{len(outcomes)} kills: the file was intact after {sum(intact)}")
    print(f"entries shown as saved: {sum(shown)}, of which lost: {sum(lost)}")
    print(f"stream lines sent: {sum(sent)}; runs with a hole before the end: {sum(holes)}")
    print(f"most of a stream's end lost: {max(lost_s):.2f} s (goal: at most 1)")
    return not all(intact) or any(lost) or any(holes) or max(lost_s) > 1


if __name__ == "__main__":
    sys.exit(main())
