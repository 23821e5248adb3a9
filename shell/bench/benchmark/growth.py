"""How cost grows: the same work in a large case and a small one."""

from collections.abc import Callable, Iterable
from itertools import chain, islice
from pathlib import Path
from statistics import median

from .databases import LARGE, SMALL, Databases, scattered, score_of, set_score
from .figures import BATCH, Table, agree, medians
from .processes import Sample, Step, Worker, uypo

ROUNDS = 201
BATCHES = 9
READS = 25
PERSON = SMALL // 2
# Choosing a branch empties the interpreter's working set, so the next step must go to the store.
FORGET = ("switch", "main")


def measure(databases: Databases) -> Table:
    table = Table("Work", "Large case", "Small case", "Ratio", "Target", "Result")
    with_rows(table, databases)
    with_history(table, databases)
    with_contents(table, databases)
    return table


def with_rows(table: Table, databases: Databases) -> None:
    paths = {rows: databases.scratch(rows, f"rows-{rows}.db") for rows in (LARGE, SMALL)}
    with uypo(paths[LARGE]) as large, uypo(paths[SMALL]) as small:

        def compare(work: str, rounds: int, sample: Callable[[Worker, int, int], Sample]) -> None:
            times = medians(
                rounds, lambda turn: sample(large, LARGE, turn), lambda turn: sample(small, SMALL, turn)
            )
            table.compare(f"{work}, at 1,000,000 Instances against 10,000", times[0], times[1], 1.5)

        def read(worker: Worker, rows: int, seed: int) -> Sample:
            people = scattered(READS, rows, seed)
            samples = worker.each(FORGET, *(("ask", score_of(person)) for person in people))[1:]
            return Sample(median(sample.seconds for sample in samples), "")

        def commit(worker: Worker, rows: int, turn: int) -> Sample:
            people = scattered(BATCH, rows, seed=1000 + turn)
            seconds = worker.total(*(set_score(person, -turn - 1) for person in people)).seconds
            return Sample(seconds / BATCH, worker.total(("ask", score_of(people[0]))).answer)

        def named(verb: str, text: str) -> Callable[[Worker, int, int], Sample]:
            def sample(worker: Worker, _: int, turn: int) -> Sample:
                steps = [(verb, text.format(turn * BATCH + at)) for at in range(BATCH)]
                return Sample(worker.total(*steps).seconds / BATCH, "")

            return sample

        compare("A point read of rows read before", ROUNDS, lambda worker, rows, _: read(worker, rows, 0))
        compare("A point read of any row", ROUNDS, read)
        compare("A one-property commit", BATCHES, commit)
        compare("A capture", BATCHES, named("do", "S{} := Workspace.State.Capture"))
        compare("A branch", BATCHES, named("branch", "trial{}"))
        compare("A discard", BATCHES, named("discard", "trial{}"))
        compare("An open", ROUNDS, lambda worker, rows, _: worker.each(("close",), ("open", paths[rows]))[1])


def prepare(path: Path, steps: Iterable[Step]) -> Path:
    """Many commits share each flush, which leaves the same rows as a flush for each would."""
    with uypo(path) as worker:
        worker.each(("defer flushes",))
        rest = iter(steps)
        while batch := list(islice(rest, 1000)):
            worker.each(*batch, ("flush",))
    return path


def with_history(table: Table, databases: Databases) -> None:
    """Every case leaves the same score where it is read."""
    last = set_score(PERSON, -1)
    fresh = prepare(databases.scratch(SMALL, "fresh.db"), [last])

    def read(worker: Worker, branch: str) -> Sample:
        samples = worker.each(*[("switch", branch), ("ask", score_of(PERSON))] * READS)[1::2]
        return Sample(median(sample.seconds for sample in samples), samples[-1].answer)

    def compare(work: str, steps: Iterable[Step], branch: str, target: float) -> None:
        path = prepare(databases.scratch(SMALL, "history.db"), steps)
        with uypo(path) as large, uypo(fresh) as small:
            times = medians(ROUNDS, lambda _: read(large, branch), lambda _: read(small, "main"))
        table.compare(f"A point read {work}, against a fresh file", times[0], times[1], target)

    def fork(number: int) -> list[Step]:
        return [("branch", f"b{number}"), ("switch", f"b{number}")]

    commits = (set_score(PERSON, number) for number in range(100_000))
    beside = (step for number in range(10_000) for step in (*fork(number), set_score(PERSON, number), FORGET))
    deep = (step for number in range(100) for step in (*fork(number), set_score(number + 1, -1)))
    compare("after 100,000 commits to that row", chain(commits, [last]), "main", 1.5)
    compare("beside 10,000 branches that each changed it", chain([last], beside), "main", 1.5)
    compare("100 branches deep", chain([last], deep), "b99", 3)


def with_contents(table: Table, databases: Databases) -> None:
    def compare(
        work: str, setups: tuple[str, str], change: str, count: Step, counts: tuple[int, int]
    ) -> None:
        paths = [prepare(databases.fresh(f"case{at}.db"), [("run", it)]) for at, it in enumerate(setups)]
        with uypo(paths[0]) as large, uypo(paths[1]) as small:
            times = medians(
                ROUNDS,
                lambda _: large.each(FORGET, ("do", change))[1],
                lambda _: small.each(FORGET, ("do", change))[1],
            )
            for worker, expected in zip((large, small), counts, strict=True):
                agree(worker.total(count).answer, str(expected))
        table.compare(work, times[0], times[1], 1.5)

    compare(
        "A write beside 100,000 unrelated parked statements, against none",
        ("Count := 0\n100000.Times.{ Missing.Add.Index.Emit }\nCount", "Count := 0"),
        "Count = Count.Add.1",
        ("count parked",),
        (100_000, 0),
    )
    compare(
        "Appending to a stored List of a million items, against a thousand",
        ("Items := 1000000.Times.{ Index }", "Items := 1000.Times.{ Index }"),
        "Items.Add.7\nNull",
        ("ask", "Items.Length"),
        (1_000_000 + ROUNDS, 1000 + ROUNDS),
    )
