"""Run the benchmarks one after another: all of them, or those named. Use a quiet machine.

A peer is given as the Python that has it. For harmonica and pygimli, that Python needs tieback too.
"""

import argparse
import os
import platform
import subprocess
import sys
import time
from pathlib import Path

SCRIPTS = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.py"))}
del SCRIPTS["run"]
# These scripts are comparisons, and run in their peer's Python.
PEERS = {"inversion": "pygimli", "terrain": "harmonica"}


def command(name, asked):
    """None if its peer is not at hand."""
    python = getattr(asked, PEERS[name]) if name in PEERS else sys.executable
    words = ["--gsolve", asked.gsolve] if name == "adjustment" and asked.gsolve else []
    return python and [python, SCRIPTS[name], *words, *["--quick"] * asked.quick]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(SCRIPTS))
    parser.add_argument("--quick", action="store_true", help="smaller cases, and rougher figures")
    for peer in ("gsolve", *PEERS.values()):
        parser.add_argument(f"--{peer}", metavar="PYTHON")
    asked, failed = parser.parse_args(), []
    if unknown := set(asked.names) - SCRIPTS.keys():
        parser.error(f"there is no {', '.join(sorted(unknown))}; choose from {', '.join(SCRIPTS)}")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in asked.names or SCRIPTS:
        print(f"\n## {name}", flush=True)
        if words := command(name, asked):
            start_s = time.monotonic()
            failed += [name] * bool(subprocess.run(words).returncode)
            print(f"({time.monotonic() - start_s:.0f} s)")
        else:
            print(f"left out: give --{PEERS[name]} PYTHON")
    return f"failed: {', '.join(failed)}" if failed else 0


if __name__ == "__main__":
    sys.exit(main())
