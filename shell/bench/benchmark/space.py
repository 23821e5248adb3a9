"""The size of the file, how it grows, and peak memory."""

from collections.abc import Sequence
from pathlib import Path

from .databases import LARGE, SMALL, Databases, scattered, score_of, set_score
from .figures import Table, size, verdict
from .processes import UYPO, Step, peak_memory, run, uypo

COMMITS = 10_000
OPERATIONS = 1000


def measure(databases: Databases) -> Table:
    table = Table("What", "uypo", "Target", "Result")
    files(table, databases)
    growth(table, databases)
    memory(table, databases)
    return table


def files(table: Table, databases: Databases) -> None:
    def compare(what: str, our_file: Path, their_file: Path) -> None:
        ours, theirs = our_file.stat().st_size, their_file.stat().st_size
        figure = f"{size(ours)}, {ours / theirs:.2f} times SQLite's {size(theirs)}"
        table.add(what, figure, "≤ 4 times", verdict(ours / theirs, 4))

    compare("The file of a million rows", databases.imported(LARGE), databases.sqlite())
    indexed = databases.copy(databases.sqlite(), "indexed.sqlite")
    run("sqlite3", indexed, "CREATE INDEX by_id ON person(id)")
    compare("The same, with an index on each side", databases.indexed(LARGE), indexed)


def growth(table: Table, databases: Databases) -> None:
    def grown(what: str, path: Path, steps: Sequence[Step], limit: int) -> None:
        before = path.stat().st_size
        with uypo(path) as worker:
            worker.each(*steps)
        each = (path.stat().st_size - before) / len(steps)
        table.add(f"Growth for each {what}", size(each), f"< {limit // 1000} KB", verdict(each, limit))

    changes = [set_score(person, -1) for person in scattered(COMMITS, LARGE, seed=5)]
    grown("of 10,000 one-property commits", databases.scratch(LARGE, "large.db"), changes, 1000)
    for rows in (SMALL, LARGE):
        path, numbers, where = (
            databases.scratch(rows, "large.db"),
            range(OPERATIONS),
            f"at {rows:,} Instances",
        )
        grown(f"capture, {where}", path, [("do", f"S{n} := Workspace.State.Capture") for n in numbers], 4000)
        grown(f"branch, {where}", path, [("branch", f"trial{n}") for n in numbers], 4000)
        grown(f"discard, {where}", path, [("discard", f"trial{n}") for n in numbers], 4000)


def memory(table: Table, databases: Databases) -> None:
    point = peak_memory(UYPO, "query", databases.indexed(LARGE), score_of(LARGE // 3))
    table.add("Peak memory of a point query", size(point), "< 50 MB", verdict(point, 50e6))

    def loop(turns: int) -> int:
        program = databases.fresh("loop.upc")
        program.write_text(
            f'Total := 0\n{turns}.Times.{{ Total = Total.Add.([Index, "a"].Length) }}\nTotal.Emit\n'
        )
        return peak_memory(UYPO, "run", program)

    short, long = loop(100_000), loop(10_000_000)
    figure = f"{size(long)}, against {size(short)} for 100,000"
    table.add("Peak memory of 10 million turns of a loop", figure, "constant", verdict(long / short, 1.1))
