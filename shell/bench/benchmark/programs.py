"""The interpreter beside CPython and Lua, on the programs in ../programs."""

import os
import subprocess
from functools import cache
from pathlib import Path

from .databases import Databases
from .figures import Side, Table, comparison, duration, medians
from .processes import UYPO, run

FOLDER = Path(__file__).resolve().parents[1] / "programs"
ROUNDS = 11
WORK = [
    ("fibonacci", "Recursive Fibonacci of 30", 1),
    ("while", "A While loop of 10 million over Globals", 1),
    ("list", "Building and summing a List of a million", 1),
    ("text", "Joining and splitting a million pieces of Text", 1),
    ("relation", "A million Relation calls that update an Instance", 1.5),
]


@cache
def pythons() -> dict[str, str]:
    """The version of each CPython 3.11 on the PATH, by its real program rather than a launcher."""
    found = {}
    report = "import os, platform, sys; print(platform.python_version(), os.path.realpath(sys.executable))"
    for folder in os.get_exec_path():
        if os.access(candidate := Path(folder, "python3.11"), os.X_OK):
            words = subprocess.run([candidate, "-c", report], capture_output=True, text=True).stdout
            if words:
                version, program = words.strip().split(" ", 1)
                found[program] = version
    return found


def side(*command: str | Path) -> Side:
    return lambda _: run(*command)


def times(program: Path) -> list[float]:
    """For uypo, Lua, and then each CPython."""
    return medians(
        ROUNDS,
        side(UYPO, "run", program.with_suffix(".upc")),
        side("lua5.4", program.with_suffix(".lua")),
        *(side(python, "-I", program.with_suffix(".py")) for python in pythons()),
    )


def measure(databases: Databases) -> Table:
    table = comparison("CPython", "Lua", "Ratio to Lua")
    empty = databases.folder / "empty"
    for suffix in (".upc", ".lua", ".py"):
        empty.with_suffix(suffix).touch()
    starts = times(empty)
    for name, work, target in WORK:
        ours, lua, *python = (
            whole - start for whole, start in zip(times(FOLDER / name), starts, strict=True)
        )
        table.compare(work, ours, min(python), target, duration(lua), f"{ours / lua:.2f}")
    parallel, sequence = medians(
        ROUNDS, side(UYPO, "run", FOLDER / "parallel.upc"), side(UYPO, "run", FOLDER / "sequence.upc")
    )
    table.compare(
        "Parallel over two heavy elements (against uypo in sequence)", parallel, sequence, 0.65, "", ""
    )
    return table
