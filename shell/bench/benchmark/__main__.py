"""The command line: runs the parts that were asked for, and prints or stores their tables."""

import argparse
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from . import branching, growth, page, programs, queries, rules, space
from .databases import Databases
from .figures import Table
from .processes import ROOT, BenchmarkError

PARTS: dict[str, Callable[[Databases], Table]] = {
    "branching": branching.measure,
    "queries": queries.measure,
    "rules": rules.measure,
    "programs": programs.measure,
    "growth": growth.measure,
    "space": space.measure,
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="shell/bench/run", description="Measure uypo beside its peers.")
    parser.add_argument("--only", action="append", choices=PARTS, help="run this part; may be repeated")
    parser.add_argument("--write", action="store_true", help="put the tables into docs/performance.md")
    options = parser.parse_args()
    sections = {"machine": page.machine()}
    print(sections["machine"], flush=True)
    try:
        # Not the system's temporary folder, which may be in memory, where a sync costs nothing.
        with tempfile.TemporaryDirectory(dir=ROOT / "target/bench") as folder:
            databases = Databases(Path(folder))
            for name in options.only or PARTS:
                start = time.monotonic()
                sections[name] = PARTS[name](databases).markdown()
                print(f"\n{sections[name]}", flush=True)
                print(f"({name} took {time.monotonic() - start:.0f} s)", file=sys.stderr)
        if options.write:
            page.write(sections)
    except BenchmarkError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    return 0


sys.exit(main())
