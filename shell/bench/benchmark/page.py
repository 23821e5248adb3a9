"""Describing the machine, and putting tables between the markers of docs/performance.md."""

import os
import platform
import re
import tempfile
import time
from importlib.metadata import version
from pathlib import Path
from statistics import median

from .figures import duration
from .processes import ROOT, UYPO, BenchmarkError, run
from .programs import pythons

PAGE = ROOT / "docs/performance.md"


def sync_time() -> float:
    """The least that a durable operation can take here."""
    times = []
    with tempfile.TemporaryFile(dir=ROOT / "target/bench") as file:
        for _ in range(101):
            start = time.perf_counter()
            os.pwrite(file.fileno(), os.urandom(4096), 0)
            os.fdatasync(file.fileno())
            times.append(time.perf_counter() - start)
    return median(times)


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    filesystem = run("findmnt", "--noheadings", "--output=FSTYPE", "--target", ROOT / "target").answer
    return (
        f"- Hardware: {model[1] if model else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB, "
        f"{platform.system()}, {filesystem}. "
        f"Overwriting one page and syncing it takes {duration(sync_time())}.\n"
        f"- Versions: {run(UYPO, '--version').answer}, DoltLite {version('doltlite')}, "
        f"SQLite {run('sqlite3', '--version').answer.split()[0]}, "
        f"Lua {run('lua5.4', '-v').answer.split()[1]}, "
        f"CPython {' and '.join(sorted(pythons().values()))}."
    )


def write(sections: dict[str, str]) -> None:
    text = PAGE.read_text()
    for name, content in sections.items():
        opening, closing = f"<!-- measured: {name} -->\n", "<!-- end -->"
        before, found, rest = text.partition(opening)
        if not found or closing not in rest:
            raise BenchmarkError(f"{PAGE} has no place for {name}; add {opening.strip()} and {closing}")
        text = f"{before}{opening}{content}\n{rest[rest.index(closing) :]}"
    PAGE.write_text(text)
