"""Fuzz every decoder and file reader for 4 minutes of CPU time, or 20 s with --quick.

It spoils the tests' samples, and the starts of real files where ../shared/data is present.
A number on the command line is the seed. Each distinct failure's bytes are left in a file.
"""

import sys
import tempfile
import time
import traceback
from collections import Counter
from functools import partial
from itertools import cycle
from pathlib import Path
from random import Random

sys.path.insert(0, str(Path(__file__).parent.parent / "support"))

import fuzzing

REAL = Path(__file__).parents[3] / "shared" / "data"
_START_BYTES = 5000
_SLOW_S = 2.0


def targets(folder):
    """Each is a name, its samples, and a check that takes bytes and a source of randomness."""
    files = {name: list(samples) for name, samples in fuzzing.file_samples().items()}
    starts = []
    for path in sorted(one for one in REAL.rglob("*") if one.is_file()):
        is_book = path.suffix in (".xls", ".xlsx", ".ods") and path.stat().st_size < 100_000
        with path.open("rb") as file:
            starts.append(file.read(None if is_book else _START_BYTES))
        files[fuzzing.format_of(starts[-1])].append(starts[-1])
    for name in fuzzing.DECODERS:
        heard = [fuzzing.conversation(name)]
        for start in starts:
            # A capture has the time of arrival before each line.
            lines = b"".join(line.split(b"Z ", 1)[-1] for line in start[:900].splitlines(True))
            if any(
                hasattr(one, "quantity") for one in fuzzing.check_decoder(name, lines, Random(0))
            ):
                heard.append(lines)
        yield f"driver {name}", heard, partial(decode, name)
    for name, samples in files.items():
        # The sheet reader is many readers in one.
        yield from [(name, samples, partial(fuzzing.check_reader, name))] * (
            8 if name == "sheet" else 1
        )
    for name, sample in fuzzing.grid_samples().items():
        yield name, [sample], lambda data, _, name=name: fuzzing.check_grid(folder / name, data)


def decode(name, data, random):
    fuzzing.check_decoder(name, fuzzing.with_true_checksums(data), random)


def main():
    random = Random(next((int(word) for word in sys.argv if word.isdigit()), 1))
    folder, runs, failures = Path(tempfile.mkdtemp(prefix="fuzz-")), Counter(), set()
    every = cycle(list(targets(folder)))
    end_s = time.process_time() + (20 if "--quick" in sys.argv else 240)
    while (start_s := time.process_time()) < end_s:
        name, samples, check = next(every)
        data = fuzzing.mutate(random.choice(samples), random)
        runs[name] += 1
        try:
            check(data, random)
            assert time.process_time() - start_s < _SLOW_S, "slow"
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # a panic in a compiled library is no Exception
            frames = traceback.extract_tb(error.__traceback__)
            place = next(one for one in frames[::-1] if "site-packages" not in one.filename)
            if (key := (name, type(error), place.filename, place.lineno)) not in failures:
                failures.add(key)
                (kept := folder / f"failure-{len(failures)}").write_bytes(data)
                where = f"{Path(place.filename).name}:{place.lineno}"
                print(f"{name}: {where}: {error!r:.300}; see {kept}", flush=True)
    print(f"{runs.total()} inputs to {len(runs)} decoders and readers: {len(failures)} failures")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
